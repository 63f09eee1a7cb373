"""Reading the values of TOML that people wrote, with errors that name the key and say what it should hold."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, time
from pathlib import PurePath
from typing import Any

from seedvision.core.errors import InputError, unknown_name
from seedvision.core.text import Text
from seedvision.core.units import LARGEST, parse_length_mm, plain

_SHOWN_CHARACTERS = 40
_DEEPEST_SECTION = 4  # machine, crop, readings
_FLAGS = {"true": True, "yes": True, "是": True, "false": False, "no": False, "否": False}


def _shown(value: object) -> str:
    try:
        text = str(value).lower() if isinstance(value, bool) else repr(value)
    except (ValueError, RecursionError):  # thousands of digits, or of nested sections
        text = "…"
    return text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "…"


def _wrong(value: object, en: str, zh: str) -> InputError:
    return InputError(f"{_shown(value)} cannot be used. Give {en}.", f"{_shown(value)} 无效。请填写{zh}。")


@contextmanager
def at(place: str | Text) -> Iterator[None]:
    """Lead any InputError from the block with the place that it concerns."""
    try:
        yield
    except InputError as error:
        raise error.within(place) from error


def as_number(value: object, low: float = 0.0, high: float = LARGEST) -> float:
    """A number, which may stand in the quotes that a blank record leaves."""
    if isinstance(value, str) and re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", plain(value)):
        value = float(plain(value))
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise _wrong(value, "a number with no unit, and a point for decimals", "不带单位的数字，小数用点")
    if not low <= value <= high:
        if high == LARGEST and value < low:
            raise _wrong(value, f"a number of {low:g} or more", f"不小于 {low:g} 的数")
        raise _wrong(value, f"a number from {low:g} to {high:g}", f" {low:g} 至 {high:g} 之间的数")
    return float(value)


def as_integer(value: object, low: float = 0.0, high: float = LARGEST) -> int:
    number = as_number(value, low, high)
    if number != math.floor(number):
        raise _wrong(value, "a whole number", "整数")
    return int(number)


def as_length_mm(value: object, *, allow_zero: bool = False) -> float:
    if not isinstance(value, str | float) and not (isinstance(value, int) and abs(value) <= LARGEST):
        raise _wrong(value, 'a length such as "25cm"', '长度，如 "25cm"')
    return parse_length_mm(value, allow_zero=allow_zero)


def as_text(value: object) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, PurePath) or (type(value) is int and abs(value) < 2**63):
        return str(value)
    if not isinstance(value, str) or not value.strip() or re.search("[\ud800-\udfff]", value):
        raise _wrong(value, "text in quotes", "加引号的文字")
    return value.strip()


def as_flag(value: object) -> bool:
    flag = _FLAGS.get(plain(value).lower()) if isinstance(value, str) else value
    if not isinstance(flag, bool):
        raise _wrong(value, "true or false", " true 或 false")
    return flag


def as_choice(value: object, choices: Iterable[str]) -> str:
    typed, known = as_text(value), list(choices)
    if (name := plain(typed).lower()) not in known:
        raise unknown_name(Text("value", "取值"), typed, known)
    return name


def as_list(value: object) -> Sequence[object]:
    if not isinstance(value, list | tuple):
        raise _wrong(value, "a list in square brackets", "用方括号括起的列表")
    return value


def as_words(value: object) -> Text:
    """Text for both languages, or { en = "…", zh = "…" }."""
    if not isinstance(value, Mapping):
        return Text(as_text(value), as_text(value))
    table = as_table(value, ("en", "zh"), required=("en", "zh"))
    return Text(as_text(table["en"]), as_text(table["zh"]))


def as_table(value: object, keys: Iterable[str] | None = None, *, required: Iterable[str] = ()) -> dict[str, object]:
    """A section's entries, after refusing any key but `keys`. Entries left blank are dropped."""
    if not isinstance(value, Mapping):
        raise _wrong(value, "a section of key = value lines", "由“键 = 值”组成的一节")
    known = None if keys is None else list(keys)
    for key in value:
        if known is not None and key not in known:
            raise unknown_name(Text("key", "键"), str(key), known)
    table = {str(key): entry for key, entry in value.items() if not _blank(entry)}
    for key in required:
        if key not in table:
            raise InputError(f"'{key}' is missing. Add it.", f"缺少“{key}”，请补上。")
    return table


def _blank(value: object, depth: int = 0) -> bool:
    if isinstance(value, Mapping):
        return depth < _DEEPEST_SECTION and all(_blank(entry, depth + 1) for entry in value.values())
    if isinstance(value, str):
        return not value.strip()
    return value is None or (isinstance(value, list | tuple) and not value)


def without_blanks(section: Mapping[str, Any]) -> dict[str, Any]:
    """A section without the entries, at any depth, that `as_table` would drop."""

    def cleaned(value: object) -> object:
        if isinstance(value, Mapping):
            return without_blanks(value)
        if isinstance(value, list | tuple):
            return [cleaned(entry) for entry in value]
        return value.as_posix() if isinstance(value, PurePath) else value

    return {key: cleaned(value) for key, value in section.items() if not _blank(value)}


def check_format(table: Mapping[str, object], newest: int) -> None:
    """Refuse a file from a later version before its new keys are taken for misspellings."""
    with at("format"):
        found = as_integer(table.get("format", 1), 1)
    if found > newest:
        raise InputError(
            f"the file is in format {found}, and this version reads up to {newest}. Update seedvision.",
            f"文件格式为第 {found} 版，本版本最高支持第 {newest} 版。请升级 seedvision。",
        )
