"""What the statistics come to, in plain sentences."""

from collections.abc import Mapping, Sequence

from seedvision.core.text import Text
from seedvision.experiments.comparison import Factor, Interaction, Response, Term
from seedvision.experiments.responses import Meaning
from seedvision.experiments.trial import listed

BY_NAME = "run"  # the factor, when runs are compared one by one
_SMALLEST_P = 0.001
_BEST = {"max": Text("best", "最优"), "min": Text("best", "最优"), None: Text("highest", "最高")}
_KINDS = {
    "maximum": Text("a maximum", "极大值点"),
    "minimum": Text("a minimum", "极小值点"),
    "saddle": Text("a saddle", "鞍点"),
}


def p_text(p: float) -> str:
    return f"p < {_SMALLEST_P}" if p < _SMALLEST_P else f"p = {p:.3f}"


def amount(value: float, unit: str = "") -> str:
    """Two decimals, or three significant digits of a small figure that has no unit to go by."""
    digits = f"{value:z.2f}" if unit or abs(value) >= 1 or not value else f"{value:.3g}"
    return digits + (unit if unit in ("", "%") else f" {unit}")


def conclude(response: Response, alpha: float, *, is_surface: bool) -> tuple[Text, ...]:
    """A sentence for each factor, and one for each interaction that changes the picture."""
    name = response.label
    levels = [level for factor in response.factors.values() for level in factor.levels.values()]
    if len({level.observed_mean for level in levels}) == 1 and not any(level.sd or level.letters for level in levels):
        return (Text(f"{name.en}: every run has the same value.", f"{name.zh}：各次试验的结果完全相同。"),)
    if is_surface:
        return _about_surface(response)
    if any(level.letters is None for level in levels):
        en, zh = _about_ranges(response)
        return (
            Text(
                f"{name.en}: {en} With no measure of error, the data cannot tell whether this is chance.",
                f"{name.zh}：{zh}因无法估计误差，不能判断差异是否出于偶然。",
            ),
        )
    crossed = {key: each for key, each in response.interactions.items() if _is_significant(response.anova[key], alpha)}
    involved = {factor for each in crossed.values() for factor in (each.factor, each.within)}
    found = [_about_factor(response, factor, alpha, averaged=factor in involved) for factor in response.factors]
    found += [_about_interaction(response, each, response.anova[key]) for key, each in crossed.items()]
    if len(response.factors) > 2 and not crossed:
        found.append(_about_ranges(response))
    tested = {*response.factors, *response.interactions}
    for key, term in response.anova.items():
        if ":" in key and key not in tested and _is_significant(term, alpha):
            together = key.replace(":", " × ")
            en = f"the factors act together ({together}), so look at each combination and not only at these means."
            found.append(Text(en, f"{together} 交互作用显著，不能只看以上均值，须逐一比较各组合。"))
    return tuple(Text(f"{name.en}: {en}", f"{name.zh}：{zh}") for en, zh in found)


def _is_significant(term: Term, alpha: float) -> bool:
    return term.p is not None and term.p < alpha


def _leaders(factor: Factor) -> tuple[list[str], list[str]]:
    """The levels that cannot be told from the best, itself first, and those that can."""
    alike = [name for name, level in factor.levels.items() if level.is_like(factor.levels[factor.best])]
    return sorted(alike, key=lambda name: name != factor.best), [name for name in factor.levels if name not in alike]


def _about_factor(response: Response, name: str, alpha: float, *, averaged: bool) -> Text:
    factor, term = response.factors[name], response.anova.get(name)
    (best, *alike), behind = _leaders(factor)
    tested = Text(f" ({p_text(term.p)})", f"（{p_text(term.p)}）") if term and term.p is not None else Text("", "")
    lead = Text("on average, ", "平均而言，") if averaged else Text("", "")
    if not behind or (term and not _is_significant(term, alpha)):
        subject = Text("run", "哪次试验") if name == BY_NAME else Text(f"level of {name}", f" {name} 的哪个水平")
        word = _BEST[response.goal]
        return Text(
            f"{lead.en}the data cannot tell which {subject.en} is {word.en}{tested.en}.",
            f"{lead.zh}现有数据无法判断{subject.zh}{word.zh}{tested.zh}。",
        )
    who = best if name == BY_NAME else f"{name} = {best}"
    value = amount(factor.levels[best].mean, response.unit)
    beats = Text("better", "优于") if response.goal else Text("higher", "高于")
    others = listed(f"{level} ({amount(factor.levels[level].mean, response.unit)})" for level in behind)
    en = f"{lead.en}{who} ({value}) is {beats.en} than {others.en}"
    zh = f"{lead.zh}{who} ({value}) 显著{beats.zh} {others.zh}"
    if alike:
        en, zh = f"{en}, but cannot be told from {listed(alike).en}", f"{zh}，但与 {listed(alike).zh} 差异不显著"
    return Text(f"{en}.", f"{zh}。")


def _about_interaction(response: Response, interaction: Interaction, term: Term) -> Text:
    parts = []
    for level, factor in interaction.at.items():
        alike, behind = _leaders(factor)
        leader = Text(" or ".join(alike), " 或 ".join(alike)) if behind else Text("no clear one", "无法判断")
        parts.append(
            Text(f"{leader.en} at {level}", f"{level} 时为 {leader.zh}" if behind else f"{level} 时{leader.zh}")
        )
    word, p = _BEST[response.goal], p_text(term.p or 0)
    return Text(
        f"the effect of {interaction.factor} depends on {interaction.within} ({p}). "
        f"The {word.en} is: {'; '.join(part.en for part in parts)}.",
        f"{interaction.factor} 的效应随 {interaction.within} 而变（{p}）。{word.zh}水平：{'；'.join(part.zh for part in parts)}。",
    )


def _about_ranges(response: Response) -> Text:
    order, word = " > ".join(response.factor_order), _BEST[response.goal]
    best = [f"{name} = {factor.best}" for name, factor in response.factors.items()]
    if len(best) == 1:
        return Text(f"{best[0]} has the {word.en} mean.", f"{best[0]} 的均值{word.zh}。")
    return Text(
        f"by range alone the order is {order}, and the {word.en} levels are {', '.join(best)}.",
        f"仅按极差，因素主次为 {order}，{word.zh}水平为 {'、'.join(best)}。",
    )


def _setting(values: Mapping[str, float]) -> Text:
    parts = [f"{name} = {float(f'{value:.4g}'):g}" for name, value in values.items()]
    return Text(", ".join(parts), "、".join(parts))


def _about_surface(response: Response) -> tuple[Text, ...]:
    if (surface := response.surface) is None:
        return ()
    en = f"{response.label.en}: the quadratic has R² = {surface.r2:.4f}."
    zh = f"{response.label.zh}：二次模型的 R² = {surface.r2:.4f}。"
    if surface.stationary_point and surface.stationary_kind:
        kind, where = _KINDS[surface.stationary_kind], _setting(surface.stationary_point)
        outside = Text("", "") if surface.stationary_inside else Text(", outside the tested range", "，在试验范围之外")
        en += f" It has {kind.en} at {where.en}{outside.en}."
        zh += f"{kind.zh}位于 {where.zh}{outside.zh}。"
    return (Text(en, zh),)


def optimum_sentence(
    setting: Mapping[str, float], predicted: Sequence[tuple[Meaning, float]], at_edge: Sequence[str]
) -> Text:
    where = _setting(setting)
    values = [(meaning.label, amount(value, meaning.unit)) for meaning, value in predicted]
    en = (
        f"The best setting in the tested range is {where.en}. Predicted: {', '.join(f'{n.en} {v}' for n, v in values)}."
    )
    zh = f"试验范围内的最优参数组合为 {where.zh}。预测值：{'、'.join(f'{n.zh} {v}' for n, v in values)}。"
    if at_edge:
        en += f" It is at the edge of the range of {listed(at_edge).en}, so a better one may lie beyond."
        zh += f"其中 {listed(at_edge).zh} 位于试验范围的边界，范围之外可能更优。"
    return Text(f"{en} Confirm it with a run.", f"{zh}请做验证试验。")
