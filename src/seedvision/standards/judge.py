"""The verdict on one run. It decides only what a run can show, so it is rarely better than incomplete."""

from collections.abc import Mapping, Sequence

from seedvision.core.errors import InputError
from seedvision.core.notice import Notice, notice
from seedvision.core.settings import Settings
from seedvision.indicators.figures import Figures
from seedvision.standards.batch import too_few_machines
from seedvision.standards.fields import crop_name
from seedvision.standards.limits import Case, judge_item, scope_notices, worst
from seedvision.standards.run_items import Subject, run_notices, run_samples, run_values
from seedvision.standards.standard import Standard
from seedvision.standards.verdict import Item, Outcome, SampleCheck, Verdict
from seedvision.standards.wording import joined, listed, lowered, one_crop_only, summarise, verdict_notices


def check_settings(standard: Standard, settings: Settings) -> None:
    """Refuse, before any time is spent on measuring, settings that the standard cannot judge."""
    standard.check_mode(settings.mode)
    if settings.mode != "drill" and settings.method not in (None, standard.method):
        raise InputError(
            f"The limits of {standard.id} are for the {standard.method} method, not {settings.method}. "
            "Leave out --method or --standard.",
            f"{standard.id} 的指标按 {standard.method} 方法制定，不适用于 {settings.method}。请去掉 --method 或 --standard。",
        )


def judge_run(
    standard: Standard, settings: Settings, crops: Sequence[Figures], rows: Sequence[Figures], subject: Subject = "seed"
) -> tuple[Verdict, list[Notice]]:
    """Judge each crop's pooled figures at its own target. `rows` are the same seeds' figures row by row."""
    check_settings(standard, settings)
    rules = standard.rules_for(settings.mode)
    items: list[Item] = []
    samples: list[SampleCheck] = []
    notices: list[Notice] = []
    cases = [_case(settings, figures) for figures in crops]
    for figures, case in zip(crops, cases, strict=True):
        label = {"crop": case.crop if len(crops) > 1 else None}
        values = run_values(standard, figures, subject, settings.hill_tolerance)
        judged = [
            judge_item(rule, case, values.get(rule.key), standard.grades).model_copy(update=label)
            for rule in rules
            if len(crops) == 1 or rule.quantity.scope == "crop"
        ]
        own_rows = [row for row in rows if len(crops) == 1 or row.crop == figures.crop]
        samples += [check.model_copy(update=label) for check in run_samples(standard, case, judged, figures, own_rows)]
        notices += run_notices(judged, figures, subject) + scope_notices(rules, case)
        items += judged
    if len(crops) != 1:
        whole = Case(settings.mode)
        items += [judge_item(rule, whole, None, standard.grades) for rule in rules if rule.quantity.scope != "crop"]
    result, grade = conclude(items, samples)
    if result == "pass" and standard.machines > 1:
        result, grade = "incomplete", None
        notices.append(notice("too_few_machines", *too_few_machines(1, standard.machines)))
    alone = one_crop_only([case.crop for case in cases] or [None], standard.crops)
    verdict = Verdict(
        result=result,
        grade=grade,
        summary=joined([summarise(items, samples, one_run=True), alone]),
        standard=standard.info,
        mode=settings.mode,
        items=tuple(items),
        samples=tuple(samples),
        interpretations=standard.interpretations_for({settings.mode}),
    )
    return verdict, verdict_notices(items, samples) + notices


def _case(settings: Settings, figures: Figures) -> Case:
    crop = figures.crop or settings.crop_name
    strip_rows = sum(strip.rows for strip in settings.layout if strip.crop == crop)
    return Case(
        mode=settings.mode,
        crop=crop_name(crop) if crop else None,
        target_mm=figures.target_mm or settings.target_for_mm(crop),
        machine_rows=strip_rows or settings.machine_rows,
    )


def conclude(items: Sequence[Item], samples: Sequence[SampleCheck]) -> tuple[Outcome, int | None]:
    """One machine's result and grade. With no item decided there is nothing to pass on."""
    outcomes: list[str] = [item.result for item in items]
    if "pass" not in outcomes or not all(check.enough for check in samples):
        outcomes.append("incomplete")
    result = worst(outcomes)
    return result, (max(item.grade or 0 for item in items) or None) if result == "pass" else None


def hill_gap_notices(verdict: Verdict, by_gap: Mapping[float, Verdict]) -> list[Notice]:
    """Warn if grouping seeds into hills at one of these other gaps gives an item another result or grade."""
    notices = []
    for gap, other in by_gap.items():
        changed = [
            lowered(item.name)
            for item, again in zip(verdict.items, other.items, strict=True)
            if (item.result, item.grade) != (again.result, again.grade)
        ]
        if changed:
            names = listed(changed)
            notices.append(
                notice(
                    "hill_gap_decides",
                    f"With a hill gap of {gap:g} of the target, the result for {names.en} would change. The standard "
                    "does not say how seeds form a hill: check the grouping by eye.",
                    f"若分穴间距取理论穴距的 {gap:g} 倍，{names.zh}的判定将会改变。标准未规定如何分穴，请目视核对分穴结果。",
                )
            )
    return notices
