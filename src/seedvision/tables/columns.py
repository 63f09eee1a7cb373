"""Which columns of a table hold the readings, what they mean, and in which unit."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from seedvision.core.errors import InputError
from seedvision.core.settings import Settings
from seedvision.core.units import MM_PER_UNIT, plain
from seedvision.tables.grid import Line
from seedvision.tables.headers import Role, is_vague_length, role_of, row_name, unit_in
from seedvision.tables.numbers import is_number
from seedvision.tables.sheet import Sheet, widest_line

READING_ROLES = ("spacings", "positions", "hill-counts", "one-row")


class Columns(NamedTuple):
    """Places in the header. Several `lengths` are one column for each row. `kind` is None if nothing says it."""

    lengths: list[int]
    kind: str | None
    counts: list[int]
    across: int | None
    row: int | None
    stretch: int | None
    crop: int | None


def find_header(lines: Sequence[Line]) -> int | None:
    """The last line that names readings before the numbers in that column begin. A title may name them too."""
    best = None
    columns: list[int] = []
    for index, line in enumerate(lines):
        named = [n for n, cell in enumerate(line.cells) if cell and role_of(cell) in READING_ROLES]
        below = lines[index + 1 : index + 7]
        if named and not any(map(is_number, line.filled)):
            if any(2 * sum(is_number(under.cell(n)) for under in below) >= max(len(below), 1) for n in named):
                best, columns = index, named
        elif any(is_number(line.cell(n)) for n in columns):
            break
    if best is None:
        return widest_line(lines)
    # Under a title that names the readings, the header may not: "Spacing test" over "No., Distance".
    under = lines[best + 1]
    is_words = not any(cell[0].isdigit() or is_number(cell) for cell in under.filled)
    return best + 1 if is_words and len(under.filled) > len(lines[best].filled) else best


def with_unit_line(sheet: Sheet) -> Sheet:
    """Fold a line of units under the header into the header."""
    if not sheet.header or not sheet.lines:
        return sheet
    first = sheet.lines[0]
    bare = [plain(cell).strip("()[]/ ").lower() for cell in first.filled]
    if not any(cell in MM_PER_UNIT for cell in bare) or any(map(is_number, first.filled)):
        return sheet
    header = tuple(f"{cell} {first.cell(n)}" if unit_in(first.cell(n)) else cell for n, cell in enumerate(sheet.header))
    return replace(sheet, header=header, lines=sheet.lines[1:])


def find_columns(sheet: Sheet, settings: Settings) -> Columns:
    roles = [role_of(cell) for cell in sheet.header]

    def having(role: Role) -> list[int]:
        return [n for n, found in enumerate(roles) if found == role]

    if settings.column is not None:
        lengths = [sheet.column(settings.column)]
    else:
        lengths = having("positions") or having("spacings") or having("one-row")
        lengths = lengths or ([] if having("hill-counts") else _unnamed(sheet, roles))
    kind: str | None = settings.values or next(
        (roles[n] for n in lengths if roles and roles[n] in READING_ROLES[:3]), None
    )
    kind = kind or _kind_in_titles(sheet)
    counts = having("hill-counts")
    if kind == "hill-counts" and lengths:
        lengths, counts = [], lengths
    _check_one_each(sheet, lengths)
    singles: list[Role] = ["across", "row", "stretch", "crop"]
    return Columns(lengths, kind, counts, *(next(iter(having(role)), None) for role in singles))


def _unnamed(sheet: Sheet, roles: Sequence[Role]) -> list[int]:
    """With no telling header, the one column that can be meant."""
    width = max(len(line.cells) for line in sheet.lines)
    numeric = [n for n in range(width) if any(is_number(line.cell(n)) for line in sheet.lines)]
    if not sheet.header:
        candidates = numeric
    else:
        named = [n for n in numeric if n < len(roles)]
        candidates = [n for n in named if is_vague_length(sheet.header[n])]
        candidates = candidates or [n for n in named if roles[n] == "other" and len(numeric) <= 2]
    if len(candidates) == 1:
        return candidates
    names = ", ".join(filter(None, sheet.header))
    raise InputError(
        "no column is headed spacing, position or seeds per hill. Put such a header over the readings, as in "
        "'spacing (cm)'" + (f", or choose one of these with --column: {names}." if names else "."),
        "没有以“粒距”“位置”或“穴粒数”为表头的列。请在数据上方加表头，如“粒距（cm）”"
        + (f"，或用 --column 从以下各列中选择：{names}。" if names else "。"),
    ).within(sheet.name)


def _kind_in_titles(sheet: Sheet) -> str | None:
    roles = {role_of(cell) for line in sheet.titles for cell in line.filled} & set(READING_ROLES[:3])
    # A title such as "spacing test" stands over tape readings too, so only counts are taken on its word.
    return "hill-counts" if roles == {"hill-counts"} else None


def _check_one_each(sheet: Sheet, lengths: Sequence[int]) -> None:
    if len(lengths) < 2:
        return
    names = [row_name(sheet.header[n]) or "".join(re.findall("[0-9]+", sheet.header[n])) for n in lengths]
    if not all(names) or len(set(names)) < len(names):
        listed = ", ".join(sheet.header[n] for n in lengths)
        raise InputError(
            f"several columns could hold the readings: {listed}. Choose one with --column, or head them Row 1, Row 2.",
            f"有多列都可能是测量值：{listed}。请用 --column 选择一列，或将表头写成“第1行”“第2行”。",
        ).within(sheet.name)


def column_unit(sheet: Sheet, column: int, given: str | None) -> str | None:
    """A column's unit from its header, a title such as 'Unit: cm', or --unit. They must agree."""
    written = unit_in(sheet.header[column]) if column < len(sheet.header) else None
    if written is None:
        titles = (" ".join(line.filled) for line in sheet.titles)
        stated = (
            re.search(r"(?:\bunits?|单位|unidade)\W*(\w+)|\((\w+)\)\s*$", plain(title).lower()) for title in titles
        )
        written = next((unit for match in stated if match and (unit := match[1] or match[2]) in MM_PER_UNIT), None)
    if written and given and MM_PER_UNIT[written] != MM_PER_UNIT[given]:
        raise InputError(
            f"the table's unit is {written}, but --unit says {given}. Correct one of them.",
            f"表格中的单位是 {written}，而 --unit 给出的是 {given}。请更正其一。",
        ).within(sheet.name)
    return written or given
