"""The report of a whole test: machines against a standard, with their conditions and raw readings."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from seedvision.core.text import Lang, Text
from seedvision.report import terms
from seedvision.report.document import (
    NO_FIGURE,
    Block,
    Cell,
    Document,
    Facts,
    Heading,
    Number,
    Status,
    Table,
    Words,
    join,
)
from seedvision.report.save import save_document
from seedvision.report.sections import counts, lead, limits, method, traceability
from seedvision.standards.evaluation import Evaluation, Fact, Inspection, MachineEvidence, Working
from seedvision.standards.verdict import MachineVerdict

_RAW_READINGS = Text("Raw readings", "原始读数")


def write_evaluation_report(
    evaluation: Evaluation, folder: Path, formats: Iterable[str] = ("html",), lang: Lang = "en"
) -> list[Path]:
    """Write report.html, .pdf or .xlsx in `folder` and return their paths."""
    subjects = [run.subject for machine in evaluation.machines for run in machine.runs]
    figures = [crop for machine in evaluation.machines for crop in machine.figures]
    subject = subjects[0] if len(set(subjects)) == 1 else "seed"
    words = terms.nouns("hill" if all(crop.hills for crop in figures) else "single", subject)
    inspections = [part for part in (evaluation.lot, evaluation.factory) if part]
    document = Document(
        title=Text("Planter performance test report", "播种机性能检测报告"),
        subtitle=evaluation.name,
        lang=lang,
        blocks=[
            *lead.conclusions(evaluation),
            *lead.warning_callouts(evaluation.warnings),
            *_conditions(evaluation),
            *_results(evaluation),
            *(block for inspection in inspections for block in _inspection(inspection)),
            *_sums(evaluation.machines, words),
            *_readings(evaluation.machines),
            *method.method_section(method.method_notes(figures, words, subjects), evaluation.verdict),
            *_closing(evaluation),
        ],
        footer=traceability.footer(evaluation.version),
    )
    return save_document(document, folder, formats)


def _named(name: Words, crop: str | None) -> Text:
    return join(terms.crop_name(crop) if crop else None, name)


def _facts(facts: Sequence[Fact]) -> Facts:
    return Facts([(_named(fact.name, fact.crop), _value(fact)) for fact in facts])


def _value(fact: Fact) -> Text:
    """Our own words start with a capital. What the user typed is the same in both languages, and stays as it is."""
    en, zh = fact.text
    return Text(en if en == zh else en[:1].upper() + en[1:], zh)


def _conditions(evaluation: Evaluation) -> list[Block]:
    blocks: list[Block] = [Heading(Text("Identification and conditions", "试验信息与条件"))]
    blocks.append(_facts([*evaluation.info, *evaluation.setup]))
    if facts := evaluation.conditions:
        within: dict[bool | None, Cell] = {
            True: Status(Text("Within", "符合"), "good"),
            False: Status(Text("Outside", "不符合"), "caution"),
            None: NO_FIGURE,
        }
        ranged = any(fact.expected for fact in facts)
        columns: list[tuple[bool, Words, Sequence[Cell]]] = [
            (True, Text("Condition", "项目"), [_named(fact.name, fact.crop) for fact in facts]),
            (True, Text("Recorded", "记录值"), [fact.text for fact in facts]),
            (ranged, Text("The standard asks", "标准要求"), [fact.expected or NO_FIGURE for fact in facts]),
            (ranged, Text("Check", "核对"), [within[fact.within] for fact in facts]),
        ]
        blocks.append(limits.table_of(Text("Conditions of the test", "试验条件"), columns))
    return blocks


def _results(evaluation: Evaluation) -> list[Block]:
    verdict = evaluation.verdict
    blocks: list[Block] = [Heading(Text("Results", "检测结果"))]
    if len(verdict.machines) > 1:
        rows = [(each.name, _role(each), terms.status(each.result, each.grade)) for each in verdict.machines]
        columns = (terms.MACHINE, Text("Part in the verdict", "在判定中的作用"), Text("Result", "判定"))
        blocks.append(Table(Text("Result of each machine", "各样机的判定"), columns, rows))
    for machine in evaluation.machines:
        items = [item for item in verdict.items if item.machine == machine.name]
        caption = join(machine.name, Text("Results against the limits", "检测结果与指标要求"))
        blocks.append(limits.limits_table(caption, items))
        if machine.reported:
            title = join(machine.name, Text("Measured, with no limit", "无指标要求的测定项目"))
            blocks += [Heading(title, 2), _facts(machine.reported)]
    return [*blocks, *limits.sample_tables(verdict.samples)]


def _role(machine: MachineVerdict) -> Text:
    role = Text("Spare", "备用样机") if machine.spare else Text("Sample", "试验样机")
    counted = Text("counted", "计入判定") if machine.counted else Text("not counted", "不计入判定")
    return join(role, counted, between=Text(", ", "，"))


def _inspection(inspection: Inspection) -> list[Block]:
    group = Text("Class", "类别")
    classes = Table(
        join(Text("Failures in each class", "各类不合格项次"), inspection.clause),
        (
            group,
            Text("Failures", "不合格项次"),
            Text("Most accepted", "接收数 Ac"),
            Text("Undecided", "未判定项次"),
            Text("Result", "判定"),
        ),
        [
            (
                each.group,
                Number(each.failures, 0),
                Number(each.accept, 0),
                Number(each.undecided, 0),
                terms.status(each.result),
            )
            for each in inspection.classes
        ],
    )
    items = Table(
        Text("Items inspected", "检验项目"),
        (terms.ITEM, Text("No.", "编号"), limits.CLAUSE, *inspection.machines),
        [
            (item.name, f"{item.group}{item.number}", item.clause, *map(terms.status, item.results))
            for item in inspection.items
        ],
    )
    return [Heading(inspection.title), classes, items]


def _sums(machines: Sequence[MachineEvidence], words: terms.Nouns) -> list[Block]:
    crops = [
        (join(machine.name, terms.crop_name(crop.crop) if crop.crop else None), crop)
        for machine in machines
        for crop in machine.figures
    ]
    samples = [(about, crop.indices.counts) for about, crop in crops if crop.indices]
    blocks: list[Block] = [counts.class_table(samples, words)] if samples else []
    blocks += [table for about, crop in crops for table in counts.sum_tables(crop, words, about)]
    return [counts.HEADING, *blocks] if blocks else []


def _readings(machines: Sequence[MachineEvidence]) -> list[Block]:
    columns = (terms.ITEM, Text("Reading", "记录内容"), Text("As recorded", "记录值"))
    tables = [
        Table(join(machine.name, _RAW_READINGS), columns, [row for each in machine.workings for row in _working(each)])
        for machine in machines
        if machine.workings
    ]
    return [Heading(_RAW_READINGS), *tables] if tables else []


def _working(working: Working) -> list[tuple[Cell, Cell, Cell]]:
    lines: list[tuple[Cell, Cell]] = [(fact.name, fact.text) for fact in working.readings]
    lines.append((Status(Text("Worked out", "计算"), "plain"), working.sum))
    return [("" if index else _named(working.name, working.crop), *line) for index, line in enumerate(lines)]


def _closing(evaluation: Evaluation) -> list[Block]:
    made = (Text("Evaluated", "评定时间"), terms.local_time(evaluation.created))
    blocks: list[Block] = [
        traceability.TRACEABILITY,
        Facts([(traceability.SOFTWARE, f"seedvision {evaluation.version}"), made]),
    ]
    runs = [(machine.name, run) for machine in evaluation.machines for run in machine.runs]
    if runs:
        columns = (
            *(Text("Run", "测量记录"), terms.MACHINE, Text("Measured from", "测量方式")),
            *(Text("Rows", "行数"), Text("Counted", "粒（株）数"), traceability.CORRECTIONS),
        )
        rows = [
            (
                run.name,
                machine,
                terms.SOURCE_NAMES.get(run.kind, run.kind),
                *(Number(n, 0) for n in (run.rows, run.seed_count, run.corrections)),
            )
            for machine, run in runs
        ]
        blocks.append(Table(Text("Runs used", "所用测量记录"), columns, rows))
    sources = [*filter(None, [evaluation.record]), *(file for _, run in runs for file in run.inputs)]
    files = list(dict.fromkeys((file.name, file.sha256) for file in sources))
    return [
        *blocks,
        *traceability.checksum_tables(files, evaluation.verdict, "evaluation.json"),
        traceability.SIGNATURES,
    ]
