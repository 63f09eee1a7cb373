"""Noticing that an endless belt has brought the same seeds round again."""

import numpy as np

from seedvision.core.arrays import FloatArray

# So many seeds in a row, from one of the first few, are looked for further on.
_PATTERN = 10
_FEWEST = 5
_STARTS = (0, 3, 10)
# A seed comes back within this of its place, given where the one before came back. The belt may wander sideways.
_TOLERANCE_MM = 1.0
_TOLERANCE_SHARE = 0.004
_WANDER_MM = 10.0
_RETURNING_SHARE = 0.8


def lap_length_mm(xy_mm: FloatArray, view_mm: float) -> float | None:
    """The belt's length, if the seeds at (n, 2) places repeat. New ones may have fallen between them."""
    xy_mm = xy_mm[np.argsort(xy_mm[:, 0], kind="stable")]
    for start in _STARTS:
        pattern = xy_mm[start : start + _PATTERN]
        if len(pattern) < _FEWEST:
            break
        # A belt is at least twice as long as what the camera sees of it.
        lags = xy_mm - pattern[0]
        lags = lags[lags[:, 0] > 2 * view_mm]
        found, tried = _returns(pattern[1:], lags, xy_mm)
        testable = (tried >= _FEWEST - 1) & (np.abs(lags[:, 1]) < _WANDER_MM)
        repeats = testable & (found >= _RETURNING_SHARE * tried)
        if not repeats.any():
            continue
        lag = lags[repeats][0]
        # A very even meter, or a very full row, matches itself almost anywhere.
        laps = lags[:, 0] / lag[0]
        others = testable & (np.abs(laps - laps.round()) * lag[0] > 3 * _TOLERANCE_MM + _TOLERANCE_SHARE * lags[:, 0])
        by_chance = (found[others].sum() + 1) / (tried[others].sum() + 2)
        hits, out_of = (int(total[0]) for total in _returns(xy_mm[start + 1 : start + 6 * _PATTERN], lag[None], xy_mm))
        if (
            others.any()
            and hits >= _RETURNING_SHARE * out_of
            and by_chance**hits * 2 ** (out_of - hits) * len(lags) < 1e-4
        ):
            return float(lag[0])
    return None


def _returns(pattern: FloatArray, lags: FloatArray, xy_mm: FloatArray) -> tuple[FloatArray, FloatArray]:
    """For each of (n, 2) lags: how many of the pattern's seeds are there, and how many were within the run."""
    lags, found, tried = lags.copy(), np.zeros(len(lags)), np.zeros(len(lags))
    for seed, gap_mm in zip(pattern, np.diff(pattern[:, 0], prepend=xy_mm[0, 0]), strict=True):
        expected = seed + lags
        near = np.clip(np.searchsorted(xy_mm[:, 0], expected[:, 0])[:, None] + np.arange(-2, 2), 0, len(xy_mm) - 1)
        errors = xy_mm[near] - expected[:, None]
        sizes = np.hypot(errors[..., 0] / (_TOLERANCE_MM + _TOLERANCE_SHARE * gap_mm), errors[..., 1] / _TOLERANCE_MM)
        there = sizes.min(axis=1) < 1
        lags[there] += errors[there, sizes[there].argmin(axis=1)]
        found += there
        tried += there | (expected[:, 0] < xy_mm[-1, 0])
    return found, tried
