"""Quadratic response surfaces, and the best setting over several of them."""

from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import Literal

import numpy as np
from scipy import optimize, stats

from seedvision.core.arrays import FloatArray
from seedvision.core.errors import InputError
from seedvision.core.notice import Notice, notice
from seedvision.experiments.comparison import Optimum, Prediction, Response, Surface, Term
from seedvision.experiments.conclusions import optimum_sentence
from seedvision.experiments.linear import Fit, contrasts, is_estimable, matrix_of
from seedvision.experiments.scale import Measured
from seedvision.experiments.trial import Trial, level_number, listed

_SEARCH_POINTS = 4096
_FLAT = 1e-8  # curvature below this share of the response's range is none
_EDGE = 0.999
_LEAST_DESIRABILITY = 1e-12


class Quadratic:
    """The full quadratic in factors coded from −1 to 1 over their tested range, plus an additive block."""

    def __init__(self, trial: Trial) -> None:
        self.trial = trial
        settings = np.column_stack([settings_of(trial, factor)[trial.codes[factor]] for factor in trial.factors])
        self.centre = (settings.max(axis=0) + settings.min(axis=0)) / 2
        self.reach = np.ptp(settings, axis=0) / 2
        self.coded = (settings - self.centre) / self.reach
        self.pairs = sorted(combinations_with_replacement(range(len(trial.factors)), 2), key=lambda p: p[0] == p[1])
        self.columns = self._columns(self.coded)
        if trial.block:
            self.columns[trial.block] = contrasts(len(trial.levels[trial.block]))[trial.codes[trial.block]]
        self._check()

    def _pair_name(self, one: int, other: int) -> str:
        names = self.trial.factors
        return f"{names[one]}^2" if one == other else f"{names[one]}:{names[other]}"

    def _columns(self, coded: FloatArray) -> dict[str, FloatArray]:
        """At the mean of the blocks."""
        block = self.trial.block
        return (
            ({block: np.zeros((len(coded), len(self.trial.levels[block]) - 1))} if block else {})
            | {name: coded[:, [place]] for place, name in enumerate(self.trial.factors)}
            | {self._pair_name(one, other): coded[:, [one]] * coded[:, [other]] for one, other in self.pairs}
        )

    def lines_at(self, coded: FloatArray) -> FloatArray:
        return matrix_of(self._columns(np.atleast_2d(coded)))

    def _check(self) -> None:
        count, needed = matrix_of(self.columns).shape
        if count <= needed:
            raise InputError(
                f"Too few runs for this surface: it needs at least {needed + 1}, and there are {count}.",
                f"试验次数不足：拟合该响应面至少需要 {needed + 1} 次，现有 {count} 次。",
            )
        if tangled := [name for name in self.columns if not is_estimable(self.columns, name)]:
            raise InputError(
                f"These runs cannot tell {listed(tangled).en} apart. Add axial points, or use a Box-Behnken design.",
                f"现有试验无法区分 {listed(tangled).zh}。请增加轴向点，或采用 Box-Behnken 设计。",
            )

    def analyse(self, measured: Measured) -> Response:
        trial, fit = self.trial, Fit(self.columns, measured.analysed)
        factors = {
            factor: measured.factor(
                {name: measured.observed(trial.codes[factor] == code) for code, name in enumerate(trial.levels[factor])}
            )
            for factor in trial.factors
        }
        return measured.response(
            factors,
            anova=fit.anova(),
            surface=self._surface(fit) if np.ptp(measured.raw) else None,
            **fit.checks(trial.cells(trial.factors), blocked=bool(trial.block)),
        )

    def _surface(self, fit: Fit) -> Surface:
        names, params = self.trial.factors, fit.results.params
        slopes = np.concatenate([params[fit.places[name]] for name in names])
        bends = np.zeros((len(names), len(names)))
        for pair in self.pairs:
            bends[pair] = params[fit.places[self._pair_name(*pair)]][0]
        bends = (bends + bends.T) / 2
        curvatures = np.linalg.eigvalsh(bends)
        curved = np.abs(curvatures).min() > _FLAT * np.ptp(fit.values)
        still = np.linalg.solve(bends, -slopes / 2) if curved else None
        own_slopes, own_bends = slopes / self.reach, bends / np.outer(self.reach, self.reach)
        lack_of_fit, pure_error = self._lack_of_fit(fit)
        return Surface(
            intercept=params[0] - own_slopes @ self.centre + self.centre @ own_bends @ self.centre,
            linear=self._named(own_slopes - 2 * own_bends @ self.centre),
            quadratic={name: self._named(line) for name, line in zip(names, own_bends, strict=True)},
            r2=fit.results.rsquared,
            adjusted_r2=fit.results.rsquared_adj,
            model=fit.term(*(name for name in self.columns if name != self.trial.block)) if fit.has_error else None,
            lack_of_fit=lack_of_fit,
            pure_error=pure_error,
            stationary_point=None if still is None else self._named(self.centre + still * self.reach),
            stationary_kind=_kind(curvatures) if curved else None,
            stationary_inside=still is not None and bool(np.abs(still).max() <= 1),
        )

    def _named(self, values: FloatArray) -> dict[str, float]:
        return dict(zip(self.trial.factors, values.tolist(), strict=True))

    def _lack_of_fit(self, fit: Fit) -> tuple[Term | None, Term | None]:
        """Against a model with a mean for each setting in each block, whose residual is pure error."""
        cells = self.trial.cells(self.trial.groupings)
        full = Fit({"cell": contrasts(cells.max() + 1)[cells]}, fit.values)
        if not full.has_error or full.df == fit.df:
            return None, None
        f, p, _ = full.results.compare_f_test(fit.results)
        df, ss = fit.df - full.df, max(fit.results.ssr - full.results.ssr, 0)
        pure_error = Term(df=full.df, ss=full.results.ssr, ms=full.results.mse_resid)
        return Term(df=df, ss=ss, ms=ss / df, f=max(f, 0), p=p), pure_error

    def optimum(self, responses: Sequence[Measured]) -> tuple[Optimum | None, list[Notice]]:
        """The largest geometric mean of desirabilities (Derringer and Suich, 1980), with equal weights.

        Each runs from 0 at a response's worst fitted value in the tested range to 1 at its best.
        """
        varying = [each for each in responses if np.ptp(each.raw)]
        if not varying:
            return None, []
        aimed = [each for each in varying if each.meaning.goal] or varying
        fits = {each.name: Fit(self.columns, each.analysed) for each in varying}
        gains = np.column_stack([fits[e.name].results.params * (-1 if e.meaning.goal == "min" else 1) for e in aimed])
        best, desirability = self._search(gains)
        predicted = {}
        for each in varying:
            (value,), covariance = fits[each.name].estimate(self.lines_at(best))
            interval = each.interval(value, fits[each.name].half_widths(covariance)[0])
            predicted[each.name] = Prediction(value=each.restored(value), ci95=interval)
        setting = self._named(self.centre + best * self.reach)
        at_edge = tuple(name for name, coded in self._named(best).items() if abs(coded) > _EDGE)
        conclusion = optimum_sentence(setting, [(e.meaning, predicted[e.name].value) for e in varying], at_edge)
        found = Optimum(
            setting=setting, predicted=predicted, desirability=desirability, at_edge=at_edge, conclusion=conclusion
        )
        return found, self._optimum_warnings(best, varying, aimed)

    def _search(self, gains: FloatArray) -> tuple[FloatArray, float]:
        count = len(self.trial.factors)
        points = np.vstack([self.coded, 2 * stats.qmc.Sobol(count, scramble=False).random(_SEARCH_POINTS) - 1])
        fitted = self.lines_at(points) @ gains
        worst, span = fitted.min(axis=0), np.maximum(np.ptp(fitted, axis=0), _LEAST_DESIRABILITY)

        def loss(coded: FloatArray) -> FloatArray:
            shares = (self.lines_at(coded) @ gains - worst) / span
            return -np.log(np.maximum(shares, _LEAST_DESIRABILITY)).mean(axis=1)

        start = points[np.argmin(loss(points))]
        found = optimize.minimize(lambda at: loss(at)[0], start, bounds=[(-1, 1)] * count, tol=1e-12)
        return found.x, min(float(np.exp(-found.fun)), 1.0)

    def _optimum_warnings(
        self, best: FloatArray, varying: Sequence[Measured], aimed: Sequence[Measured]
    ) -> list[Notice]:
        found = []
        if aimless := [each.name for each in varying if not each.meaning.goal]:
            names = listed(aimless)
            en, zh = (
                ("it was left out of", "未参与寻优")
                if aimed[0].meaning.goal
                else ("more was taken as better for", "寻优时按越大越好处理")
            )
            en = f"It is not known whether more or less of {names.en} is better, so {en} the best setting. Say with --goal NAME=max or min."
            found.append(
                notice(
                    "goal_unknown",
                    en,
                    f"不知 {names.zh} 以大为好还是以小为好，{zh}。请用 --goal 名称=max 或 min 指定。",
                )
            )
        if _EDGE * np.linalg.norm(best) > np.linalg.norm(self.coded, axis=1).max():
            en = "The best setting lies in a corner that no run came near, where the surface is least sure."
            found.append(notice("optimum_in_corner", en, "最优参数组合位于没有试验点的角落，此处响应面的可靠性最低。"))
        return found


def settings_of(trial: Trial, factor: str) -> FloatArray:
    """The number that each of a factor's levels stands for."""
    levels = trial.levels[factor]
    numbers = [number for level in levels if (number := level_number(level))]
    if len(numbers) < len(levels) or len({number.unit for number in numbers} - {""}) > 1:
        raise InputError(
            f"A surface needs numbers in one unit, but '{factor}' has the levels {listed(levels).en}. "
            "Make it the --block, or leave out --surface.",
            f"响应面的因素须为单位一致的数值，而“{factor}”的水平为 {listed(levels).zh}。请将其作为 --block，或去掉 --surface。",
        )
    if len(levels) < 3:
        raise InputError(
            f"A quadratic needs at least 3 levels of each factor, and '{factor}' has {len(levels)}.",
            f"二次模型要求每个因素至少有 3 个水平，而“{factor}”只有 {len(levels)} 个。",
        )
    return np.array([number.value for number in numbers])


def _kind(curvatures: FloatArray) -> Literal["maximum", "minimum", "saddle"]:
    return "maximum" if curvatures.max() < 0 else "minimum" if curvatures.min() > 0 else "saddle"
