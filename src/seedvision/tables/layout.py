"""How a table of seeds is laid out: a header of one or more lines, and readings that run down or across."""

import re
from collections.abc import Sequence
from itertools import takewhile

from seedvision.core.errors import InputError
from seedvision.tables.grid import Grid, Line
from seedvision.tables.headers import READING_ROLES, crop_in, is_unit, role_of
from seedvision.tables.numbers import is_number
from seedvision.tables.sheet import HEADER_WITHIN_LINES, Sheet, sheet_of, widest_line

_ACROSS_AT_LEAST = 6  # numbers after a label; fewer may be one seed's measurements
_PARTS = ("one-row", "one-stretch")
_LABELS = ("serial", "row", "stretch", "crop")
_OWN_MEANING = (*_LABELS, "across", "frequency", "not-readings")


def seed_sheet(grid: Grid, name: str) -> Sheet:
    """The table with one header cell a column, and the readings running down."""
    if across := _lines_across(grid.lines):
        return _turned(grid, name, across)
    lines = grid.lines[:HEADER_WITHIN_LINES]
    start = _named_header(lines)
    start = _any_header(lines) if start is None else start
    if start is None:
        return sheet_of(grid, name, range(0), ())
    stop = start + 1
    while stop < len(lines) and _is_subheader(lines[stop], lines[stop - 1]):
        stop += 1
    while start and not _has_figures(lines[start - 1]) and _is_over(lines[start - 1], lines[start]):
        start -= 1
    if stop - start > 1 and _is_title(lines[start], lines[start + 1]):
        start += 1
    header = lines[stop - 1].cells
    for upper in reversed(lines[start : stop - 1]):
        header = _folded(upper, header)
    return sheet_of(grid, name, range(start, stop), header)


def _has_figures(line: Line) -> bool:
    return any(map(is_number, line.filled))


def _naming_readings(line: Line) -> list[int]:
    """The columns in which a line names readings. Figures may only stand apart, in a block at the side."""
    named = [n for n, cell in enumerate(line.cells) if cell and role_of(cell) in READING_ROLES]
    own = [*line.cells[: named[0]], *takewhile(bool, line.cells[named[0] :])] if named else []
    return [] if any(map(is_number, own)) else named


def _named_header(lines: Sequence[Line]) -> int | None:
    """The last line that names readings before the numbers in that column begin. A title may name them too."""
    best = None
    columns: list[int] = []
    for index, line in enumerate(lines):
        if any(is_number(line.cell(n)) for n in columns):
            break
        named, below = _naming_readings(line), lines[index + 1 : index + 7]
        if any(2 * sum(is_number(under.cell(n)) for under in below) >= max(len(below), 1) for n in named):
            best, columns = index, named
    return best


def _any_header(lines: Sequence[Line]) -> int | None:
    """The widest line of words, unless readings stand above it: a note may make a later line the widest."""
    widest = widest_line(lines)
    first = next((n for n, line in enumerate(lines) if is_number(line.filled[0])), len(lines))
    return widest if widest is None or widest < first else first - 1 if first else None


def _is_subheader(line: Line, above: Line) -> bool:
    """A line of units or of rows' names, or the real header under a title: "Spacing test" over "No., Distance"."""
    if any(is_number(cell) or (cell[0].isdigit() and role_of(cell) == "other") for cell in line.filled):
        return False
    heads = [cell for n, cell in enumerate(line.cells) if role_of(above.cell(n)) not in ("row", "stretch")]
    parts = (*_PARTS, "not-readings")
    return len(line.filled) > len(above.filled) or any(is_unit(cell) or role_of(cell) in parts for cell in heads)


def _is_over(upper: Line, lower: Line) -> bool:
    """Whether a line heads the columns of the one below, as merged cells do."""
    if any(re.search("[:：]", cell) for cell in upper.filled) or _is_title(upper, lower):
        return False
    return any(role_of(cell) in READING_ROLES or crop_in(cell) for cell in upper.filled)


def _is_title(upper: Line, lower: Line) -> bool:
    """One cell in the corner. "Spacing test" stands over tape readings too, so it says nothing of a column."""
    if len(upper.filled) > 1 or role_of(upper.filled[0]) in _PARTS or all(map(is_unit, lower.filled)):
        return False
    column = upper.cells.index(upper.filled[0])
    return column == 0 or (bool(lower.cell(column)) and role_of(lower.cell(column)) in _LABELS)


def _folded(upper: Line, header: Sequence[str]) -> tuple[str, ...]:
    """Each header cell led by the one above it. A merged cell leaves blanks to its right, or below."""
    folded, merged = [], ""
    for column in range(max(len(upper.cells), len(header))):
        own = header[column] if column < len(header) else ""
        merged = upper.cell(column) or merged
        if not own:
            folded.append(upper.cell(column))
        elif role_of(own) in _OWN_MEANING or (role_of(merged) in _LABELS and not is_unit(own)):
            folded.append(own)
        else:
            folded.append(f"{merged} {own}".strip())
    return tuple(folded)


def _label(line: Line) -> tuple[str, int]:
    """The words that lead a line, and the column in which they end."""
    words = list(takewhile(lambda cell: not cell or not is_number(cell), line.cells))
    named = [n for n, cell in enumerate(words) if cell and (n == 0 or role_of(cell) != "other" or is_unit(cell))]
    end = max((n + 1 for n in named if re.search(r"\w", words[n])), default=0)
    return " ".join(filter(None, words[:end])), end


def _lines_across(lines: Sequence[Line]) -> list[Line]:
    """The lines that hold a label and then readings, with the lines that number them; none in an upright table."""
    across: list[Line] = []
    for line in lines:
        if len(line.filled) > _ACROSS_AT_LEAST or across:
            label, end = _label(line)
            figures = sum(map(is_number, line.cells[end:]))
            if (
                label
                and role_of(label) in (*READING_ROLES, "serial")
                and figures >= (1 if across else _ACROSS_AT_LEAST)
            ):
                across.append(line)
                continue
        if not across and len(line.filled) > 2 and not _has_figures(line) and max(_naming_readings(line), default=0):
            return []
    return across if any(role_of(_label(line)[0]) in READING_ROLES for line in across) else []


def _turned(grid: Grid, name: str, across: Sequence[Line]) -> Sheet:
    """Each of these lines as a column. Those above them are titles, and the others are named in a warning."""
    start = max(_label(line)[1] for line in across)
    columns = range(start, max(len(line.cells) for line in across))
    lines = [Line(column + 1, tuple(line.cell(column) for line in across)) for column in columns]
    titles = [line for line in grid.lines if line.number < across[0].number]
    numbers = tuple(line.number for line in across)
    others = [line for line in grid.lines[len(titles) :] if line.number not in numbers]
    upright = Sheet(name, (), (), (), None, ())
    for line in (*titles, *others):
        _refuse_unread(upright, line)
    turned = Grid(
        [*titles, *(line for line in lines if line.filled)], None, grid.warnings + upright.skipped(others), numbers
    )
    return sheet_of(turned, name, range(len(titles), len(titles)), tuple(_label(line)[0] for line in across))


def _refuse_unread(sheet: Sheet, line: Line) -> None:
    """Beside readings that run across, a line full of numbers that nothing explains may be more of them."""
    label, _ = _label(line)
    if sum(map(is_number, line.filled)) >= _ACROSS_AT_LEAST and (not label or role_of(label) == "other"):
        error = InputError(
            "these numbers have no label that says what they are. Start the line with one, as in 'Row 2 spacing (cm)'.",
            "这些数字缺少说明其含义的标签。请在行首注明，如“第2行粒距（cm）”。",
        )
        raise sheet.at(line, None, error)
