"""An encoder log: the belt's distance against the video's time."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from seedvision.core.arrays import FloatArray
from seedvision.core.errors import InputError
from seedvision.core.text import Text
from seedvision.core.units import MM_PER_UNIT, S_PER_UNIT
from seedvision.tables.headers import unit_in
from seedvision.tables.sheet import Sheet, read_sheet

_TIME = (r"time|tempo|时间|时刻|^t(?![a-z])", Text("time", "时间"), "time_s")
_DISTANCE = (r"dist|travel|posi|距离|位移|位置|行程", Text("distance", "距离"), "distance_mm")


def read_encoder(path: str | Path | None) -> tuple[FloatArray, FloatArray] | None:
    """(time_s, distance_mm), both growing; None for no file."""
    if path is None:
        return None
    sheet = read_sheet(Path(path))
    time_s, distance_mm = _column(sheet, _TIME, S_PER_UNIT), _column(sheet, _DISTANCE, MM_PER_UNIT)
    if len(time_s) < 2:
        raise InputError("an encoder log needs at least two readings.", "编码器记录至少需要两个读数。").within(
            sheet.name
        )
    if len(stalled := np.flatnonzero(np.diff(time_s) <= 0)):
        error = InputError("the time does not grow here. Sort the log by time.", "此处时间没有递增。请按时间排序。")
        raise sheet.at(sheet.lines[stalled[0] + 1], None, error)
    return time_s, distance_mm if distance_mm[-1] >= distance_mm[0] else -distance_mm


def _column(sheet: Sheet, meaning: tuple[str, Text, str], units: Mapping[str, float]) -> FloatArray:
    pattern, name, example = meaning
    for column, header in enumerate(sheet.header):
        if re.search(pattern, header.lower()) and (unit := unit_in(header, units)):
            return np.array([sheet.number(line, column) for line in sheet.lines]) * units[unit]
    raise InputError(
        f"no column gives the {name.en} with its unit. Head one '{example}'.",
        f"没有带单位的{name.zh}列。请将表头写成“{example}”。",
    ).within(sheet.name)
