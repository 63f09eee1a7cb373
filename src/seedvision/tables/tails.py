"""Where a column's readings end, and its totals, statistics and signatures begin."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from seedvision.core.errors import InputError
from seedvision.tables.columns import serial_column
from seedvision.tables.grid import Line
from seedvision.tables.headers import role_of
from seedvision.tables.numbers import is_number
from seedvision.tables.sheet import Sheet, is_summary

_FEWEST_READINGS = 5  # among fewer, a reading may equal the sum or the mean by chance
_TOTAL_FACTOR = 3.5  # a sum is at least this many times the longest reading
_MOST_STATISTICS = 8
_MISTYPED = re.compile(r"\W?[0-9].*|.{0,2}[0-9][0-9.,]*.?|#[A-Z/0!?]+")
_DATE = re.compile(r"[0-9]{1,4}\s*[-/.年]\s*[0-9]{1,2}\s*[-/.月]\s*[0-9]{1,4}\b.*|[0-9]{4}\s*年.*")


def last_reading(sheet: Sheet, column: int) -> int:
    """The number of the line that holds the column's last reading; 0 if it has none."""
    lines = [line for line in sheet.lines if line.cell(column)]
    labels = _labels(sheet, column)
    while True:
        while lines and (lines[-1].number in labels or not _may_be_reading(lines[-1].cell(column))):
            lines.pop()
        if not (count := _bare_statistics(sheet, lines, column)):
            break
        del lines[-count:]
    for line in lines:
        if line.number in labels and is_number(line.cell(column)):
            error = InputError(
                f"'{labels[line.number]}' looks like the label of a total or a note, yet readings follow it. "
                "Delete the line, or label it like the others.",
                f"“{labels[line.number]}”像是合计或备注的标签，但其后还有测量值。请删除该行，或与其他各行同样编号。",
            )
            raise sheet.at(line, None, error)
    return lines[-1].number if lines else 0


def _may_be_reading(cell: str) -> bool:
    return is_number(cell) or (bool(_MISTYPED.fullmatch(cell)) and not _DATE.fullmatch(cell))


def _labels(sheet: Sheet, column: int) -> dict[int, str]:
    """By line: words that stand where readings have their serial number or their row, such as 'Miss index'."""
    serial = serial_column(sheet, column)
    left = range(min(column, len(sheet.header)))
    labels = {}
    for place in left:
        role = role_of(sheet.header[place])
        is_margin = not sheet.header[place] and place == column - 1
        if place == serial or is_margin or role in ("row", "stretch", "crop") or (place, role) == (0, "other"):
            cells = [line.cell(place) for line in sheet.lines]
            # Under a merged name come blanks, and the name is then a row's.
            merged = role != "serial" and 2 * cells.count("") > len(cells)
            for line, odd, below in zip(sheet.lines, _odd_ones(cells), [*sheet.lines[1:], None], strict=True):
                if odd and not (merged and below and not below.cell(place) and below.cell(column)):
                    labels[line.number] = line.cell(place)
    return labels


def _odd_ones(cells: Sequence[str]) -> list[bool]:
    """Which cells are words that are unlike the column's first cell, and that name no group of lines."""
    times, first = Counter(cells), cells[0]

    def is_odd(cell: str) -> bool:
        if not re.match(r"[^\W\d]|±", cell) or times[cell] > _MOST_STATISTICS // 2:
            return False
        if not first or is_number(first):
            return True
        if re.search("[0-9]", first):
            return not re.search("[0-9]", cell)
        return max(times[first], times[""]) > _MOST_STATISTICS and times[cell] == 1

    return list(map(is_odd, cells))


def _bare_statistics(sheet: Sheet, lines: Sequence[Line], column: int) -> int:
    """How many last lines are the sum, mean and the like of those above, with no label before them."""
    if len(lines) <= _FEWEST_READINGS or not all(is_number(line.cell(column)) for line in lines):
        return 0
    values = np.array([sheet.number(line, column) for line in lines])
    for count in range(min(_MOST_STATISTICS, len(lines) - _FEWEST_READINGS), 0, -1):
        above, tail = values[:-count], values[-count:]
        mean, total, spread = above.mean(), above.sum(), above.std(ddof=1)
        others = [spread, above.std(), 100 * spread / (mean or 1), len(above), above.min(), above.max()]
        known = np.array([mean, total, *others, np.median(above)])
        # Each is held against the statistics as far as its own decimals go.
        steps = np.array([10.0 ** -len(f"{value:.9f}".rstrip("0").partition(".")[2]) for value in tail])
        hits = np.abs(tail[:, None] - known) <= steps[:, None] / 2 + 1e-9
        hits[:, 1] |= np.abs(tail - total) < min(1e-3 * total, mean / 10)  # the readings may be shown rounded
        is_total = hits[:, 1].any() and total > _TOTAL_FACTOR * above.max() > 0
        means = tail[hits[:, 0]]
        is_mean = len(means) > 0 and _stands_apart(sheet, lines[-count - 1 :], column, float(means[0]))
        if hits.any(axis=1).all() and (is_total or is_mean):
            return count
    return 0


def _stands_apart(sheet: Sheet, lines: Sequence[Line], column: int, mean: float) -> bool:
    """A mean looks like any reading, unless something sets it off. `lines` start with the last reading."""
    above, line = lines[:2]
    serial = serial_column(sheet, column)
    if serial is not None and above.cell(serial):
        return not line.cell(serial)
    after_blank = line.number > above.number + 1 and not mean.is_integer()
    finer_than_a_tape = round(mean, 3) != mean and line is lines[-1]
    return after_blank or finer_than_a_tape or is_summary(line.cell(column + 1))
