"""The ways of giving a scale, as written after --scale."""

import math
from dataclasses import dataclass

from seedvision.core.errors import InputError
from seedvision.core.units import parse_length_mm, plain

MM_PER_INCH = 25.4
METRIC_TICKS_MM = (1.0, 2.0, 5.0, 10.0)
# A microscope and a high drone lie well inside these.
MM_PER_PX_RANGE = (1e-4, 1e3)
# Closer than this, a slip of one pixel is a tenth of the scale.
MIN_POINTS_APART_PX = 10.0
MAX_COORDINATE_PX = 1e6
EXAMPLES = "0.45mm/px, points:x1,y1,x2,y2,400mm, marker:80mm, tape, tape:2mm, tape:in, coin:25mm"


@dataclass(frozen=True)
class FixedScale:
    mm_per_px: float


@dataclass(frozen=True)
class PointsScale:
    """Two points in the picture and the distance between them."""

    first_px: tuple[float, float]
    second_px: tuple[float, float]
    length_mm: float


@dataclass(frozen=True)
class MarkerScale:
    """Cards from DICT_4X4_50, by the side of the black square."""

    side_mm: float


@dataclass(frozen=True)
class TapeScale:
    """A tape or ruler: metric with this finest tick, or in inches, or with neither to be read from the picture."""

    tick_mm: float | None = None
    inches: bool = False


@dataclass(frozen=True)
class CoinScale:
    diameter_mm: float


ScaleSpec = FixedScale | PointsScale | MarkerScale | TapeScale | CoinScale


def parse_scale(text: str) -> ScaleSpec:
    try:
        return _parse(plain(text).lower())
    except InputError as error:
        raise error.within(f"--scale {text}") from error


def _parse(text: str) -> ScaleSpec:
    kind, _, rest = (part.strip() for part in text.partition(":"))
    if kind in ("tape", "ruler", "卷尺", "直尺"):
        return _tape(rest)
    if kind in ("points", "两点"):
        return _points(rest)
    if kind in ("marker", "markers", "card", "cards", "标记卡"):
        if not rest:
            raise InputError(
                "give the side of the card's black square, as in marker:80mm.",
                "请给出标记卡黑色方块的边长，例如 marker:80mm。",
            )
        return MarkerScale(parse_length_mm(rest))
    if kind in ("coin", "硬币"):
        if not rest:
            raise InputError("give the coin's diameter, as in coin:25mm.", "请给出硬币直径，例如 coin:25mm。")
        return CoinScale(parse_length_mm(rest))
    length, _, per = text.rpartition("/")
    if per.strip() in ("px", "pixel", "像素"):
        return FixedScale(plausible_mm_per_px(parse_length_mm(length)))
    raise InputError(
        f"this is not a scale, or it lacks its unit. Write one of: {EXAMPLES}.",
        f"无法识别该比例尺，或缺少单位。可用写法：{EXAMPLES}。",
    )


def plausible_mm_per_px(mm_per_px: float) -> float:
    if not MM_PER_PX_RANGE[0] <= mm_per_px <= MM_PER_PX_RANGE[1]:
        raise InputError(
            f"a scale of {mm_per_px:.3g} mm per pixel cannot be right. Check the number and its unit.",
            f"比例尺 {mm_per_px:.3g} mm/像素不合理。请检查数值和单位。",
        )
    return mm_per_px


def _tape(rest: str) -> TapeScale:
    if not rest:
        return TapeScale()
    if rest in ("in", "inch", "inches", "英寸"):
        return TapeScale(inches=True)
    tick_mm = None if rest.endswith("in") else parse_length_mm(rest)
    if tick_mm not in METRIC_TICKS_MM:
        raise InputError(
            "give the distance between the tape's finest ticks: tape:1mm, tape:2mm, tape:5mm, tape:10mm, or tape:in.",
            "请给出卷尺的最小刻度：tape:1mm、tape:2mm、tape:5mm、tape:10mm，英制卷尺用 tape:in。",
        )
    return TapeScale(tick_mm)


def _points(rest: str) -> PointsScale:
    parts = rest.split(",")
    try:
        x1, y1, x2, y2 = coordinates = [float(part) for part in parts[:-1]]
    except ValueError:
        coordinates = [math.nan]
    if not all(abs(value) < MAX_COORDINATE_PX for value in coordinates):
        raise InputError(
            "give two points in pixels and the distance between them, as in points:80,77,64,1203,400mm.",
            "请给出两点的像素坐标和两点间的距离，例如 points:80,77,64,1203,400mm。",
        )
    length_mm, apart_px = parse_length_mm(parts[-1]), math.dist((x1, y1), (x2, y2))
    if apart_px < MIN_POINTS_APART_PX:
        raise InputError(
            "the two points are too close together. Choose points far apart in the picture.",
            "两点距离太近。请在画面中选择相距较远的两点。",
        )
    plausible_mm_per_px(length_mm / apart_px)
    return PointsScale((x1, y1), (x2, y2), length_mm)
