"""What a report prints but does not judge: identification, set-up, and conditions against the text's ranges."""

from collections.abc import Mapping
from typing import Any

from seedvision.core.notice import Notice, notice
from seedvision.core.presets import crop_text
from seedvision.core.text import Text
from seedvision.standards.condition_fields import ASSUMED_CONDITIONS, CONDITION_FIELDS
from seedvision.standards.evaluation import Fact
from seedvision.standards.fields import Field
from seedvision.standards.limits import Case
from seedvision.standards.records.keys import CROP_FIELDS, INFO_FIELDS, TEST_FIELDS
from seedvision.standards.records.record import Record
from seedvision.standards.standard import ConditionRule
from seedvision.standards.wording import about, with_unit

_NOT_SETUP = ("name", "lot", "factory")


def fact(field: Field, value: Any, crop: str | None = None) -> Fact:
    """A record's value as a report shows it."""
    match field.kind:
        case "number" | "integer":
            text = with_unit(f"{value:.10g}", field.unit)
        case "length":
            text = with_unit(f"{value:.10g}", "mm")
        case "numbers":
            text = with_unit(", ".join(f"{one:.10g}" for one in value) or "—", field.unit if value else "")
        case "choice":
            text = next(choice.label for choice in field.choices if choice.value == value)
        case "crop":
            text = crop_text(value)
        case "flag":
            text = Text("yes", "是") if value else Text("no", "否")
        case _:
            text = Text(value, value)
    number = value if field.kind in ("number", "integer", "length") else None
    return Fact(key=field.key, name=field.label, text=text, crop=crop, value=number)


def _facts(fields: Mapping[str, Field], values: Mapping[str, Any], crop: str | None = None) -> list[Fact]:
    return [fact(fields[key], values[key], crop) for key in fields if key in values]


def info_facts(record: Record) -> list[Fact]:
    other = [Fact(key=key, name=Text(key, key), text=Text(text, text)) for key, text in record.other_info.items()]
    return _facts(INFO_FIELDS, record.info) + other


def setup_facts(record: Record) -> list[Fact]:
    facts = []
    for crop in record.crops:
        if len(record.crops) == 1:
            facts += _facts(CROP_FIELDS, crop.given)
        else:
            facts += [one for one in _facts(CROP_FIELDS, crop.given, crop.case.crop) if one.key != "crop"]
    return facts + [one for one in _facts(TEST_FIELDS, record.given) if one.key not in _NOT_SETUP]


def condition_facts(record: Record) -> tuple[list[Fact], list[Notice]]:
    """Each condition with the text's range for it, and a warning for each that lies outside."""
    facts = []
    for shared in _facts(CONDITION_FIELDS, record.conditions):
        users = [crop for crop in record.crops if shared.key not in crop.conditions] or record.crops
        held = [_against_range(shared, record, crop.case, record.conditions | crop.conditions) for crop in users]
        facts.append(min(held, key=lambda one: (one.within is not False, one.within is None)))
    for crop in record.crops:
        own = _facts(CONDITION_FIELDS, crop.conditions, crop.case.crop)
        facts += [_against_range(one, record, crop.case, record.conditions | crop.conditions) for one in own]
    return facts, [_outside(one, one.expected) for one in facts if one.within is False and one.expected]


def _against_range(entry: Fact, record: Record, case: Case, values: Mapping[str, Any]) -> Fact:
    values = {**ASSUMED_CONDITIONS, **values}
    rules = {
        rule.key: rule
        for rule in record.standard.conditions
        if case.mode in rule.modes
        and (not rule.crops or case.crop in rule.crops)
        and all(values.get(key) == wanted for key, wanted in rule.when.items())
    }
    if (rule := rules.get(entry.key)) is None:
        return entry
    within: bool | None = _within(rule, values)
    if not within and rule.unless in rules and rule.unless in values and _within(rules[rule.unless], values):
        within = None
    span = range_text(rule)
    expected = Text(f"{span.en} ({rule.clause.en})", f"{span.zh}（{rule.clause.zh}）")
    return entry.model_copy(update={"expected": expected, "within": within})


def _within(rule: ConditionRule, values: Mapping[str, Any]) -> bool:
    value = values[rule.key]
    return (rule.low is None or value >= rule.low) and (rule.high is None or value <= rule.high)


def range_text(rule: ConditionRule) -> Text:
    if rule.low is None or rule.high is None:
        span = f"≤ {rule.high:g}" if rule.low is None else f"≥ {rule.low:g}"
    else:
        span = f"{rule.low:g}" if rule.low == rule.high else f"{rule.low:g}–{rule.high:g}"
    en, zh = with_unit(span, CONDITION_FIELDS[rule.key].unit)
    return Text(en, zh.replace("–", "～"))


def _outside(entry: Fact, expected: Text) -> Notice:
    text = Text(
        f"{entry.name.en} was {entry.text.en}, where the standard asks for {expected.en}.",
        f"{entry.name.zh}为 {entry.text.zh}，不符合标准要求的 {expected.zh}。",
    )
    return notice("condition_outside_range", *about(text, crop=entry.crop))
