"""The keys that a standard needs in a test record, for drawing a form or writing a blank record."""

from seedvision.core.model import Model
from seedvision.core.presets import crop_text
from seedvision.core.settings import Mode
from seedvision.core.text import Text
from seedvision.standards.catalogue import load_standard
from seedvision.standards.condition_fields import CONDITION_FIELDS
from seedvision.standards.fields import Field, choices_of
from seedvision.standards.items import QUANTITIES, REPORTED_QUANTITIES, Quantity
from seedvision.standards.listing import counts_text
from seedvision.standards.records.keys import (
    CROP_FIELDS,
    INFO_FIELDS,
    MACHINE_FIELDS,
    RUNS_FIELD,
    TEST_FIELDS,
    figure_field,
    inspection_fields,
)
from seedvision.standards.records.readings import READINGS, Readings
from seedvision.standards.standard import Standard
from seedvision.standards.verdict import StandardInfo, Words


class FormField(Field):
    """`key` is a dotted path: from the top of the record, from a crop, or from a machine.

    `readings` may stand in for the figure; all that are `required` are needed once any of them is filled.
    With several crops, a field that is `per_crop` goes under each crop's name in the machine.
    """

    readings: tuple[Field, ...] = ()
    readings_hint: Words | None = None
    per_crop: bool = False


class Form(Model):
    """For one crop, the `crop` fields stand at the top. For several they go under crops.NAME, without `crop`."""

    standard: StandardInfo
    mode: Mode
    crops: tuple[str, ...]  # those that a whole test covers together
    machines: int  # how many a whole test takes
    spare: bool
    setup: tuple[FormField, ...]
    crop: tuple[FormField, ...]
    info: tuple[FormField, ...]
    conditions: tuple[FormField, ...]
    machine: tuple[FormField, ...]
    inspection: tuple[FormField, ...]  # for each machine, where the record asks for lot or factory


def _placed(field: Field, section: str = "", **changes: object) -> FormField:
    return FormField.model_validate(dict(field) | {"key": f"{section}.{field.key}".lstrip(".")} | changes)


def record_form(standard: Standard | str, mode: str | None = None) -> Form:
    standard = load_standard(standard) if isinstance(standard, str) else standard
    chosen = standard.mode_named(mode) if mode else standard.modes[0]
    return Form(
        standard=standard.info,
        mode=chosen,
        crops=standard.crops,
        machines=standard.machines,
        spare=standard.spare,
        setup=_setup(standard, chosen),
        crop=_crop(standard, chosen),
        info=tuple(_placed(field, "info") for field in INFO_FIELDS.values()),
        conditions=tuple(_placed(field, "conditions") for field in CONDITION_FIELDS.values()),
        machine=(
            _placed(MACHINE_FIELDS["name"]),
            _placed(RUNS_FIELD, per_crop=True),
            *(_figure(quantity, hint, standard, chosen) for quantity, hint in _quantities(standard, chosen)),
            _placed(MACHINE_FIELDS["clogging"]),
        ),
        inspection=tuple(_placed(field, "inspection") for field in inspection_fields(standard)),
    )


def _setup(standard: Standard, mode: Mode) -> tuple[FormField, ...]:
    rules = standard.rules_for(mode)
    keys = {"name", *(rule.quantity.needs for rule in rules)}
    keys |= {"tractor_kw"} if any(limit.tractor_kw for rule in rules for limit in rule.limits) else set()
    keys |= {"lot", "factory"} if standard.inspection else set()
    return tuple(_placed(field) for key, field in TEST_FIELDS.items() if key in keys)


def _crop(standard: Standard, mode: Mode) -> tuple[FormField, ...]:
    named = standard.named_crops(mode)
    fields = [_placed(CROP_FIELDS["crop"], **({"example": f'"{named[0]}"'} if named else {}))]
    if named:
        choices = choices_of({crop: crop_text(crop) for crop in named})
        fields.append(_placed(CROP_FIELDS["like"], kind="choice", choices=choices))
    if mode != "drill":
        fields.append(_placed(CROP_FIELDS["target"], required=True))
    keys = ["meter"] if any(limit.meter for rule in standard.rules_for(mode) for limit in rule.limits) else []
    keys += ["machine_rows", "per_hill"] if mode == "hill" else ["machine_rows"]
    keys += ["hill_tolerance"] if mode == "hill" and len(standard.hill_tolerances) != 1 else []
    return (*fields, *(_placed(CROP_FIELDS[key]) for key in keys))


def _quantities(standard: Standard, mode: Mode) -> list[tuple[Quantity, Text]]:
    """The items that are judged, with their clauses, and then those that the text has measured but not judged."""
    judged = {rule.key: (rule.quantity, rule.clause) for rule in standard.rules_for(mode)}
    measured = {key for rule in standard.readings if mode in rule.modes for key in READINGS[rule.of].gives}
    measured |= {"strip_gap_mm"} if len(standard.crops) > 1 else set()
    measured |= {"mtbf_h"} if "availability_pct" in judged else set()
    no_limit = Text("Reported, with no limit.", "仅记录，不作判定。")
    extra = [(QUANTITIES[one.key], no_limit) for one in REPORTED_QUANTITIES if one.key in measured - judged.keys()]
    return [*judged.values(), *extra]


def _figure(quantity: Quantity, hint: Text, standard: Standard, mode: Mode) -> FormField:
    # Readings that give two figures are offered once, with the second of them that is judged.
    judged = {rule.key for rule in standard.rules_for(mode)} | {quantity.key}
    offered = [one for one in READINGS.values() if [key for key in one.gives if key in judged][-1:] == [quantity.key]]
    return _placed(
        figure_field(quantity),
        hint=hint,
        per_crop=quantity.scope != "machine",
        readings=tuple(_placed(field, readings.key) for readings in offered for field in readings.fields),
        readings_hint=next((_counts(readings, standard, mode) for readings in offered), None),
    )


def _counts(readings: Readings, standard: Standard, mode: Mode) -> Text | None:
    for rule in standard.readings:
        if rule.of == readings.key and mode in rule.modes:
            counts = counts_text(rule)
            return Text(f"{rule.clause.en} asks for {counts.en}.", f"{rule.clause.zh} 要求：{counts.zh}。")
    return None
