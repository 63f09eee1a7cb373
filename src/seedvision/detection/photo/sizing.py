"""Finding the seeds' size when nothing says it: the network looks at the picture at every halving."""

from collections.abc import Iterator, Sequence

import cv2
import numpy as np

from seedvision.core.arrays import BoolArray, FloatArray, Image
from seedvision.detection.photo.candidates import Candidates, find_candidates, resized

_SMALLEST_VIEW_PX = 24
# Views larger than this are searched only while no convincing lot has been seen.
_QUICK_VIEW_PIXELS = 1_500_000
_CONVINCING_SEEDS = 2.5
# Diameters in a view that count. They span over an octave, so every lot is wholly inside one view's range.
_TRUSTED_PX = (8.0, 28.0)
_LOT_SIZE_SPREAD = 0.25


def outside(xy_px: FloatArray, polygons: Sequence[FloatArray]) -> BoolArray:
    clear = np.ones(len(xy_px), bool)
    for polygon in polygons:
        outline = np.asarray(polygon, np.float32)
        clear &= np.array([cv2.pointPolygonTest(outline, (x, y), False) < 0 for x, y in xy_px.tolist()], bool)
    return clear


def pyramid(image: Image) -> Iterator[Image]:
    """The picture at every halving, coarsest first."""
    if min(image.shape[:2]) >= 2 * _SMALLEST_VIEW_PX:
        yield from pyramid(resized(image, 0.5))
    yield image


def trusted(found: Candidates, zoom: float) -> Candidates:
    """Those that the network saw at a size it knows well. At full size nothing finer is left to see the small ones."""
    seen_px = found.diameter_px * zoom
    return found[((seen_px > _TRUSTED_PX[0]) | (zoom == 1)) & (seen_px < _TRUSTED_PX[1])]


def _commonest(found: Candidates) -> tuple[float, float]:
    """The diameter that most sure candidates share, and about how many they are."""
    sure = found[found.log_odds > -1]
    if not len(sure):
        return 0.0, 0.0
    sizes = np.log(sure.diameter_px)
    trials = np.quantile(sizes, np.linspace(0, 1, 21))
    support = sure.confidence**4 * np.exp(-0.5 * ((sizes - trials[:, None]) / _LOT_SIZE_SPREAD) ** 2)
    best = support[support.sum(axis=1).argmax()]
    return float(np.exp(best @ sizes / best.sum())), float(best.sum())


def find_diameter_px(image: Image, not_seeds: Sequence[FloatArray]) -> float | None:
    """The typical sqrt(length x width) of the seeds, or None if nothing looks like one."""
    best_px, best_count = 0.0, 0.0
    for view in pyramid(image):
        if view.shape[0] * view.shape[1] > _QUICK_VIEW_PIXELS and best_count > _CONVINCING_SEEDS:
            break
        found = trusted(find_candidates(view, image.shape), view.shape[1] / image.shape[1])
        diameter_px, count = _commonest(found[outside(found.xy_px, not_seeds)])
        # Weighing by size keeps specks from outvoting a few seeds, while a coin cannot outvote many.
        if count * diameter_px**0.5 > best_count * best_px**0.5:
            best_px, best_count = diameter_px, count
    return best_px or None
