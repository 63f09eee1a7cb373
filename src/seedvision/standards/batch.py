"""From the machines' own results to that of the test: the worst of them, after any spare has stepped in."""

from collections.abc import Sequence
from typing import NamedTuple

from seedvision.core.text import Text
from seedvision.standards.limits import worst
from seedvision.standards.standard import Standard
from seedvision.standards.verdict import MachineVerdict, Outcome
from seedvision.standards.wording import NOTHING, joined


class Batch(NamedTuple):
    result: Outcome
    grade: int | None
    machines: tuple[MachineVerdict, ...]
    reason: Text


def judge_batch(standard: Standard, tested: Sequence[MachineVerdict]) -> Batch:
    """The spare is the machine listed after those that the standard tests."""
    first = list(tested[: standard.machines] if standard.spare else tested)
    spare = tested[len(first)] if len(tested) > len(first) else None
    failed = [machine for machine in first if machine.result == "fail"]
    counted, outcomes, reasons = first, [machine.result for machine in first], []
    if standard.spare and len(failed) == 1:
        others = [machine for machine in first if machine is not failed[0]]
        counted = [*others, spare] if spare else first
        outcomes = [*(machine.result for machine in others), spare.result if spare else "incomplete"]
        reasons.append(_replacement(failed[0], spare))
    elif spare:
        reasons.append(Text(f"The spare, {spare.name}, is not counted.", f"备用样机 {spare.name} 不计入判定。"))
    if len(first) < standard.machines:
        outcomes.append("incomplete")
        reasons.append(too_few_machines(len(first), standard.machines))
    result = worst(outcomes)
    grade = (max(machine.grade or 0 for machine in counted) or None) if result == "pass" else None
    if grade and len(counted) > 1:
        reasons.append(
            Text(
                f"The batch takes grade {grade}, the lower of its machines.", f"该批取各样机中的较低等级，为{grade}级。"
            )
        )
    machines = tuple(one.model_copy(update={"spare": one is spare, "counted": one in counted}) for one in tested)
    return Batch(result, grade, machines, joined(reasons) if reasons else NOTHING)


def too_few_machines(found: int, needed: int) -> Text:
    return Text(
        f"The standard tests {needed} machines, not {found}.", f"标准要求试验 {needed} 台样机，目前只有 {found} 台。"
    )


def _replacement(failed: MachineVerdict, spare: MachineVerdict | None) -> Text:
    if spare is None:
        return Text(
            f"{failed.name} fails, so the spare must be tested.", f"{failed.name} 不合格，应对备用样机进行试验。"
        )
    return Text(f"The spare, {spare.name}, replaces {failed.name}.", f"以备用样机 {spare.name} 代替 {failed.name}。")
