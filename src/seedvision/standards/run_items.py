"""What runs give to a verdict: their figures as items, the size of their sample, and doubts about both."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal

from seedvision.core.notice import Notice, notice
from seedvision.core.text import Text
from seedvision.indicators.figures import Figures, Interval
from seedvision.standards.limits import EXACT_DIGITS, Case, Measured, meets, straddled
from seedvision.standards.standard import Counted, SampleRule, Standard
from seedvision.standards.verdict import Item, SampleCheck
from seedvision.standards.wording import about, listed, lowered

Subject = Literal["seed", "seedling"]

INDEX_KEYS = ("qualified_pct", "multiple_pct", "miss_pct")
_NO_FIGURE = Text("The run gives no figure for it: see the warnings.", "本次测量未能得出该数值，请查看警告。")
_NO_PER_HILL = Text("The intended seeds per hill (per-hill) are not given.", "未给出设计穴粒数（per-hill）。")
_GAPS_AMONG_SEEDS = Text(
    "Counted on seeds. The standard measures emerged seedlings, whose gaps can only be longer.",
    "按种子统计。标准要求出苗后测定，届时断条只会更长。",
)
_GAPS_AMONG_SEEDLINGS = Text("Counted on emerged seedlings.", "按出苗后的幼苗统计。")
_ON_SEEDLINGS = Text("Measured on emerged seedlings, not seeds.", "按幼苗而非种子测定。")
COUNTED_NAMES: dict[Counted, tuple[Text, Text]] = {
    "spacings": (Text("Spacings in a row", "每行粒距数"), Text("Spacings in all", "粒距总数")),
    "targets": (
        Text("Row length in target spacings", "每行测定长度（理论粒距数）"),
        Text("Length in all", "测定总长度"),
    ),
    "hills": (Text("Holes in a row", "每行穴数"), Text("Holes in all", "总测定穴数")),
    "segments": (Text("100 mm segments in a row", "每行 100 mm 区段数"), Text("100 mm segments in all", "总测定段数")),
    "metres": (Text("Metres in a row", "每行测定长度（m）"), Text("Metres of row in all", "测取播行总长度（m）")),
}


def run_values(standard: Standard, figures: Figures, subject: Subject, hill_tolerance: int) -> dict[str, Measured]:
    """A crop's figures by item key."""
    found: dict[str, tuple[float | None, Interval | None]] = {}
    for part, keys in (
        (figures.indices, (*INDEX_KEYS, "precision_pct", "singulation_pct")),
        (figures.hills, ("count_qualified_pct", "empty_pct")),
        (figures.drill, ("uniformity_cv_pct", "broken_row_pct")),
    ):
        if part is not None:
            found |= {key: (getattr(part, key), part.ci95.get(key)) for key in keys}
    if figures.spacing:
        found |= {"cp3_pct": (figures.spacing.cp3_pct, None), "spacing_cv_pct": (figures.spacing.cv_pct, None)}
    values = {
        key: Measured(value, "run", ci95, figures.seed_count, _note(key, value, subject))
        for key, (value, ci95) in found.items()
    }
    if "count_qualified_pct" in values:
        values["count_qualified_pct"] = _check_tolerance(standard, values["count_qualified_pct"], hill_tolerance)
    return values


def _note(key: str, value: float | None, subject: Subject) -> Text | None:
    if value is None:
        return _NO_PER_HILL if key == "count_qualified_pct" else _NO_FIGURE
    if key == "broken_row_pct":
        return _GAPS_AMONG_SEEDS if subject == "seed" else _GAPS_AMONG_SEEDLINGS
    return _ON_SEEDLINGS if subject == "seedling" else None


def _check_tolerance(standard: Standard, measured: Measured, tolerance: int) -> Measured:
    """The count-qualified rate, set aside if it allowed a hill to be further off than the standard does."""
    if measured.value is None or tolerance in (standard.hill_tolerances or (tolerance,)):
        return measured
    allowed = [f"±{one}" for one in standard.hill_tolerances]
    note = Text(
        f"Counted at ±{tolerance} seeds; the standard allows {' or '.join(allowed)}.",
        f"按 ±{tolerance} 粒统计，而标准规定为 {' 或 '.join(allowed)}。",
    )
    return replace(measured, note=note, other_method=True)


def run_samples(
    standard: Standard, case: Case, items: Sequence[Item], pooled: Figures, rows: Sequence[Figures]
) -> list[SampleCheck]:
    """The standard's demands on these rows, as far as they bear on the items that the rows decide."""
    keys = {item.key for item in items if item.origin == "run" and item.result != "missing"}
    rules = [rule for rule in standard.samples if case.mode in rule.modes and keys.intersection(rule.items or keys)]
    return [check for rule in rules for check in _check_sample(rule, case, pooled, rows)]


def _check_sample(rule: SampleRule, case: Case, pooled: Figures, rows: Sequence[Figures]) -> list[SampleCheck]:
    rows_needed = case.rows_needed(rule.rows_by_crop.get(case.crop or "", rule.rows))
    sizes = sorted((_size(row, rule.counted) for row in rows), reverse=True)
    in_a_row, in_all = COUNTED_NAMES[rule.counted]
    demands: list[tuple[str, Text, float, int]] = []
    if rows and rows_needed > 1:
        demands.append(("rows", Text("Rows measured", "测定行数"), len(rows), rows_needed))
    if rows:
        # A short row beyond those that are needed takes nothing away from the sample.
        demands.append((f"{rule.counted}_per_row", in_a_row, min(sizes[:rows_needed]), rule.per_row))
    # A typed list of seeds per hill belongs to no row, so only its total can be checked.
    total = _size(pooled, rule.counted)
    if rule.places > 1 or not rows or (rule.counted == "hills" and total != sum(sizes)):
        demands.append((f"{rule.counted}_in_all", in_all, total, rule.per_row * rows_needed * rule.places))
    return [
        SampleCheck(
            key=key, name=name, found=math.floor(found), needed=needed, enough=found >= needed, clause=rule.clause
        )
        for key, name, found, needed in demands
    ]


def _size(row: Figures, counted: Counted) -> float:
    match counted:
        case "spacings":
            return row.indices.counts.spacings if row.indices else 0
        case "targets":
            return round(row.length_mm / row.target_mm, EXACT_DIGITS) if row.target_mm else 0
        case "hills":
            return row.hills.total if row.hills else 0
        case "segments":
            return row.drill.segments if row.drill else 0
        case "metres":
            return round((row.drill.row_length_mm if row.drill else row.length_mm) / 1000, EXACT_DIGITS)


def run_notices(items: Sequence[Item], figures: Figures, subject: Subject) -> list[Notice]:
    """Reasons to distrust the items that these figures decided."""
    decided = {item.key: item for item in items if item.origin == "run" and item.result in ("pass", "fail")}
    notices = _iso7256_notices(decided, figures) + _doubt_notices(decided, figures)
    if subject == "seed" and (broken := decided.get("broken_row_pct")) and broken.result == "pass":
        text = Text(
            "The broken-row rate passes as counted on seeds. The standard measures it on emerged seedlings, whose "
            "gaps can only be longer.",
            "断条率按种子统计为合格。标准要求出苗后测定，届时断条只会更长。",
        )
        notices.append(notice("judged_on_seeds", *about(text, broken.machine, broken.crop)))
    of_seeds = [item for key, item in decided.items() if key != "broken_row_pct"]
    if subject == "seedling" and of_seeds:
        names = listed(lowered(item.name) for item in of_seeds)
        text = Text(
            f"The standard measures {names.en} on seeds, and these are emerged seedlings: a seed that did not come "
            "up counts against the planter.",
            f"标准要求{names.zh}按种子测定，而本次测定的是幼苗：未出苗的种子会被计为播种机的漏播。",
        )
        notices.append(notice("judged_on_seedlings", *about(text, of_seeds[0].machine, of_seeds[0].crop)))
    return notices


def _iso7256_notices(decided: Mapping[str, Item], figures: Figures) -> list[Notice]:
    notices = []
    for item in (decided[key] for key in INDEX_KEYS if key in decided and decided[key].result == "pass"):
        other = getattr(figures.iso7256, item.key, None)
        if other is not None and item.limit is not None and not meets(other, item.sense, item.limit):
            shown = item.model_copy(update={"value": other}).value_text
            text = Text(
                f"{item.name.en} passes by the formula of T/NJ 1470 ({item.value_text}%), but by the iso7256 method "
                f"it is {shown}% and would fail ({item.limit_text}).",
                f"{item.name.zh}按 T/NJ 1470 的公式为 {item.value_text}%，合格；但按 iso7256 方法为 {shown}%，"
                f"将不合格（{item.limit_text}）。",
            )
            notices.append(notice("iso7256_would_fail", *about(text, item.machine, item.crop)))
    return notices


def _doubt_notices(decided: Mapping[str, Item], figures: Figures) -> list[Notice]:
    notices = []
    for key, span in (figures.indices.doubt if figures.indices else {}).items():
        item = decided.get(key)
        if item and item.limit is not None and straddled(span, item.sense, item.grade_limits or (item.limit,)):
            text = Text(
                f"{item.name.en} could be from {span[0]:.1f} to {span[1]:.1f}%, across its limit, depending on the "
                "doubtful seeds. Review them before signing.",
                f"视存疑种子的取舍，{item.name.zh}可能在 {span[0]:.1f}%～{span[1]:.1f}% 之间，跨越指标。"
                "请复核后再签署。",
            )
            notices.append(notice("doubt_spans_limit", *about(text, item.machine, item.crop)))
    return notices
