"""Least squares by statsmodels, on matrices that we build: no name typed by a user is ever part of a formula."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import stats
from statsmodels.regression.linear_model import OLS

from seedvision.core.arrays import FloatArray, IntArray
from seedvision.experiments.comparison import RESIDUAL, Check, Term

Columns = Mapping[str, FloatArray]  # a model's columns, by term; the intercept is implied
# A residual below this share of the values is rounding, not scatter.
_DUST = 1e-9
# In smaller groups the Brown-Forsythe test almost never rejects.
_ROBUST_GROUP_SIZE = 6
_MOST_FOR_SHAPIRO = 5000


def contrasts(count: int) -> FloatArray:
    """A line for each level, in sum-to-zero coding. With it, testing a term's columns gives its type III test."""
    return np.vstack([np.eye(count - 1), -np.ones(count - 1)])


def matrix_of(columns: Columns) -> FloatArray:
    return np.column_stack([np.ones(len(next(iter(columns.values())))), *columns.values()])


def rank_of(columns: Columns) -> int:
    return int(np.linalg.matrix_rank(matrix_of(columns))) if columns else 1


def is_estimable(columns: Columns, term: str) -> bool:
    """Whether all of a term's effect can be told from that of the other terms."""
    others = {name: part for name, part in columns.items() if name != term}
    return rank_of(columns) - rank_of(others) == columns[term].shape[1]


class Fit:
    """One response fitted to a model of full rank."""

    def __init__(self, columns: Columns, values: FloatArray) -> None:
        self.values = values
        self.results: Any = OLS(values, matrix_of(columns)).fit()
        self.df = round(self.results.df_resid)
        ends = np.cumsum([1, *(part.shape[1] for part in columns.values())])
        self.places = {name: slice(start, end) for name, start, end in zip(columns, ends[:-1], ends[1:], strict=True)}

    @property
    def has_error(self) -> bool:
        """False if nothing is left over to judge differences by."""
        return self.df > 0 and np.abs(self.results.resid).max() > _DUST * np.abs(self.values).max()

    def term(self, *names: str) -> Term:
        """What the named terms explain that all the others do not."""
        picked = np.vstack([np.eye(len(self.results.params))[self.places[name]] for name in names])
        test = self.results.f_test(picked)
        ms = float(test.fvalue * self.results.mse_resid)
        return Term(df=len(picked), ss=ms * len(picked), ms=ms, f=float(test.fvalue), p=float(test.pvalue))

    def anova(self) -> dict[str, Term]:
        if not self.has_error:
            return {}
        residual = Term(df=self.df, ss=self.results.ssr, ms=self.results.mse_resid)
        return {name: self.term(name) for name in self.places} | {RESIDUAL: residual}

    def estimate(self, lines: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The means at some lines of the model, and their covariance."""
        scale = self.results.mse_resid if self.has_error else 0.0
        return lines @ self.results.params, scale * lines @ self.results.normalized_cov_params @ lines.T

    def half_widths(self, covariance: FloatArray) -> FloatArray:
        """Of the 95% intervals."""
        return stats.t.ppf(0.975, self.df) * np.sqrt(np.diag(covariance))

    def checks(self, cells: IntArray, *, blocked: bool) -> dict[str, object]:
        """The fields of a `Response` by which its assumptions are judged. `cells` numbers the treatments."""
        if not self.has_error:
            return {}
        return {
            "normality": self._normality(),
            # In blocks, two treatments' residuals mirror each other whatever their variances.
            "equal_variance": None if blocked and cells.max() < 2 else self._equal_variance(cells),
            "fitted": self.results.fittedvalues.tolist(),
            "residuals": self.results.resid.tolist(),
        }

    def _normality(self) -> Check | None:
        if self.df < 3 or len(self.values) > _MOST_FOR_SHAPIRO:
            return None
        statistic, p = stats.shapiro(self.results.resid / self.results.resid.std())
        return Check(test="shapiro-wilk", statistic=statistic, p=p)

    def _equal_variance(self, cells: IntArray) -> Check | None:
        """Among the treatments whose replicates vary."""
        groups = [self.results.resid[cells == cell] for cell in np.unique(cells)]
        groups = [group for group in groups if np.ptp(group) > _DUST * np.abs(self.values).max()]
        if len(groups) < 2:
            return None
        robust = min(map(len, groups)) >= _ROBUST_GROUP_SIZE
        with np.errstate(all="ignore"):
            statistic, p = stats.levene(*groups, center="median") if robust else stats.bartlett(*groups)
        if not np.isfinite(statistic):
            return None
        if statistic <= 0:  # by rounding, where the variances are the same
            statistic, p = 0, 1
        return Check(test="brown-forsythe" if robust else "bartlett", statistic=statistic, p=p)
