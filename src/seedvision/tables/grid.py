"""A CSV, TSV or Excel file as numbered lines of text cells."""

import csv
import io
import re
import zipfile
from pathlib import Path
from typing import NamedTuple

from seedvision.core.decoding import decode_text
from seedvision.core.errors import InputError, unknown_name
from seedvision.core.files import file_error
from seedvision.core.notice import Notice, notice
from seedvision.core.text import Text

MAX_LINES = 200_000  # 800 bench samples
MAX_FILE_MB = 50
MAX_UNPACKED_MB = 300
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_DELIMITERS = "\t;|；，,"  # the comma last, since it also marks decimals
_SNIFFED_LINES = 200
_COVER_SHEET_NUMBERS = 30  # more than any cover sheet holds


class Exact(str):
    """A workbook's number as text: its point is a decimal point, whatever the locale."""


class _Covered(str):
    """A workbook's cell that is empty because the one above is merged over it."""

    shown: str


class Line(NamedTuple):
    """A line that is not blank. `number` is as an editor or Excel shows it."""

    number: int
    cells: tuple[str, ...]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def shown(self, column: int) -> str:
        """With a merged cell on each of its lines. That suits a label, but would count a reading several times."""
        cell = self.cell(column)
        return cell.shown if isinstance(cell, _Covered) else cell

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


class Grid(NamedTuple):
    lines: list[Line]
    delimiter: str | None  # None for a workbook or a single column
    warnings: list[Notice]
    turned_from: tuple[int, ...] = ()  # if the file's columns were made the lines: the line that each column was


def read_grid(path: Path, encoding: str | None = None, sheet: str | None = None) -> Grid:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_MB * 2**20 + 1)
    except OSError as error:
        raise file_error(error, path) from error
    try:
        return parse_grid(content, encoding, sheet)
    except InputError as error:
        raise error.within(str(path)) from None


def parse_grid(content: bytes, encoding: str | None = None, sheet: str | None = None) -> Grid:
    """The kind of file is told from its content, since a CSV named .xls is common."""
    if len(content) > MAX_FILE_MB * 2**20:
        raise _too_large(f"{MAX_FILE_MB} MB", f"{MAX_FILE_MB} MB")
    is_workbook = content.startswith(_WORKBOOK_MARKS)
    grid = _parse_workbook(content, sheet) if is_workbook else _parse_text(_decode(content, encoding))
    if not grid.lines:
        raise InputError("The table is empty.", "表格是空的。")
    return grid


def _too_large(en: str, zh: str) -> InputError:
    return InputError(
        f"The table is over the limit of {en}. Check that it is the right file, or split it.",
        f"表格超过 {zh} 的上限。请确认文件无误，或将其拆分。",
    )


def _check_line_count(count: int) -> None:
    if count > MAX_LINES:
        raise _too_large(f"{MAX_LINES:,} lines", f"{MAX_LINES} 行")


def _decode(content: bytes, encoding: str | None) -> str:
    try:
        return decode_text(content, encoding)
    except InputError as error:
        en, zh = error.text
        raise InputError(
            f"{en} A table is a CSV, TSV or XLSX file; --encoding names a text file's encoding. "
            "Photos and videos go to `measure`.",
            f"{zh}表格应为 CSV、TSV 或 XLSX 文件，可用 --encoding 指明编码。照片和视频请用 `measure`。",
        ) from None


def _trimmed(cell: str) -> str:
    return cell.replace("\u200b", "").replace("\ufeff", "").strip()


def _parse_text(text: str) -> Grid:
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a \n")
    _check_line_count(text.count("\n"))
    if declared := re.match(r'"?sep=(.)"?[ \t]*(?=\n)', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _sniff(text)
    lines, number = [], 1
    try:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter or "\x1f", skipinitialspace=True, strict=False)
        for cells in reader:
            if any("\n" in cell and re.search(r"\n\s*-?[0-9].*\n", cell) for cell in cells):
                raise csv.Error("a quotation mark is never closed")
            if any(trimmed := tuple(map(_trimmed, cells))):
                lines.append(Line(number, trimmed))
            number = reader.line_num + 1
    except (csv.Error, TypeError, ValueError) as error:
        raise InputError(
            f"line {number} cannot be read ({error}). Check its quotation marks.",
            f"第 {number} 行无法读取。请检查引号。",
        ) from None
    return Grid(lines, delimiter, [])


def _sniff(text: str) -> str | None:
    """The separator that most lines have, or None for a single column."""
    unquoted = re.sub(r'"[^"\n]*"', "q", text[:100_000])
    lines = [line for line in unquoted.split("\n") if line.strip()][:_SNIFFED_LINES]
    found = next((mark for mark in _DELIMITERS if 2 * sum(mark in line for line in lines) > len(lines)), None)
    if found not in (",", "，"):
        return found
    # One column of decimal commas: the line above the numbers has no comma in it.
    numbers = [bool(re.fullmatch(r"\s*[-+]?[0-9][0-9. ]*([,，][0-9.]+)?\s*[^\W\d]*\s*", line)) for line in lines]
    first = numbers.index(True) if True in numbers else 0
    return None if first and found not in lines[first - 1] and 2 * sum(numbers[first:]) > len(lines) - first else found


def _parse_workbook(content: bytes, wanted: str | None) -> Grid:
    from python_calamine import CalamineWorkbook

    try:
        if content.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_MB * 2**20:
                    raise _too_large(f"{MAX_UNPACKED_MB} MB unpacked", f"解压后 {MAX_UNPACKED_MB} MB")
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if wanted is not None and wanted not in workbook.sheet_names:
            raise unknown_name(Text("sheet", "工作表"), wanted, workbook.sheet_names)
        sheets = {}
        for name in workbook.sheet_names if wanted is None else [wanted]:
            cells = workbook.get_sheet_by_name(name)
            _check_line_count(cells.height)
            rows = [list(map(_cell_text, row)) for row in cells.to_python(skip_empty_area=False)]
            for (top, column), (bottom, _) in cells.merged_cell_ranges or ():
                _cover(rows[top : bottom + 1], column)
            sheets[name] = [Line(number, tuple(row)) for number, row in enumerate(rows, 1) if any(row)]
    except InputError:
        raise
    except Exception as error:  # calamine and zipfile raise many kinds for a damaged file
        raise InputError(
            "The workbook is damaged or has a password. Open it in Excel and save it again as XLSX or CSV.",
            "工作簿已损坏或设有密码。请用 Excel 打开后另存为 XLSX 或 CSV。",
        ) from error
    return _choose_sheet({name: lines for name, lines in sheets.items() if lines})


def _cover(rows: list[list[str]], column: int) -> None:
    if rows and column < len(rows[0]):
        covered = _Covered()
        covered.shown = rows[0][column]
        for row in rows[1:]:
            row[column] = row[column] or covered


def _choose_sheet(sheets: dict[str, list[Line]]) -> Grid:
    """The first sheet that has a fair share of the numbers; a cover sheet has few."""
    if not sheets:
        return Grid([], None, [])
    numbers = {
        name: sum(isinstance(cell, Exact) or cell[0].isdigit() for line in lines for cell in line.filled)
        for name, lines in sheets.items()
    }
    chosen = next(name for name in sheets if numbers[name] >= min(max(numbers.values()) / 3, _COVER_SHEET_NUMBERS))
    if not (others := ", ".join(name for name in sheets if name != chosen)):
        return Grid(sheets[chosen], None, [])
    unread = notice(
        "sheets_not_read",
        f"Only the sheet '{chosen}' was read, not: {others}. Choose another with --sheet.",
        f"只读取了工作表“{chosen}”，未读取：{others}。可用 --sheet 选择其他工作表。",
    )
    return Grid(sheets[chosen], None, [unread])


def _cell_text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Exact(f"{value:.15g}")
    return _trimmed(str(value))
