"""A checked record into the evaluation of a whole test."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from functools import cache

from seedvision.core.errors import InputError
from seedvision.core.notice import notice
from seedvision.core.text import Text
from seedvision.core.version import __version__
from seedvision.indicators.hills import OTHER_HILL_GAPS
from seedvision.standards.batch import judge_batch
from seedvision.standards.evaluation import Evaluation, SourceFile
from seedvision.standards.judge import hill_gap_notices
from seedvision.standards.records.facts import condition_facts, info_facts, setup_facts
from seedvision.standards.records.inspection import judge_factory, judge_lot
from seedvision.standards.records.machine import Judged, LoadRun, judge_machine
from seedvision.standards.records.pooling import LoadedRun
from seedvision.standards.records.record import Record
from seedvision.standards.toml_table import at
from seedvision.standards.verdict import Verdict
from seedvision.standards.wording import about, joined, one_crop_only, summarise, verdict_notices


def assess_record(record: Record, load: LoadRun, name: str, source: SourceFile | None = None) -> Evaluation:
    """`load` opens a run by the path that the record gives; `name` is for a record that has none of its own."""
    load = cache(load)
    _refuse_repeated_runs(record, load)
    judged = _judge_machines(record, load)
    scope = one_crop_only(judged[0].crops, record.standard.crops)
    verdict = _verdict(record, judged, scope)
    gaps = OTHER_HILL_GAPS if any(one.hills for machine in judged for one in machine.evidence.figures) else ()
    regrouped = {gap: _verdict(record, _judge_machines(_with_hill_gap(record, gap), load), scope) for gap in gaps}
    notices = hill_gap_notices(verdict, regrouped)
    conditions, outside = condition_facts(record)
    plan, lot, factory = record.standard.inspection, None, None
    if plan and record.given.get("lot"):
        enough = all(check.enough for check in verdict.samples)
        lot = judge_lot(plan, record.machines, verdict.items, samples_enough=enough, scope=scope)
    if plan and record.given.get("factory"):
        factory = judge_factory(plan, record.machines, verdict.items)
    if not (lot or factory) and any(machine.inspection for machine in record.machines):
        notices.append(
            notice(
                "inspection_not_judged",
                "The inspected items are not judged. To judge them, put lot = true or factory = true at the top.",
                "检验项目未参与判定。如需判定，请在记录开头写 lot = true 或 factory = true。",
            )
        )
    own = [warning for machine in judged for warning in machine.notices]
    return Evaluation(
        version=__version__,
        name=record.given.get("name", name),
        created=datetime.now().astimezone().isoformat(timespec="seconds"),
        record=source,
        info=tuple(info_facts(record)),
        setup=tuple(setup_facts(record)),
        conditions=tuple(conditions),
        machines=tuple(machine.evidence for machine in judged),
        verdict=verdict,
        lot=lot,
        factory=factory,
        warnings=(*verdict_notices(verdict.items, verdict.samples), *outside, *own, *notices),
    )


def _judge_machines(record: Record, load: LoadRun) -> list[Judged]:
    judged = []
    for machine in record.machines:
        with at(machine.name):
            judged.append(judge_machine(record, machine, load))
    return judged


def _with_hill_gap(record: Record, gap: float) -> Record:
    return replace(record, crops=tuple(replace(crop, given=crop.given | {"hill_gap": gap}) for crop in record.crops))


def _verdict(record: Record, judged: Sequence[Judged], scope: Text) -> Verdict:
    batch = judge_batch(record.standard, [machine.verdict for machine in judged])
    sentences = [
        about(summarise(machine.items, machine.samples), machine.verdict.name if len(judged) > 1 else None)
        for machine in judged
    ]
    modes = {crop.case.mode for crop in record.crops}
    return Verdict(
        result=batch.result,
        grade=batch.grade,
        summary=joined([*sentences, batch.reason, scope]),
        standard=record.standard.info,
        mode=record.crops[0].case.mode,
        items=tuple(item for machine in judged for item in machine.items),
        samples=tuple(check for machine in judged for check in machine.samples),
        machines=batch.machines,
        interpretations=record.standard.interpretations_for(modes),
    )


def _refuse_repeated_runs(record: Record, load: LoadRun) -> None:
    """Seeds counted twice would make a small sample look large, or one machine look like two."""
    claimed: dict[tuple[object, ...], str] = {}
    for machine in record.machines:
        for crop, entries in ((None, machine.entries), *machine.by_crop.items()):
            for path in entries.runs:
                with at(machine.name):
                    claims = _claims(load(path), crop)
                if other := next((claimed[claim] for claim in claims if claim in claimed), None):
                    raise _counted_twice(path, other)
                claimed |= dict.fromkeys(claims, path)


def _claims(run: LoadedRun, crop: str | None) -> list[tuple[object, ...]]:
    """The seeds that listing a run lays claim to. One of two crops may be listed once under each."""
    settings = run.settings
    part = (settings.start_s, settings.end_s, settings.region_px, settings.sheet, settings.column, settings.values)
    sources = [(run.identity,), *((source.sha256, *part) for source in run.reference.inputs)]
    crops = {None} if len(run.crops) == 1 else {crop} if crop else run.crops
    return [(*source, name) for source in sources for name in crops]


def _counted_twice(path: str, other: str) -> InputError:
    if path == other:
        return InputError(f"{path} is listed twice. A run counts once.", f"{path} 被列出两次。每次测量只能计一次。")
    return InputError(
        f"{other} and {path} were measured from the same file, so their seeds would count twice. Keep one.",
        f"{other} 与 {path} 来自同一文件，其中的种子会被重复计数。请只保留一个。",
    )
