"""Lot acceptance and factory inspection: counting failed lines of the inspection table, class by class."""

from collections import Counter
from collections.abc import Mapping, Sequence

from seedvision.core.text import Text
from seedvision.standards.batch import too_few_machines
from seedvision.standards.evaluation import Inspection, InspectionClass, InspectionItem
from seedvision.standards.limits import worst
from seedvision.standards.records.record import Machine
from seedvision.standards.standard import InspectionLine, InspectionPlan
from seedvision.standards.verdict import Item, ItemOutcome
from seedvision.standards.wording import NOTHING, joined

_WORST_FIRST: tuple[ItemOutcome, ...] = ("fail", "not_covered", "missing", "pass")


def judge_lot(
    plan: InspectionPlan, machines: Sequence[Machine], items: Sequence[Item], *, samples_enough: bool, scope: Text
) -> Inspection:
    """`scope` says what the record leaves out, such as the second crop."""
    lines = _lines(plan, machines, items, factory=False)
    classes = _classes(lines, plan.accept)
    gaps = [] if samples_enough else [Text("A sample is smaller than the standard asks.", "有样本量少于标准要求。")]
    if len(machines) < plan.machines:
        gaps.append(too_few_machines(len(machines), plan.machines))
    return Inspection(
        title=Text("Lot acceptance", "型式检验（批的判定）"),
        clause=plan.lot_clause,
        result=worst([*(group.result for group in classes), *("incomplete" for _ in gaps)]),
        summary=joined([_tally(classes), *gaps, scope]),
        machines=tuple(machine.name for machine in machines),
        classes=classes,
        items=lines,
    )


def judge_factory(plan: InspectionPlan, machines: Sequence[Machine], items: Sequence[Item]) -> Inspection:
    """Every machine must pass every line that is marked for the factory."""
    lines = _lines(plan, machines, items, factory=True)
    classes = _classes(lines, {line.group: 0 for line in lines})
    return Inspection(
        title=Text("Factory inspection", "出厂检验"),
        clause=plan.factory_clause,
        result=worst([group.result for group in classes] or ["not_covered"]),
        summary=_tally(classes) if classes else NOTHING,
        machines=tuple(machine.name for machine in machines),
        classes=classes,
        items=lines,
    )


def _lines(
    plan: InspectionPlan, machines: Sequence[Machine], items: Sequence[Item], *, factory: bool
) -> tuple[InspectionItem, ...]:
    numbers: Counter[str] = Counter()
    lines = []
    for line in plan.lines:
        numbers[line.group] += 1
        if line.factory or not factory:
            results = tuple(_result(line, machine, items) for machine in machines)
            number = numbers[line.group]
            lines.append(
                InspectionItem(
                    key=line.key, group=line.group, number=number, name=line.name, clause=line.clause, results=results
                )
            )
    return tuple(lines)


def _result(line: InspectionLine, machine: Machine, items: Sequence[Item]) -> ItemOutcome:
    """A line counts once for a machine, however many of its items or crops fail."""
    if line.items:
        seen: set[str] = {item.result for item in items if item.machine == machine.name and item.key in line.items}
    else:
        seen = {machine.inspection.get(line.key, "missing")}
    return next((outcome for outcome in _WORST_FIRST if outcome in seen), "not_applicable")


def _classes(lines: Sequence[InspectionItem], accept: Mapping[str, int]) -> tuple[InspectionClass, ...]:
    classes = []
    for group, allowed in accept.items():
        results = [result for line in lines if line.group == group for result in line.results]
        failures = results.count("fail")
        undecided = [result for result in results if result in ("missing", "not_covered")]
        result = "fail" if failures > allowed else worst(undecided if "pass" in results else [*undecided, "incomplete"])
        classes.append(
            InspectionClass(group=group, failures=failures, undecided=len(undecided), accept=allowed, result=result)
        )
    return tuple(classes)


def _tally(classes: Sequence[InspectionClass]) -> Text:
    en = ", ".join(f"{one.failures} in class {one.group} ({one.accept} allowed)" for one in classes)
    zh = "，".join(f"{one.group} 类 {one.failures} 项次（接收数 {one.accept}）" for one in classes)
    undecided = sum(one.undecided for one in classes)
    left = Text(f"Still undecided: {undecided}.", f"尚有 {undecided} 项次未判定。") if undecided else NOTHING
    return joined([Text(f"Failures: {en}.", f"不合格项：{zh}。"), left])
