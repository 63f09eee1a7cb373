"""From raw readings to figures. Each function takes a section of a record, already checked key by key."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import pi, sqrt
from statistics import fmean, median, stdev
from typing import Any

from seedvision.core.errors import InputError
from seedvision.core.text import Text
from seedvision.core.units import MM_PER_UNIT
from seedvision.standards.limits import EXACT_DIGITS

Section = Mapping[str, Any]
Groups = Sequence[Sequence[float]]

# T/NJ 1387, table 1 and 6.3.1; T/NJ 1470, 4.1 and 5.2.6.
DEPTH_TOLERANCE_MM = 10.0
SHALLOW_BELOW_MM = 30.0
SHALLOW_TOLERANCE_MM = 5.0
PUNCHED_ROW_MM = 100.0
SEED_TO_FERTILISER_MM = 30.0
BROKEN_ROW_MM = 100.0
FERTILISER_RUN_M = 50.0
# Readings in the wrong unit are off tenfold; no planter misses its setting by half as much.
_WRONG_UNIT_FACTOR = 5.0


@dataclass(frozen=True)
class Worked:
    """Figures by item key, the sum in words, and how many readings of each kind there were."""

    figures: dict[str, float]
    sum: Text
    counts: dict[str, int]
    warning: Text | None = None


def _exact(value: float) -> float:
    return round(value, EXACT_DIGITS)


def _groups_mm(section: Section, key: str, *, allow_empty: bool = False) -> list[list[float]]:
    if not allow_empty and not all(section[key]):
        raise InputError(f"{key}: one list is empty. Fill it or take it out.", f"{key}：有一个列表为空，请填写或删去。")
    return [[_exact(reading * MM_PER_UNIT[section["unit"]]) for reading in group] for group in section[key]]


def _check_unit(groups_mm: Groups, expected_mm: float) -> None:
    typical_mm = median(reading for group in groups_mm for reading in group)
    if typical_mm and not expected_mm / _WRONG_UNIT_FACTOR <= typical_mm <= expected_mm * _WRONG_UNIT_FACTOR:
        raise InputError(
            f"the readings are about {typical_mm:g} mm, where about {expected_mm:g} mm is expected. Check the unit.",
            f"读数约为 {typical_mm:g} mm，而预期约为 {expected_mm:g} mm。请检查单位（unit）。",
        )


def _fractions(hits: Sequence[Sequence[bool]]) -> tuple[float, str]:
    """The mean over groups of the share that qualifies, and the fractions behind it."""
    return 100 * fmean(map(fmean, hits)), ", ".join(f"{sum(group)}/{len(group)}" for group in hits)


def _plot_counts(groups: Groups) -> dict[str, int]:
    return {"plots": len(groups), "points": min(map(len, groups))}


def depth(section: Section, *, fixed_tolerance: bool = False) -> Worked:
    target_mm, plots = section["target"], _groups_mm(section, "plots")
    _check_unit(plots, target_mm)
    shallow = target_mm < SHALLOW_BELOW_MM and not fixed_tolerance
    tolerance_mm = SHALLOW_TOLERANCE_MM if shallow else DEPTH_TOLERANCE_MM
    share, fractions = _fractions([[_exact(abs(one - target_mm)) <= tolerance_mm for one in plot] for plot in plots])
    band = f"{target_mm:g} ± {tolerance_mm:g} mm"
    words = Text(
        f"Within {band}: {fractions}; mean over plots {share:.2f}%.",
        f"{band} 范围内的点数：{fractions}；各小区平均 {share:.2f}%。",
    )
    return Worked({"depth_qualified_pct": share}, words, _plot_counts(plots))


def damage(section: Section) -> Worked:
    samples, damaged, original_pct = section["sample_g"], section["damaged_g"], section["original_pct"]
    if len(samples) != len(damaged) or any(d > s or s == 0 for d, s in zip(damaged, samples, strict=True)):
        raise InputError(
            "give one damaged_g for each sample_g. A sample weighs more than zero, and no less than its damaged seed.",
            "sample_g 与 damaged_g 须一一对应，且样本质量须大于零、不小于其中破损种子的质量。",
        )
    found_pct = 100 * fmean(d / s for d, s in zip(damaged, samples, strict=True))
    net_pct = _exact(found_pct - original_pct)
    words = Text(
        f"Mean damage {found_pct:.3f}%, less {original_pct:g}% in the seed lot: {net_pct:.3f}%.",
        f"平均破损率 {found_pct:.3f}%，减去原始破损率 {original_pct:g}%，得 {net_pct:.3f}%。",
    )
    warning = Text(
        "The samples are less damaged than the seed lot was before the test, so the damage is taken as 0. Check both.",
        "样本的破损率低于原始破损率，种子破损率按 0 计。请核对两者。",
    )
    return Worked({"damage_pct": max(net_pct, 0)}, words, {"samples": len(samples)}, warning if net_pct < 0 else None)


def discharge(section: Section, of: str) -> Worked:
    """`of` is 'seed' or 'fertiliser'."""
    rows_g, totals_g = _rows_and_totals(section)
    figures, counts, en, zh = {}, {}, [], []
    for masses, key, count, name in (
        (rows_g, f"{of}_row_cv_pct", "rows", Text("Between rows", "各行之间")),
        (totals_g, f"{of}_total_cv_pct", "repeats", Text("Between repeats", "各次之间")),
    ):
        if len(masses) > 1 and (mean := fmean(masses)) > 0:
            figures[key], counts[count] = 100 * stdev(masses) / mean, len(masses)
            en.append(f"{name.en}: SD {stdev(masses):.3f} g / mean {mean:.3f} g = {figures[key]:.2f}%.")
            zh.append(f"{name.zh}：标准差 {stdev(masses):.3f} g / 平均 {mean:.3f} g = {figures[key]:.2f}%。")
    if not figures:
        raise InputError(
            "a CV needs at least two rows or two repeats, and masses above zero.",
            "计算变异系数至少需要两行或两次重复，且质量须大于零。",
        )
    return Worked(figures, Text(" ".join(en), "".join(zh)), counts)


def _rows_and_totals(section: Section) -> tuple[Sequence[float], Sequence[float]]:
    if "repeats_g" not in section:
        return section.get("rows_g", ()), section.get("totals_g", ())
    if len(section) > 1:
        raise InputError(
            "give repeats_g, or else rows_g and totals_g.", "请只填 repeats_g，或者只填 rows_g 和 totals_g。"
        )
    repeats = section["repeats_g"]
    if len(set(map(len, repeats))) > 1:
        raise InputError("repeats_g: every repeat needs a mass for each row.", "repeats_g：每次重复都须有各行的质量。")
    return [fmean(row) for row in zip(*repeats, strict=True)], [sum(repeat) for repeat in repeats]


def uniformity(section: Section) -> Worked:
    """T/NJ 1470, formulas 1-4: the mean is that of the plots' means."""
    plots = section["plots"]
    counts = [count for plot in plots for count in plot]
    if not all(plots) or len(counts) < 2 or not any(counts) or any(count % 1 for count in counts):
        raise InputError(
            "plots: give whole numbers of seeds for at least two segments, not all zero, and no empty plot.",
            "plots：请填写至少两个区段的粒数（整数，不能全为零），且不能有空的小区。",
        )
    mean = fmean(map(fmean, plots))
    deviation = sqrt(sum((count - mean) ** 2 for count in counts) / (len(counts) - 1))
    cv_pct = 100 * deviation / mean
    words = Text(
        f"{len(counts)} segments: SD {deviation:.3f} / mean of the plots' means {mean:.3f} = {cv_pct:.2f}%.",
        f"共 {len(counts)} 段：标准差 {deviation:.3f} / 各小区平均粒数的平均值 {mean:.3f} = {cv_pct:.2f}%。",
    )
    found = {"plots": len(plots), "rows": section["rows"], "points": min(map(len, plots)) // section["rows"]}
    return Worked({"uniformity_cv_pct": cv_pct}, words, found)


def broken_row(section: Section) -> Worked:
    plots, plot_mm = _groups_mm(section, "plots", allow_empty=True), section["rows"] * section["row_length"]
    if any(sum(plot) > plot_mm or max(plot, default=0) > section["row_length"] for plot in plots):
        raise InputError(
            "the gaps are longer than the rows. Check the unit.", "断条长度超过了播行长度。请检查单位（unit）。"
        )
    gaps_mm = [sum(gap for gap in plot if gap >= BROKEN_ROW_MM) for plot in plots]
    rate_pct = 100 * fmean(gaps_mm) / plot_mm
    lengths = ", ".join(f"{gap / 1000:g}" for gap in gaps_mm)
    words = Text(
        f"Gaps of 100 mm or more: {lengths} m, each in {plot_mm / 1000:g} m of row; mean {rate_pct:.2f}%.",
        f"各点 100 mm 及以上的断条总长：{lengths} m，每点播行总长 {plot_mm / 1000:g} m；平均 {rate_pct:.2f}%。",
    )
    short = sum(gap < BROKEN_ROW_MM for plot in plots for gap in plot)
    warning = Text(
        f"Gaps under 100 mm are not breaks, and {short} were left out. Check the unit.",
        f"小于 100 mm 的空段不算断条，有 {short} 处未计入。请检查单位（unit）。",
    )
    found = {"plots": len(plots), "rows": section["rows"], "metres": int(section["row_length"] // 1000)}
    return Worked({"broken_row_pct": rate_pct}, words, found, warning if short else None)


def soil_disturbance(section: Section) -> Worked:
    disturbed_mm, working_mm = section["disturbed_width"], section["working_width"]
    share = 100 * disturbed_mm / working_mm
    sum_ = f"{disturbed_mm:g} mm / {working_mm:g} mm = {share:.2f}%"
    return Worked({"soil_disturbance_pct": share}, Text(f"{sum_}.", f"{sum_}。"), {})


def film(section: Section) -> Worked:
    plots, punched = _groups_mm(section, "plots"), section["punched_rows"]
    least_mm = _exact(section["width"] - section["buried"] - PUNCHED_ROW_MM * punched)
    sum_ = f"{section['width']:g} − {section['buried']:g} − {punched} × 100 = {least_mm:g} mm"
    if least_mm <= 0:
        raise InputError(
            f"no lit width is left ({sum_}). Check the widths.", f"理论采光面宽度不为正（{sum_}）。请检查各宽度。"
        )
    _check_unit(plots, least_mm)
    share, fractions = _fractions([[width >= least_mm for width in plot] for plot in plots])
    words = Text(
        f"At least {sum_}: {fractions}; mean over plots {share:.2f}%.",
        f"不小于 {sum_} 的点数：{fractions}；各小区平均 {share:.2f}%。",
    )
    return Worked({"film_qualified_pct": share}, words, _plot_counts(plots))


def monitor(section: Section) -> Worked:
    pairs = [(section[f"{kind}_shown"], section[f"{kind}_counted"]) for kind in ("misses", "multiples")]
    if not any(map(any, pairs)):
        raise InputError(
            "with no miss and no multiple the monitor is untested. Run until there are some.",
            "没有漏播和重播，无法检验监控系统。请延长试验。",
        )
    # Where there were none to find, each one that the monitor shows is a whole error.
    errors_pct = [100 * abs(shown - counted) / max(counted, 1) for shown, counted in pairs]
    words = Text(
        f"Relative error: misses {errors_pct[0]:.2f}%, multiples {errors_pct[1]:.2f}%; the larger is judged.",
        f"相对误差：漏播 {errors_pct[0]:.2f}%，重播 {errors_pct[1]:.2f}%；取较大者。",
    )
    return Worked({"monitor_error_pct": max(errors_pct)}, words, {})


def alarm(section: Section) -> Worked:
    blockages, missed, false = section["blockages"], section["missed_alarms"], section["false_alarms"]
    if missed > blockages:
        raise InputError("missed_alarms cannot be more than blockages.", "漏报次数不能多于堵塞次数。")
    error_pct = 100 * (missed + false) / blockages
    sum_ = f"({missed} + {false}) / {blockages} = {error_pct:.2f}%"
    return Worked({"alarm_error_pct": error_pct}, Text(f"{sum_}.", f"{sum_}。"), {})


def seed_to_fertiliser(section: Section) -> Worked:
    rows, least_mm = _groups_mm(section, "rows"), section.get("least", SEED_TO_FERTILISER_MM)
    share, fraction = _fractions([[distance >= least_mm for row in rows for distance in row]])
    words = Text(
        f"At least {least_mm:g} mm: {fraction} = {share:.2f}%.",
        f"不小于 {least_mm:g} mm 的点数：{fraction} = {share:.2f}%。",
    )
    return Worked({"seed_to_fertiliser_pct": share}, words, {"rows": len(rows), "points": min(map(len, rows))})


def fertiliser_rate(section: Section) -> Worked:
    """T/NJ 1387, formulas 21-23."""
    caught_kg, width_m = fmean(section["caught_kg"]), section["working_width"] / 1000
    turn_m = pi * section["wheel_diameter"] / 1000 * (1 + section["slip_pct"] / 100)
    turns = section.get("turns", FERTILISER_RUN_M / turn_m)
    rate = 10_000 * caught_kg / (turns * turn_m * width_m)
    words = Text(
        f"Mean {caught_kg:.3f} kg in {turns:.2f} turns, or {turns * turn_m:.1f} m by {width_m:g} m: {rate:.1f} kg/ha.",
        f"地轮转 {turns:.2f} 圈（{turns * turn_m:.1f} m × {width_m:g} m）平均排肥 {caught_kg:.3f} kg，"
        f"合 {rate:.1f} kg/hm²。",
    )
    return Worked({"fertiliser_rate_kg_ha": rate}, words, {"repeats": len(section["caught_kg"])})


def tillage_depth(section: Section) -> Worked:
    count, mean_mm = len(section["points"]), fmean(section["points"]) * MM_PER_UNIT[section["unit"]]
    words = Text(f"Mean of {count} points: {mean_mm:.1f} mm.", f"{count} 个测点的平均值：{mean_mm:.1f} mm。")
    return Worked({"tillage_depth_mm": mean_mm}, words, {"points": count})
