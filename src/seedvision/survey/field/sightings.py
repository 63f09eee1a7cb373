"""Possible seeds in one shot, carried onto the ground with a note of how each looks."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from seedvision.calibration.pixels import sample
from seedvision.core.arrays import FloatArray, Image, IntArray
from seedvision.detection.detections import SEED_CONFIDENCE, Detections
from seedvision.survey.field.shots import Shot

# Added to 8-bit levels before taking logarithms, so that noise in the dark is not read as colour.
_DARK_LEVEL = 3.0
_RING = np.column_stack([np.cos(np.arange(12) * np.pi / 6), np.sin(np.arange(12) * np.pi / 6)])
# In seed lengths: well inside even a slim seed, and the ground around it.
_BODY = np.vstack([0.08 * _RING[::3], 0.17 * _RING])
_SURROUND = np.vstack([radius * _RING for radius in (1.5, 2.5, 3.5, 4.5)])
# The soil's pattern is kept for a square of about a furrow's floor, less the middle where the seed is.
_SOIL_CELLS, _SOIL_FINER = 10, 3
_SOIL_STEPS_MM = np.linspace(-22, 22, _SOIL_CELLS * _SOIL_FINER)
_AROUND = np.pad(np.zeros((4, 4), dtype=bool), 3, constant_values=True)
_SAMPLED_AT_ONCE = 2000


@dataclass(frozen=True, eq=False)
class Sightings:
    """A thing at height h lies at `ground_mm + h * lean`. `look` is its log brightness and four tints.

    `soil` is the pattern of the ground around it, as a unit vector: the same place gives nearly the same one.
    """

    shot: IntArray
    ground_mm: FloatArray
    lean: FloatArray
    length_mm: FloatArray
    confidence: FloatArray
    look: FloatArray
    soil: FloatArray

    def __len__(self) -> int:
        return len(self.shot)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))


def sightings_of(found: Detections, image: Image, shot: Shot, number: int) -> Sightings:
    ground_mm = shot.ground.to_ground(found.xy_px)
    length_mm = found.length_px * shot.mm_per_px_at(found.xy_px)
    looks: list[FloatArray] = [np.empty((0, 5))]
    soils: list[FloatArray] = [np.empty((0, int(_AROUND.sum())), np.float32)]
    for start in range(0, len(found), _SAMPLED_AT_ONCE):
        some = np.arange(start, min(start + _SAMPLED_AT_ONCE, len(found)))
        looks.append(_looks(found[some], image))
        soils.append(_soil(ground_mm[some], image, shot))
    shots, lean = np.full(len(found), number), shot.lean(ground_mm)
    return Sightings(shots, ground_mm, lean, length_mm, found.confidence, np.vstack(looks), np.vstack(soils))


def _soil(ground_mm: FloatArray, image: Image, shot: Shot) -> FloatArray:
    here, right, down = (shot.ground.to_image(ground_mm + step)[:, None] for step in ((0, 0), (1, 0), (0, 1)))
    x_mm, y_mm = (steps.reshape(-1, 1) for steps in np.meshgrid(_SOIL_STEPS_MM, _SOIL_STEPS_MM))
    grey = sample(image, here + x_mm * (right - here) + y_mm * (down - here)).sum(axis=2)
    cells = grey.reshape(-1, _SOIL_CELLS, _SOIL_FINER, _SOIL_CELLS, _SOIL_FINER).mean(axis=(2, 4))[:, _AROUND]
    cells -= cells.mean(axis=1, keepdims=True)
    return cells / (np.linalg.norm(cells, axis=1, keepdims=True) + 1)


def _looks(found: Detections, image: Image) -> FloatArray:
    """Brightness against the nearby ground, which shares its shadow, and then tints in two ways.

    Tints against the whole picture are free of the soil's patchiness; those against the nearby ground are free
    of the blue of a shadow.
    """
    body, surround = (
        sample(image, found.xy_px[:, None] + found.length_px[:, None, None] * spots) for spots in (_BODY, _SURROUND)
    )
    step = max(1, min(image.shape[:2]) // 50)
    levels = body.mean(axis=1), np.median(surround, axis=1), np.median(image[::step, ::step], axis=(0, 1))
    own, nearby, whole = (np.log(level + _DARK_LEVEL) for level in levels)
    return np.column_stack([(own - nearby).mean(axis=1), np.diff(own - whole, axis=1), np.diff(own - nearby, axis=1)])


def typical_length_mm(length_mm: FloatArray, confidence: FloatArray) -> float | None:
    sure = length_mm[confidence >= SEED_CONFIDENCE]
    return float(np.median(sure)) if len(sure) else None
