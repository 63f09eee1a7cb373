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
_DARK_LEVEL = 10.0
_RING = np.column_stack([np.cos(np.arange(12) * np.pi / 6), np.sin(np.arange(12) * np.pi / 6)])
# In seed lengths: well inside even a slim seed, and the ground around it.
_BODY = np.vstack([0.08 * _RING[::3], 0.17 * _RING])
_SURROUND = np.vstack([radius * _RING for radius in (1.5, 2.5, 3.5, 4.5)])
_SAMPLED_AT_ONCE = 30_000


@dataclass(frozen=True, eq=False)
class Sightings:
    """A thing at height h lies at `ground_mm + h * lean`. `look` is its log brightness and two tints."""

    shot: IntArray
    ground_mm: FloatArray
    lean: FloatArray
    length_mm: FloatArray
    confidence: FloatArray
    look: FloatArray

    def __len__(self) -> int:
        return len(self.shot)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))


def sightings_of(found: Detections, image: Image, shot: Shot, number: int) -> Sightings:
    ground_mm = shot.ground.to_ground(found.xy_px)
    length_mm = found.length_px * shot.mm_per_px_at(found.xy_px)
    batches = range(0, len(found), _SAMPLED_AT_ONCE)
    looks = [_looks(found[np.arange(len(found))[start : start + _SAMPLED_AT_ONCE]], image) for start in batches]
    look = np.vstack([np.empty((0, 3)), *looks])
    return Sightings(np.full(len(found), number), ground_mm, shot.lean(ground_mm), length_mm, found.confidence, look)


def _looks(found: Detections, image: Image) -> FloatArray:
    """Brightness against the nearby ground, which shares its shadow; tints against the picture's, for white balance."""
    body, surround = (
        np.log(sample(image, found.xy_px[:, None] + found.length_px[:, None, None] * spots).mean(axis=1) + _DARK_LEVEL)
        for spots in (_BODY, _SURROUND)
    )
    step = max(1, min(image.shape[:2]) // 50)
    cast = np.log(np.median(image[::step, ::step], axis=(0, 1)) + _DARK_LEVEL)
    return np.column_stack([(body - surround).mean(axis=1), np.diff(body - cast, axis=1)])


def typical_length_mm(length_mm: FloatArray, confidence: FloatArray) -> float | None:
    sure = length_mm[confidence >= SEED_CONFIDENCE]
    return float(np.median(sure)) if len(sure) else None
