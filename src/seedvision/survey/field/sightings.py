"""Possible seeds in one shot, carried onto the ground with a note of how each looks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple, Self

import numpy as np

from seedvision.calibration.pixels import sample
from seedvision.core.arrays import FloatArray, Image, IntArray
from seedvision.core.presets import PRESETS, SEEDLING
from seedvision.core.settings import Settings
from seedvision.detection.detections import SEED_CONFIDENCE, Detections
from seedvision.detection.photo.detector import Hints, detect_seeds
from seedvision.detection.photo.seedlings import detect_seedlings
from seedvision.detection.photo.sizing import outside
from seedvision.survey.field.shots import Shot

# Crops whose seeds differ in length by less than this factor are found in one pass of the detector.
_ONE_PASS = 1.25
# Added to 8-bit levels before taking logarithms, so that noise in the dark is not read as colour.
_DARK_LEVEL = 10.0
_RING = np.column_stack([np.cos(np.arange(12) * np.pi / 6), np.sin(np.arange(12) * np.pi / 6)])
# In seed lengths: well inside even a slim seed, and the ground around it.
_BODY = np.vstack([0.08 * _RING[::3], 0.17 * _RING])
_SURROUND = np.vstack([radius * _RING for radius in (1.5, 2.5, 3.5, 4.5)])
_SAMPLED_AT_ONCE = 30_000


class SeedSize(NamedTuple):
    length_mm: float
    aspect: float | None = None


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


def expected_sizes(settings: Settings) -> list[SeedSize]:
    """The sizes of seed to look for; none if they must be learnt from the pictures."""
    presets = [PRESETS.get(crop or "") for crop in [strip.crop for strip in settings.layout] or [settings.seed]]
    if settings.seed_size_mm:
        shape = presets[0] if len(presets) == 1 else None
        return [SeedSize(settings.seed_size_mm, shape and shape.length_mm / shape.width_mm)]
    sizes = sorted({SeedSize(it.length_mm, it.length_mm / it.width_mm) for it in presets if it})
    if len(sizes) > 1 and sizes[-1].length_mm < _ONE_PASS * sizes[0].length_mm:
        return [SeedSize(math.sqrt(sizes[0].length_mm * sizes[-1].length_mm))]
    return sizes if all(presets) else []


def detect(image: Image, shot: Shot, settings: Settings, sizes: Sequence[SeedSize], *, first: bool) -> Detections:
    """Candidates inside the shot's window, in the whole picture's pixels. Examples are in the first picture."""
    x1, y1, x2, y2 = shot.window
    part, corner = image[y1:y2, x1:x2], np.array([x1, y1])
    mm_per_px = float(shot.mm_per_px_at(np.array([[(x1 + x2) / 2, (y1 + y2) / 2]]))[0])
    not_seeds = tuple(polygon - corner for polygon in shot.not_seeds)
    if settings.seed == SEEDLING:
        found = detect_seedlings(part, mm_per_px)
        found = found[outside(found.xy_px, not_seeds)]
    else:
        examples = tuple((x - x1, y - y1) for x, y in settings.examples_px) if first else ()
        hints = [Hints(size.length_mm / mm_per_px, size.aspect, examples, not_seeds) for size in sizes]
        found = _strongest([detect_seeds(part, hint) for hint in hints or [Hints(None, None, examples, not_seeds)]])
    found = Detections(found.xy_px + corner, found.length_px, found.confidence)
    return found[shot.is_near(found.xy_px)]


def _strongest(passes: list[Detections]) -> Detections:
    """One list from several passes: where two found the same thing, the surer one speaks for it."""
    found = passes[0]
    for more in passes[1:]:
        apart = np.linalg.norm(found.xy_px[:, None] - more.xy_px, axis=2)
        same = apart < 0.45 * np.maximum(found.length_px[:, None], more.length_px)
        surer = found.confidence[:, None] >= more.confidence
        kept = found[~(same & ~surer).any(axis=1)], more[~(same & surer).any(axis=0)]
        found = Detections(*(np.concatenate([getattr(it, field.name) for it in kept]) for field in fields(Detections)))
    return found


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
