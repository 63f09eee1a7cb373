"""A table with a header, apart from the titles above it and the totals below."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from seedvision.core.errors import InputError, unknown_name
from seedvision.core.notice import Notice, notice
from seedvision.core.text import Text
from seedvision.core.units import plain
from seedvision.tables.grid import Grid, Line, read_grid
from seedvision.tables.numbers import DecimalMark, Reading, decimal_mark, is_number, read_number

HEADER_WITHIN_LINES = 50
_LINES_SHOWN = 8
_SUMMARY = re.compile(
    r"((grand |sub-?)?totals?|totais|sum|soma|mean|average|avg|m[eé]dia|median|sd|std|stdev|std\.? dev\w*|"
    r"standard deviation|desvio[ -]padr[aã]o|cv|count|max|min|maximum|minimum|m[aá]ximo|m[ií]nimo|"
    r"合 *计|总 *计|小 *计|总和|平均[值数]?|均值|平均[粒株穴]距|标准偏?差|变异系数|最[大小]值?)\s*([(:=%].*|[-0-9.,]+ ?\w*)?"
)


@dataclass(frozen=True)
class Sheet:
    """`warnings` name whatever was in the file and is not in `lines`, apart from blank lines and `titles`."""

    name: str
    titles: tuple[Line, ...]
    header: tuple[str, ...]
    lines: tuple[Line, ...]
    delimiter: str | None
    warnings: tuple[Notice, ...]
    turned_from: tuple[int, ...] = ()  # as in a `Grid`
    _marks: dict[int, DecimalMark | None] = field(default_factory=dict, repr=False)

    def column(self, name: str) -> int:
        """The place of a column, whatever the case of its name."""
        same = [n for n, cell in enumerate(self.header) if cell == name]
        same = same or [n for n, cell in enumerate(self.header) if plain(cell).casefold() == plain(name).casefold()]
        if not same:
            raise unknown_name(Text("column", "列"), name, filter(None, self.header)).within(self.name)
        if len(same) > 1:
            raise InputError(f"Two columns are named '{name}'.", f"有两列都叫“{name}”。").within(self.name)
        return same[0]

    def reading(self, line: Line, column: int) -> Reading:
        """A cell's number and the unit typed after it, or an error that names the cell."""
        if column not in self._marks:
            self._marks[column] = decimal_mark((each.cell(column) for each in self.lines), self.delimiter)
        try:
            return read_number(line.cell(column), self._marks[column])
        except InputError as error:
            raise self.at(line, column, error) from None

    def number(self, line: Line, column: int) -> float:
        return self.reading(line, column).value

    def at(self, line: Line, column: int | None, error: InputError) -> InputError:
        """The error, led by the file, line and column."""
        en, zh = self.place([line])
        title = self.header[column] if column is not None and column < len(self.header) else ""
        if self.turned_from and column is not None:
            en, zh = f"line {self.turned_from[column]}, {en}", f"第 {self.turned_from[column]} 行{zh}"
        elif title:
            en, zh = f"{en}, column '{title}'", f"{zh}“{title}”列"
        return error.within(Text(f"{self.name}, {en}", f"{self.name} {zh}"))

    def place(self, lines: Sequence[Line]) -> Text:
        """Where these lines stand in the file: 'line 4, 9'."""
        numbers = ", ".join(str(line.number) for line in lines[:_LINES_SHOWN]) + ", …" * (len(lines) > _LINES_SHOWN)
        if self.turned_from:
            return Text(f"column {numbers}", f"第 {numbers} 列")
        return Text(f"line {numbers}", f"第 {numbers} 行")

    def notice(self, code: str, en: str, zh: str) -> Notice:
        name = Path(self.name).name
        return notice(code, f"{name}: {en}", f"{name}：{zh}")

    def skipped(self, lines: Sequence[Line]) -> list[Notice]:
        """The warning that names lines which were not read."""
        if not lines:
            return []
        en, zh = self.place(lines)
        words = "; ".join(" ".join(line.filled)[:30] for line in lines[:_LINES_SHOWN])
        count = Text(f", {len(lines)} in all", f"，共 {len(lines)} 处") if len(lines) > _LINES_SHOWN else Text("", "")
        return [
            self.notice(
                "table_lines_skipped",
                f"totals, notes or unfilled cells at {en} were not read as data{count.en} ({words}).",
                f"{zh}的合计、备注或未填写内容未作为数据读入{count.zh}（{words}）。",
            )
        ]


def read_sheet(path: Path, *, encoding: str | None = None, sheet: str | None = None) -> Sheet:
    """Read a CSV, TSV or Excel file as people keep them."""
    grid = read_grid(path, encoding, sheet)
    start = widest_line(grid.lines[:HEADER_WITHIN_LINES])
    if start is None:
        return sheet_of(grid, str(path), range(0), ())
    return sheet_of(grid, str(path), range(start, start + 1), grid.lines[start].cells)


def sheet_of(grid: Grid, name: str, head: range, header: tuple[str, ...]) -> Sheet:
    """`head` indexes the lines that the header was made from."""
    headings = [grid.lines[index].filled for index in head]
    lines: list[Line] = []
    skipped: list[Line] = []
    for line in grid.lines[head.stop :]:
        # The header may come again after a page break.
        (skipped if _is_aside(line, header) or line.filled in headings else lines).append(line)
    found = Sheet(name, tuple(grid.lines[: head.start]), header, tuple(lines), grid.delimiter, (), grid.turned_from)
    _check_widths(found)
    _check_bare_totals(found, skipped)
    return replace(found, warnings=(*grid.warnings, *found.skipped(skipped)))


def widest_line(lines: Sequence[Line]) -> int | None:
    """The header of a table of any kind: the first line that is as wide as the table, and is words."""
    width = max(len(line.filled) for line in lines)
    if width == 1:
        first_number = next((n for n, line in enumerate(lines) if is_number(line.filled[0])), 1)
        return first_number - 1 if first_number else None
    for index, line in enumerate(lines):
        # A header may leave its corner blank.
        if len(line.filled) + (not line.cell(0)) >= width and not line.filled[0].startswith("# "):
            return None if all(map(is_number, line.filled)) else index
    return None


def _is_aside(line: Line, header: Sequence[str]) -> bool:
    """A total or a comment, unless a block with the same header still goes on beside it."""
    first = line.filled[0]
    if first[0].isdigit():
        return False
    column = line.cells.index(first)
    twins = [n for n in range(column + 1, len(header)) if header[n] and header[n] == header[column]]
    if any(is_number(line.cell(n)) for n in twins):
        return False
    is_comment = first.startswith("#") and not re.fullmatch(r"#([0-9]+|[A-Z/0!?]+)", first)
    return is_comment or is_summary(first)


def is_summary(cell: str) -> bool:
    return bool(_SUMMARY.fullmatch(plain(cell).lower()))


def _check_widths(sheet: Sheet) -> None:
    """A number beyond the header is most often the second half of a decimal comma."""
    if sheet.delimiter not in (",", "，") or not sheet.header:
        return
    for line in sheet.lines:
        if any(map(is_number, line.cells[len(sheet.header) :])):
            error = InputError(
                "it has more cells than the header. If a comma marks decimals, save the table as XLSX or with semicolons.",
                "单元格数多于表头。若用逗号作小数点，请另存为 XLSX 或改用分号分隔。",
            )
            raise sheet.at(line, None, error)


def _check_bare_totals(sheet: Sheet, skipped: Sequence[Line]) -> None:
    """In a single column, the figure of a total stands under its label and looks like one more reading."""
    labels = {line.number for line in skipped if len(line.filled) == 1 and not re.search("[0-9#]", line.filled[0])}
    labels -= {line.number for line in skipped if line.filled[0] in sheet.header}
    for line in sheet.lines:
        if line.number - 1 in labels and len(line.filled) == 1 and is_number(line.filled[0]):
            error = InputError(
                f"'{line.filled[0]}' stands under the label of a total. Delete both lines.",
                f"“{line.filled[0]}”位于合计标签之下。请删除这两行。",
            )
            raise sheet.at(line, None, error)
