"""A table of results as researchers keep it: a line for each run, among headings, means and range analyses."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path
from typing import get_args

from seedvision.core.errors import InputError
from seedvision.core.notice import Notice
from seedvision.core.settings import Method
from seedvision.core.units import plain
from seedvision.experiments.comparison import Observation
from seedvision.experiments.sheet_cells import level_cell, with_units_in_header
from seedvision.experiments.trial import Trial, casts_doubt, one_method, same_spelling
from seedvision.tables.grid import Line, read_grid
from seedvision.tables.numbers import is_number
from seedvision.tables.sheet import HEADER_WITHIN_LINES, Sheet, is_summary, sheet_of, widest_line

_METHOD_HEADERS = ("method", "计算方法", "方法")
# These can also name a level: max for a vacuum, SD-1 for a disc.
_MAY_BE_LEVEL = re.compile(r"m[aáií][xn].*|最[大小].*|(sd|cv|count|sum)\W*\d.*")
_RANGE_LINE = re.compile(r"k̄?_?[0-9]|[ⅰⅱⅲ]|r|range( r)?|极差 ?r?|(因素)?主次.*|最?优(水平|组合|方案)|最佳(水平|组合)")
_RUN_HEADER = re.compile(r"name|run|(run |test |trial )?(no\.?|number|id)|名称|(试验)?[序编]号|试验号")
_UNIT = re.compile(r"\s*(/.*|\(.*\)|\[.*\]|%)$")


def read_results(path: Path, names: Sequence[str], encoding: str | None, sheet: str | None) -> Sheet:
    """Every line under the header that holds `names`. That may be two lines, with a merged 'Factors' over A, B and C."""
    grid = read_grid(path, encoding, sheet)
    top = grid.lines[:HEADER_WITHIN_LINES]
    heads = [range(start, start + depth) for depth in (1, 2) for start in range(len(top) + 1 - depth)]
    head = next((head for head in heads if names and all(_places(_header(top, head), name) for name in names)), None)
    if head is None:
        start = widest_line(top)
        head = range(0) if start is None else range(start, start + 1)
    found = sheet_of(grid, str(path), head, _header(top, head))
    headings = [top[index].filled for index in head]
    lines = tuple(line for line in grid.lines[head.stop :] if line.filled not in headings)
    return with_units_in_header(replace(found, lines=lines, warnings=tuple(grid.warnings)))


def _header(lines: Sequence[Line], head: range) -> tuple[str, ...]:
    columns = zip_longest(*(lines[index].cells for index in reversed(head)), fillvalue="")
    return tuple(next(filter(None, cells), "") for cells in columns)


def _places(header: Sequence[str], name: str) -> list[int]:
    """A column may be named without its unit."""
    titles = list(map(_folded, header))
    return [n for n, title in enumerate(titles) if title == _folded(name)] or [
        n for n, title in enumerate(titles) if _UNIT.sub("", title) == _folded(name)
    ]


def _folded(name: str) -> str:
    return " ".join(plain(name).casefold().replace("_", " ").split())


def with_its_unit(name: str, header: Sequence[str]) -> str:
    """The header that a name stands for, if that adds a unit, which the figures need."""
    places = _places(header, name)
    adds_unit = len(places) == 1 and _folded(header[places[0]]) != _folded(name)
    return " ".join(header[places[0]].split()) if adds_unit else name


def _column(sheet: Sheet, name: str) -> int:
    places = _places(sheet.header, name)
    return places[0] if len(places) == 1 else sheet.column(name)


def trial_of_sheet(sheet: Sheet, responses: Sequence[str], factors: Sequence[str], block: str | None) -> Trial:
    """It has no `inputs` yet."""
    if not (responses and factors and sheet.lines and sheet.header):
        columns = [cell for cell in sheet.header if cell]
        raise InputError(
            f"a table needs a header, a line for each run, --response and --factor. Its columns are: {', '.join(columns)}.",
            f"表格须有表头、每次试验一行，并给出 --response 和 --factor。现有的列：{'、'.join(columns)}。",
        ).within(sheet.name)
    responses, factors = ([with_its_unit(name, sheet.header) for name in names] for names in (responses, factors))
    block = block and with_its_unit(block, sheet.header)
    grouped = {name: _column(sheet, name) for name in (*factors, *([block] if block else []))}
    measured = {name: _column(sheet, name) for name in responses}
    sheet = _runs_only(sheet, list(grouped.values()), list(measured.values()))
    observations = [
        Observation(
            name=name,
            levels={name: level_cell(sheet, line, column) for name, column in grouped.items()},
            values={name: sheet.number(line, column) for name, column in measured.items()},
        )
        for line, name in zip(sheet.lines, _run_names(sheet), strict=True)
    ]
    for column in measured.values():
        _check_one_unit(sheet, column)
    methods = {
        method: f"{sheet.name}:{line.number}"
        for column, header in enumerate(sheet.header)
        if plain(header).lower() in _METHOD_HEADERS
        for line in reversed(sheet.lines)
        if (method := plain(line.cell(column)).lower()) in get_args(Method)
    }
    lines = same_spelling(observations)
    warnings = (*sheet.warnings, *_own_warnings(sheet))
    return Trial(sheet.name, tuple(responses), tuple(factors), block, lines, (), one_method(methods), warnings)


def _runs_only(sheet: Sheet, grouped: Sequence[int], measured: Sequence[int]) -> Sheet:
    """A treatment's mean under its replicates must not pass for one more, whichever column says 'mean'."""
    uses = Counter((column, line.cell(column)) for line in sheet.lines for column in grouped)

    def is_aside(line: Line) -> bool:
        first = plain(line.filled[0]).lower()
        has_result = any(is_number(line.cell(column)) for column in measured)
        is_level = any(uses[column, line.filled[0]] > 1 for column in grouped)
        is_remark = len(line.filled) == 1 or first.startswith("# ") or is_summary(first) or _RANGE_LINE.fullmatch(first)
        if is_remark and not (has_result or is_level):
            return True
        for column, cell in enumerate(line.cells):
            if cell and is_summary(cell):
                if not _MAY_BE_LEVEL.fullmatch(plain(cell).lower()):
                    return True
                if cell == line.filled[0] and (uses[column, cell] == 1 or not all(map(line.cell, grouped))):
                    return not re.search(r"\d", cell)
        return False

    asides = [line for line in sheet.lines if is_aside(line)]
    lines = tuple(line for line in sheet.lines if line not in asides)
    if not lines:
        raise InputError("it has no line with a run's result.", "表中没有任何一行试验结果。").within(sheet.name)
    return replace(sheet, lines=lines, warnings=(*sheet.warnings, *sheet.skipped(asides)))


def _run_names(sheet: Sheet) -> list[str]:
    """The table's own numbers or names for its runs, or else the numbers of their lines."""
    for column, header in enumerate(sheet.header):
        names = [line.cell(column) for line in sheet.lines]
        if _RUN_HEADER.fullmatch(_folded(header)) and all(names) and len(set(names)) == len(names):
            return names
    return [str(line.number) for line in sheet.lines]


def _own_warnings(sheet: Sheet) -> list[Notice]:
    """A batch's results.csv has a column for them."""
    columns = [column for column, header in enumerate(sheet.header) if header == "warnings"]
    if not (
        warned := [line for line in sheet.lines if any(map(casts_doubt, " ".join(map(line.cell, columns)).split()))]
    ):
        return []
    en, zh = sheet.place(warned)
    return [
        sheet.notice(
            "runs_have_warnings",
            f"the runs at {en} have warnings of their own. Read their reports before you use the comparison.",
            f"{zh}的试验自身带有警告，使用比较结果前请先查看其报告。",
        )
    ]


def _check_one_unit(sheet: Sheet, column: int) -> None:
    first = None
    for line in sheet.lines:
        unit = sheet.reading(line, column).unit
        first = first or unit
        if unit and unit != first:
            error = InputError(
                f"it is in {unit}, and cells above are in {first}. Use one unit.",
                f"此处单位为 {unit}，而上方为 {first}。请统一单位。",
            )
            raise sheet.at(line, column, error)
