"""Choosing the analysis that a trial allows, and saying where its assumptions fail."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from seedvision.core.errors import InputError
from seedvision.core.notice import Notice, notice
from seedvision.experiments.comparison import RESIDUAL, Analysis, Goal, Optimum, Response, Test
from seedvision.experiments.conclusions import conclude, p_text
from seedvision.experiments.factorial import Design, analyse_factorial
from seedvision.experiments.responses import is_spread, meaning_of
from seedvision.experiments.scale import Measured
from seedvision.experiments.single_runs import NOT_COVERED, analyse_single_runs
from seedvision.experiments.surface import Quadratic
from seedvision.experiments.trial import Trial, listed

_CHECK_ALPHA = 0.05
_MANY_STILL = 0.3  # share of the treatments; with whole counts, a few are so by chance
_NO_ERROR = notice(
    "no_error_term",
    "Too few replicates for a test: the factors use up every run. Only the range analysis is given. "
    "Repeat the runs, or leave out the factor with the smallest range.",
    "重复次数不足，无法检验：各因素已用尽全部自由度，仅给出极差分析。请重复试验，或去掉极差最小的因素。",
)


@dataclass(frozen=True)
class Choices:
    test: Test = "tukey"
    alpha: float = 0.05
    arcsine: bool = False
    surface: bool = False
    goals: Mapping[str, Goal] = field(default_factory=dict)


class Outcome(NamedTuple):
    analysis: Analysis
    responses: dict[str, Response]
    warnings: list[Notice]
    optimum: Optimum | None = None


def analyse(trial: Trial, choices: Choices) -> Outcome:
    trial.check()
    outcome = _by_design(trial, choices)
    responses = {
        name: found.model_copy(update={"conclusions": conclude(found, choices.alpha, is_surface=choices.surface)})
        for name, found in outcome.responses.items()
    }
    doubts = [each for name, found in responses.items() for each in _doubts(trial, name, found, choices.alpha)]
    return outcome._replace(responses=responses, warnings=[*_spelling(trial), *outcome.warnings, *doubts])


def _by_design(trial: Trial, choices: Choices) -> Outcome:
    test, alpha = choices.test, choices.alpha
    if choices.surface:
        quadratic, measured = Quadratic(trial), _measured(trial, choices.goals, arcsine=choices.arcsine)
        optimum, warnings = quadratic.optimum(measured)
        return Outcome("surface", {each.name: quadratic.analyse(each) for each in measured}, warnings, optimum)
    design = Design(trial)
    if not design.error_df and len(trial.groupings) == 1:
        _require_runs(trial)
        measured = _measured(trial, choices.goals, arcsine=False)
        return Outcome(
            "bootstrap", {m.name: analyse_single_runs(trial, m, test, alpha) for m in measured}, [NOT_COVERED]
        )
    measured = _measured(trial, choices.goals, arcsine=choices.arcsine)
    responses = {each.name: analyse_factorial(design, each, test, alpha) for each in measured}
    if not design.error_df:
        return Outcome("ranges", responses, [_NO_ERROR, *design.warnings()])
    return Outcome("anova", responses, [*design.warnings(), *_unrepeated(trial)])


def _measured(trial: Trial, goals: Mapping[str, Goal], *, arcsine: bool) -> list[Measured]:
    found = []
    for name in trial.responses:
        meaning = meaning_of(name)
        meaning = meaning._replace(goal=goals.get(name, meaning.goal))
        found.append(Measured(name, meaning, trial.values(name), arcsine and not is_spread(name)))
    return found


def _require_runs(trial: Trial) -> None:
    if not any(each.ci95 for each in trial.observations):
        (factor,) = trial.factors
        levels = listed(trial.levels[factor])
        raise InputError(
            f"Too few replicates: each level of '{factor}' ({levels.en}) has one value, so chance cannot be judged. "
            "Give a line for every repeat and not their mean, or compare the indices of the run folders.",
            f"重复次数不足：“{factor}”的每个水平（{levels.zh}）只有一个值，无法估计误差。请每次重复各占一行（不要只填均值），或直接比较测量结果文件夹。",
        )


def _unrepeated(trial: Trial) -> list[Notice]:
    lone = [
        f"{factor} = {level}"
        for factor in trial.factors
        for level, count in Counter(each.levels[factor] for each in trial.observations).items()
        if count == 1
    ]
    en = f"Only one run has {listed(lone).en}. Its scatter is taken to be that of the others."
    return [notice("few_replicates", en, f"{listed(lone).zh} 只有一次试验，其误差按其他水平估计。")] if lone else []


def _spelling(trial: Trial) -> list[Notice]:
    found = []
    for name, levels in trial.levels.items():
        folded = Counter(level.casefold().replace(" ", "") for level in levels)
        if alike := [level for level in levels if folded[level.casefold().replace(" ", "")] > 1]:
            en = f"{name}: {listed(alike).en} differ only in capitals or spaces, and were taken as different levels."
            found.append(
                notice("levels_alike", en, f"{name}：{listed(alike).zh} 仅大小写或空格不同，已按不同水平处理。")
            )
    return found


def _doubts(trial: Trial, name: str, response: Response, alpha: float) -> list[Notice]:
    found = []

    def warn(code: str, en: str, zh: str) -> None:
        found.append(notice(code, f"{response.label.en}: {en}", f"{response.label.zh}：{zh}"))

    try_arcsine = meaning_of(name).is_share and not response.arcsine
    en, zh = (" Try --arcsine.", "可试用 --arcsine。") if try_arcsine else ("", "")
    checks = (
        ("not_normal", response.normality, "the residuals are not normal", "残差不服从正态分布"),
        ("unequal_variance", response.equal_variance, "the treatments' variances differ", "各处理方差不齐"),
    )
    for code, check, what, what_zh in checks:
        if check and check.p < _CHECK_ALPHA:
            p = p_text(check.p)
            warn(code, f"{what} ({p}), so the tests are approximate.{en}", f"{what_zh}（{p}），检验结果仅为近似。{zh}")
    cells, values = trial.cells(trial.factors), trial.values(name)
    still = [not np.ptp(values[cells == cell]) for cell in np.flatnonzero(np.bincount(cells) > 1)]
    if response.anova and len(still) > 2 and _MANY_STILL <= np.mean(still) < 1:
        warn(
            "no_scatter",
            f"in {sum(still)} of {len(still)} treatments every replicate has the same value, so the error is too small "
            "for the others. Measure more seeds in each run.",
            f"{len(still)} 个处理中有 {sum(still)} 个的各次重复完全相同，其余处理的误差因此被低估。请增加每次试验测定的粒数。",
        )
    if response.arcsine and 0 < values.max() <= 1:
        warn(
            "arcsine_of_fractions",
            "no value is above 1, and they were taken as percentages. If they are fractions, multiply them by 100.",
            "各值均不大于 1，已按百分数处理。如为小数比例，请先乘以 100。",
        )
    if (surface := response.surface) and RESIDUAL in response.anova:
        if surface.model and (surface.model.p or 0) >= alpha:
            warn(
                "surface_weak",
                "the surface explains no more than chance would. Do not rely on its best setting.",
                "回归模型不显著，其最优参数组合不可靠。",
            )
        if surface.lack_of_fit is None:
            warn(
                "fit_untested",
                "lack of fit cannot be tested without replicates that vary.",
                "缺少有差异的重复试验，无法进行失拟检验。",
            )
        elif (surface.lack_of_fit.p or 0) < alpha:
            warn(
                "lack_of_fit",
                "the lack of fit is significant, so a quadratic does not describe it well.",
                "失拟项显著，二次模型拟合欠佳。",
            )
    return found
