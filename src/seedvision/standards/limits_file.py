"""Reading a limits file, ours or a user's. A stored format: keys may be added, never renamed."""

import hashlib
import math
import re
from collections.abc import Callable, Iterable, Mapping
from itertools import combinations, pairwise
from typing import Any, TypeVar, cast, get_args

from seedvision.core.errors import InputError, unknown_name
from seedvision.core.settings import Method, Mode
from seedvision.core.text import Text
from seedvision.core.toml import parse_toml
from seedvision.core.units import LARGEST
from seedvision.standards import toml_table as toml
from seedvision.standards.condition_fields import CONDITION_FIELDS
from seedvision.standards.fields import crop_name, read_fields
from seedvision.standards.items import COUNT_NAMES, METER_NAMES, QUANTITIES, READING_COUNTS, READING_NAMES, Quantity
from seedvision.standards.standard import (
    Band,
    ConditionRule,
    Counted,
    InspectionLine,
    InspectionPlan,
    Interpretation,
    Limit,
    ReadingRule,
    RowCount,
    Rule,
    SampleRule,
    Standard,
)
from seedvision.standards.verdict import NO_CLAUSE, Sense

FORMAT = 1
T = TypeVar("T")

_TOP_KEYS = (
    *("format", "id", "title", "status", "method", "modes", "crops", "machines", "spare", "hill_tolerances"),
    *("fixed_depth_modes", "item", "sample", "readings", "condition", "inspection", "interpretation"),
)
_LIMIT_KEYS = ("min", "max", "none", "target_cm", "tractor_kw", "meter", "crops")
_OWN_LIMITS = Text("The user's own limits, not a published standard.", "用户自定义指标，并非已发布的标准。")
# An item of the user's own ends in its unit, like ours, which also keeps it apart from a record's other keys.
_OWN_KEY = re.compile(r"[a-z][a-z0-9_]*_[a-z0-9]+")


class _Section:
    """A section whose entries are read one at a time, each error naming its key."""

    def __init__(self, value: object, keys: Iterable[str] | None, *required: str) -> None:
        self.entries = toml.as_table(value, keys, required=required)

    def get(self, key: str, read: Callable[[object], T], default: Any = None) -> T:
        with toml.at(key):
            return read(self.entries[key]) if key in self.entries else default

    def each(self, key: str, read: Callable[[object], T]) -> tuple[T, ...]:
        found = []
        for number, entry in enumerate(self.get(key, toml.as_list, ()), 1):
            with toml.at(Text(f"{key} {number}", f"第 {number} 个 {key}")):
                found.append(read(entry))
        return tuple(found)

    def modes(self, among: tuple[Mode, ...], key: str = "modes") -> tuple[Mode, ...]:
        return tuple(dict.fromkeys(self.each(key, lambda mode: cast(Mode, toml.as_choice(mode, among)))))

    @property
    def clause(self) -> Text:
        return self.get("clause", toml.as_words, NO_CLAUSE)


def parse_standard(content: bytes) -> Standard:
    document = parse_toml(content)
    toml.check_format(document, FORMAT)
    top = _Section(document, _TOP_KEYS, "id", "modes", "item")
    modes = top.modes(get_args(Mode))
    rules = top.each("item", lambda entry: _rule(entry, modes))
    _check_rules(rules, modes)
    keys = [rule.key for rule in rules]
    name = top.get("id", toml.as_text)
    return Standard(
        id=name,
        title=top.get("title", toml.as_words, Text(name, name)),
        status=top.get("status", toml.as_words, _OWN_LIMITS),
        method=cast(Method, top.get("method", lambda value: toml.as_choice(value, get_args(Method)), "iso7256")),
        # Line ends are evened out so that a checkout on Windows gives the same sum.
        sha256=hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest(),
        modes=modes,
        grades=_count_grades(rules),
        crops=top.each("crops", crop_name),
        machines=top.get("machines", _count, 1),
        spare=top.get("spare", toml.as_flag, False),
        hill_tolerances=top.each("hill_tolerances", toml.as_integer),
        fixed_depth_modes=top.modes(modes, "fixed_depth_modes"),
        rules=rules,
        samples=top.each("sample", lambda entry: _sample(entry, modes, keys)),
        readings=top.each("readings", lambda entry: _readings(entry, modes)),
        conditions=top.each("condition", lambda entry: _condition(entry, modes)),
        inspection=top.get("inspection", lambda entry: _inspection(entry, keys)),
        interpretations=top.each("interpretation", lambda entry: _interpretation(entry, modes)),
    )


def _count(value: object) -> int:
    return toml.as_integer(value, 1, 1e6)


def _row_count(value: object) -> RowCount:
    return "all" if value == "all" else _count(value)


def _rule(entry: object, modes: tuple[Mode, ...]) -> Rule:
    section = _Section(entry, ("key", "name", "unit", "modes", "clause", "written_for", "limits", "min", "max"), "key")
    quantity = _quantity(section)
    with toml.at(quantity.key):
        own = {key: section.entries[key] for key in ("min", "max") if key in section.entries}
        if bool(own) == ("limits" in section.entries):
            raise InputError(
                "give min or max, or else a list of limits.", "请填写 min 或 max，或者只填写 limits 列表。"
            )
        read = [_limit(own, quantity)] if own else section.each("limits", lambda line: _limit(line, quantity))
        senses = {sense for sense, _ in read if sense}
        if len(senses) != 1:
            raise InputError("an item's limits must be all min or all max.", "同一项目的指标须全为 min 或全为 max。")
        limits = tuple(limit for _, limit in read)
        if any(_overlap(one, other) for one, other in combinations(limits, 2)):
            raise InputError(
                "two limits apply to the same case. Give each its own band, meter or crops.",
                "有两条指标适用于同一情形。请为每条指定各自的区间、排种器或作物。",
            )
        written_for = section.each("written_for", crop_name)
        return Rule(quantity, section.modes(modes) or modes, senses.pop(), limits, section.clause, written_for)


def _quantity(section: _Section) -> Quantity:
    key = section.get("key", toml.as_text)
    if key in QUANTITIES:
        known = QUANTITIES[key]
        if section.get("unit", toml.as_text, known.unit) != known.unit:
            raise InputError(f"{key} is always in {known.unit}.", f"{key} 的单位固定为 {known.unit}。")
        return known._replace(name=section.get("name", toml.as_words, known.name))
    if not (_OWN_KEY.fullmatch(key) and {"name", "unit"} <= section.entries.keys()) or key in READING_NAMES:
        en, zh = unknown_name(Text("item", "项目"), key, QUANTITIES).text
        raise InputError(
            f"{en} An item of your own needs a name, a unit and a key that ends in that unit, like noise_db.",
            f"{zh}自定义项目须给出 name 和 unit，且键以单位结尾，如 noise_db。",
        )
    return Quantity(key, section.get("name", toml.as_words), section.get("unit", toml.as_text), LARGEST, "either")


def _limit(entry: object, quantity: Quantity) -> tuple[Sense | None, Limit]:
    section = _Section(entry, _LIMIT_KEYS)
    senses: list[Sense] = [sense for sense in get_args(Sense) if sense in section.entries]
    if len(senses) + section.get("none", toml.as_flag, False) != 1:
        raise InputError("give one of min, max and none = true.", "min、max、none = true 三者须填且只填一个。")
    sense = senses[0] if senses else None
    return sense, Limit(
        figures=section.get(sense, lambda value: _figures(value, sense, quantity)) if sense else (),
        target_cm=section.get("target_cm", _band),
        tractor_kw=section.get("tractor_kw", _band),
        meter=section.get("meter", lambda value: toml.as_choice(value, METER_NAMES)),
        crops=section.each("crops", crop_name),
    )


def _figures(value: object, sense: Sense, quantity: Quantity) -> tuple[float, ...]:
    figures = [toml.as_number(one, 0, quantity.largest) for one in (value if isinstance(value, list) else [value])]
    if any(better < worse if sense == "min" else better > worse for better, worse in pairwise(figures)):
        raise InputError("list the grades from the strictest to the loosest.", "各等级的指标须由严到宽排列。")
    return tuple(figures)


def _band(value: object) -> Band:
    ends = [math.inf if end == math.inf else toml.as_number(end) for end in toml.as_list(value)]
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise InputError(
            "give [above, up to], such as [10, 20] or [15, inf].", "请写成 [大于, 不大于]，如 [10, 20] 或 [15, inf]。"
        )
    return ends[0], ends[1]


def _overlap(one: Limit, other: Limit) -> bool:
    bands = ((one.target_cm, other.target_cm), (one.tractor_kw, other.tractor_kw))
    return (
        all(a is None or b is None or max(a[0], b[0]) < min(a[1], b[1]) for a, b in bands)
        and (one.meter is None or other.meter is None or one.meter == other.meter)
        and (not one.crops or not other.crops or bool(set(one.crops) & set(other.crops)))
    )


def _check_rules(rules: tuple[Rule, ...], modes: tuple[Mode, ...]) -> None:
    for mode in modes:
        keys = [rule.key for rule in rules if mode in rule.modes]
        if not keys:
            raise InputError(
                f"no item is for the mode '{mode}'. Add one, or take it out of modes.",
                f"播种方式“{mode}”没有任何项目。请添加项目，或将其从 modes 中删去。",
            )
        if twice := [key for key in keys if keys.count(key) > 1]:
            raise InputError(
                f"{twice[0]} is given twice for the mode '{mode}'. Join them in one list of limits.",
                f"播种方式“{mode}”下 {twice[0]} 出现了两次。请合并到一个 limits 列表中。",
            )


def _count_grades(rules: tuple[Rule, ...]) -> int:
    lengths = {len(limit.figures) for rule in rules for limit in rule.limits} - {0, 1}
    if len(lengths) > 1:
        raise InputError(
            "the limits have different numbers of grades. Give one figure a grade, or one for all.",
            "各指标的等级数不一致。请每个等级给一个数，或只给一个通用于各等级的数。",
        )
    return max(lengths, default=1)


def _sample(entry: object, modes: tuple[Mode, ...], keys: list[str]) -> SampleRule:
    names = ("modes", "counted", "per_row", "rows", "rows_by_crop", "places", "items", "clause")
    section = _Section(entry, names, "counted", "per_row")
    by_crop: Mapping[str, object] = section.get("rows_by_crop", toml.as_table, {})
    return SampleRule(
        modes=section.modes(modes) or modes,
        counted=cast(Counted, section.get("counted", lambda value: toml.as_choice(value, get_args(Counted)))),
        per_row=section.get("per_row", _count),
        rows=section.get("rows", _row_count, 1),
        rows_by_crop={crop_name(crop): _count(rows) for crop, rows in by_crop.items()},
        places=section.get("places", _count, 1),
        items=section.each("items", lambda value: toml.as_choice(value, keys)),
        clause=section.clause,
    )


def _readings(entry: object, modes: tuple[Mode, ...]) -> ReadingRule:
    of: str = _Section(entry, None, "of").get("of", lambda value: toml.as_choice(value, READING_COUNTS))
    section = _Section(entry, ("of", "modes", "clause", "advisory", *READING_COUNTS[of]))
    return ReadingRule(
        of=of,
        modes=section.modes(modes) or modes,
        counts={
            name: section.get(name, _row_count if name == "rows" else _count)
            for name in COUNT_NAMES
            if name in section.entries
        },
        clause=section.clause,
        advisory=section.get("advisory", toml.as_flag, False),
    )


def _condition(entry: object, modes: tuple[Mode, ...]) -> ConditionRule:
    section = _Section(entry, ("key", "modes", "min", "max", "crops", "when", "unless", "clause"), "key")
    numeric = [key for key, field in CONDITION_FIELDS.items() if field.kind in ("number", "integer")]
    low: float | None = section.get("min", lambda value: toml.as_number(value, -LARGEST))
    high: float | None = section.get("max", lambda value: toml.as_number(value, -LARGEST if low is None else low))
    if low is None and high is None:
        raise InputError("give min, max or both.", "请填写 min、max 或两者。")
    named = [field for key, field in CONDITION_FIELDS.items() if key not in numeric]
    return ConditionRule(
        key=section.get("key", lambda value: toml.as_choice(value, numeric)),
        modes=section.modes(modes) or modes,
        low=low,
        high=high,
        crops=section.each("crops", crop_name),
        when=section.get("when", lambda value: read_fields(value, named), {}),
        unless=section.get("unless", lambda value: toml.as_choice(value, numeric)),
        clause=section.clause,
    )


def _inspection(entry: object, keys: list[str]) -> InspectionPlan:
    section = _Section(entry, ("machines", "accept", "lot_clause", "factory_clause", "line"), "accept", "line")
    accept = section.get("accept", lambda value: {k: toml.as_integer(n) for k, n in toml.as_table(value).items()})
    lines = section.each("line", lambda line: _inspection_line(line, keys, list(accept)))
    if len({line.key for line in lines}) < len(lines):
        raise InputError("two lines have the same key.", "有两行使用了相同的 key。")
    return InspectionPlan(
        machines=section.get("machines", _count, 1),
        accept=accept,
        lot_clause=section.get("lot_clause", toml.as_words, NO_CLAUSE),
        factory_clause=section.get("factory_clause", toml.as_words, NO_CLAUSE),
        lines=lines,
    )


def _inspection_line(entry: object, keys: list[str], groups: list[str]) -> InspectionLine:
    section = _Section(
        entry, ("key", "class", "name", "clause", "items", "factory", "optional"), "key", "class", "name"
    )
    if (group := section.get("class", toml.as_text)) not in groups:
        raise unknown_name(Text("class", "类别"), group, groups)
    return InspectionLine(
        key=section.get("key", toml.as_text),
        group=group,
        name=section.get("name", toml.as_words),
        clause=section.clause,
        items=section.each("items", lambda value: toml.as_choice(value, keys)),
        factory=section.get("factory", toml.as_flag, False),
        optional=section.get("optional", toml.as_flag, False),
    )


def _interpretation(entry: object, modes: tuple[Mode, ...]) -> Interpretation:
    section = _Section(entry, ("modes", "en", "zh"), "en", "zh")
    text = Text(section.get("en", toml.as_text), section.get("zh", toml.as_text))
    return Interpretation(section.modes(modes) or modes, text)
