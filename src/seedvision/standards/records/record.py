"""A test record, checked: every key known, every value possible, nothing said twice."""

from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

import tomli_w

from seedvision.core.errors import InputError, unknown_name
from seedvision.core.text import Text
from seedvision.standards.catalogue import load_standard
from seedvision.standards.condition_fields import CONDITION_FIELDS
from seedvision.standards.fields import crop_name, read_fields
from seedvision.standards.items import Quantity
from seedvision.standards.limits import Case
from seedvision.standards.records.keys import (
    CROP_FIELDS,
    INFO_FIELDS,
    MACHINE_FIELDS,
    RUNS_FIELD,
    TEST_FIELDS,
    figure_field,
    inspection_fields,
    quantities_of,
)
from seedvision.standards.records.readings import READINGS
from seedvision.standards.standard import Standard
from seedvision.standards.toml_table import as_list, as_table, as_text, at, check_format, without_blanks

FORMAT = 1
Values = dict[str, Any]

_SECTIONS = ("format", "standard", "crops", "info", "conditions", "machine")
_OWN_TO_A_CROP = ("crop", "like", "target")


@dataclass(frozen=True)
class Crop:
    """One crop of the test: the case that picks its limits, and the values of CROP_FIELDS as they were given."""

    case: Case
    given: Values
    conditions: Values


@dataclass(frozen=True)
class Entries:
    """What was measured on a machine, or on one of its crops."""

    runs: tuple[str, ...]
    figures: dict[str, float]
    readings: dict[str, Values]

    @property
    def keys(self) -> set[str]:
        """The items that these entries may give."""
        return {*self.figures, *(key for name in self.readings for key in READINGS[name].gives)}


@dataclass(frozen=True)
class Machine:
    name: str
    entries: Entries
    by_crop: dict[str, Entries]
    clogging: str | None
    inspection: dict[str, str]


@dataclass(frozen=True)
class Record:
    standard: Standard
    given: Values  # the values of TEST_FIELDS
    crops: tuple[Crop, ...]
    info: dict[str, str]
    other_info: dict[str, str]
    conditions: Values
    machines: tuple[Machine, ...]


def parse_record(document: Mapping[str, object], base: Path = Path()) -> Record:
    """Check a record as TOML gives it. The path of a limits file starts from `base`."""
    check_format(as_table(document), FORMAT)
    top = read_fields(document, [*TEST_FIELDS.values(), *CROP_FIELDS.values()], _SECTIONS)
    as_table(top, required=("standard", "machine"))
    with at("standard"):
        standard = load_standard(as_text(top["standard"]), base)
    top.setdefault("mode", standard.modes[0])
    setups = _crop_setups(top, _crop_sections(document))
    names = [setup["crop"] for setup in setups if "crop" in setup]
    with at("conditions"):
        conditions, by_crop = _with_crop_sections(top.get("conditions", {}), names)
        shared = read_fields(conditions, CONDITION_FIELDS.values(), names)
        for name, section in by_crop.items():
            with at(name):
                by_crop[name] = read_fields(section, CONDITION_FIELDS.values())
    crops = []
    for setup in setups:
        with at(f"crops.{setup['crop']}") if document.get("crops") else nullcontext():
            _check_setup(standard, setup)
        crops.append(Crop(_case(top, setup), setup, by_crop.get(setup.get("crop", ""), {})))
    with at("info"):
        info = read_fields(top.get("info", {}), INFO_FIELDS.values(), ("other",))
        other_info = {as_text(key): as_text(value) for key, value in as_table(info.pop("other", {})).items()}
    machines = _machines(top, standard, tuple(crops))
    given = {key: top[key] for key in TEST_FIELDS if key in top}
    return Record(standard, given, tuple(crops), info, other_info, shared, machines)


def _crop_sections(document: Mapping[str, object]) -> dict[str, dict[str, object]]:
    """Unlike other sections, a crop's counts even when it is blank: the crop is still part of the test."""
    sections = document.get("crops") or {}
    with at("crops"):
        filled = as_table(sections)
        return {name: as_table(filled.get(name, {})) for name in cast(Mapping[str, object], sections)}


def _crop_setups(top: Values, sections: Mapping[str, object]) -> list[Values]:
    """Each crop's keys. Those at the top of the record hold for every crop that does not give its own."""
    shared = {key: top[key] for key in CROP_FIELDS if key in top}
    if not sections:
        return [shared]
    if misplaced := [key for key in _OWN_TO_A_CROP if key in top]:
        raise InputError(
            f"'{misplaced[0]}' cannot stand at the top beside [crops.NAME] sections. Each section names its crop "
            "and gives its own target.",
            f"使用 [crops.作物] 各节时，“{misplaced[0]}”不能写在记录开头。请在各节中分别给出。",
        )
    setups: dict[str, Values] = {}
    for typed, section in sections.items():
        with at(f"crops.{typed}"):
            name = crop_name(typed)
            if name in setups:
                raise InputError("this crop is given twice.", "该作物出现了两次。")
            own = read_fields(section, [entry for entry in CROP_FIELDS.values() if entry.key != "crop"])
        setups[name] = shared | own | {"crop": name}
    return list(setups.values())


def _case(top: Values, setup: Values) -> Case:
    return Case(
        mode=setup["mode"],
        crop=setup.get("crop"),
        like=setup.get("like"),
        target_mm=setup.get("target"),
        meter=setup.get("meter"),
        tractor_kw=top.get("tractor_kw"),
        machine_rows=setup.get("machine_rows"),
        not_fitted=frozenset(key for key in ("film", "monitor") if top.get(key) is False),
    )


def _check_setup(standard: Standard, setup: Values) -> None:
    standard.check_mode(setup["mode"])
    if setup["mode"] != "drill" and "target" not in setup:
        raise InputError(
            "'target' is missing. Add it, like target = \"25cm\".", '缺少“target”。请补上，如 target = "25cm"。'
        )
    tolerance = setup.get("hill_tolerance")
    if tolerance is not None and tolerance not in (standard.hill_tolerances or (tolerance,)):
        allowed = ", ".join(map(str, standard.hill_tolerances))
        raise InputError(
            f"hill_tolerance: {standard.id} allows only {allowed}.", f"hill_tolerance：{standard.id} 只允许 {allowed}。"
        )
    named = standard.named_crops(setup["mode"])
    if "like" in setup and named and setup["like"] not in named:
        raise unknown_name(Text("crop", "作物"), setup["like"], named).within("like")


def _with_crop_sections(section: object, crops: Iterable[str]) -> tuple[Values, Values]:
    """A section's own entries, and its subsections for these crops under any of their spellings."""
    own, by_crop = {}, {}
    for key, value in as_table(section).items():
        if isinstance(value, Mapping) and key not in READINGS and (name := crop_name(key)) in crops:
            if name in by_crop:
                raise InputError(f"{key}: this crop is given twice.", f"{key}：该作物出现了两次。")
            by_crop[name] = value
        else:
            own[key] = value
    return own, by_crop


def _machines(top: Values, standard: Standard, crops: tuple[Crop, ...]) -> tuple[Machine, ...]:
    with at("machine"):
        sections = [top["machine"]] if isinstance(top["machine"], Mapping) else as_list(top["machine"])
    machines = []
    for number, section in enumerate(sections, 1):
        with at(Text(f"machine {number}", f"第 {number} 台样机")):
            machines.append(_machine(section, f"M{number}", standard, crops))
    if len({machine.name for machine in machines}) < len(machines):
        raise InputError("two machines have the same name. Give each its own.", "有两台样机同名。请分别命名。")
    if standard.spare and len(machines) > standard.machines + 1:
        raise InputError(
            f"{standard.id} tests {standard.machines} machines and one spare, and the record has {len(machines)}.",
            f"{standard.id} 试验 {standard.machines} 台样机、备用 1 台，而记录中有 {len(machines)} 台。",
        )
    if (top.get("lot") or top.get("factory")) and standard.inspection is None:
        raise InputError(
            f"{standard.id} has no inspection table. Take out lot and factory.",
            f"{standard.id} 没有检验项目分类表。请删去 lot 和 factory。",
        )
    if top.get("lot") and standard.inspection and len(machines) > standard.inspection.machines:
        raise InputError(
            f"a lot is judged on {standard.inspection.machines} machines, and the record has {len(machines)}.",
            f"批的判定以 {standard.inspection.machines} 台样机为样本，而记录中有 {len(machines)} 台。",
        )
    return tuple(machines)


def _machine(section: object, default_name: str, standard: Standard, crops: tuple[Crop, ...]) -> Machine:
    names = [crop.case.crop for crop in crops if crop.case.crop]
    own, sections = _with_crop_sections(section, names)
    quantities = quantities_of(standard)
    entries, rest = _entries(own, quantities, (*MACHINE_FIELDS, "inspection", *names))
    with at("inspection"):
        inspection = read_fields(rest.pop("inspection", {}), inspection_fields(standard))
    values = read_fields(rest, MACHINE_FIELDS.values())
    by_crop = {}
    for name, crop_section in sections.items():
        with at(name):
            by_crop[name], _ = _entries(crop_section, quantities)
    machine = Machine(values.get("name", default_name), entries, by_crop, values.get("clogging"), inspection)
    _check_places(machine, quantities, crops)
    return machine


def _entries(section: object, quantities: dict[str, Quantity], others: Iterable[str] = ()) -> tuple[Entries, Values]:
    """A section's runs, figures and readings, and what it holds under `others`."""
    _refuse_misplaced(section, {*CROP_FIELDS, *TEST_FIELDS} - {*others, *READINGS, *quantities})
    values = read_fields(section, [RUNS_FIELD, *map(figure_field, quantities.values())], (*READINGS, *others))
    readings = {}
    for key in (key for key in READINGS if key in values):
        with at(key):
            if isinstance(values[key], bool) and key in TEST_FIELDS:
                _refuse_misplaced({key: True}, {key})
            _refuse_misplaced(values[key], {*quantities, RUNS_FIELD.key})
            readings[key] = read_fields(values.pop(key), READINGS[key].fields)
    figures = {key: values.pop(key) for key in quantities if key in values}
    return Entries(values.pop("runs", ()), figures, readings), values


def _refuse_misplaced(section: object, keys: set[str]) -> None:
    """TOML gives a line to the last [section] above it, which is easy to overlook."""
    if misplaced := [key for key in as_table(section) if key in keys]:
        raise InputError(
            f"'{misplaced[0]}' does not belong in this section. Move it above the [section] line.",
            f"“{misplaced[0]}”不属于此节。请将其移到该 [节] 标题行之前。",
        )


def _check_places(machine: Machine, quantities: dict[str, Quantity], crops: tuple[Crop, ...]) -> None:
    in_crops = {key for entries in machine.by_crop.values() for key in entries.keys}
    for key, quantity in quantities.items():
        if key not in in_crops | machine.entries.keys:
            continue
        if key in in_crops and (quantity.scope == "machine" or key in machine.entries.keys):
            raise InputError(
                f"{key} is for the whole machine here. Give it once, above the crops' sections.",
                f"此处的 {key} 是整机项目。请只在各作物的节之前填写一次。",
            )
        if len(crops) > 1 and quantity.scope == "crop" and key not in in_crops:
            first = crops[0].case.crop
            raise InputError(
                f"{key} is measured for each crop. Give it under [machine.{first}] and the other crop's section.",
                f"{key} 须按作物分别测定。请写在 [machine.{first}] 及另一作物的节中。",
            )


def record_text(document: Mapping[str, object]) -> str:
    """A record as TOML, without the entries that a form left blank."""
    crops = {name: without_blanks(section) for name, section in _crop_sections(document).items()}
    return tomli_w.dumps({"format": FORMAT} | without_blanks(document) | ({"crops": crops} if crops else {}))
