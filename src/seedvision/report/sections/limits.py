"""A verdict as tables: results against limits, and sample sizes."""

from collections.abc import Sequence

from seedvision.core.text import Text
from seedvision.report import terms
from seedvision.report.document import NO_FIGURE, Block, Cell, Number, Status, Table, Words, join, with_unit
from seedvision.standards.verdict import ORIGIN_WORDS, Item, SampleCheck

CLAUSE = Text("Standard's clause", "标准条款")
_WHOLE = Text("All", "整机")


def limits_table(caption: Words, items: Sequence[Item], *, brief: bool = False) -> Table:
    """Columns that would be empty or all alike are left out. Items with the same remark share one note.

    A `brief` table fits a terminal: it has no interval, origin, clause or note.
    """
    crops = len({item.crop for item in items} - {None}) > 1
    intervals = any(item.ci95 for item in items) and not brief
    origins = any(item.origin not in (None, "run") for item in items) and not brief
    notes = {note: number for number, note in enumerate(dict.fromkeys(item.note for item in items if item.note), 1)}
    columns: list[tuple[bool, Words, Sequence[Cell]]] = [
        (True, terms.ITEM, [with_unit(item.name, Text(item.unit, item.unit.replace("ha", "hm²"))) for item in items]),
        (crops, terms.CROP, [terms.crop_name(item.crop) if item.crop else _WHOLE for item in items]),
        (True, terms.VALUE, [terms.item_number(item) for item in items]),
        (True, terms.LIMIT, [item.limit_text for item in items]),
        (
            True,
            terms.RESULT,
            [terms.item_status(item) if brief else terms.status(item.result, item.grade) for item in items],
        ),
        (intervals, terms.INTERVAL, [terms.interval_text(item.ci95) for item in items]),
        (
            origins,
            Text("From", "数据来源"),
            [ORIGIN_WORDS[item.origin] if item.origin else NO_FIGURE for item in items],
        ),
        (not brief, CLAUSE, [item.clause for item in items]),
        (bool(notes) and not brief, Text("Note", "注"), [str(notes[item.note]) if item.note else "" for item in items]),
    ]
    remarks: list[Words] = [Text(f"Note {n}: {note.en}", f"注 {n}：{note.zh}") for note, n in notes.items()]
    if any(len(set(item.grade_limits)) > 1 for item in items):
        remarks.append(Text("Where there are several limits, grade 1 is first.", "有多个指标值时，自 1 级起依次列出。"))
    remarks.append(
        Text(
            "Limits include their ends, and are compared with the unrounded value.",
            "指标含边界值，按未修约的数值判定。",
        )
    )
    return table_of(caption, columns, () if brief else remarks)


def table_of(
    caption: Words, columns: Sequence[tuple[bool, Words, Sequence[Cell]]], notes: Sequence[Words] = ()
) -> Table:
    """A table from its columns, each as (whether to show it, its head, its cells)."""
    kept = [(head, cells) for wanted, head, cells in columns if wanted]
    return Table(caption, [head for head, _ in kept], list(zip(*(cells for _, cells in kept), strict=True)), notes)


def sample_tables(checks: Sequence[SampleCheck]) -> list[Block]:
    if not checks:
        return []
    enough, short = Status(Text("Enough", "满足"), "good"), Status(Text("Too few", "不足"), "caution")
    crops = len({check.crop for check in checks} - {None}) > 1
    machines = len({check.machine for check in checks}) > 1
    names = [join(check.machine if machines else None, check.name) for check in checks]
    columns: list[tuple[bool, Words, Sequence[Cell]]] = [
        (True, Text("Sample", "样本"), names),
        (crops, terms.CROP, [terms.crop_name(check.crop) for check in checks]),
        (True, Text("Found", "实测"), [Number(check.found, 0) for check in checks]),
        (True, Text("Needed", "要求"), [Number(check.needed, 0) for check in checks]),
        (True, Text("Result", "是否满足"), [enough if check.enough else short for check in checks]),
        (True, CLAUSE, [check.clause for check in checks]),
    ]
    return [table_of(Text("Size of the sample", "样本量"), columns)]
