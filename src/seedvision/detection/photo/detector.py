"""Seeds in one photograph: the network's candidates, weighed by what else is known."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from seedvision.core.arrays import FloatArray, Image
from seedvision.core.errors import InputError
from seedvision.detection.detections import WEAKEST_CONFIDENCE, Detections
from seedvision.detection.photo.candidates import Candidates, find_candidates, resized
from seedvision.detection.photo.examples import seed_at
from seedvision.detection.photo.lot import example_evidence, lot_evidence, on_plain_ground, size_evidence
from seedvision.detection.photo.sizing import MOST_ENLARGED, Sighting, outside, search_sizes

_SHORTEST_SEED_PX = 3.0
_USUAL_ASPECT = 1.3
# The network is shown seeds between these diameters: larger ones are shrunk, and smaller ones enlarged.
_WORKING_DIAMETER_PX = (10.0, 17.0)
_POINTED_LOG_ODDS = 5.0
_FAINTEST_CONFIDENCE = 0.015


@dataclass(frozen=True)
class Hints:
    """What is known beforehand. `aspect` is length / width, and `not_seeds` are polygons that hold no seed.

    `example_colours` carries the look of `examples_px` to other photographs; `learn_examples` fills it.
    """

    length_px: float | None = None
    aspect: float | None = None
    examples_px: tuple[tuple[float, float], ...] = ()
    not_seeds: tuple[FloatArray, ...] = ()
    example_colours: FloatArray | None = None


_NO_HINTS = Hints()


def _as_bgr(image: Image) -> Image:
    return cv2.cvtColor(image, cv2.COLOR_GRAY2BGR) if image.ndim == 2 else np.ascontiguousarray(image)


def learn_examples(image: Image, hints: Hints) -> Hints:
    """Hints for any photograph of the same lot, with the size and colour of the seeds pointed at in this one."""
    if not hints.examples_px:
        return hints
    seeds = [seed_at(_as_bgr(image), point) for point in hints.examples_px]
    return replace(
        hints,
        length_px=float(np.median([seed.length_px for seed in seeds])),
        aspect=float(np.median([seed.aspect for seed in seeds])),
        examples_px=(),
        example_colours=np.concatenate([seed.colour for seed in seeds]),
    )


def _sighting(image: Image, hints: Hints) -> Sighting | None:
    if hints.length_px is None:
        return search_sizes(image, hints.not_seeds)
    if hints.length_px < _SHORTEST_SEED_PX:
        raise InputError(
            f"At this scale a seed is only {hints.length_px:.1f} pixels long, too small to find. "
            "Check --scale and the seed's size, or take the photograph from closer.",
            f"按此比例尺，一粒种子只有 {hints.length_px:.1f} 像素长，无法识别。"
            "请检查 --scale 和种子尺寸，或靠近后重拍。",
        )
    return Sighting(hints.length_px / float(np.sqrt(hints.aspect or _USUAL_ASPECT)))


def _candidates(image: Image, hints: Hints) -> Candidates:
    """Weighed by the hints, but not yet against each other."""
    image = _as_bgr(image)
    known = learn_examples(image, hints)
    if (lot := _sighting(image, known)) is None:
        return Candidates.empty()
    zoom = min(float(np.clip(lot.diameter_px, *_WORKING_DIAMETER_PX)) / lot.diameter_px, MOST_ENLARGED)
    found = lot.at_full_size or find_candidates(resized(image, zoom), image.shape)
    found = found[outside(found.xy_px, hints.not_seeds)]
    log_odds = found.log_odds.copy()
    if known.length_px is not None:
        log_odds += size_evidence(found, known.length_px)
    if known.example_colours is not None:
        log_odds += example_evidence(found, known.example_colours)
    for point in hints.examples_px if len(found) else ():
        radii = 2 * np.linalg.norm(found.xy_px - point, axis=1) / found.length_px
        if radii.min() < 1:
            log_odds[radii.argmin()] = _POINTED_LOG_ODDS
    return replace(found, log_odds=log_odds)


def _from(confidence: float, found: Candidates) -> Detections:
    found = found[found.confidence >= confidence]
    return Detections(found.xy_px, found.length_px, found.confidence)


def detect_candidates(image: Image, hints: Hints) -> Detections:
    """Down to the faintest, and not weighed against each other: for a survey, which knows the lot from its rows."""
    return _from(_FAINTEST_CONFIDENCE, _candidates(image, hints))


def detect_seeds(image: Image, hints: Hints = _NO_HINTS) -> Detections:
    """Seeds have at least SEED_CONFIDENCE. Near misses are returned too."""
    found = _candidates(image, hints)
    if not hints.examples_px and hints.example_colours is None:
        evidence = lot_evidence(found, plain_ground=on_plain_ground(_as_bgr(image), found))
        found = replace(found, log_odds=found.log_odds + evidence)
    return _from(WEAKEST_CONFIDENCE, found)
