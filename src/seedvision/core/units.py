"""Quantities as people type them: always a number and its unit."""

import re
import unicodedata
from collections.abc import Mapping

from seedvision.core.errors import InputError

MM_PER_UNIT = {
    **dict.fromkeys(("mm", "毫米", "millimetres", "millimeters", "milímetros", "milimetros"), 1.0),
    **dict.fromkeys(("cm", "厘米", "公分", "centimetres", "centimeters", "centímetros", "centimetros"), 10.0),
    **dict.fromkeys(("m", "米", "metres", "meters", "metros"), 1000.0),
    **dict.fromkeys(("in", "inch", "inches", '"', "英寸", "pol", "polegadas"), 25.4),
    **dict.fromkeys(("ft", "feet", "英尺"), 304.8),
}
M_S_PER_UNIT = {"m/s": 1.0, "km/h": 1 / 3.6, "kmh": 1 / 3.6, "kph": 1 / 3.6, "mph": 0.44704, "mm/s": 0.001}
S_PER_UNIT = {"s": 1.0, "秒": 1.0, "ms": 0.001, "毫秒": 0.001, "us": 1e-6, "μs": 1e-6, "min": 60.0, "分钟": 60.0}
LARGEST = 1e9

_QUANTITY = re.compile(r"([+-]?(?:[0-9]+(?:[.,][0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]{1,2})?)\s*(.*)", re.DOTALL)


def plain(text: str) -> str:
    """Full-width characters from a Chinese keyboard as their ASCII forms, trimmed."""
    return unicodedata.normalize("NFKC", text).replace("−", "-").strip()


def _parse(value: object, units: Mapping[str, float], examples: str, *, allow_zero: bool) -> float:
    text = plain(str(value))
    match = _QUANTITY.fullmatch(text.lower())
    if match and not match[2]:
        raise InputError(
            f"'{text}' has no unit. Write it like {examples}.", f"“{text}”缺少单位。写法示例：{examples}。"
        )
    if not match or match[2] not in units:
        raise InputError(
            f"'{text}' is not a number with a known unit. Write it like {examples}.",
            f"“{text}”不是带有效单位的数值。写法示例：{examples}。",
        )
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", match[1]):
        raise InputError(
            f"The comma in '{text}' could mark decimals or thousands. Use a point for decimals and no comma.",
            f"“{text}”中的逗号既可能是小数点，也可能是千位分隔符。小数请用点，不要用逗号。",
        )
    # Rounded so that 10.2 cm is exactly 102 mm.
    amount = round(float(match[1].replace(",", ".")) * units[match[2]], 9)
    if amount < 0 or (amount == 0 and not allow_zero):
        raise InputError(f"'{text}' must be above zero.", f"“{text}”必须大于零。")
    if amount > LARGEST:
        raise InputError(f"'{text}' is too large.", f"“{text}”过大。")
    return amount


def parse_length_mm(value: object, *, allow_zero: bool = False) -> float:
    return _parse(value, MM_PER_UNIT, "250mm, 25cm, 6in", allow_zero=allow_zero)


def parse_speed_m_s(value: object) -> float:
    return _parse(value, M_S_PER_UNIT, "8km/h, 2.2m/s", allow_zero=False)


def parse_time_s(value: object) -> float:
    return _parse(value, S_PER_UNIT, "2.5s, 30ms, 1min", allow_zero=True)
