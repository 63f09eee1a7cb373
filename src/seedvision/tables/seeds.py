"""A typed table of spacings, tape readings or seeds per hill into a map of seeds."""

import re
from collections.abc import Sequence
from itertools import accumulate, pairwise, takewhile
from pathlib import Path
from typing import NamedTuple

from seedvision.core.errors import InputError
from seedvision.core.notice import Notice
from seedvision.core.presets import any_crop_name
from seedvision.core.seedmap import Row, Seed, SeedMap, Stretch
from seedvision.core.settings import Settings
from seedvision.core.units import MM_PER_UNIT
from seedvision.tables.columns import Columns, column_unit, find_columns, pooled_groups
from seedvision.tables.grid import Line, read_grid
from seedvision.tables.headers import is_about_hills, is_about_plots, role_of, unit_in
from seedvision.tables.layout import seed_sheet
from seedvision.tables.numbers import is_number
from seedvision.tables.sheet import Sheet
from seedvision.tables.tails import last_reading

MIN_READINGS = 2
MAX_SEEDS_PER_HILL = 200
LONGEST_MM = 1e8
# A spacing this many times a long ordinary one is more likely a lost decimal point than a run of misses.
SUSPECT_FACTOR = 6
# So many tape readings in order, on both sides of a step back, are no typing slip.
RESTART_READINGS = 5
_NO_READING = ("", "-", "–", "—", "/")


class _Entry(NamedTuple):
    line: Line
    value_mm: float
    across_mm: float | None
    stretch: str
    plot: str | None


def read_seed_table(path: Path, settings: Settings) -> tuple[SeedMap, list[Notice]]:
    return seed_map_of(seed_sheet(read_grid(path, settings.encoding, settings.sheet), str(path)), settings)


def seed_map_of(sheet: Sheet, settings: Settings) -> tuple[SeedMap, list[Notice]]:
    if not sheet.lines:
        raise InputError("there are no readings under the header.", "表头之下没有数据。").within(sheet.name)
    columns = find_columns(sheet, settings)
    # A column with no reading at all is read to its end, so that its first cell gets an error of its own.
    ends = {n: last_reading(sheet, n) or sheet.lines[-1].number for n in (*columns.lengths, *columns.counts)}
    counted = [(line, n) for n in columns.counts for line in _filled(sheet, sheet.lines, n, ends[n])]
    counts = tuple(_count(sheet, line, column) for line, column in counted)
    groups = _groups(sheet, columns, ends, settings)
    if sum(map(len, groups.values())) + len(counts) < MIN_READINGS:
        raise InputError("too few readings to work with.", "数据太少，无法计算。").within(sheet.name)
    _check_spacings_agree(sheet, columns, groups)
    used = {line.number for line, _ in counted} | {entry.line.number for own in groups.values() for entry in own}
    unused = [
        line
        for line in sheet.lines
        if line.number not in used or any(line.cell(column) and line.number > end for column, end in ends.items())
    ]
    warnings = [*sheet.warnings, *sheet.skipped(unused), *pooled_groups(sheet, columns)]
    kind = columns.kind or _guess_kind(sheet, list(groups.values()), warnings)
    rows = tuple(_row(sheet, key, entries, kind, warnings) for key, entries in groups.items())
    of_hills = any(is_about_hills(sheet.header[column]) for column in columns.lengths if column < len(sheet.header))
    return SeedMap(rows=rows, hill_counts=counts, hill_centres=bool(rows) and (of_hills or bool(counts))), warnings


def _filled(sheet: Sheet, lines: Sequence[Line], column: int, end: int) -> Sequence[Line]:
    """The lines down to a column's last reading. The first or the last seed may have no spacing."""
    kept = [line for line in lines if line.number <= end]
    while kept and kept[-1].cell(column) in _NO_READING:
        kept.pop()
    is_spacing = column < len(sheet.header) and role_of(sheet.header[column]) not in ("positions", "hill-counts")
    return kept[1:] if kept and is_spacing and kept[0].cell(column) in _NO_READING else kept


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
    labels: list[str] = []
    for line in sheet.lines:
        labels.append(re.sub(r"^([0-9]+)[.,]0+$", r"\1", line.cell(column)) or (labels[-1] if labels else ""))
    if not labels[0] and any(labels):
        raise sheet.at(sheet.lines[0], column, InputError("the cell is empty. Fill it in.", "单元格为空。请补填。"))
    return labels


def _groups(
    sheet: Sheet, columns: Columns, ends: dict[int, int], settings: Settings
) -> dict[tuple[str, str], list[_Entry]]:
    """Each row's readings, by (name, crop)."""
    names, crops, stretches = (_labels(sheet, column) for column in (columns.row, columns.crop, columns.stretch))
    read = [name for name, line in zip(names, sheet.lines, strict=True) if line.number <= max(ends.values())]
    if len(set(read)) == len(read):  # a "row" column that numbers the table's own lines
        names = [""] * len(names)
    parts: dict[tuple[str, str, str], list[Line]] = {}
    for line, *key in zip(sheet.lines, names, crops, stretches, strict=True):
        parts.setdefault((key[0], key[1], key[2]), []).append(line)
    groups: dict[tuple[str, str], list[_Entry]] = {}
    for column, heading in columns.lengths.items():
        unit = column_unit(sheet, column, settings.unit) or _shared_unit(sheet, columns)
        across_unit = None if columns.across is None else column_unit(sheet, columns.across, None) or unit
        counts = min(columns.counts, key=lambda n: (abs(n - column), n < column), default=None)
        named_by = column if heading.stretch else columns.stretch
        in_plots = named_by is not None and is_about_plots(sheet.header[named_by])
        for (name, crop, stretch), lines in parts.items():
            if counts is not None:  # an empty hole has no place
                lines = [line for line in lines if line.cell(column) not in _NO_READING or line.cell(counts) != "0"]
            plot = (heading.stretch or stretch) if in_plots else None
            for line in _filled(sheet, lines, column, ends[column]):
                has_across = columns.across is not None and line.cell(columns.across)
                across_mm = _length_mm(sheet, line, columns.across or 0, across_unit) if has_across else None
                length_mm = _length_mm(sheet, line, column, unit)
                entries = groups.setdefault((f"{name} {heading.row}".strip() or "1", heading.crop or crop), [])
                entries.append(_Entry(line, length_mm, across_mm, f"{stretch} {heading.stretch}", plot))
    return groups


def _shared_unit(sheet: Sheet, columns: Columns) -> str | None:
    """The unit of several columns, where only the first says it."""
    units = {unit_in(sheet.header[column]) for column in columns.lengths if sheet.header} - {None}
    return units.pop() if len(units) == 1 else None


def _check_spacings_agree(sheet: Sheet, columns: Columns, groups: dict[tuple[str, str], list[_Entry]]) -> None:
    """Beside spacings, a column headed 'position' may only number the seeds, and would give a perfect row."""
    steps = {round(b.value_mm - a.value_mm, 6) for entries in groups.values() for a, b in pairwise(entries)}
    typed = {line.cell(column) for column in columns.spacings for line in sheet.lines if is_number(line.cell(column))}
    if len(typed) > 3 * len(steps):
        names = ", ".join(sheet.header[column] for column in (*columns.lengths, *columns.spacings))
        raise InputError(
            f"the positions and the spacings do not agree: {names}. Choose one with --column.",
            f"位置与粒距不一致：{names}。请用 --column 选择一列。",
        ).within(sheet.name)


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
        sheet.notice(
            "table_kind_guessed",
            f"the header does not say what the numbers are. They were read as {kind}; --values says otherwise.",
            f"表头未说明数据含义，已按{zh}读入；如不符，请用 --values 指明。",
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
        stretches.append(Stretch(start_mm=seeds[-len(places)].along_mm, end_mm=seeds[-1].along_mm, plot=own[0].plot))
    name, crop = key
    return Row(name=name, crop=any_crop_name(crop) if crop else None, seeds=tuple(seeds), stretches=tuple(stretches))


def _from_spacings(sheet: Sheet, entries: Sequence[_Entry], warnings: list[Notice]) -> list[tuple[float, float | None]]:
    for entry in entries:
        if entry.value_mm < 0:
            cell = next((cell for cell in entry.line.filled if re.match("'?[-−－]", cell)), entry.value_mm)
            error = InputError(f"a spacing cannot be negative: '{cell}'.", f"粒距不能为负数：“{cell}”。")
            raise sheet.at(entry.line, None, error)
    warnings += _suspect(sheet, [(entry.value_mm, entry.line) for entry in entries])
    zeros = [entry.line for entry in takewhile(lambda entry: entry.value_mm == 0, reversed(entries))]
    if len(zeros) >= RESTART_READINGS:
        error = InputError(
            "from here on every spacing is 0, as a formula gives for unfilled cells. Delete these lines.",
            "自此以后的粒距均为 0，像是公式对未填单元格算出的结果。请删除这些行。",
        )
        raise sheet.at(zeros[-1], None, error)
    along_mm = accumulate((entry.value_mm for entry in entries), lambda total, step: round(total + step, 6))
    return [(0.0, None), *zip(along_mm, (entry.across_mm for entry in entries), strict=True)]


def _from_positions(
    sheet: Sheet, entries: Sequence[_Entry], warnings: list[Notice]
) -> list[tuple[float, float | None]]:
    steps = [after.value_mm - before.value_mm for before, after in pairwise(entries)]
    direction = 1 if sum(step > 0 for step in steps) >= sum(step < 0 for step in steps) else -1
    backwards = [index for index, step in enumerate(steps, 1) if direction * step < 0]
    _refuse_restart(sheet, entries, backwards)
    if backwards:
        en, zh = sheet.place([entries[index].line for index in backwards])
        warnings.append(
            sheet.notice(
                "positions_out_of_order",
                f"the positions run backwards at {en}, and were sorted. "
                "Check for a typing slip; if a new row starts there, add a 'row' column.",
                f"{zh}的位置读数出现倒退，已重新排序。请检查是否录入有误；若为新的一行，请增加“行号”列。",
            )
        )
    ordered = sorted(entries, key=lambda entry: entry.value_mm)
    warnings += _suspect(sheet, [(b.value_mm - a.value_mm, b.line) for a, b in pairwise(ordered)])
    return [(entry.value_mm, entry.across_mm) for entry in ordered]


def _refuse_restart(sheet: Sheet, entries: Sequence[_Entry], backwards: Sequence[int]) -> None:
    """Sorting two passes of the tape into one would interleave them, and halve the spacings."""
    if RESTART_READINGS * len(backwards) > len(entries):  # in no order at all
        return
    runs = [entries[start:end] for start, end in pairwise([0, *backwards, len(entries)])]
    for before, after in pairwise(runs):
        spans = [sorted((run[0].value_mm, run[-1].value_mm)) for run in (before, after)]
        low, high = max(span[0] for span in spans), min(span[1] for span in spans)
        if all(sum(low <= entry.value_mm <= high for entry in run) >= RESTART_READINGS for run in (before, after)):
            error = InputError(
                "the tape readings start again here. Add a 'row' column, or a 'stretch' column for parts of one row.",
                "卷尺读数在此重新开始。请增加“行号”列；若为同一行的不同段，请增加“区段”列。",
            )
            raise sheet.at(after[0].line, None, error)


def _suspect(sheet: Sheet, spacings: Sequence[tuple[float, Line]]) -> list[Notice]:
    """Measured against the top eighth, which in hill drop is still a gap between hills."""
    if len(spacings) < 8:
        return []
    typical_mm = sorted(length_mm for length_mm, _ in spacings)[len(spacings) * 7 // 8]
    long = [(length_mm, line) for length_mm, line in spacings if length_mm > SUSPECT_FACTOR * typical_mm > 0]
    if not long:
        return []
    (en, zh), longest_mm = sheet.place([line for _, line in long]), max(length_mm for length_mm, _ in long)
    return [
        sheet.notice(
            "spacing_suspect",
            f"a spacing far longer than the rest, up to {longest_mm:g} mm, is at {en}. Check its decimal point.",
            f"{zh}的粒距远大于其他值（最大 {longest_mm:g} mm）。请检查小数点。",
        )
    ]
