"""The figures of one section of a record that were typed in, or worked out from raw readings."""

from dataclasses import dataclass, field

from seedvision.core.errors import InputError
from seedvision.core.notice import Notice, notice
from seedvision.core.text import Text
from seedvision.standards.evaluation import Fact, Working
from seedvision.standards.items import COUNT_NAMES, QUANTITIES
from seedvision.standards.limits import EXACT_DIGITS, Case, Measured
from seedvision.standards.records import formulas
from seedvision.standards.records.facts import fact
from seedvision.standards.records.readings import READINGS, Readings
from seedvision.standards.records.record import Entries
from seedvision.standards.run_items import INDEX_KEYS
from seedvision.standards.standard import Standard
from seedvision.standards.toml_table import at
from seedvision.standards.verdict import SampleCheck
from seedvision.standards.wording import about, too_few

# Three indices, each rounded to a whole percent, can miss 100 by this much.
_INDEX_SUM_SLACK_PCT = 1.5


@dataclass
class Findings:
    """Figures by item key with what stands behind them, gathered for one crop of a machine or for all of it."""

    machine: str
    crop: str | None
    values: dict[str, Measured] = field(default_factory=dict)
    samples: list[SampleCheck] = field(default_factory=list)
    workings: list[Working] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    @property
    def label(self) -> dict[str, str | None]:
        return {"machine": self.machine, "crop": self.crop}

    def add(self, key: str, measured: Measured) -> None:
        if key in self.values:
            raise InputError(
                f"{key} is given twice: keep only one of the figure, the raw readings and the runs.",
                f"{key} 重复给出：数值、原始读数和测量结果（runs）只能保留其一。",
            )
        self.values[key] = measured

    def warn(self, code: str, text: Text) -> None:
        self.notices.append(notice(code, *about(text, self.machine, self.crop)))


def add_by_hand(findings: Findings, entries: Entries, standard: Standard, case: Case) -> None:
    for key, value in entries.figures.items():
        findings.add(key, Measured(value, "entered"))
    _check_index_sum(findings, entries, standard)
    for name, section in entries.readings.items():
        readings = READINGS[name]
        with at(name):
            worked = _work(readings, section, standard, case)
        for key, value in worked.figures.items():
            findings.add(key, Measured(round(value, EXACT_DIGITS), "readings"))
        shown = tuple(_reading_facts(readings, section))
        findings.workings.append(
            Working(key=name, name=readings.name, crop=findings.crop, readings=shown, sum=worked.sum)
        )
        if worked.warning:
            findings.warn("odd_readings", worked.warning)
        _check_counts(findings, readings, worked, standard, case)


def _work(readings: Readings, section: formulas.Section, standard: Standard, case: Case) -> formulas.Worked:
    if readings.key == "depth":
        return formulas.depth(section, fixed_tolerance=case.mode in standard.fixed_depth_modes)
    worked = readings.work(section)
    for key, value in worked.figures.items():
        if not round(value, EXACT_DIGITS) <= QUANTITIES[key].largest:
            raise InputError(
                f"the readings give {key} = {value:.4g}, which cannot be. Check them and their units.",
                f"由读数得出 {key} = {value:.4g}，不可能成立。请检查读数及其单位。",
            )
    return worked


def _reading_facts(readings: Readings, section: formulas.Section) -> list[Fact]:
    facts = []
    for entry in (entry for entry in readings.fields if entry.key in section and entry.key != "unit"):
        unit = entry.unit or section.get("unit", "")
        if entry.kind == "groups":
            for number, group in enumerate(section[entry.key], 1):
                label = Text(f"{entry.label.en} ({number})", f"{entry.label.zh}（{number}）")
                facts.append(fact(entry.model_copy(update={"kind": "numbers", "label": label, "unit": unit}), group))
        else:
            shown = entry.model_copy(update={"unit": unit}) if entry.kind == "numbers" else entry
            facts.append(fact(shown, section[entry.key]))
    return facts


def _check_counts(
    findings: Findings, readings: Readings, worked: formulas.Worked, standard: Standard, case: Case
) -> None:
    """Too few readings make the sample too small if they decide an item; otherwise they only earn a warning."""
    judged = any(rule.key in worked.figures for rule in standard.rules_for(case.mode))
    for rule in (rule for rule in standard.readings if rule.of == readings.key and case.mode in rule.modes):
        for count, asked in rule.counts.items():
            if count not in worked.counts:
                continue
            needed = case.rows_needed(asked) if count == "rows" or asked == "all" else asked
            name = COUNT_NAMES[count]
            check = SampleCheck(
                key=f"{readings.key}_{count}",
                name=Text(f"{readings.name.en}, {name.en}", f"{readings.name.zh}的{name.zh}"),
                found=worked.counts[count],
                needed=needed,
                enough=worked.counts[count] >= needed,
                clause=rule.clause,
                **findings.label,
            )
            if judged and not rule.advisory:
                findings.samples.append(check)
            elif not check.enough:
                findings.notices.append(too_few(check, advisory=True))


def _check_index_sum(findings: Findings, entries: Entries, standard: Standard) -> None:
    if standard.method == "tnj1470" or not all(key in entries.figures for key in INDEX_KEYS):
        return
    total = sum(entries.figures[key] for key in INDEX_KEYS)
    if abs(total - 100) > _INDEX_SUM_SLACK_PCT:
        text = Text(
            f"The qualified, multiple and miss indices sum to {total:g}%, but by the {standard.method} method they "
            "sum to 100%. Check them.",
            f"合格指数、重播指数与漏播指数之和为 {total:g}%，而按 {standard.method} 方法应为 100%。请核对。",
        )
        findings.warn("indices_do_not_sum", text)
