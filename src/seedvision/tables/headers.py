"""What a column's header says: its meaning and its unit, in English, Chinese or Portuguese."""

import re
import unicodedata
from collections.abc import Collection
from typing import Literal

from seedvision.core.units import MM_PER_UNIT, plain

Role = Literal[
    "spacings",
    "positions",
    "hill-counts",
    "across",
    "row",
    "one-row",
    "stretch",
    "crop",
    "serial",
    "not-readings",
    "other",
]

_ROW = r"(?:row|line|linha|fileira)"
_NUMERAL = r"[0-9一二三四五六七八九十]+"
# Tried in order on a header in lower case, with no accents and with spaces for punctuation.
_ROLES: tuple[tuple[Role, str], ...] = (
    (
        "not-readings",
        r"target|theor|nominal|intended|\bmean\b|average|\bmedi[ao]\b|alvo|teorico|理论|目标|设定|平均|行距",
    ),
    ("not-readings", r"row spacing|row width|entre (linhas|fileiras)|depth|profundidade|深度|播深|error|误差|\bpx\b"),
    ("hill-counts", r"seeds? (per|in|a)? ?(the )?(hill|hole)|(hill|hole) count|sementes (por )?cova|穴粒数|每穴|粒数"),
    ("across", r"across|lateral|transversal|横向|侧向"),
    ("positions", r"position|along|tape|cumulative|from (the )?start|posic|acumulad|trena|位置|坐标|累计|卷尺|刻度"),
    ("spacings", r"spacing|\bgap|interval|espacamento|[粒株穴间]距"),
    ("one-row", rf"\b{_ROW} ?([0-9]+|[a-h])\b|第? ?{_NUMERAL} ?行|行 ?{_NUMERAL}|^r ?[0-9]+\b"),
    ("row", rf"^{_ROW}s?( (no|n|nr|number|id|name|numero))?$|^(播种)?行[号别次数]?$"),
    ("stretch", r"^(stretch|section|plot|trecho|parcela|区段|测区|小区)( no)?$"),
    ("crop", r"^(crop|cultura|作物)$"),
    (
        "serial",
        r"^(|no?|nr|id|index|number|numero|(seed|hill|hole)( (no|id|number))?|semente|cova|序号|编号|穴号|测点|unnamed 0)$",
    ),
)
# Words for a length that do not say from where it is measured.
_VAGUE = re.compile(r"distanc|reading|leitura|value|valor|measure|medida|距离|读数|测量值|数值|^x\b")
_HILL = re.compile(r"hill|hole|cova|穴")


def _words(header: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain(header))
    bare = "".join(c for c in unicodedata.normalize("NFD", spaced.lower()) if not unicodedata.combining(c))
    return " ".join(re.sub(r"[\W_]+", " ", bare).split())


def role_of(header: str) -> Role:
    words = _words(header)
    return next((role for role, pattern in _ROLES if re.search(pattern, words)), "other")


def row_name(header: str) -> str | None:
    """'2' for 'Row 2 spacing (cm)'."""
    match = re.search(dict(_ROLES)["one-row"], _words(header))
    return re.sub(rf"{_ROW}|^r|[第行 ]", "", match[0]).upper() if match else None


def is_vague_length(header: str) -> bool:
    return role_of(header) == "other" and bool(_VAGUE.search(_words(header)))


def is_about_hills(header: str) -> bool:
    return bool(_HILL.search(_words(header)))


def unit_in(text: str, units: Collection[str] = MM_PER_UNIT) -> str | None:
    """The unit that a header names: 'spacing_mm', 'Spacing (cm)', '粒距/cm', '粒距厘米', 'em cm'."""
    words = _words(text)
    tokens = re.findall(r"[a-z]+", words)
    found = [token for token in tokens if token in units and (token != "in" or token == tokens[-1])]
    found += [unit for unit in sorted(units, key=len) if not unit.isascii() and re.search(f"(?<!玉){unit}( |$)", words)]
    return found[-1] if found else None
