"""Every seed and spacing of a run, for the workbook's data sheets."""

from collections.abc import Sequence

from seedvision.core.text import Text
from seedvision.indicators.spacings import Spacing
from seedvision.report import terms
from seedvision.report.document import Cell, Number, Table, join, with_unit
from seedvision.report.figures.marks import GLYPHS
from seedvision.runs.result import Result

_STRETCH, _REMARK = Text("Stretch", "测段"), Text("Remark", "备注")
_FLAGS = {
    **{flag: GLYPHS[flag].name for flag in ("doubtful", "maybe_two", "bridged")},
    "added": Text("Added by hand", "人工添加"),
    "moved": Text("Moved by hand", "人工移动"),
}


def data_tables(result: Result, spacings: Sequence[Sequence[Spacing]], words: terms.Nouns) -> list[Table]:
    tables = [_spacings(result, spacings, words), _positions(result)]
    return [table for table in tables if table.rows]


def _spacings(result: Result, spacings: Sequence[Sequence[Spacing]], words: terms.Nouns) -> Table:
    columns = (
        *(terms.ROW, terms.CROP, _STRETCH, Text("From no.", "起点编号"), Text("To no.", "终点编号")),
        *(with_unit(Text("From", "起点位置"), "mm"), with_unit(words.spacing, "mm")),
        *(Text("Class", "区段"), Text("Kind", "类别"), _REMARK),
    )
    rows: list[Sequence[Cell]] = [
        (
            *(row.name, terms.crop_name(row.crop), Number(s.stretch, 0), Number(s.start_id, 0), Number(s.end_id, 0)),
            *(Number(s.start_mm, 1), Number(s.spacing_mm, 1), Number(s.klass, 0)),
            *(GLYPHS[s.kind].name if s.kind else "", _FLAGS["bridged"] if s.bridged else ""),
        )
        for row, own in zip(result.rows, spacings, strict=True)
        for s in own
    ]
    return Table(Text("Spacings", words.spacing.zh), columns, rows)


def _positions(result: Result) -> Table:
    columns = (
        *(terms.ROW, terms.CROP, _STRETCH, Text("No.", "编号")),
        *(with_unit(Text("Along", "纵向位置"), "mm"), with_unit(Text("Across", "横向位置"), "mm")),
        *(Text("Confidence", "置信度"), _REMARK),
    )
    rows: list[Sequence[Cell]] = [
        (
            *(row.name, terms.crop_name(row.crop), Number(s.stretch, 0), Number(s.id, 0)),
            *(Number(s.along_mm, 1), Number(s.across_mm, 1), Number(s.confidence)),
            join(*(_FLAGS[flag] for flag in s.flags), between=Text("; ", "；")),
        )
        for row in result.rows
        for s in row.seeds
    ]
    return Table(Text("Positions", "位置"), columns, rows)
