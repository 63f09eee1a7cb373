"""Small least-squares fits with their uncertainty. scipy would do, but importing it costs a belt run too much time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from seedvision.core.arrays import BoolArray, FloatArray

Function = Callable[[FloatArray], FloatArray]
_STEP = 1e-6
_MAX_ROUNDS = 40
_TRIALS = 48


class Fit(NamedTuple):
    values: FloatArray
    covariance: FloatArray
    chi2: float

    def deviation(self, function: Function) -> FloatArray:
        """The standard errors of quantities worked out from the fitted values."""
        slopes = _slopes(function, self.values)
        return np.sqrt(np.einsum("ij,jk,ik->i", slopes, self.covariance, slopes))


def _slopes(function: Function, values: FloatArray) -> FloatArray:
    here = function(values)
    return np.column_stack([(function(values + step) - here) / _STEP for step in _STEP * np.eye(len(values))])


def least_squares(residuals: Function, start: FloatArray) -> Fit:
    """Gauss-Newton. Residuals are in standard errors, and values should be of order one."""
    values, misfit = start, residuals(start)
    for _ in range(_MAX_ROUNDS):
        slopes = _slopes(residuals, values)
        step, before = np.linalg.lstsq(slopes, -misfit)[0], misfit @ misfit
        for share in 0.5 ** np.arange(12):
            tried = residuals(values + share * step)
            if tried @ tried < before:
                values, misfit = values + share * step, tried
                break
        if before - misfit @ misfit < 1e-4:
            break
    return Fit(values, np.linalg.pinv(slopes.T @ slopes), float(misfit @ misfit))


def robust_linear(terms: FloatArray, y: FloatArray, tolerance: float) -> tuple[FloatArray, BoolArray]:
    """The weights of the columns of `terms` that fit the most of `y`, and which of `y` lie within `tolerance`."""
    picks = np.argsort(np.random.default_rng(0).random((_TRIALS, len(y))), axis=1)[:, : terms.shape[1]]
    trials = (np.linalg.pinv(terms[picks]) @ y[picks, None])[..., 0]
    weights = trials[np.minimum(np.abs(trials @ terms.T - y), tolerance).sum(axis=1).argmin()]
    for _ in range(3):
        close = np.abs(terms @ weights - y) < tolerance
        weights = np.linalg.lstsq(terms[close], y[close])[0]
    return weights, close
