"""A typed table of spacings, tape readings or seeds per hill into a map of seeds."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple

from seedvision.core.errors import InputError
from seedvision.core.notice import Notice, notice
from seedvision.core.presets import any_crop_name
from seedvision.core.seedmap import Row, Seed, SeedMap, Stretch
from seedvision.core.settings import Settings
from seedvision.core.units import MM_PER_UNIT
from seedvision.tables.columns import Columns, column_unit, find_columns, find_header, with_unit_line
from seedvision.tables.grid import Line
from seedvision.tables.headers import is_about_hills, role_of, row_name
from seedvision.tables.numbers import is_number
from seedvision.tables.sheet import Sheet, read_sheet, skipped_notice

MIN_READINGS = 2
MAX_SEEDS_PER_HILL = 200
LONGEST_MM = 1e8
# A spacing this many times a long ordinary one is more likely a lost decimal point than a run of misses.
SUSPECT_FACTOR = 6


class _Entry(NamedTuple):
    line: Line
    value_mm: float
    across_mm: float | None
    stretch: str


def read_seed_table(path: Path, settings: Settings) -> tuple[SeedMap, list[Notice]]:
    sheet = read_sheet(path, encoding=settings.encoding, sheet=settings.sheet, find_header=find_header)
    return seed_map_of(sheet, settings)


def seed_map_of(sheet: Sheet, settings: Settings) -> tuple[SeedMap, list[Notice]]:
    sheet = with_unit_line(sheet)
    if not sheet.lines:
        raise InputError("there are no readings under the header.", "表头之下没有数据。").within(sheet.name)
    columns = find_columns(sheet, settings)
    sheet = _without_tail(sheet, [*columns.lengths, *columns.counts])
    warnings = list(sheet.warnings)
    counts = tuple(
        _count(sheet, line, column) for column in columns.counts for line in _filled(sheet, sheet.lines, column)
    )
    groups = _groups(sheet, columns, settings)
    if sum(map(len, groups.values())) + len(counts) < MIN_READINGS:
        raise InputError("too few readings to work with.", "数据太少，无法计算。").within(sheet.name)
    used = {entry.line.number for entries in groups.values() for entry in entries}
    unused = [line for line in sheet.lines if line.number not in used and not any(map(line.cell, columns.counts))]
    warnings += skipped_notice(sheet.name, unused)
    kind = columns.kind or _guess_kind(sheet, list(groups.values()), warnings)
    rows = tuple(_row(sheet, key, entries, kind, warnings) for key, entries in groups.items() if entries)
    of_hills = any(is_about_hills(sheet.header[column]) for column in columns.lengths if column < len(sheet.header))
    return SeedMap(rows=rows, hill_counts=counts, hill_centres=bool(rows) and (of_hills or bool(counts))), warnings


def _without_tail(sheet: Sheet, columns: Sequence[int]) -> Sheet:
    """Leave out, and name, what follows the last reading: signatures, unfilled lines, a total with no label."""

    def has_reading(line: Line) -> bool:
        cells = [line.cell(column) for column in columns]
        return any(is_number(cell) or re.fullmatch(r"\W?[0-9].*|.{0,2}[0-9][0-9.,]*.?", cell) for cell in cells)

    end = len(sheet.lines)
    while end and not has_reading(sheet.lines[end - 1]):
        end -= 1
    if end > 5 and all(_is_sum(sheet, sheet.lines[:end], n) for n in columns if sheet.lines[end - 1].cell(n)):
        end -= 1
    if not end:
        return sheet  # the first cell then gets an error of its own
    warnings = (*sheet.warnings, *skipped_notice(sheet.name, sheet.lines[end:]))
    return replace(sheet, lines=sheet.lines[:end], warnings=warnings)


def _is_sum(sheet: Sheet, lines: Sequence[Line], column: int) -> bool:
    *values, last = (sheet.number(line, column) for line in lines if line.cell(column))
    return len(values) >= 5 and last > 2 * max(values) > 0 and math.isclose(sum(values), last, rel_tol=1e-3)


def _filled(sheet: Sheet, lines: Sequence[Line], column: int) -> Sequence[Line]:
    """The lines of a column that may be shorter than its neighbours. A first seed may have no spacing."""
    end = max((index + 1 for index, line in enumerate(lines) if line.cell(column)), default=0)
    is_spacing = column < len(sheet.header) and role_of(sheet.header[column]) == "spacings"
    first_is_blank = end and is_spacing and lines[0].cell(column) in ("", "-", "—", "/")
    return lines[1 if first_is_blank else 0 : end]


def _count(sheet: Sheet, line: Line, column: int) -> int:
    value = sheet.number(line, column)
    if not (value.is_integer() and 0 <= value <= MAX_SEEDS_PER_HILL):
        cell = line.cell(column)
        raise sheet.at(line, column, InputError(f"'{cell}' is not a count of seeds.", f"“{cell}”不是有效的粒数。"))
    return int(value)


def _labels(sheet: Sheet, column: int | None) -> list[str]:
    """A column of names, with each carried down over the blank cells that merging leaves."""
    if column is None:
        return [""] * len(sheet.lines)
    cells = (re.sub(r"^([0-9]+)[.,]0+$", r"\1", line.cell(column)) for line in sheet.lines)
    labels: list[str] = list(accumulate(cells, lambda above, cell: cell or above))
    if not labels[0] and any(labels):
        raise sheet.at(sheet.lines[0], column, InputError("the cell is empty. Fill it in.", "单元格为空。请补填。"))
    return labels


def _groups(sheet: Sheet, columns: Columns, settings: Settings) -> dict[tuple[str, str], list[_Entry]]:
    """Each row's readings, by (name, crop)."""
    names, crops, stretches = (_labels(sheet, column) for column in (columns.row, columns.crop, columns.stretch))
    if len(set(names)) == len(names):  # a "row" column that numbers the table's own lines
        names = [""] * len(names)
    stretch_of = {line.number: stretch for line, stretch in zip(sheet.lines, stretches, strict=True)}
    by_row: dict[tuple[str, str], list[Line]] = {}
    for line, name, crop in zip(sheet.lines, names, crops, strict=True):
        by_row.setdefault((name, crop), []).append(line)
    groups = {}
    for column in columns.lengths:
        unit = column_unit(sheet, column, settings.unit)
        across_unit = None if columns.across is None else column_unit(sheet, columns.across, None) or unit
        own_name = (row_name(sheet.header[column]) or sheet.header[column]) if len(columns.lengths) > 1 else ""
        for (name, crop), lines in by_row.items():
            if columns.counts:  # an empty hole has no place
                lines = [line for line in lines if line.cell(column) or line.cell(columns.counts[0]) != "0"]
            entries = []
            for line in _filled(sheet, lines, column) if len(columns.lengths) > 1 else _whole(sheet, lines, column):
                has_across = columns.across is not None and line.cell(columns.across)
                across_mm = _length_mm(sheet, line, columns.across or 0, across_unit) if has_across else None
                entries.append(_Entry(line, _length_mm(sheet, line, column, unit), across_mm, stretch_of[line.number]))
            groups[f"{name} {own_name}".strip() or "1", crop] = entries
    return groups


def _whole(sheet: Sheet, lines: Sequence[Line], column: int) -> Sequence[Line]:
    """As `_filled`, for the only column of readings: a blank at the end of one row's lines is an error too."""
    filled = _filled(sheet, lines, column)
    return [*filled, *(line for line in lines if line.number > (filled[-1].number if filled else lines[0].number))]


def _length_mm(sheet: Sheet, line: Line, column: int, unit: str | None) -> float:
    reading, cell = sheet.reading(line, column), line.cell(column)
    unit = reading.unit or unit
    if unit not in MM_PER_UNIT:
        error = InputError(
            f"'{cell}' has no unit of length. Put one in the header, as in 'spacing (cm)', or give --unit.",
            f"“{cell}”没有长度单位。请在表头注明，如“粒距（cm）”，或使用 --unit。",
        )
        raise sheet.at(line, column, error)
    length_mm = round(reading.value * MM_PER_UNIT[unit], 6)
    if abs(length_mm) > LONGEST_MM:
        raise sheet.at(line, column, InputError(f"'{cell}' is too large.", f"“{cell}”过大。"))
    return length_mm


def _guess_kind(sheet: Sheet, groups: Sequence[Sequence[_Entry]], warnings: list[Notice]) -> str:
    """Tape readings run one way and spacings go up and down. Anything between is for the user to say."""
    steps = [after.value_mm - before.value_mm for entries in groups for before, after in pairwise(entries)]
    if not groups:
        return "spacings"
    one_way = max(sum(step > 0 for step in steps), sum(step < 0 for step in steps)) / max(len(steps), 1)
    if len(steps) < 6 or 0.8 < one_way < 0.95:
        raise InputError(
            "the header does not say whether these are spacings or tape readings. "
            "Give --values spacings or --values positions.",
            "表头未说明这些数据是粒距还是卷尺读数。请给出 --values spacings 或 --values positions。",
        ).within(sheet.name)
    kind, zh = ("positions", "位置（卷尺读数）") if one_way >= 0.95 else ("spacings", "粒距")
    warnings.append(
        notice(
            "table_kind_guessed",
            f"{Path(sheet.name).name}: the header does not say what the numbers are. They were read as {kind}; "
            "--values says otherwise.",
            f"{Path(sheet.name).name}：表头未说明数据含义，已按{zh}读入；如不符，请用 --values 指明。",
        )
    )
    return kind


def _row(sheet: Sheet, key: tuple[str, str], entries: Sequence[_Entry], kind: str, warnings: list[Notice]) -> Row:
    by_stretch: dict[str, list[_Entry]] = {}
    for entry in entries:
        by_stretch.setdefault(entry.stretch, []).append(entry)
    seeds: list[Seed] = []
    stretches: list[Stretch] = []
    for own in by_stretch.values():
        places = _from_positions(sheet, own, warnings) if kind == "positions" else _from_spacings(sheet, own, warnings)
        # Each stretch may start its tape at zero: lay it after the one before.
        shift_mm = max(stretches[-1].end_mm + 1000 - places[0][0], 0) if stretches else 0
        if stretches and kind == "positions" and places[0][0] > stretches[-1].end_mm:
            shift_mm = 0
        seeds += [
            Seed(along_mm=round(at + shift_mm, 6), across_mm=across, stretch=len(stretches)) for at, across in places
        ]
        stretches.append(Stretch(start_mm=seeds[-len(places)].along_mm, end_mm=seeds[-1].along_mm))
    name, crop = key
    return Row(name=name, crop=any_crop_name(crop) if crop else None, seeds=tuple(seeds), stretches=tuple(stretches))


def _from_spacings(sheet: Sheet, entries: Sequence[_Entry], warnings: list[Notice]) -> list[tuple[float, float | None]]:
    for entry in entries:
        if entry.value_mm < 0:
            cell = next((cell for cell in entry.line.filled if re.match("'?[-−－]", cell)), entry.value_mm)
            error = InputError(f"a spacing cannot be negative: '{cell}'.", f"粒距不能为负数：“{cell}”。")
            raise sheet.at(entry.line, None, error)
    warnings += _suspect(sheet, [(entry.value_mm, entry.line) for entry in entries])
    along_mm = accumulate((entry.value_mm for entry in entries), lambda total, step: round(total + step, 6))
    return [(0.0, None), *zip(along_mm, (entry.across_mm for entry in entries), strict=True)]


def _from_positions(
    sheet: Sheet, entries: Sequence[_Entry], warnings: list[Notice]
) -> list[tuple[float, float | None]]:
    direction = 1 if entries[-1].value_mm >= entries[0].value_mm else -1
    backwards = [b.line for a, b in pairwise(entries) if direction * (b.value_mm - a.value_mm) < 0]
    if backwards:
        numbers = ", ".join(str(line.number) for line in backwards[:8]) + (", …" if len(backwards) > 8 else "")
        warnings.append(
            notice(
                "positions_out_of_order",
                f"{Path(sheet.name).name}: the positions run backwards at line {numbers}, and were sorted. "
                "Check for a typing slip; if a new row starts there, add a 'row' column.",
                f"{Path(sheet.name).name}：第 {numbers} 行的位置读数出现倒退，已重新排序。请检查是否录入有误；若为新的一行，请增加“行号”列。",
            )
        )
    ordered = sorted(entries, key=lambda entry: entry.value_mm)
    warnings += _suspect(sheet, [(b.value_mm - a.value_mm, b.line) for a, b in pairwise(ordered)])
    return [(entry.value_mm, entry.across_mm) for entry in ordered]


def _suspect(sheet: Sheet, spacings: Sequence[tuple[float, Line]]) -> list[Notice]:
    """Measured against the top eighth, which in hill drop is still a gap between hills."""
    if len(spacings) < 8:
        return []
    typical_mm = sorted(length_mm for length_mm, _ in spacings)[len(spacings) * 7 // 8]
    long = [
        f"{line.number} ({length_mm:g} mm)"
        for length_mm, line in spacings
        if length_mm > SUSPECT_FACTOR * typical_mm > 0
    ]
    if not long:
        return []
    shown = ", ".join(long[:5])
    return [
        notice(
            "spacing_suspect",
            f"{Path(sheet.name).name}: a spacing far longer than the rest is at line {shown}. Check its decimal point.",
            f"{Path(sheet.name).name}：第 {shown} 行的粒距远大于其他值。请检查小数点。",
        )
    ]
