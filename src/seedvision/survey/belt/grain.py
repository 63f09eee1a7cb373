"""The belt's travel from its grain, for when no seed shows it.

Compression copies faint grain from frame to frame, and not always to the right place. So grain is believed only
as far as it has agreed with the seeds before. Scores are as in `matching`.
"""

from collections import deque
from typing import NamedTuple

import cv2
import numpy as np

from seedvision.core.arrays import FloatArray, Image
from seedvision.detection.belt.scan import Scan
from seedvision.survey.belt.grid import Grid
from seedvision.survey.belt.matching import STILL_PX, parabola_top

_LEAST_OVERLAP = 0.12
_CLIP_SD = 4.0
# Correlations are in SDs of their own noise. False peaks stay below the first; more than the second adds nothing.
_BEYOND_DOUBT_SD = 14.0
_AMPLE_SD = 12.0
# False peaks are far commoner than that noise would make them, as if it were this much larger.
_TAIL = 2.3
_SAMPLES = 8
_SAMPLE_EVERY = 24


class GrainMatch(NamedTuple):
    """The correlation and the score at each whole shift from 0."""

    curve: FloatArray
    scores: FloatArray

    @property
    def peak_px(self) -> float:
        return self.nearest_peak_px(float(self.curve.argmax()))

    def nearest_peak_px(self, shift_px: float) -> float:
        near = np.clip(round(shift_px) + np.arange(-2, 3), 1, len(self.curve) - 2)
        peak = int(near[self.curve[near].argmax()])
        return peak + parabola_top(*self.curve[peak - 1 : peak + 2].tolist())

    def score(self, shifts_px: FloatArray) -> FloatArray:
        return np.interp(shifts_px, np.arange(len(self.scores)), self.scores, left=0, right=0)


class GrainJudge:
    """Matches views' spectra, and learns how well this belt's grain matches at the true shift."""

    def __init__(self, grid: Grid) -> None:
        length = int(grid.lane_length.max())
        self._root_overlap = np.sqrt(1 - np.arange(int((1 - _LEAST_OVERLAP) * length)) / length)
        self._strengths: deque[float] = deque(maxlen=_SAMPLES)
        self._passed_over = 0

    def wants_sample(self, shift_px: float) -> bool:
        if not 2 * STILL_PX < shift_px < 0.9 * len(self._root_overlap):
            return False
        self._passed_over += 1
        return len(self._strengths) < _SAMPLES or self._passed_over >= _SAMPLE_EVERY

    def learn(self, first: Image, second: Image, shift_px: float) -> None:
        """From two views whose shift the seeds have given."""
        at = round(shift_px)
        self._strengths.append(float(_widened(self._curve(first, second))[at] / self._root_overlap[at]))
        self._passed_over = 0

    def match(self, first: Image, second: Image) -> GrainMatch:
        curve = self._curve(first, second)
        known = sorted(self._strengths)[len(self._strengths) // 4] if len(self._strengths) > 1 else 0.0
        strength = max(known, _AMPLE_SD * (curve.max() > _BEYOND_DOUBT_SD))
        due = np.minimum(strength * self._root_overlap, _AMPLE_SD)
        scores = due * (np.minimum(_widened(curve), 1.2 * due) - due / 2) / _TAIL**2
        scores[: STILL_PX + 1] = 0
        return GrainMatch(curve, scores)

    def _curve(self, first: Image, second: Image) -> FloatArray:
        product = cv2.mulSpectrums(first, second, cv2.DFT_ROWS, conjB=True).sum(axis=0, keepdims=True)
        curve = cv2.idft(product, flags=cv2.DFT_REAL_OUTPUT)[0, : len(self._root_overlap)] / self._root_overlap
        curve[:STILL_PX] = 0
        return curve / (1.48 * np.median(np.abs(curve)) + 0.01 * np.abs(curve).max() + 1e-6)


def grain_spectrum(scan: Scan, grid: Grid) -> Image:
    """Each lane's spectrum, with the seeds left out: they would drown the grain, and match one another."""
    grain = cv2.Sobel(scan.grain, cv2.CV_32F, 1, 0, ksize=1)
    limit = _CLIP_SD * max(0.5, cv2.norm(grain, cv2.NORM_L1) / grain.size)
    np.clip(grain, -limit, limit, out=grain)
    seeds = cv2.dilate((scan.salience > 1.5 * scan.threshold).view(np.uint8), np.ones((7, 7), np.uint8))
    padded = np.zeros((grid.height, cv2.getOptimalDFTSize(2 * grid.width)), np.float32)
    np.multiply(grain, grid.valid & (seeds == 0), out=padded[:, : grid.width])
    return cv2.dft(padded, flags=cv2.DFT_ROWS)


def _widened(curve: FloatArray) -> FloatArray:
    """Seeds ride above the belt, so they move a little further than its grain."""
    return cv2.dilate(curve[None], np.ones((1, 5), np.uint8))[0]
