"""What a column's header says: its meaning and its unit, in English, Chinese or Portuguese."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import Literal

from seedvision.core.presets import PRESETS, any_crop_name
from seedvision.core.units import MM_PER_UNIT, plain

Role = Literal[
    "spacings",
    "positions",
    "hill-counts",
    "across",
    "row",
    "one-row",
    "stretch",
    "one-stretch",
    "crop",
    "serial",
    "frequency",
    "not-readings",
    "other",
]
KINDS = ("spacings", "positions", "hill-counts")
READING_ROLES = (*KINDS, "one-row", "one-stretch")

_ROW = r"(?:row|line|linha|fileira)"
_PLOT = r"(?:plot|parcela|测定?区|小区)"
_STRETCH = rf"(?:{_PLOT}|stretch|section|trecho|区段|rep|repeat|replicate|replication|repetition|repeticao|run|重复)"
_NUMERAL = r"(?:[0-9]+|[一二三四五六七八九十]+|(?<![a-z])[ivx]{1,3}(?![a-z]))"
_ID = r"( ?(no|n|nr|number|id|name|numero|编?号|次数))?"
_ONE_ROW = (
    rf"\b{_ROW} ?(?:no )?([0-9]+|[a-h])\b|({_NUMERAL}) ?[行垄]|[行垄] ?({_NUMERAL})|^r ?([0-9]+)\b"
    rf"|\b([0-9]+)(?:st|nd|rd|th|a) {_ROW}"
)
_ONE_STRETCH = rf"(?<![a-z]){_STRETCH} ?({_NUMERAL})|({_NUMERAL}) ?(?:次|{_PLOT}|区段)"
# Tried in order on a header in lower case, with no accents and with spaces for punctuation.
_ROLES: tuple[tuple[Role, str], ...] = (
    (
        "not-readings",
        r"target|theor|nominal|intended|\bmean\b|average|\bmedi[ao]\b|alvo|teorico|理论|目标|设定|平均|行距(?!离)"
        r"|(?<!\bin )(?<!within )(?<!intra )row spacing|row width|(entre|between) (linhas|fileiras|rows)"
        r"|depth|profundidade|深度|播深|error|deviation|desvio|误差|偏差|\bpx\b|\bratio\b|\bclasse?\b",
    ),
    ("frequency", r"^(frequency|frequencia|count|频数|频次|个数)$"),
    (
        "hill-counts",
        r"seeds? (per|in|a)? ?(the )?(hill|hole)|(hill|hole) count|sementes (por )?cova|穴粒数|每穴|(?<!累计)粒数"
        r"|^((n|no|number|numero) (of |de )?)?(seeds|sementes)$|^seed count$",
    ),
    ("across", r"across|lateral|transversal|横向|侧向"),
    ("positions", r"position|cumulative|from (the )?(start|first|origin)|posic|acumulad|位置|坐标|累计(?!粒数)|距起点"),
    ("spacings", r"spacing|\bgap|interval|espacamento|distanc\w* (between|entre|to (the )?(next|prev))|[粒株穴间] ?距"),
    ("positions", r"along|tape|trena|卷尺|刻度"),
    ("one-row", _ONE_ROW),
    ("one-stretch", _ONE_STRETCH),
    ("row", rf"^({_ROW}s?|row unit|(播种)?[行垄][别次数]?|(播种)?单体){_ID}$"),
    ("stretch", rf"^{_STRETCH}{_ID}$"),
    ("crop", r"^(crop|cultura|作物)$"),
    (
        "serial",
        r"^(|s no|no?|nr|id|index|number|numero|(seed|hill|hole)( (no|id|number))?|semente|cova|ordem|item"
        r"|(种子|测点)?[序编]号|穴号|测点|unnamed 0)$",
    ),
)
# Words for a length that do not say from where it is measured.
_VAGUE = re.compile(r"distanc|reading|leitura|value|valor|measure|medida|距离|读数|测量值|实测值|数值|^x\b")
# A speed or a setting, whose unit is not that of the readings: 'at 2 m/s', '50 m tape'.
_QUANTITY = re.compile(r"(?<![a-z])k?m/[sh]|(?:\bat|@)\s*[0-9.,]+\s*[a-z]+|[0-9.,]+\s*[a-z]+(?= (?:tape|row|run)\b)")
_HILL = re.compile(r"\b(hill|hole|cova)|(?<!粒 )穴")


def _words(header: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain(header))
    bare = "".join(c for c in unicodedata.normalize("NFD", spaced.lower()) if not unicodedata.combining(c))
    return " ".join(re.sub(r"[\W_]+", " ", bare).split())


@lru_cache(maxsize=4096)
def role_of(header: str) -> Role:
    words = _words(header)
    return next((role for role, pattern in _ROLES if re.search(pattern, words)), "other")


def _named(pattern: str, header: str) -> str:
    match = re.search(pattern, _words(header))
    return next(filter(None, match.groups())).upper() if match else ""


def row_name(header: str) -> str:
    """'2' for 'Row 2 spacing (cm)'; empty if it names no row."""
    return _named(_ONE_ROW, header)


def stretch_name(header: str) -> str:
    """'3' for 'Repeat 3' or '小区3'; empty if it names none."""
    return _named(_ONE_STRETCH, header)


def crop_in(header: str) -> str:
    """'maize' for '玉米粒距' or 'Milho, linha 1'; empty if it names no crop."""
    named = [any_crop_name(word) for word in _words(header).split()]
    return next((name for name, preset in PRESETS.items() if name in named or preset.name_zh in header), "")


def is_about_plots(header: str) -> bool:
    return bool(re.search(_PLOT, _words(header)))


def is_unit(cell: str) -> bool:
    return plain(cell).strip("()[]/ ").lower() in MM_PER_UNIT


def is_vague_length(header: str) -> bool:
    return role_of(header) == "other" and bool(_VAGUE.search(_words(header)))


def is_about_hills(header: str) -> bool:
    return bool(_HILL.search(_words(header)))


def unit_in(text: str, units: Mapping[str, float] = MM_PER_UNIT) -> str | None:
    """The unit that a header names: 'spacing_mm', 'Spacing (cm)', '粒距/cm', '粒距厘米', 'em cm'. None for two."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain(text)).lower()
    words = _words(_QUANTITY.sub(" ", re.sub(r'[(\[](in\.?|")[)\]]', " inch ", spaced)))
    tokens = re.findall(r"[a-z]+", words)
    found = [token for token in tokens if token in units and (token != "in" or token == tokens[-1])]
    chinese = [unit for unit in units if not unit.isascii() and re.search(f"(?<!玉){unit}( |$)", words)]
    found += sorted(chinese, key=len)[-1:]
    return found[-1] if len({units[unit] for unit in found}) == 1 else None
