"""Options as users write them (flags, config keys, batch columns, API keywords) into `Settings`."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypedDict, get_args

from seedvision.core.errors import InputError, unknown_name
from seedvision.core.presets import any_crop_name, seed_name
from seedvision.core.settings import Method, Mode, Settings, Strip
from seedvision.core.text import Text
from seedvision.core.units import MM_PER_UNIT, parse_length_mm, parse_speed_m_s, parse_time_s, plain


class Options(TypedDict, total=False):
    """The command line's options, by their names with underscores. Quantities are strings with a unit."""

    target: str | None
    mode: Mode | None
    method: Method | None
    per_hill: int | None
    hill_gap: float | None
    hill_tolerance: int | None
    layout: str | None
    row_width: str | None
    row_length: str | None
    cells: int | None
    rpm: float | None
    belt_speed: str | None
    standard: str | Path | None
    crop: str | None
    machine_rows: int | None
    seed: str | None
    seed_size: str | None
    example: Sequence[str | tuple[float, float]] | None
    scale: str | None
    calibration: str | Path | None
    camera: Literal["fixed", "carried"] | None
    camera_height: str | None
    rows: int | None
    start: str | None
    end: str | None
    region: str | tuple[int, int, int, int] | None
    encoder: str | Path | None
    readout: str | None
    unit: str | None
    encoding: str | None
    column: str | None
    sheet: str | None
    values: Literal["spacings", "positions", "hill-counts"] | None
    name: str | None
    tag: Mapping[str, object] | Sequence[str] | None
    info: Mapping[str, object] | Sequence[str] | None


def _number(low: float, high: float) -> Callable[[object], float]:
    def parse(value: object) -> float:
        try:
            number = float(plain(str(value)))
        except ValueError:
            number = math.nan
        if not low <= number <= high:
            raise InputError(
                f"'{value}' is not a number from {low:g} to {high:g}.", f"“{value}”不是 {low:g} 至 {high:g} 之间的数。"
            )
        return number

    return parse


def _whole(low: int, high: int) -> Callable[[object], int]:
    def parse(value: object) -> int:
        number = _number(low, high)(value)
        if not number.is_integer():
            raise InputError(f"'{value}' is not a whole number.", f"“{value}”不是整数。")
        return int(number)

    return parse


_IN_CHINESE = {"单粒": "single", "精播": "single", "穴播": "hill", "条播": "drill", "固定": "fixed", "手持": "carried"}


def _choice(*names: str) -> Callable[[object], str]:
    def parse(value: object) -> str:
        name = plain(str(value)).lower()
        name = _IN_CHINESE.get(name, name)
        if name not in names:
            raise unknown_name(Text("value", "取值"), str(value), names)
        return name

    return parse


def _pixels(value: object, shape: str) -> tuple[float, ...]:
    parts = value if isinstance(value, list | tuple) else plain(str(value)).split(",")
    if len(parts) != shape.count(",") + 1:
        raise InputError(f"'{value}' should be {shape}, in pixels.", f"“{value}”应写成 {shape}（像素）。")
    return tuple(map(_number(0, 1e6), parts))


def _region(value: object) -> tuple[int, int, int, int]:
    x1, y1, x2, y2 = map(round, _pixels(value, "x1,y1,x2,y2"))
    if x1 == x2 or y1 == y2:
        raise InputError(
            f"'{value}' has no area. Give two opposite corners.", f"“{value}”的面积为零。请给出两个对角点。"
        )
    return min(x1, x2), min(y1, y2), max(x1, x2), max(y1, y2)


def _listed(value: object) -> list[object]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _examples(value: object) -> tuple[tuple[float, ...], ...]:
    points = _listed(value)
    if points and all(isinstance(point, int | float) for point in points):
        points = [points]
    return tuple(_pixels(point, "x,y") for point in points)


def _target(value: object) -> float:
    target_mm = parse_length_mm(value)
    if not 1 <= target_mm <= 10_000:
        raise InputError(
            f"'{value}' is not a seed spacing (1 mm to 10 m). Check the unit.",
            f"“{value}”不是合理的粒距（1 mm 至 10 m）。请检查单位。",
        )
    return target_mm


def _layout(value: object) -> tuple[Strip, ...]:
    strips = []
    for part in plain(str(value)).split(","):
        fields = part.split(":")
        if len(fields) != 3:
            raise InputError(
                f"'{part}' should be crop:rows:target, as in soybean:4:100mm,maize:2:150mm.",
                f"“{part}”应写成 作物:行数:理论粒距，例如 soybean:4:100mm,maize:2:150mm。",
            )
        strips.append(Strip(crop=seed_name(fields[0]), rows=_whole(1, 100)(fields[1]), target_mm=_target(fields[2])))
    if len({(strip.crop, strip.target_mm) for strip in strips}) > len({strip.crop for strip in strips}):
        raise InputError("One crop is given two targets.", "同一作物给出了两个理论粒距。")
    return tuple(strips)


def _pairs(value: object) -> dict[str, str]:
    if isinstance(value, Mapping):
        return {str(key).strip(): str(item).strip() for key, item in value.items()}
    pairs = {}
    for item in _listed(value):
        parts = re.split("[=＝]", str(item), maxsplit=1)
        if len(parts) != 2 or not parts[0].strip():
            raise InputError(f"'{item}' should be name=value, as in disc=A.", f"“{item}”应写成 名称=值，例如 disc=A。")
        pairs[parts[0].strip()] = parts[1].strip()
    return pairs


_PARSERS: dict[str, tuple[str, Callable[[object], Any]]] = {
    "target": ("target_mm", _target),
    "mode": ("mode", _choice(*get_args(Mode))),
    "method": ("method", _choice(*get_args(Method))),
    "per_hill": ("per_hill", _whole(1, 100)),
    "hill_gap": ("hill_gap", _number(0.05, 0.95)),
    "hill_tolerance": ("hill_tolerance", _whole(0, 20)),
    "layout": ("layout", _layout),
    "row_width": ("row_width_mm", parse_length_mm),
    "row_length": ("row_length_mm", parse_length_mm),
    "cells": ("cells", _whole(1, 1000)),
    "rpm": ("disc_rpm", _number(0.01, 10_000)),
    "belt_speed": ("belt_speed_m_s", parse_speed_m_s),
    "standard": ("standard", str),
    "crop": ("crop", lambda value: any_crop_name(str(value))),
    "machine_rows": ("machine_rows", _whole(1, 200)),
    "seed": ("seed", lambda value: seed_name(str(value))),
    "seed_size": ("seed_size_mm", parse_length_mm),
    "example": ("examples_px", _examples),
    "scale": ("scale", str),
    "calibration": ("calibration", str),
    "camera": ("camera", _choice("fixed", "carried")),
    "camera_height": ("camera_height_mm", parse_length_mm),
    "rows": ("rows", _whole(1, 200)),
    "start": ("start_s", parse_time_s),
    "end": ("end_s", parse_time_s),
    "region": ("region_px", _region),
    "encoder": ("encoder", str),
    "readout": ("readout_s", parse_time_s),
    "unit": ("unit", _choice(*MM_PER_UNIT)),
    "encoding": ("encoding", str),
    "column": ("column", str),
    "sheet": ("sheet", str),
    "values": ("values", _choice("spacings", "positions", "hill-counts")),
    "name": ("name", str),
    "tag": ("tags", _pairs),
    "info": ("info", _pairs),
}
OPTION_NAMES = tuple(_PARSERS)
FILE_OPTIONS = ("calibration", "encoder", "standard")  # those that may name a file
MIN_CAMERA_HEIGHT_MM = 50  # nothing focuses closer; a lower figure is a slip of the unit


def settings_from(options: Mapping[str, object], base: Settings | None = None) -> Settings:
    """Parse options over `base`. None and "" mean not given; tags and info add to those of `base`."""
    base = base or Settings()
    fields = parse_options(options)
    added = {field: getattr(base, field) | value for field, value in fields.items() if isinstance(value, dict)}
    settings = base.model_copy(update=fields | added)
    _check_together(settings)
    return settings


def parse_options(options: Mapping[str, object]) -> dict[str, Any]:
    """The fields of `Settings` that the options give, each checked by itself."""
    fields: dict[str, Any] = {}
    for key, value in options.items():
        name = key.replace("-", "_")
        if name not in _PARSERS:
            raise unknown_name(Text("option", "选项"), key, _PARSERS)
        if value is None or value == "":
            continue
        field, parse = _PARSERS[name]
        try:
            fields[field] = parse(value)
        except InputError as error:
            raise error.within("--" + name.replace("_", "-")) from None
    return fields


def _check_together(settings: Settings) -> None:
    if settings.end_s is not None and settings.end_s <= (settings.start_s or 0):
        raise InputError("--end must come after --start.", "--end 必须晚于 --start。")
    if settings.per_hill is not None and settings.per_hill > 1 and settings.mode != "hill":
        raise InputError("--per-hill needs --mode hill.", "--per-hill 需与 --mode hill 一起使用。")
    if settings.disc_rpm is not None and settings.cells is None:
        raise InputError("--rpm needs --cells, the disc's number of cells.", "--rpm 需与 --cells（型孔数）一起使用。")
    if settings.camera_height_mm is not None and settings.camera_height_mm < MIN_CAMERA_HEIGHT_MM:
        raise InputError(
            f"--camera-height is under {MIN_CAMERA_HEIGHT_MM} mm. Check its unit.",
            f"--camera-height 小于 {MIN_CAMERA_HEIGHT_MM} mm。请检查单位。",
        )
