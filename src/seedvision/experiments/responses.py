"""What is known of a response from its name: what to call it, and whether more of it is better."""

import re
from typing import NamedTuple

from seedvision.core.text import Text
from seedvision.core.units import plain
from seedvision.experiments.comparison import Goal


class Meaning(NamedTuple):
    label: Text
    unit: str
    goal: Goal | None
    is_share: bool  # a count out of a count: it lies from 0 to 100%, and the arcsine suits it


# The figures of a run that can be compared, by their names in result.json.
RUN_RESPONSES = {
    "qualified_pct": Meaning(Text("Qualified index", "合格指数"), "%", "max", True),
    "multiple_pct": Meaning(Text("Multiple index", "重播指数"), "%", "min", True),
    "miss_pct": Meaning(Text("Miss index", "漏播指数"), "%", "min", True),
    "precision_pct": Meaning(Text("Precision CV", "合格粒距变异系数"), "%", "min", False),
    "singulation_pct": Meaning(Text("Singulation", "单粒率"), "%", "max", True),
    "count_qualified_pct": Meaning(Text("Count-qualified rate", "穴粒数合格率"), "%", "max", True),
    "empty_pct": Meaning(Text("Empty-hole rate", "空穴率"), "%", "min", True),
    "uniformity_cv_pct": Meaning(Text("Uniformity CV", "播种均匀性变异系数"), "%", "min", False),
    "broken_row_pct": Meaning(Text("Broken-row rate", "断条率"), "%", "min", True),
    "cv_pct": Meaning(Text("CV of all spacings", "粒距变异系数"), "%", "min", False),
    "cp3_pct": Meaning(Text("CP3", "CP3"), "%", "max", True),
    "mean_mm": Meaning(Text("Mean spacing", "平均粒距"), "mm", None, False),
    "sd_mm": Meaning(Text("SD of the spacings", "粒距标准差"), "mm", "min", False),
    "lateral_sd_mm": Meaning(Text("Lateral scatter", "横向标准差"), "mm", "min", False),
}
# Order matters: 合格粒距变异系数 is a spread and 不合格率 a fault, though both hold the word for "qualified".
# "Precision" alone is the spread of ISO 7256-1.
_SPREAD = re.compile(r"\b(cv|sd|variation|deviation|scatter)\b|^precision( index| pct)?$|变异|标准差|偏差")
_FAULT = re.compile(
    r"\b(miss(es|ed|ing)?|multiples?|doubles?|skips?|empty|broken|damaged?|unqualified)\b|漏播|重播|空穴|断条|破损|不合格"
)
_MERIT = re.compile(r"\b(qualified|singulation|quality of feed|qfi)\b|合格|单粒率")


def meaning_of(name: str) -> Meaning:
    """A table's column keeps its own name as its label."""
    if name in RUN_RESPONSES:
        return RUN_RESPONSES[name]
    words = " ".join(re.findall(r"[^\W_]+", plain(name).lower()))
    label, in_percent = Text(name, name), bool(re.search(r"%|pct|index|rate|指数|率", plain(name).lower()))
    if _SPREAD.search(words):
        return Meaning(label, "", "min", False)
    if _FAULT.search(words):
        return Meaning(label, "", "min", in_percent)
    if _MERIT.search(words):
        return Meaning(label, "", "max", in_percent)
    return Meaning(label, "", None, False)


def is_spread(name: str) -> bool:
    meaning = meaning_of(name)
    return not meaning.is_share if name in RUN_RESPONSES else bool(_SPREAD.search(plain(name).lower()))


def run_response(typed: str) -> str:
    """The key of a run's figure, from the key itself, the key without its unit, or its name in either language."""
    wanted = plain(typed).lower()
    for key, meaning in RUN_RESPONSES.items():
        if wanted in (
            key,
            key.rpartition("_")[0],
            meaning.label.en.lower(),
            meaning.label.zh,
            f"粒距{meaning.label.zh}",
        ):
            return key
    return typed
