"""What a batch's sheet and a table of results share: the cells that name a level, and a line of units."""

import re
from dataclasses import replace

from seedvision.core.errors import InputError
from seedvision.core.units import M_S_PER_UNIT, MM_PER_UNIT, S_PER_UNIT, plain
from seedvision.tables.grid import Line
from seedvision.tables.sheet import Sheet

# What Excel, R and pandas leave where they have no value. With capitals as they write them: Nan and Na are names.
_NO_VALUE = re.compile(r"#(N/A|[A-Z/0]+[!?])|NaN|nan|NA|N/A|n/a|NULL|null|-?[Ii]nf")
_UNITS = {*MM_PER_UNIT, *M_S_PER_UNIT, *S_PER_UNIT, "mm/px", "%", "°", "pa", "kpa", "mbar", "rpm", "r/min", "hz", "粒"}


def filled_cell(sheet: Sheet, line: Line, column: int) -> str:
    if not (cell := line.shown(column)):
        error = InputError(
            "the cell is empty. Fill it in, or delete the line. Merged cells are read only from XLSX and XLS files.",
            "单元格为空。请补填，或删除该行。合并单元格仅在 XLSX 和 XLS 文件中有效。",
        )
        raise sheet.at(line, column, error)
    return cell


def level_cell(sheet: Sheet, line: Line, column: int) -> str:
    """A factor's level, without the apostrophe that keeps Excel from taking it for a formula."""
    cell = " ".join(filled_cell(sheet, line, column).split())
    if _NO_VALUE.fullmatch(cell):
        error = InputError(
            f"'{cell}' stands for a missing value. Type the level, or delete the line. If it is a level, rename it.",
            f"“{cell}”表示缺失值。请填写水平，或删除该行；如确为水平名称，请改名。",
        )
        raise sheet.at(line, column, error)
    return re.sub("^'(?=[-=+@])", "", cell)


def with_units_in_header(sheet: Sheet) -> Sheet:
    """A first line that holds only units, or dashes in their place, belongs to the header."""
    cells = sheet.lines[0].cells if sheet.lines else ()
    units = {n: unit for n, cell in enumerate(cells) if (unit := plain(cell).strip("()[]/-—"))}
    if any(unit.lower() not in _UNITS for unit in units.values()):
        return sheet
    header = tuple(_titled(title, units.get(n, "")) for n, title in enumerate(sheet.header))
    return replace(sheet, header=header, lines=sheet.lines[1:])


def _titled(title: str, unit: str) -> str:
    says_it = re.search(rf"[\W_]{re.escape(unit)}[)\]]?$", plain(title))
    return f"{title} ({unit})" if title and unit and not says_it else title
