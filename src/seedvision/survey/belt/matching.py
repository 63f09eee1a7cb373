"""How well two views of the belt agree at a given shift, from the marks on it.

Scores are natural logarithms of the odds against the views being unrelated, so that they add. A shift is how far
things moved towards -x and -y from the first view to the second, in grid pixels.
"""

from typing import NamedTuple

import numpy as np

from seedvision.core.arrays import FloatArray
from seedvision.detection.belt.scan import Marks
from seedvision.survey.belt.grid import Grid

# A mark is found again within this SD, plus a share of the shift that allows for an uncalibrated lens.
PLACE_SD_PX = 0.3
_SHIFT_SHARES = np.array([0.012, 0.005])
_LOG_MASS_SD = 0.35
# Seeds fall in a band about this wide, which sets how often two of them match by chance.
_BAND_PX = 8.0
# The cost of a firm mark that should be in both views and is in only one. Among many, one matters less.
_MISSING = 5.0
_FEW_MARKS = 6
_RESHAPED = 0.25
# A mark whose edge is this far inside the view is seen whole; at twice that, it surely is.
WHOLE_PX = 1.5
_SPEED_SLACK = 0.02
# Whatever stands still matches itself, so a shift smaller than this shows nothing.
STILL_PX = 3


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
        offsets_px = moves_px - shifts_px[:, None, None]
        errors = offsets_px / sd_px[:, None, None]
        unlike = np.minimum(((first.log_mass[:, None] - second.log_mass) / _LOG_MASS_SD) ** 2, 6)
        crowd = (len(first.xy_px) + len(second.xy_px)) / 2
        rarity = np.log(self._band_area_px / (crowd * 2 * np.pi * sd_px.prod(axis=1)))
        gain = np.maximum(rarity, 2)[:, None, None] - (errors[..., 0] ** 2 + errors[..., 1] ** 2 + unlike) / 2
        # Seeds that touch may be one mark in one view and two in the other.
        covered = np.hypot(offsets_px[..., 0], offsets_px[..., 1]) < np.maximum(
            first.reach_px[:, None], second.reach_px
        )
        for marks, sign, axis in ((first, -1, 2), (second, 1, 1)):
            cost = self._cost_if_missing(marks, sign * shifts_px) * np.where(covered.any(axis=axis), _RESHAPED, 1)
            score += np.maximum(gain.max(axis=axis) / 2, -cost).sum(axis=1)
        firmness = np.minimum(first.firmness[:, None], second.firmness)
        weights = (gain > 0) * (firmness + 0.05)
        total = weights.sum(axis=(1, 2))[:, None]
        fitted_px = (np.einsum("sij,ijk->sk", weights, moves_px) + 1e-9 * shifts_px) / (total + 1e-9)
        return Agreement(score, ((gain > 0) * firmness).sum(axis=(1, 2)), fitted_px)

    def _cost_if_missing(self, marks: Marks, moves_px: FloatArray) -> FloatArray:
        at = np.clip(np.rint(marks.xy_px + moves_px[:, None]).astype(int) + 1, 0, self._limits)
        room_px = self._depth_px[at[..., 1], at[..., 0]] - marks.reach_px - _SPEED_SLACK * np.abs(moves_px[:, :1])
        cost = _MISSING * (_FEW_MARKS / max(len(marks.xy_px), _FEW_MARKS)) ** 0.5
        return cost * np.minimum(np.maximum(room_px / WHOLE_PX - 1, 0), 1) * marks.firmness


def likely_moves_px(first: Marks, second: Marks, most: int) -> FloatArray:
    """The shifts that would lay one of the `most` heaviest marks of the first view on a like one of the second."""
    alike = np.abs(first.log_mass[:most, None] - second.log_mass[:most]) < 3 * _LOG_MASS_SD
    return (first.xy_px[:most, None] - second.xy_px[:most])[alike]


def parabola_top(before: float, at: float, after: float) -> float:
    """Where a peak lies, from the middle one of three evenly spaced values."""
    bend = 2 * at - before - after
    return min(max((after - before) / (2 * bend), -0.5), 0.5) if bend > 0 else 0.0
