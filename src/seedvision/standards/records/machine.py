"""One machine of a record: its runs, readings and typed figures gathered, and judged item by item."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean

from seedvision.core.errors import InputError
from seedvision.core.notice import Notice, notice
from seedvision.core.text import Text
from seedvision.indicators.figures import Figures
from seedvision.standards.evaluation import Fact, MachineEvidence
from seedvision.standards.judge import conclude
from seedvision.standards.limits import Case, Measured, judge_item, scope_notices
from seedvision.standards.records.by_hand import Findings, add_by_hand
from seedvision.standards.records.facts import fact
from seedvision.standards.records.keys import MACHINE_FIELDS, quantities_of
from seedvision.standards.records.pooling import LoadedRun, Pool, pool_runs
from seedvision.standards.records.record import Crop, Entries, Machine, Record
from seedvision.standards.run_items import Subject, run_notices, run_samples, run_values
from seedvision.standards.standard import Rule, Standard
from seedvision.standards.verdict import Item, MachineVerdict, SampleCheck
from seedvision.standards.wording import about, with_unit

LoadRun = Callable[[str], LoadedRun]

_NO_ENTRIES = Entries((), {}, {})
# A run's own verdict gives way to that of the pooled seeds.
_JUDGED_AFRESH = {
    *("sample_too_small", "small_sample", "close_call", "iso7256_would_fail", "judged_on_seedlings"),
    *("judged_on_seeds", "crop_outside_scope"),
    *("method_not_the_standards", "too_few_machines", "hill_gap_decides"),
}
_HEAVY_CLOGGING = Text(
    "The machine clogged heavily. This is no item of the verdict, but T/NJ 1387 (5.2.1) does not allow it.",
    "样机发生重度堵塞。该项不计入判定，但 T/NJ 1387（5.2.1）不允许重度堵塞。",
)


@dataclass(frozen=True)
class Judged:
    verdict: MachineVerdict
    items: list[Item]
    samples: list[SampleCheck]
    evidence: MachineEvidence
    notices: list[Notice]
    crops: list[str | None]


@dataclass
class _Part:
    """One crop of the machine, or with several crops what they share."""

    case: Case
    findings: Findings
    pools: dict[Subject, tuple[Pool, set[str]]] = field(default_factory=dict)  # with the items that each gives


def judge_machine(record: Record, machine: Machine, load: LoadRun) -> Judged:
    standard = record.standard
    paths = dict.fromkeys(path for entries in (machine.entries, *machine.by_crop.values()) for path in entries.runs)
    runs = [load(path) for path in paths]
    parts = _gather(record, machine, load)
    gaps_mm = [run.strip_gap_mm for run in runs if run.strip_gap_mm is not None]
    if gaps_mm:
        parts[-1].findings.values.setdefault("strip_gap_mm", Measured(fmean(gaps_mm), "run"))
    items: list[Item] = []
    reported: list[Fact] = []
    for part in parts:
        judged = [
            judge_item(rule, part.case, part.findings.values.get(rule.key), standard.grades).model_copy(
                update=part.findings.label
            )
            for rule in _rules_of(part, parts, standard)
        ]
        _check_pools(part, judged, standard)
        _check_fitted(part, judged, standard)
        part.findings.notices += scope_notices(standard.rules_for(part.case.mode), part.case)
        reported += _reported(part.findings, judged, standard)
        items += judged
    samples = [check for part in parts for check in part.findings.samples]
    notices = _run_warnings(machine, runs, [one for part in parts for one in part.findings.notices])
    if machine.clogging:
        reported.append(fact(MACHINE_FIELDS["clogging"], machine.clogging))
    if machine.clogging == "heavy":
        notices.append(notice("heavy_clogging", *about(_HEAVY_CLOGGING, machine.name)))
    result, grade = conclude(items, samples)
    evidence = MachineEvidence(
        name=machine.name,
        runs=tuple(run.reference for run in runs),
        figures=tuple(figures for part in parts for figures in _used_figures(part)),
        reported=tuple(reported),
        workings=tuple(working for part in parts for working in part.findings.workings),
    )
    crops = [part.case.crop for part in parts[: len(record.crops)]]
    return Judged(
        MachineVerdict(name=machine.name, result=result, grade=grade), items, samples, evidence, notices, crops
    )


def _gather(record: Record, machine: Machine, load: LoadRun) -> list[_Part]:
    """A part for each crop, and with several crops a last one for the whole machine."""
    shared_runs = [load(path) for path in machine.entries.runs]
    several = len(record.crops) > 1
    crops = record.crops if several else (_crop_from_runs(record.crops[0], shared_runs),)
    _check_crops(shared_runs, [crop.case.crop for crop in crops])
    parts = []
    for crop in crops:
        entries = machine.by_crop.get(crop.case.crop or "", _NO_ENTRIES)
        own_runs = [load(path) for path in entries.runs]
        _check_crops(own_runs, [crop.case.crop])
        part = _Part(crop.case, Findings(machine.name, crop.case.crop if several else None))
        try:
            for section in (entries,) if several else (machine.entries, entries):
                add_by_hand(part.findings, section, record.standard, crop.case)
            runs = [run for run in shared_runs if not several or crop.case.crop in run.crops] + own_runs
            _add_runs(part, runs, crop, record.standard)
        except InputError as error:
            raise (error.within(crop.case.crop or "") if several else error) from None
        parts.append(part)
    if several:
        rows = [crop.case.machine_rows or 0 for crop in crops]
        first = crops[0].case
        whole = Case(first.mode, tractor_kw=first.tractor_kw, not_fitted=first.not_fitted)
        parts.append(_Part(replace(whole, machine_rows=sum(rows) if all(rows) else None), Findings(machine.name, None)))
        add_by_hand(parts[-1].findings, machine.entries, record.standard, parts[-1].case)
    return parts


def _crop_from_runs(crop: Crop, runs: Sequence[LoadedRun]) -> Crop:
    """A record that names no crop takes the one that its runs name."""
    named = {name for run in runs for name in run.crops if name}
    if crop.case.crop or not named:
        return crop
    if len(named) > 1:
        raise InputError(
            f"the runs hold several crops ({', '.join(sorted(named))}), which are never pooled. Name one with crop, "
            "or give each a [crops.NAME] section.",
            f"测量结果含有多种作物（{'、'.join(sorted(named))}），不能合并。请用 crop 指明一种，或为每种作物写一节 [crops.作物]。",
        )
    return replace(crop, case=replace(crop.case, crop=named.pop()))


def _check_crops(runs: Sequence[LoadedRun], crops: Sequence[str | None]) -> None:
    for run in runs:
        path = run.reference.path
        if None in run.crops and len(crops) > 1:
            raise InputError(
                f"{path} does not say which crop it is. List it under [machine.{crops[0]}] or the other crop.",
                f"{path} 未指明作物。请将其列在 [machine.{crops[0]}] 或另一作物的节中。",
            )
        if None not in run.crops and not run.crops.intersection(crops):
            found, wanted = ", ".join(sorted(map(str, run.crops))), ", ".join(map(str, crops))
            raise InputError(
                f"{path} is a run of {found}, not {wanted}. Check the folder's name.",
                f"{path} 测量的是 {found}，而不是 {wanted}。请检查文件夹名称。",
            )


def _add_runs(part: _Part, runs: Sequence[LoadedRun], crop: Crop, standard: Standard) -> None:
    """Seeds and seedlings are pooled apart. Each item takes the kind that the standard wants, else the other."""
    second_best: list[tuple[str, Measured, set[str]]] = []
    subjects: tuple[Subject, ...] = ("seed", "seedling")
    for subject in subjects:
        if not (chosen := [run for run in runs if run.reference.subject == subject]):
            continue
        pool = pool_runs(chosen, crop, standard)
        keys: set[str] = set()
        part.pools[subject] = pool, keys
        for key, measured in run_values(standard, pool.figures, subject, pool.hill_tolerance).items():
            if measured.value is not None and (subject == "seedling") == (key == "broken_row_pct"):
                part.findings.add(key, measured)
                keys.add(key)
            else:
                second_best.append((key, measured, keys))
    for key, measured, keys in second_best:
        if part.findings.values.setdefault(key, measured) is measured:
            keys.add(key)


def _rules_of(part: _Part, parts: Sequence[_Part], standard: Standard) -> list[Rule]:
    """With several crops, an item that may be either is judged crop by crop if any crop has it."""
    if len(parts) == 1:
        return list(standard.rules_for(part.case.mode))
    *crops, whole = parts
    in_crops = {key for crop in crops for key in crop.findings.values}

    def by_crop(rule: Rule) -> bool:
        return rule.quantity.scope == "crop" or (rule.quantity.scope == "either" and rule.key in in_crops)

    if part is not whole:
        return list(filter(by_crop, standard.rules_for(part.case.mode)))
    # Crops sown in different modes mostly share the machine's limits, and each is judged once.
    shared = (rule for crop in crops for rule in standard.rules_for(crop.case.mode) if not by_crop(rule))
    return list({(rule.key, rule.sense, rule.limits): rule for rule in shared}.values())


def _check_pools(part: _Part, judged: Sequence[Item], standard: Standard) -> None:
    findings = part.findings
    for subject, (pool, keys) in part.pools.items():
        given = [item for item in judged if item.key in keys]
        checks = run_samples(standard, part.case, given, pool.figures, pool.rows)
        findings.samples += [check.model_copy(update=findings.label) for check in checks]
        findings.notices += run_notices(given, pool.figures, subject)
        for warning in pool.notices:
            findings.warn(warning.code, Text(warning.message, warning.message_zh))
        if not given:
            text = Text(
                f"The runs of {subject}s decide no item.",
                f"{'种子' if subject == 'seed' else '幼苗'}的测量结果未用于判定。",
            )
            findings.warn("runs_not_used", text)


def _check_fitted(part: _Part, judged: Sequence[Item], standard: Standard) -> None:
    for item in judged:
        needs = quantities_of(standard)[item.key].needs
        if needs in part.case.not_fitted and item.value is not None:
            text = Text(
                f"{item.name.en} is given but not judged, since the record says {needs} = false.",
                f"记录中写明 {needs} = false，因此{item.name.zh}虽已填写但不参与判定。",
            )
            part.findings.warn("figure_not_judged", text)


def _used_figures(part: _Part) -> list[Figures]:
    return [pool.figures for pool, keys in part.pools.values() if keys]


def _reported(findings: Findings, judged: Sequence[Item], standard: Standard) -> list[Fact]:
    """Figures that were given but have no limit here. Those of runs are shown with the runs."""
    keys, quantities, facts = {item.key for item in judged}, quantities_of(standard), []
    for key, measured in findings.values.items():
        if key not in keys and measured.value is not None and (measured.origin != "run" or key == "strip_gap_mm"):
            text = with_unit(f"{round(measured.value, 2):.10g}", quantities[key].unit)
            facts.append(Fact(key=key, name=quantities[key].name, text=text, crop=findings.crop, value=measured.value))
    return facts


def _run_warnings(machine: Machine, runs: Sequence[LoadedRun], own: Sequence[Notice]) -> list[Notice]:
    """What was doubtful about a run stays so in the test."""
    kept = [
        notice(one.code, *about(Text(one.message, one.message_zh), f"{machine.name}, {run.reference.path}"))
        for run in runs
        for one in run.warnings
        if one.code not in _JUDGED_AFRESH
    ]
    return [*own, *kept]
