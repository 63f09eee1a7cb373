"""A standard laid out for reading: what `seedvision standards` prints."""

import math

from seedvision.core.model import Model
from seedvision.core.presets import crop_text
from seedvision.core.settings import Mode
from seedvision.core.text import Text
from seedvision.standards.condition_fields import CONDITION_FIELDS
from seedvision.standards.items import COUNT_NAMES, METER_NAMES, READING_NAMES
from seedvision.standards.records.facts import fact, range_text
from seedvision.standards.run_items import COUNTED_NAMES
from seedvision.standards.standard import Band, ConditionRule, Limit, ReadingRule, Rule, SampleRule, Standard
from seedvision.standards.verdict import RESULT_WORDS, Sense, StandardInfo, Words, limit_text
from seedvision.standards.wording import comma_separated, with_unit


class Demand(Model):
    """One line of a standard: what is asked, of what, in which case, and where the text says so."""

    key: str
    modes: tuple[Mode, ...]
    name: Words
    case: Words
    text: Words
    clause: Words


class LimitLine(Demand):
    sense: Sense
    figures: tuple[float, ...]  # grade 1 first; none where the text excuses the case


class Listing(StandardInfo):
    modes: tuple[Mode, ...]
    grades: int
    limits: tuple[LimitLine, ...]
    samples: tuple[Demand, ...]
    conditions: tuple[Demand, ...]
    inspection: tuple[Demand, ...]
    interpretations: tuple[Words, ...]


def list_standard(standard: Standard, mode: Mode | None = None) -> Listing:
    """All of a standard, or its lines for one mode."""
    modes = standard.modes if mode is None else (mode,)
    wanted = set(modes).intersection
    return Listing(
        **dict(standard.info),
        modes=modes,
        grades=standard.grades,
        limits=tuple(_limit(rule, limit) for rule in standard.rules if wanted(rule.modes) for limit in rule.limits),
        samples=(
            *(_sample(rule) for rule in standard.samples if wanted(rule.modes)),
            *(_readings(rule) for rule in standard.readings if wanted(rule.modes)),
        ),
        conditions=tuple(_condition(rule) for rule in standard.conditions if wanted(rule.modes)),
        inspection=_inspection(standard),
        interpretations=standard.interpretations_for(set(modes)),
    )


def _band(name: Text, band: Band, unit: str) -> Text:
    low, high = band
    span = f"≤ {high:g}" if low == 0 else f"> {low:g}" if high == math.inf else f"> {low:g}, ≤ {high:g}"
    return Text(f"{name.en} {span} {unit}", f"{name.zh} {span} {unit}")


def _limit(rule: Rule, limit: Limit) -> LimitLine:
    case = [crop_text(crop) for crop in limit.crops]
    case += [_band(Text("target", "粒（穴）距"), limit.target_cm, "cm")] if limit.target_cm else []
    case += [_band(Text("tractor", "拖拉机"), limit.tractor_kw, "kW")] if limit.tractor_kw else []
    case += [METER_NAMES[limit.meter]] if limit.meter else []
    shown = with_unit(limit_text(rule.sense, limit.figures), rule.quantity.unit)
    return LimitLine(
        key=rule.key,
        modes=rule.modes,
        name=rule.quantity.name,
        case=comma_separated(case),
        text=shown if limit.figures else RESULT_WORDS["not_applicable"],
        clause=rule.clause,
        sense=rule.sense,
        figures=limit.figures,
    )


def _count(name: Text, count: int | str) -> Text:
    return Text(f"{count} {name.en}", f"{name.zh} {'全部' if count == 'all' else count}")


def _sample(rule: SampleRule) -> Demand:
    parts = [Text(f"≥ {rule.per_row}", f"≥ {rule.per_row}")]
    parts += [_count(COUNT_NAMES["rows"], rule.rows)] if rule.rows != 1 else []
    for crop, rows in ((crop_text(name), rows) for name, rows in rule.rows_by_crop.items()):
        parts.append(Text(f"{rows} for {crop.en}", f"{crop.zh} {rows} 行"))
    parts += [_count(COUNT_NAMES["plots"], rule.places)] if rule.places > 1 else []
    name, case = COUNTED_NAMES[rule.counted][0], Text("runs", "测量结果")
    return Demand(
        key=rule.counted, modes=rule.modes, name=name, case=case, text=comma_separated(parts), clause=rule.clause
    )


def counts_text(rule: ReadingRule) -> Text:
    return comma_separated(_count(COUNT_NAMES[name], count) for name, count in rule.counts.items())


def _readings(rule: ReadingRule) -> Demand:
    case = Text("readings, advised", "原始读数（建议）") if rule.advisory else Text("readings", "原始读数")
    name = READING_NAMES[rule.of]
    return Demand(key=rule.of, modes=rule.modes, name=name, case=case, text=counts_text(rule), clause=rule.clause)


def _condition(rule: ConditionRule) -> Demand:
    case = [crop_text(crop) for crop in rule.crops]
    for given in (fact(CONDITION_FIELDS[key], value) for key, value in rule.when.items()):
        case.append(Text(f"{given.name.en.lower()}: {given.text.en}", f"{given.name.zh}：{given.text.zh}"))
    if rule.unless:
        other = CONDITION_FIELDS[rule.unless].label
        case.append(Text(f"or by {other.en.lower()}", f"或按{other.zh}"))
    name = CONDITION_FIELDS[rule.key].label
    return Demand(
        key=rule.key, modes=rule.modes, name=name, case=comma_separated(case), text=range_text(rule), clause=rule.clause
    )


def _inspection(standard: Standard) -> tuple[Demand, ...]:
    if (plan := standard.inspection) is None:
        return ()
    return tuple(
        Demand(
            key=line.key,
            modes=standard.modes,
            name=line.name,
            case=Text("lot, factory", "型式、出厂") if line.factory else Text("lot", "型式"),
            text=Text(
                f"{line.group}, accepts {plan.accept[line.group]}", f"{line.group} 类，Ac = {plan.accept[line.group]}"
            ),
            clause=line.clause,
        )
        for line in plan.lines
    )
