"""Sparse least squares over batches of like terms, in time linear in the length of a chain of views.

scipy's least_squares solves sparse steps iteratively, which crawls on a long chain; these are solved directly.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_matrix, diags
from scipy.sparse.linalg import splu

from seedvision.core.arrays import FloatArray, IntArray

_NUDGE = 1e-6
# A step is taken if it gains this share of what the linear model promised for it.
_PROMISE_KEPT = 0.1
# Focal length trades against height along a curved valley, where a short undamped step beats a damped one.
_SHARES = (1.0, 0.4, 0.15, 0.05, 0.015)
_DAMPINGS = (1e-12, 1e-8, 1e-6, 1e-4, 1e-2, 1.0)


class Terms(NamedTuple):
    """`misfit` takes the (batch, k) unknowns named by `columns` to (batch, n) misfits, in standard errors."""

    columns: IntArray
    misfit: Callable[[FloatArray], FloatArray]


class Prior(NamedTuple):
    mean: FloatArray
    sd: FloatArray


def improve(values: FloatArray, terms: Sequence[Terms], prior: Prior) -> tuple[FloatArray, float]:
    """One Levenberg-Marquardt step, and the share of the squared misfit that there was to remove.

    That share is the linear model's promise. What a step really gains can be slight because it overshot.
    """
    normal, slope = _normal_equations(values, terms, prior)
    before, most = _cost(values, terms, prior), 0.0
    for damping in _DAMPINGS:
        step = splu((normal + diags(damping * normal.diagonal())).tocsc()).solve(-slope)
        most = max(most, float(-slope @ step))
        for trial in np.outer(_SHARES, step):
            # A wild trial step may overflow; its cost is then not lower, and it is dropped.
            with np.errstate(all="ignore"):
                after = _cost(values + trial, terms, prior)
            if before - after > _PROMISE_KEPT * -(2 * slope + normal @ trial) @ trial:
                return values + trial, most / (before + 1)
    return values, 0.0


def standard_errors(values: FloatArray, terms: Sequence[Terms], prior: Prior, asked: Terms) -> FloatArray:
    """The standard error of each of a batch of quantities, given as terms with one misfit each."""
    normal, _ = _normal_equations(values, terms, prior)
    slopes = np.zeros((len(values), len(asked.columns)))
    np.add.at(slopes, (asked.columns, np.arange(len(asked.columns))[:, None]), _linearised(values, asked)[1][..., 0])
    return np.sqrt(np.abs(np.sum(slopes * splu(normal.tocsc()).solve(slopes), axis=0)))


def _linearised(values: FloatArray, terms: Terms) -> tuple[FloatArray, FloatArray]:
    """The (batch, n) misfits and their (batch, k, n) slopes."""
    local = values[terms.columns]
    here = terms.misfit(local)
    nudges = _NUDGE * np.eye(local.shape[1])
    return here, np.stack([(terms.misfit(local + nudge) - here) / _NUDGE for nudge in nudges], axis=1)


def _cost(values: FloatArray, terms: Sequence[Terms], prior: Prior) -> float:
    misfits = [term.misfit(values[term.columns]) for term in terms]
    return float(sum(np.sum(misfit**2) for misfit in [*misfits, (values - prior.mean) / prior.sd]))


def _normal_equations(values: FloatArray, terms: Sequence[Terms], prior: Prior) -> tuple[Any, FloatArray]:
    normal, slope = diags(prior.sd**-2.0), (values - prior.mean) / prior.sd**2
    for term in terms:
        columns, width = term.columns, term.columns.shape[1]
        here, jacobian = _linearised(values, term)
        np.add.at(slope, columns, (jacobian @ here[..., None])[..., 0])
        places = np.repeat(columns, width, axis=1).ravel(), np.tile(columns, width).ravel()
        normal = normal + coo_matrix(((jacobian @ jacobian.mT).ravel(), places), shape=normal.shape)
    return normal, slope
