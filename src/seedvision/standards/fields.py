"""One description of each key of a test record serves to check it, to draw a form and to write a blank record."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal

from seedvision.core.errors import InputError
from seedvision.core.model import Model
from seedvision.core.presets import PRESETS, SEEDLING, seed_name
from seedvision.core.text import Text
from seedvision.core.units import LARGEST, plain
from seedvision.standards import toml_table as toml
from seedvision.standards.verdict import Words

# length: text with a unit, "25cm". numbers: a list. groups: a list of lists of numbers. paths: a list of folders.
Kind = Literal["number", "integer", "length", "text", "crop", "choice", "flag", "numbers", "groups", "paths"]


class Choice(Model):
    value: str
    label: Words


class Field(Model):
    """A key of a record. `low` and `high` bound a number, or each number of a list."""

    key: str
    label: Words
    kind: Kind = "number"
    unit: str = ""
    hint: Words | None = None
    choices: tuple[Choice, ...] = ()
    required: bool = False
    low: float = 0.0
    high: float = LARGEST
    allow_zero: bool = False  # for a length
    example: str = ""  # as it is written in TOML


def field(key: str, en: str, zh: str, kind: Kind = "number", **more: Any) -> Field:
    return Field(key=key, label=Text(en, zh), kind=kind, **more)


def choices_of(names: Mapping[str, Text]) -> tuple[Choice, ...]:
    return tuple(Choice(value=value, label=label) for value, label in names.items())


def crop_name(value: object) -> str:
    """A preset's own name for a crop in any spelling that `--seed` takes; any other crop keeps its name."""
    typed = toml.as_text(value)
    try:
        name = seed_name(typed)
    except InputError:
        return plain(typed).lower()
    if name == SEEDLING:
        raise InputError(
            f"'{typed}' is not a crop. Name one, such as {next(iter(PRESETS))}.",
            f"“{typed}”不是作物名称。请填写如“玉米”。",
        )
    return name


def read_fields(section: object, fields: Iterable[Field], others: Iterable[str] = ()) -> dict[str, Any]:
    """A section's values, checked and with lengths in mm. Keys in `others` are passed on unread."""
    by_key = {field.key: field for field in fields}
    table = toml.as_table(section, [*by_key, *others], required=[key for key in by_key if by_key[key].required])
    values: dict[str, Any] = {}
    for key, value in table.items():
        with toml.at(key):
            values[key] = _read(by_key[key], value) if key in by_key else value
    return values


def _read(field: Field, value: object) -> object:
    match field.kind:
        case "number":
            return toml.as_number(value, field.low, field.high)
        case "integer":
            return toml.as_integer(value, field.low, field.high)
        case "length":
            return toml.as_length_mm(value, allow_zero=field.allow_zero)
        case "text":
            return toml.as_text(value)
        case "crop":
            return crop_name(value)
        case "choice":
            in_chinese = {choice.label.zh: choice.value for choice in field.choices}
            typed = toml.as_text(value)
            return toml.as_choice(in_chinese.get(typed, typed), (choice.value for choice in field.choices))
        case "flag":
            return toml.as_flag(value)
        case "numbers":
            return _numbers(field, value)
        case "groups":
            return _groups(field, value)
        case "paths":
            return tuple(_path(path) for path in (value if isinstance(value, list | tuple) else [value]))


def _numbers(field: Field, value: object) -> tuple[float, ...]:
    return tuple(toml.as_number(number, field.low, field.high) for number in toml.as_list(value))


def _groups(field: Field, value: object) -> tuple[tuple[float, ...], ...]:
    groups = toml.as_list(value)
    if not all(isinstance(group, list | tuple) for group in groups):
        raise InputError(
            f"give a list of lists, such as {field.example}.", f"请填写由列表组成的列表，如 {field.example}。"
        )
    return tuple(_numbers(field, group) for group in groups)


def _path(value: object) -> str:
    path = toml.as_text(value)
    # In double quotes, TOML turns the \r of runs\row-1 into a control character.
    if any(character < " " for character in str(value)):
        raise InputError(f"{value!r}: write paths with / rather than \\.", f"{value!r}：路径请用 / 而不是 \\。")
    return path.replace("\\", "/")
