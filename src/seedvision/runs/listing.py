"""A result's seeds and spacings as flat tables, for CSV files and DataFrames."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from seedvision.indicators.spacings import Spacing, list_spacings
from seedvision.runs.result import Result, RowResult

# A signed number, such as the coded level -1, is no formula.
_FORMULA = re.compile(r"\s*(?![+-][0-9]+(\.[0-9]+)?\Z)[=+@-]")


class Listing(NamedTuple):
    columns: Sequence[str]
    lines: Sequence[Sequence[object]]


def row_spacings(result: Result, row: RowResult) -> list[Spacing]:
    """The spacings that the row's indices were counted from."""
    settings = result.settings.model_copy(update={"hill_gap": 0}) if result.hill_centres else result.settings
    return list_spacings(row, settings)


def list_seeds(result: Result) -> Listing:
    return Listing(
        ("row", "crop", "stretch", "id", "along_mm", "across_mm", "confidence", "flags"),
        [
            (row.name, row.crop, s.stretch, s.id, s.along_mm, s.across_mm, s.confidence, " ".join(s.flags))
            for row in result.rows
            for s in row.seeds
        ],
    )


def list_all_spacings(result: Result) -> Listing:
    return Listing(
        ("row", "crop", "stretch", "from_id", "to_id", "from_mm", "spacing_mm", "class", "kind", "bridged"),
        [
            (row.name, row.crop, s.stretch, s.start_id, s.end_id, s.start_mm, s.spacing_mm, s.klass, s.kind, s.bridged)
            for row in result.rows
            for s in row_spacings(result, row)
        ],
    )


def to_csv(columns: Sequence[str], lines: Iterable[Sequence[object]]) -> bytes:
    """CSV that Excel opens as it is: UTF-8 with a byte-order mark, and no text that it would run as a formula."""
    text = io.StringIO()
    csv.writer(text).writerows([_cell(value) for value in line] for line in (columns, *lines))
    return text.getvalue().encode("utf-8-sig", errors="replace")


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{round(value, 4) + 0.0:.4f}".rstrip("0").rstrip(".")
    if isinstance(value, str) and _FORMULA.match(value):
        return "'" + value
    return value
