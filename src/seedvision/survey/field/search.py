"""What to look for in a run's pictures, and looking for it in one of them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import NamedTuple, Self

import numpy as np

from seedvision.core.arrays import FloatArray, Image
from seedvision.core.presets import PRESETS, SEEDLING
from seedvision.core.settings import Settings
from seedvision.detection.detections import SEED_CONFIDENCE, Detections
from seedvision.detection.photo.detector import Hints, detect_candidates, learn_examples
from seedvision.detection.photo.seedlings import detect_seedlings
from seedvision.detection.photo.sizing import outside
from seedvision.survey.field.shots import Shot
from seedvision.survey.tracking import within

# Nearer than this to a picture's edge, in its own lengths, a thing is cut and cannot be judged or placed.
EDGE_LENGTHS = 0.5
# Crops whose seeds differ in length by less than this factor are found in one pass of the detector.
_ONE_PASS = 1.7
# The detector is shown this much beyond --region, so that seeds at its edge have ground around them.
_CONTEXT_PX = 64
# With no size given, it is learnt from the first pictures, until this many seeds or pictures have been seen.
_SIZING_SEEDS, _SIZING_SHOTS = 12, 5


class SeedSize(NamedTuple):
    length_mm: float
    aspect: float | None = None


@dataclass(frozen=True, eq=False)
class Search:
    """With no `sizes`, each picture's seeds are sized by themselves. `pointed_px` are seeds in the first frame."""

    seedlings: bool = False
    sizes: tuple[SeedSize, ...] = ()
    colours: FloatArray | None = None
    pointed_px: tuple[tuple[float, float], ...] = ()

    @classmethod
    def of(cls, settings: Settings) -> Self:
        if settings.seed == SEEDLING:
            return cls(seedlings=True)
        presets = [PRESETS.get(crop) for crop in [strip.crop for strip in settings.layout] or [settings.seed or ""]]
        sizes = sorted({SeedSize(it.length_mm, it.length_mm / it.width_mm) for it in presets if it})
        if settings.seed_size_mm:
            return cls(sizes=(SeedSize(settings.seed_size_mm, sizes[0].aspect if len(sizes) == 1 else None),))
        if len(sizes) > 1 and sizes[-1].length_mm < _ONE_PASS * sizes[0].length_mm:
            return cls(sizes=(SeedSize(math.sqrt(sizes[0].length_mm * sizes[-1].length_mm)),))
        return cls(sizes=tuple(sizes) if all(presets) else ())

    def like_examples(self, first: Image, shot: Shot, settings: Settings) -> Self:
        """The search narrowed to the seeds pointed at. Two crops keep their own sizes, and need an example each."""
        crops = len({strip.crop for strip in settings.layout})
        if self.seedlings or len(settings.examples_px) < crops:
            return self
        learnt = learn_examples(first, Hints(examples_px=settings.examples_px))
        mm_per_px = float(np.median(shot.mm_per_px_at(np.array(settings.examples_px))))
        sizes = self.sizes if crops > 1 else (SeedSize((learnt.length_px or 0) * mm_per_px, learnt.aspect),)
        return replace(self, sizes=sizes, colours=learnt.example_colours, pointed_px=settings.examples_px)

    def sized(self, pictures: Iterable[tuple[Shot, Image]]) -> Self:
        """One size for a whole series, so that a picture with no seed in it does not settle on its stones."""
        lengths_mm: list[float] = []
        for count, (shot, image) in enumerate(pictures, 1):
            found = self.run(image, shot)
            lengths_mm += (found.length_px * shot.mm_per_px_at(found.xy_px))[
                found.confidence >= SEED_CONFIDENCE
            ].tolist()
            if len(lengths_mm) >= _SIZING_SEEDS or count >= _SIZING_SHOTS:
                break
        return replace(self, sizes=(SeedSize(float(np.median(lengths_mm))),)) if lengths_mm else self

    def run(self, image: Image, shot: Shot) -> Detections:
        """Candidates in the shot's window, in the whole picture's pixels."""
        x1, y1, x2, y2 = shot.window
        corner = np.maximum([x1 - _CONTEXT_PX, y1 - _CONTEXT_PX], 0)
        found = self._in_part(image[corner[1] : y2 + _CONTEXT_PX, corner[0] : x2 + _CONTEXT_PX], corner, shot)
        found = replace(found, xy_px=found.xy_px + corner)
        whole = within(found.xy_px, shot.ground.size_px, EDGE_LENGTHS * found.length_px[:, None])
        return found[whole & shot.frames(found.xy_px) & outside(found.xy_px, shot.not_seeds)]

    def _in_part(self, part: Image, corner: FloatArray, shot: Shot) -> Detections:
        mm_per_px = float(shot.mm_per_px_at(np.reshape(shot.window, (2, 2)).mean(axis=0, keepdims=True))[0])
        if self.seedlings:
            return detect_seedlings(part, mm_per_px)
        pointed = [(x - corner[0], y - corner[1]) for x, y in self.pointed_px if shot.index == 0]
        known = Hints(not_seeds=tuple(polygon - corner for polygon in shot.not_seeds), example_colours=self.colours)
        hints = [replace(known, length_px=size.length_mm / mm_per_px, aspect=size.aspect) for size in self.sizes]
        found = _strongest([detect_candidates(part, hint) for hint in hints or [known]])
        return _vouched_for(found, pointed)


def _vouched_for(found: Detections, pointed_px: list[tuple[float, float]]) -> Detections:
    confidence = found.confidence.copy()
    for point in pointed_px:
        under = np.linalg.norm(found.xy_px - point, axis=1) < found.length_px / 2
        if under.any():
            confidence[np.argmax(confidence * under)] = 1
    return replace(found, confidence=confidence)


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
