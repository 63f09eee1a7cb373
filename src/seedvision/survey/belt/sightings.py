"""Every look that the camera had at one clump, laid exactly on the others and merged into one clean picture."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from seedvision.capture.frame import Planes
from seedvision.core.arrays import BoolArray, FloatArray, Image, IntArray
from seedvision.detection.belt.background import median
from seedvision.detection.belt.outline import Outline, seed_filter, seed_share, trace
from seedvision.detection.belt.planes import cut
from seedvision.survey.belt.grid import Grid
from seedvision.survey.belt.matching import parabola_top
from seedvision.survey.belt.strip import Clump
from seedvision.survey.belt.tracker import View

_MOST_LOOKS = 10
# In grid pixels: the belt kept round a clump, and how far from its expected place a look may find it.
_MARGIN_PX = 1.5
_SEARCH_PX = 2.5
# A look that fits worse than this is of something else: the seed was hidden, or was not lying on the belt.
_LEAST_FIT = 0.6
# One that fits this much worse than the others is partly hidden.
_FIT_SLACK = 0.08


@dataclass(frozen=True, eq=False)
class Find:
    """A clump's outlines, and where the middle of its patch lay in the view at each of some stops.

    It has no outlines if no frame showed it whole.
    """

    stops: IntArray
    places_mm: FloatArray
    misfits: FloatArray  # of each look against the pattern, from 0
    outlines: list[Outline]
    salience: float
    steadiness: float  # the share of looks in which it was where the belt should have carried it


class Backdrop(NamedTuple):
    """The empty belt, and the covariance of its grain."""

    empty: Planes
    noise: FloatArray


class Sighter:
    """Cuts patches of `pitch_mm` a pixel from the frames themselves."""

    def __init__(self, grid: Grid, pitch_mm: float) -> None:
        self._grid, self._pitch_mm = grid, pitch_mm
        self._zoom = grid.pitch_mm / pitch_mm
        self._search = math.ceil(_SEARCH_PX * self._zoom)

    def sight(self, clump: Clump, views: Sequence[View], backdrop: Backdrop) -> Find:
        extent_px = np.array(clump.mask.shape[::-1])
        centre_px = np.array([clump.left_px, clump.top_px]) + (extent_px - 1) / 2
        nearest = min(views, key=lambda view: abs(centre_px[0] - view.travel_px - self._grid.width / 2))
        nearest_mm = self._grid.to_mm(centre_px - [(nearest.travel_px, 0)])
        unread = Find(np.array([nearest.number]), nearest_mm, np.zeros(1), [], clump.salience, 0.0)
        if not (views := self._showing(clump, views)):
            return unread
        places_px = centre_px - [(view.travel_px, 0) for view in views]
        width, height = np.ceil((extent_px + 2 * _MARGIN_PX) * self._zoom).astype(int).tolist()
        patches, belt = self._cut(views, places_px, (width, height), backdrop.empty)
        within = self._within(clump.mask, (width, height))
        inner = np.s_[self._search : -self._search, self._search : -self._search]
        # The plainest of the three most central looks is the pattern for the rest.
        central = np.argsort([cv2.norm(patch[inner]) for patch in patches[:3]])
        pattern = central[len(central) // 2]
        weights = seed_filter(patches[pattern][inner], within, belt, backdrop.noise)
        shares = [seed_share(patch, weights, backdrop.noise) for patch in patches]
        fits = np.array([_locate(share, shares[pattern][inner]) for share in shares])
        found = fits[:, 2] >= _LEAST_FIT
        if not found.any():
            return unread
        clear = np.flatnonzero(found & (fits[:, 2] >= np.median(fits[found, 2]) - _FIT_SLACK))
        picture = median([_moved(patches[n], fits[n, :2], (width, height)) for n in clear[:5]])
        outlines = trace(picture, within, belt, backdrop.noise, self._pitch_mm)
        places_mm = self._grid.to_mm(places_px) + (fits[:, :2] - self._search) * self._pitch_mm
        clear = clear[np.argsort([views[n].number for n in clear])]
        stops = np.array([views[n].number for n in clear])
        return Find(stops, places_mm[clear], 1 - fits[clear, 2], outlines, clump.salience, float(found.mean()))

    def _showing(self, clump: Clump, views: Sequence[View]) -> list[View]:
        """The views that hold the whole clump, the most central first."""
        height, width = clump.mask.shape
        top, bottom = self._grid.lane(clump.top_px), self._grid.lane(clump.top_px + height - 1)
        first, last = max(top[0], bottom[0]) + 1, min(top[1], bottom[1]) - width
        showing = [view for view in views if first <= clump.left_px - view.travel_px <= last]
        showing.sort(key=lambda view: abs(clump.left_px - view.travel_px - (first + last) / 2))
        return showing[:_MOST_LOOKS]

    def _cut(
        self, views: Sequence[View], places_px: FloatArray, size: tuple[int, int], empty: Planes
    ) -> tuple[list[Image], FloatArray]:
        """Each view's patch less the empty belt, with room to search, and the belt's colour in the first."""
        grid = self._grid
        size = size[0] + 2 * self._search, size[1] + 2 * self._search
        steps_mm = np.array([[0, 0], [1, 0], [0, 1]]) * self._pitch_mm
        stored_px = grid.lookout.to_stored(grid.to_mm(places_px)[:, None] + steps_mm)
        slopes = (stored_px[:, 1:] - stored_px[:, :1]).transpose(0, 2, 1)
        corners_px = stored_px[:, 0] - slopes @ ((np.array(size) - 1) / 2)
        patches, belts = [], []
        for view, (x, y), matrix in zip(views, places_px, np.dstack([slopes, corners_px]), strict=True):
            light = view.scan.light
            gain = light[int(y / grid.height * light.shape[0]), int(x / grid.width * light.shape[1])]
            patch, belt = cut(view.pyramid.planes, matrix, size), cut(empty, matrix, size)
            residual = cv2.scaleAdd(patch, 1 / max(float(gain), 0.1), -belt)
            patches.append(residual)
            belts.append(belt)
        return patches, np.array(cv2.mean(belts[0])[:3])

    def _within(self, mask: Image, size: tuple[int, int]) -> BoolArray:
        """The clump's own part of its patch."""
        offset = (np.array(size) - 1) / 2 - (np.array(mask.shape[::-1]) - 1) / 2 * self._zoom
        matrix = np.column_stack([np.eye(2) * self._zoom, offset])
        return cv2.warpAffine(mask * np.uint8(255), matrix, size) > 60


def _locate(image: Image, template: Image) -> tuple[float, float, float]:
    """Where the template's corner lies in the image, and how well it fits there."""
    fit = cv2.matchTemplate(image, template, cv2.TM_CCOEFF_NORMED)
    _, best, _, (x, y) = cv2.minMaxLoc(fit)
    if not (0 < x < fit.shape[1] - 1 and 0 < y < fit.shape[0] - 1):
        return x, y, 0.0
    return x + parabola_top(*fit[y, x - 1 : x + 2].tolist()), y + parabola_top(*fit[y - 1 : y + 2, x].tolist()), best


def _moved(patch: Image, corner_px: FloatArray, size: tuple[int, int]) -> Image:
    return cv2.getRectSubPix(patch, size, (corner_px + (np.array(size) - 1) / 2).tolist())
