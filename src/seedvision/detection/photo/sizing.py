"""Finding the seeds' size when nothing says it: the network looks at the picture at every halving."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import cv2
import numpy as np

from seedvision.core.arrays import BoolArray, FloatArray, Image
from seedvision.detection.photo.candidates import Candidates, find_candidates, resized

# Enlarging a picture further shows the network nothing more of its small seeds.
MOST_ENLARGED = 2.0
_SMALLEST_VIEW_PX = 24
# Once a convincing lot has been seen, a view larger than this is searched only if its middle holds another.
_QUICK_VIEW_PIXELS = 1_500_000
_CONVINCING_SEEDS = 2.5
# Diameters in a view that count. They span over an octave, so every lot is wholly inside one view's range.
_TRUSTED_PX = (8.0, 28.0)
_LOT_SIZE_SPREAD = 0.25


class Sighting(NamedTuple):
    """A lot's typical sqrt(length x width), and its candidates if it took all of a large picture to see them."""

    diameter_px: float
    at_full_size: Candidates | None = None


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
    return found[((seen_px > _TRUSTED_PX[0]) | (zoom >= 1)) & (seen_px < _TRUSTED_PX[1])]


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


def _other_lot_in_the_middle(view: Image, known_px: float) -> bool:
    """A few stones or sunny patches can pass for a lot in a coarse view, and must not hide the small seeds."""
    share = np.sqrt(_QUICK_VIEW_PIXELS / (view.shape[0] * view.shape[1]))
    top, left = (int(side * (1 - share) / 2) for side in view.shape[:2])
    middle = view[top : view.shape[0] - top, left : view.shape[1] - left]
    diameter_px, count = _commonest(trusted(find_candidates(middle, middle.shape), 1))
    return count > _CONVINCING_SEEDS and abs(np.log(diameter_px / known_px)) > _LOT_SIZE_SPREAD


def search_sizes(image: Image, not_seeds: Sequence[FloatArray]) -> Sighting | None:
    """The likeliest lot of seeds at any size, or None if nothing looks like one."""
    best, best_score, best_count = None, 0.0, 0.0
    for view in pyramid(image):
        large, zoom = view.shape[0] * view.shape[1] > _QUICK_VIEW_PIXELS, view.shape[1] / image.shape[1]
        known_px = best.diameter_px * zoom if best and best_count > _CONVINCING_SEEDS else None
        if large and known_px and not _other_lot_in_the_middle(view, known_px):
            continue
        found = find_candidates(view, image.shape)
        judged = trusted(found, zoom)
        diameter_px, count = _commonest(judged[outside(judged.xy_px, not_seeds)])
        # Weighing by size keeps specks from outvoting a few seeds, while a coin cannot outvote many.
        if (score := count * diameter_px**0.5) > best_score:
            best = Sighting(diameter_px, found if large and view is image else None)
            best_score, best_count = score, count
    return best
