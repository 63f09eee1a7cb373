"""How well two views of the belt agree at a given shift, from their marks and from their grain.

Scores are natural logarithms of the odds against the views being unrelated, so that they add. A shift is how far
things moved towards -x and -y from the first view to the second, in grid pixels.
"""

from typing import NamedTuple

import cv2
import numpy as np

from seedvision.core.arrays import FloatArray, Image
from seedvision.detection.belt.scan import Marks, Scan
from seedvision.survey.belt.grid import Grid

# A mark is found again within this SD, plus a share of the shift that allows for an uncalibrated lens.
PLACE_SD_PX = 0.3
_SHIFT_SHARES = np.array([0.012, 0.005])
_LOG_MASS_SD = 0.35
# Seeds fall in a band about this wide, which sets how often two of them match by chance.
_BAND_PX = 8.0
# The cost of a firm mark that should be in both views and is in only one.
_MISSING = 5.0
# A mark this far inside the view would have been seen whole.
_WELL_INSIDE_PX = 6.0
# Whatever stands still matches itself, so grain says nothing about shifts smaller than this.
STILL_PX = 3
_LEAST_OVERLAP = 0.15
_GRAIN_CLIP_SD = 4.0
_GRAIN_CHANCE_SD = 4.0
_GRAIN_MOST = 30.0


class Agreement(NamedTuple):
    """For each shift tried: its score, the firmness of the marks that match, and the shift that they fit best."""

    score: FloatArray
    matched: FloatArray
    shift_px: FloatArray


class MarkMatcher:
    def __init__(self, grid: Grid) -> None:
        self._depth_px = np.pad(grid.depth_px(), 1)
        self._limits = np.array(self._depth_px.shape[::-1]) - 1
        self._band_area_px = float(grid.lane_length.max()) * _BAND_PX

    def agreement(self, first: Marks, second: Marks, shifts_px: FloatArray) -> Agreement:
        """Try each of (n, 2) shifts."""
        score = np.zeros(len(shifts_px))
        if not len(first.xy_px) or not len(second.xy_px):
            for marks, sign in ((first, -1), (second, 1)):
                score -= self._cost_if_missing(marks, sign * shifts_px).sum(axis=1)
            return Agreement(score, np.zeros_like(score), shifts_px)
        sd_px = PLACE_SD_PX + np.linalg.norm(shifts_px, axis=1, keepdims=True) * _SHIFT_SHARES
        moves_px = first.xy_px[:, None] - second.xy_px
        errors = (moves_px - shifts_px[:, None, None]) / sd_px[:, None, None]
        unlike = np.minimum(((first.log_mass[:, None] - second.log_mass) / _LOG_MASS_SD) ** 2, 6)
        crowd = (len(first.xy_px) + len(second.xy_px)) / 2
        rarity = np.log(self._band_area_px / (crowd * 2 * np.pi * sd_px.prod(axis=1)))
        gain = np.maximum(rarity, 2)[:, None, None] - (errors[..., 0] ** 2 + errors[..., 1] ** 2 + unlike) / 2
        for marks, sign, axis in ((first, -1, 2), (second, 1, 1)):
            score += np.maximum(gain.max(axis=axis) / 2, -self._cost_if_missing(marks, sign * shifts_px)).sum(axis=1)
        firmness = np.minimum(first.firmness[:, None], second.firmness)
        weights = (gain > 0) * (firmness + 0.05)
        total = weights.sum(axis=(1, 2))[:, None]
        fitted_px = (np.einsum("sij,ijk->sk", weights, moves_px) + 1e-9 * shifts_px) / (total + 1e-9)
        return Agreement(score, ((gain > 0) * firmness).sum(axis=(1, 2)), fitted_px)

    def _cost_if_missing(self, marks: Marks, moves_px: FloatArray) -> FloatArray:
        at = np.clip(np.rint(marks.xy_px + moves_px[:, None]).astype(int) + 1, 0, self._limits)
        # A clump reaches further from its centre than a seed does.
        inside = self._depth_px[at[..., 1], at[..., 0]] / (_WELL_INSIDE_PX + 0.02 * np.abs(moves_px[:, :1]))
        return _MISSING * np.clip(2 * inside - 1, 0, 1) * marks.firmness


def likely_moves_px(first: Marks, second: Marks, most: int) -> FloatArray:
    """The shifts that would lay one of the `most` heaviest marks of the first view on a like one of the second."""
    alike = np.abs(first.log_mass[:most, None] - second.log_mass[:most]) < 3 * _LOG_MASS_SD
    return (first.xy_px[:most, None] - second.xy_px[:most])[alike]


class GrainMatch(NamedTuple):
    """The score of each whole shift from 0, and the best shift to a fraction of a pixel."""

    scores: FloatArray
    shift_px: float

    def score(self, shifts_px: FloatArray) -> FloatArray:
        return np.interp(shifts_px, np.arange(len(self.scores)), self.scores, left=0, right=0)


def grain_spectrum(scan: Scan, grid: Grid) -> Image:
    """Each lane's spectrum, with the seeds left out: they would drown the grain, and match one another."""
    grain = cv2.Sobel(scan.grain, cv2.CV_32F, 1, 0, ksize=1)
    limit = _GRAIN_CLIP_SD * max(0.5, cv2.norm(grain, cv2.NORM_L1) / grain.size)
    np.clip(grain, -limit, limit, out=grain)
    seeds = cv2.dilate((scan.salience > 1.5 * scan.threshold).view(np.uint8), np.ones((7, 7), np.uint8))
    padded = np.zeros((grid.height, cv2.getOptimalDFTSize(2 * grid.width)), np.float32)
    np.multiply(grain, grid.valid & (seeds == 0), out=padded[:, : grid.width])
    return cv2.dft(padded, flags=cv2.DFT_ROWS)


def match_grain(first: Image, second: Image, grid: Grid) -> GrainMatch:
    """Correlate two views' spectra, lane with lane."""
    product = cv2.mulSpectrums(first, second, cv2.DFT_ROWS, conjB=True).sum(axis=0, keepdims=True)
    length = int(grid.lane_length.max())
    reach = int((1 - _LEAST_OVERLAP) * length)
    curve = cv2.idft(product, flags=cv2.DFT_REAL_OUTPUT)[0, :reach] / np.sqrt(length - np.arange(reach))
    curve /= 1.48 * np.median(np.abs(curve[STILL_PX:])) + 1e-6
    peak = STILL_PX + int(curve[STILL_PX:-1].argmax())
    curve_above_chance = np.maximum(curve, _GRAIN_CHANCE_SD)
    scores = np.minimum(
        (curve_above_chance**2 - _GRAIN_CHANCE_SD**2) / 2, _GRAIN_MOST * curve_above_chance / max(curve[peak], 1)
    )
    scores[:STILL_PX] = 0
    # Seeds ride above the belt, so they move a little further than its grain.
    widened = np.maximum(scores, np.maximum(np.roll(scores, 1), np.roll(scores, -1)))
    return GrainMatch(widened, peak + parabola_top(*curve[peak - 1 : peak + 2].tolist()))


def parabola_top(before: float, at: float, after: float) -> float:
    """Where a peak lies, from the middle one of three evenly spaced values."""
    bend = 2 * at - before - after
    return min(max((after - before) / (2 * bend), -0.5), 0.5) if bend > 0 else 0.0
