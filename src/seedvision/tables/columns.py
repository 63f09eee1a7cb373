"""Which columns of a table hold the readings, what they mean, and in which unit."""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from seedvision.core.errors import InputError
from seedvision.core.notice import Notice
from seedvision.core.settings import Settings
from seedvision.core.units import MM_PER_UNIT, plain
from seedvision.tables.headers import (
    KINDS,
    Role,
    crop_in,
    is_unit,
    is_vague_length,
    role_of,
    row_name,
    stretch_name,
    unit_in,
)
from seedvision.tables.numbers import is_number
from seedvision.tables.sheet import Sheet

_GROUP_LINES = 10  # fewer lines to a name are more likely notes


class Heading(NamedTuple):
    """What sets one column of readings apart from the others."""

    row: str = ""
    stretch: str = ""
    crop: str = ""


class Columns(NamedTuple):
    """Places in the header. Columns of `lengths` with the same heading continue each other.

    `kind` is None if nothing says it. `spacings` stand beside the positions that are read, and should agree with them.
    """

    lengths: dict[int, Heading]
    kind: str | None
    counts: list[int]
    spacings: list[int]
    across: int | None
    row: int | None
    stretch: int | None
    crop: int | None


def find_columns(sheet: Sheet, settings: Settings) -> Columns:
    roles = [role_of(cell) for cell in sheet.header]

    def having(*wanted: str | None) -> list[int]:
        return [n for n, role in enumerate(roles) if role in wanted and _has_numbers(sheet, n)]

    counts = [n for n in having("hill-counts") if not _counts_up(sheet, n)]
    if settings.column is not None:
        lengths = [sheet.column(settings.column)]
        counts = counts if settings.mode == "hill" else []
    else:
        lengths = having(settings.values) or having("positions") or having("spacings")
        # "Row 1 spacing (cm), Row 2, Row 3": the first header speaks for all.
        lengths = sorted({*lengths, *having("one-row", "one-stretch")})
        lengths = lengths or ([] if counts else _unnamed(sheet, roles))
        _check_neighbours(sheet, [*lengths, *counts])
    headed: list[str] = [roles[n] for n in lengths if n < len(roles) and roles[n] in KINDS]
    kind = settings.values or (headed[0] if headed else _kind_in_titles(sheet))
    if kind == "hill-counts" and lengths:
        lengths, counts = [], lengths
    spacings = having("spacings") if kind == "positions" and not (settings.column or settings.values) else []
    singles: list[Role] = ["across", "row", "stretch", "crop"]
    places = (roles.index(role) if role in roles else None for role in singles)
    return Columns(_headings(sheet, lengths), kind, counts, spacings, *places)


def _has_numbers(sheet: Sheet, column: int) -> bool:
    return any(is_number(line.cell(column)) for line in sheet.lines)


def _counts_up(sheet: Sheet, column: int) -> bool:
    """Under 'Seeds' or '粒数' may stand 1, 2, 3 …, which numbers the readings."""
    first = [line.cell(column) for line in sheet.lines[:_GROUP_LINES]]
    return any(first == [str(start + n) for n in range(_GROUP_LINES)] for start in (0, 1))


def _unnamed(sheet: Sheet, roles: Sequence[Role]) -> list[int]:
    """With no telling header, the one column that can be meant."""
    if named := [n for n, role in enumerate(roles) if role in KINDS and not _has_numbers(sheet, n)]:
        return named[:1]  # its first cell then gets an error of its own
    numeric = [n for n in range(max(len(line.cells) for line in sheet.lines)) if _has_numbers(sheet, n)]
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


def _check_neighbours(sheet: Sheet, columns: Sequence[int]) -> None:
    """Refuse what shows that a column holds only some of the readings."""
    for column in columns:
        beside = sheet.header[column + 1] if column + 1 < len(sheet.header) else ""
        filled = [line for line in sheet.lines if is_number(line.cell(column + 1))]
        if (not beside or is_unit(beside)) and 3 * len(filled) > len(sheet.lines):
            error = InputError(
                f"'{filled[0].cell(column + 1)}' stands beside the readings with no header of its own. Head each "
                "column (Row 1, Row 2), put all readings in one column, or name the only one with --column.",
                f"“{filled[0].cell(column + 1)}”紧邻测量值，却没有自己的表头。请给每一列加表头（第1行、第2行），"
                "或将测量值排成一列，或用 --column 指明唯一的数据列。",
            )
            raise sheet.at(filled[0], None, error)
        if role_of(beside) == "frequency" and filled:
            error = InputError(
                "this is a tally. List every reading, one a line.", "这是频数表。请逐个列出测量值，每行一个。"
            )
            raise sheet.at(filled[0], column + 1, error)


def _kind_in_titles(sheet: Sheet) -> str | None:
    roles = {role_of(cell) for line in sheet.titles for cell in line.filled} & set(KINDS)
    # A title such as "spacing test" stands over tape readings too, so only counts are taken on its word.
    return "hill-counts" if roles == {"hill-counts"} else None


def _headings(sheet: Sheet, lengths: Sequence[int]) -> dict[int, Heading]:
    if len(lengths) < 2:
        return dict.fromkeys(lengths, Heading())
    several_crops = len({crop_in(sheet.header[n]) for n in lengths} - {""}) > 1
    headings: dict[int, Heading] = {}
    for column in lengths:
        header = sheet.header[column]
        row, stretch = row_name(header), stretch_name(header)
        heading = Heading(
            row if row or stretch else "".join(re.findall("[0-9]+", header)), stretch, crop_in(header) * several_crops
        )
        before = [n for n in headings if headings[n] == heading]
        is_alike = not headings or any(heading) == any(headings[lengths[0]])
        if not is_alike or (before and not _continues(sheet, before[-1], column)):
            listed = ", ".join(sheet.header[n] for n in lengths)
            raise InputError(
                f"several columns could hold the readings: {listed}. Choose one with --column, or head them Row 1, Row 2.",
                f"有多列都可能是测量值：{listed}。请用 --column 选择一列，或将表头写成“第1行”“第2行”。",
            ).within(sheet.name)
        headings[column] = heading
    return headings


def pooled_groups(sheet: Sheet, columns: Columns) -> list[Notice]:
    """A warning for each unknown column that parts the lines into blocks, as a treatment or a row unit would."""
    notices = []
    for column, header in enumerate(sheet.header):
        if role_of(header) == "other" and column not in columns.lengths:
            names = [name for name, _ in groupby(filter(None, (line.cell(column) for line in sheet.lines)))]
            in_blocks = 1 < len(names) == len(set(names)) <= len(sheet.lines) / _GROUP_LINES
            if in_blocks and sheet.lines[0].cell(column):
                notices.append(
                    sheet.notice(
                        "table_groups_pooled",
                        f"the column '{header}' parts the readings into {len(names)} groups, which were pooled. If they "
                        "are rows, head it 'row'; if they are separate tests, give each a table.",
                        f"“{header}”列将数据分为 {len(names)} 组，已合并计算。若为不同的播行，请将表头改为“行号”；"
                        "若为不同的试验，请分表记录。",
                    )
                )
    return notices


def serial_column(sheet: Sheet, column: int) -> int | None:
    """The nearest column to the left that numbers the readings."""
    named = (n for n in reversed(range(min(column, len(sheet.header)))) if role_of(sheet.header[n]) == "serial")
    return next((n for n in named if sheet.header[n] or _has_numbers(sheet, n)), None)


def _continues(sheet: Sheet, before: int, after: int) -> bool:
    """Blocks side by side are one list if their serial numbers run on, and they have no rows of their own."""
    left, right = serial_column(sheet, before), serial_column(sheet, after)
    if left is None or right is None or any(role_of(cell) in ("row", "stretch", "crop") for cell in sheet.header):
        return False
    ends, starts = ([int(cell) for line in sheet.lines if _is_serial(cell := line.cell(n))] for n in (left, right))
    return bool(ends and starts) and starts[0] == ends[-1] + 1


def _is_serial(cell: str) -> bool:
    return bool(re.fullmatch("[0-9]{1,9}", cell))


def column_unit(sheet: Sheet, column: int, given: str | None) -> str | None:
    """A column's unit from its header, a title such as 'Unit: cm', or --unit. They must agree."""
    written = unit_in(sheet.header[column]) if column < len(sheet.header) else None
    written = written or _unit_in_titles(sheet)
    if written and given and MM_PER_UNIT[written] != MM_PER_UNIT[given]:
        raise InputError(
            f"the table's unit is {written}, but --unit says {given}. Correct one of them.",
            f"表格中的单位是 {written}，而 --unit 给出的是 {given}。请更正其一。",
        ).within(sheet.name)
    return written or given


def _unit_in_titles(sheet: Sheet) -> str | None:
    """The unit that the titles state outright, or end with, unless they give a setting."""
    titles = [plain(" ".join(line.filled)).lower() for line in sheet.titles]
    stated = [match[1] for title in titles for match in re.finditer(r"(?:\bunits?|单位|unidades?)\W*(\w+)", title)]
    naming = (title for title in titles if role_of(title) != "not-readings")
    stated += [match[1] for title in naming if (match := re.search(r"[(\[/](\w+)[)\]]?\s*$", title))]
    return next((unit for unit in stated if unit in MM_PER_UNIT), None)
