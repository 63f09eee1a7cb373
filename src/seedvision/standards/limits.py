"""One figure against one rule: which limit applies, and whether the figure meets it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from seedvision.core.notice import Notice, notice
from seedvision.core.presets import crop_text
from seedvision.core.settings import Mode
from seedvision.core.text import Text
from seedvision.standards.standard import Band, Limit, RowCount, Rule
from seedvision.standards.verdict import Item, ItemOutcome, Origin, Outcome, Sense
from seedvision.standards.wording import listed

# Sums in floating point can land a hair past a limit that they meet exactly.
EXACT_DIGITS = 9
# Beyond this many more seeds, nobody would run the test: the figure is simply on its limit.
MOST_MORE_SEEDS = 20_000
_WORST_FIRST: tuple[Outcome, ...] = ("fail", "not_covered", "incomplete", "pass")
_NOT_FITTED = {
    "film": Text("The machine lays no film.", "样机不铺膜。"),
    "monitor": Text("No monitor is fitted.", "样机未安装播种监控系统。"),
}


@dataclass(frozen=True)
class Case:
    """What decides which limit applies. None is something that was not said."""

    mode: Mode
    crop: str | None = None
    like: str | None = None  # the crop in the text whose limits this one takes
    target_mm: float | None = None
    meter: str | None = None
    tractor_kw: float | None = None
    machine_rows: int | None = None
    not_fitted: frozenset[str] = frozenset()

    def rows_needed(self, asked: RowCount) -> int:
        """The rows that a clause asks for, or all that the machine has if those are fewer."""
        return self.machine_rows or 1 if asked == "all" else min(asked, self.machine_rows or asked)


@dataclass(frozen=True)
class Measured:
    """A figure and what is known about it. With no value, `note` says why there is none."""

    value: float | None
    origin: Origin
    ci95: tuple[float, float] | None = None
    seeds: int = 0
    note: Text | None = None
    other_method: bool = False  # worked out in a way that the standard does not allow


def meets(value: float, sense: Sense, limit: float) -> bool:
    value = round(value, EXACT_DIGITS)
    return value >= limit if sense == "min" else value <= limit


def worst(outcomes: Iterable[str]) -> Outcome:
    """The first of fail, not_covered and incomplete that is among the outcomes of items or verdicts, else pass."""
    seen = {"incomplete" if outcome == "missing" else outcome for outcome in outcomes}
    return next((outcome for outcome in _WORST_FIRST if outcome in seen), "pass")


def judge_item(rule: Rule, case: Case, measured: Measured | None, grades: int = 1) -> Item:
    """The rule's item. It can pass only if there is both a limit for the case and a figure to hold against it."""
    figures, result, note = _find_limit(rule, case, has_figure=measured is not None)
    item = Item(
        key=rule.key,
        name=rule.quantity.name,
        unit=rule.quantity.unit,
        result=result,
        value=measured.value if measured else None,
        origin=measured.origin if measured and measured.value is not None else None,
        sense=rule.sense,
        limit=figures[-1] if figures else None,
        grade_limits=(figures * grades)[:grades] if grades > 1 else (),
        clause=rule.clause,
        ci95=measured.ci95 if measured else None,
        note=note or (measured.note if measured else None),
    )
    if not figures or measured is None or measured.value is None:
        return item
    if measured.other_method:
        return item.model_copy(update={"result": "not_covered"})
    grade = next((n for n, limit in enumerate(figures, 1) if meets(measured.value, rule.sense, limit)), None)
    decided = {"result": "fail" if grade is None else "pass", "grade": grade if grades > 1 else None}
    return _flag_close_call(item.model_copy(update=decided), measured.value, figures, measured.seeds)


def _find_limit(rule: Rule, case: Case, *, has_figure: bool) -> tuple[tuple[float, ...], ItemOutcome, Text | None]:
    """The limit's figures if there are any, the item's result until a figure decides it, and the reason."""
    if (needs := rule.quantity.needs) and needs in case.not_fitted:
        return (), "not_applicable", _NOT_FITTED[needs]
    if named := rule.named_crops:
        crop = next((one for one in (case.crop, case.like) if one in named), None)
        if crop is None and (case.crop or has_figure):
            return (), "not_covered", _no_limit_for_crop(case.crop, named)
        case = replace(case, crop=crop)
    fitting = [limit for limit in rule.limits if _may_apply(limit, case)]
    if not fitting:
        return (), "not_covered", _no_limit_for_case(rule, case)
    if unsaid := _unsaid(fitting[0], case):
        return (), "missing", Text(f"The limit depends on {unsaid.en}.", f"指标取决于{unsaid.zh}。")
    if not fitting[0].figures:
        return (), "not_applicable", Text("The text sets no limit for this case.", "文本对此情形不作要求。")
    return fitting[0].figures, "missing", None


def _in_band(value: float | None, band: Band | None) -> bool:
    return value is None or band is None or band[0] < round(value, EXACT_DIGITS) <= band[1]


def _may_apply(limit: Limit, case: Case) -> bool:
    return (
        _in_band(None if case.target_mm is None else case.target_mm / 10, limit.target_cm)
        and _in_band(case.tractor_kw, limit.tractor_kw)
        and (limit.meter is None or case.meter in (None, limit.meter))
        and (not limit.crops or case.crop in (None, *limit.crops))
    )


def _unsaid(limit: Limit, case: Case) -> Text | None:
    if limit.target_cm and case.target_mm is None:
        return Text("the target, which is not given", "理论粒（穴）距，但未给出")
    if limit.tractor_kw and case.tractor_kw is None:
        return Text("the tractor's power, which a test record gives", "配套拖拉机功率，须在试验记录中给出")
    if limit.meter and case.meter is None:
        return Text("the meter's material, which a test record gives", "排种器材料，须在试验记录中给出")
    if limit.crops and case.crop is None:
        return Text("the crop, which is not named", "作物，但未指明")
    return None


def _no_limit_for_crop(crop: str | None, named: tuple[str, ...]) -> Text:
    names = listed(map(crop_text, named))
    if crop is None:
        return Text(
            f"The limits are for {names.en}, and no crop is named.", f"该指标仅适用于{names.zh}，但未指明作物。"
        )
    name = crop_text(crop)
    return Text(f"The limits are for {names.en}, not {name.en}.", f"该指标仅适用于{names.zh}，未规定{name.zh}。")


def scope_notices(rules: Iterable[Rule], case: Case) -> list[Notice]:
    """A warning if the crop is judged by a table whose heading names others."""
    scopes = (rule.written_for for rule in rules if rule.written_for)
    named = next((crops for crops in scopes if case.crop not in crops), None)
    if named is None or case.crop is None:
        return []
    names, name = listed(map(crop_text, named)), crop_text(case.crop)
    return [
        notice(
            "crop_outside_scope",
            f"The standard's limits were written for {names.en}, and are applied here to {name.en}.",
            f"标准的指标针对{names.zh}制定，此处参照用于{name.zh}。",
        )
    ]


def _no_limit_for_case(rule: Rule, case: Case) -> Text:
    if case.target_mm and not any(_in_band(case.target_mm / 10, limit.target_cm) for limit in rule.limits):
        target_cm = f"{case.target_mm / 10:.10g}"
        return Text(
            f"No limit is given for a target of {target_cm} cm.", f"未规定理论粒（穴）距为 {target_cm} cm 时的指标。"
        )
    return Text("No limit is given for this machine.", "未规定适用于该样机的指标。")


def straddled(interval: tuple[float, float] | None, sense: Sense, limits: Iterable[float]) -> list[float]:
    """The limits that one end of the interval meets and the other does not."""
    if interval is None:
        return []
    return [limit for limit in limits if meets(interval[0], sense, limit) != meets(interval[1], sense, limit)]


def _flag_close_call(item: Item, value: float, limits: tuple[float, ...], seeds: int) -> Item:
    close = straddled(item.ci95, item.sense, limits)
    if not close or item.ci95 is None:
        return item
    # Whether the item passes matters more than its grade.
    limit = limits[-1] if limits[-1] in close else min(close, key=lambda one: abs(one - value))
    more = seeds_to_settle(value, item.ci95, limit, seeds)
    span = f"{item.ci95[0]:.1f}–{item.ci95[1]:.1f}"
    if more is None:
        advice = Text("It is too near the limit for more seeds to settle", "数值过于接近指标，增加样本也难以判明")
    else:
        advice = Text(f"About {more} more seeds would settle it", f"约需再测 {more} 粒方可判明")
    which = Text("limit", "指标") if limit == limits[-1] else _grade_limit_name(limits.index(limit) + 1)
    before = item.note or Text("", "")
    note = Text(
        f"{before.en} Close call: the 95% interval, {span}, spans the {which.en} of {limit:g}. {advice.en}.".lstrip(),
        f"{before.zh}临界：95% 置信区间 {span.replace('–', '～')} 跨越{which.zh} {limit:g}。{advice.zh}。",
    )
    return item.model_copy(update={"close_call": True, "more_seeds": more, "note": note})


def _grade_limit_name(grade: int) -> Text:
    return Text(f"grade {grade} limit", f"{grade}级指标")


def seeds_to_settle(value: float, interval: tuple[float, float], limit: float, seeds: int) -> int | None:
    """About how many more seeds would pull the interval clear of the limit, if the figure stayed where it is."""
    margin = abs(limit - value)
    if round(margin, EXACT_DIGITS) == 0:
        return None
    reach = interval[1] - value if limit > value else value - interval[0]
    # An interval narrows with the square root of the sample, but in proportion to it while a count stays at zero.
    growth = (reach / margin) ** (1 if value in (0, 100) else 2)
    more = max(seeds * (growth - 1), 1)
    if more > MOST_MORE_SEEDS:
        return None
    step = 10 ** max(1, math.floor(math.log10(more)) - 1)  # two figures at most: it is a rough estimate
    return math.ceil(more / step) * step
