"""Numbers as people type them: decimal commas, thousands marks, and a unit after them."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal, NamedTuple

from seedvision.core.errors import InputError
from seedvision.core.units import LARGEST, M_S_PER_UNIT, MM_PER_UNIT, S_PER_UNIT, plain
from seedvision.tables.grid import Exact

DecimalMark = Literal[".", ",", "?"]

_CELL = re.compile(r"([+-]?(?:[0-9][0-9.,' ]*[0-9]\.?|[0-9]\.?|[.,][0-9]+))(e[+-]?[0-9]{1,3})?\s*(\D*)")
_SUFFIXES = {"", "%", "粒", "seeds", "sementes", *MM_PER_UNIT, *S_PER_UNIT, *M_S_PER_UNIT}
# An inch tape's 9 3/4. A bare 3/4 is left out, since it is as likely a date.
_MIXED = re.compile(r"([0-9]{1,6})[ -]([0-9]{1,2})[/⁄](2|4|8|16|32)(\D*)")
_AMBIGUOUS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")


class Reading(NamedTuple):
    value: float
    unit: str  # "" if the cell has none


@lru_cache(maxsize=2**16)
def _split(cell: str) -> tuple[str, str, str] | None:
    """A cell's digits, exponent and unit. Excel's ways of keeping a number as text are taken off."""
    text = plain(re.sub("(?<=[0-9])(?=[¼-¾⅛-⅞])", " ", cell)).lower()
    text = text.replace("。", ".").replace("’", "'").replace("”", '"').lstrip("'")
    if forced := re.fullmatch(r'="(.*)"', text):
        text = forced[1]
    if mixed := _MIXED.fullmatch(text):
        text = f"{int(mixed[1]) + int(mixed[2]) / int(mixed[3]):.6f}{mixed[4]}"
    match = _CELL.fullmatch(text)
    return (match[1], match[2] or "", match[3]) if match and match[3] in _SUFFIXES else None


def is_number(cell: str) -> bool:
    return _split(cell) is not None


def _mark_of(digits: str) -> str | None:
    """The decimal mark that these digits prove, if they prove one."""
    marks = re.findall("[.,]", digits)
    if not marks or _AMBIGUOUS.fullmatch(digits):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        return "." if marks[0] == "," else ","
    return marks[-1]


def decimal_mark(cells: Iterable[str], delimiter: str | None) -> DecimalMark | None:
    """How to read a column's '1,234' or '1.234', from its other cells. None: nothing says; '?': they disagree."""
    digits = [parts[0] for cell in cells if not isinstance(cell, Exact) and (parts := _split(cell))]
    proven = {mark for each in digits if (mark := _mark_of(each))}
    if proven:
        return "?" if len(proven) > 1 else "," if "," in proven else "."
    # 980 beside 1.234, where semicolons point to a locale that groups thousands with a point.
    whole_hundreds = any(re.fullmatch("[0-9]{3}", each) for each in digits)
    return "?" if whole_hundreds and delimiter != "," else None


def read_number(cell: str, mark: DecimalMark | None = None) -> Reading:
    """`mark` is the column's `decimal_mark`."""
    parts = _split(cell)
    if parts is None:
        raise _not_a_number(cell)
    digits, exponent, unit = parts
    own = "." if isinstance(cell, Exact) else _mark_of(digits)
    if own is None and _AMBIGUOUS.fullmatch(digits) and (mark == "?" or (mark is None and "," in digits)):
        raise InputError(
            f"the mark in '{cell}' could stand for decimals or thousands. "
            "Save the table as XLSX, or write numbers with a decimal point and no thousands mark.",
            f"“{cell}”中的符号既可能是小数点，也可能是千位分隔符。请另存为 XLSX，或去掉千位分隔符并用点作小数点。",
        )
    whole, _, fraction = digits.partition(own or ("," if mark == "," else "."))
    if not re.fullmatch(r"[+-]?([0-9]*|[1-9][0-9]{0,2}([.,' ][0-9]{3})+)", whole) or re.search(r"\D", fraction):
        raise _not_a_number(cell)
    value = float(re.sub("[.,' ]", "", whole) + "." + fraction + "0" + exponent)
    if not math.isfinite(value) or abs(value) > LARGEST * 1e4:  # room for a logger's milliseconds since 1970
        raise InputError(f"'{cell}' is too large.", f"“{cell}”过大。")
    return Reading(value, unit)


def _not_a_number(cell: str) -> InputError:
    if not cell:
        return InputError("the cell is empty. Fill it in, or delete the line.", "单元格为空。请补填，或删除该行。")
    shown = cell if len(cell) <= 40 else cell[:40] + "…"
    return InputError(f"'{shown}' is not a number. Correct it.", f"“{shown}”不是数字。请更正。")
