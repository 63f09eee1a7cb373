"""A standard as the verdict code reads it. `limits_file.py` makes one from a data file."""

from dataclasses import dataclass
from typing import Literal, cast

from seedvision.core.errors import InputError
from seedvision.core.settings import Method, Mode
from seedvision.core.text import Text
from seedvision.standards.items import MODE_NAMES, Quantity
from seedvision.standards.toml_table import as_choice
from seedvision.standards.verdict import Sense, StandardInfo

Band = tuple[float, float]  # above the first, up to and including the second
RowCount = int | Literal["all"]
Counted = Literal["spacings", "targets", "hills", "segments", "metres"]


@dataclass(frozen=True)
class Limit:
    """A limit, one figure a grade, and the cases that it is for. No figures: the text excuses the case."""

    figures: tuple[float, ...]
    target_cm: Band | None = None
    tractor_kw: Band | None = None
    meter: str | None = None
    crops: tuple[str, ...] = ()


@dataclass(frozen=True)
class Rule:
    """An item that is judged, under the text's own name for it."""

    quantity: Quantity
    modes: tuple[Mode, ...]
    sense: Sense
    limits: tuple[Limit, ...]
    clause: Text
    written_for: tuple[str, ...] = ()  # the crops in the table's heading: another is judged too, with a warning

    @property
    def key(self) -> str:
        return self.quantity.key

    @property
    def named_crops(self) -> tuple[str, ...]:
        """The only crops that it has limits for; empty if it has some for any crop."""
        if not all(limit.crops for limit in self.limits):
            return ()
        return tuple(dict.fromkeys(crop for limit in self.limits for crop in limit.crops))


@dataclass(frozen=True)
class SampleRule:
    """The least that runs must hold: `per_row` of what is `counted`, in each of `rows` rows at each of `places`."""

    modes: tuple[Mode, ...]
    counted: Counted
    per_row: int
    rows: RowCount
    rows_by_crop: dict[str, int]
    places: int
    items: tuple[str, ...]  # those that it is for; empty for all
    clause: Text


@dataclass(frozen=True)
class ReadingRule:
    """How many raw readings a method clause takes. An advisory rule only warns: it is borrowed from another text."""

    of: str
    modes: tuple[Mode, ...]
    counts: dict[str, RowCount]
    clause: Text
    advisory: bool


@dataclass(frozen=True)
class ConditionRule:
    """The range in which the text wants a test condition. `unless` names a condition that may stand in for it."""

    key: str
    modes: tuple[Mode, ...]
    low: float | None
    high: float | None
    crops: tuple[str, ...]
    when: dict[str, str]
    unless: str | None
    clause: Text


@dataclass(frozen=True)
class InspectionLine:
    """A line of the inspection table. It takes its result from `items`, or is entered as pass or fail."""

    key: str
    group: str
    name: Text
    clause: Text
    items: tuple[str, ...]
    factory: bool
    optional: bool  # a part that not every machine has


@dataclass(frozen=True)
class InspectionPlan:
    machines: int
    accept: dict[str, int]  # failures that a class may have
    lot_clause: Text
    factory_clause: Text
    lines: tuple[InspectionLine, ...]


@dataclass(frozen=True)
class Interpretation:
    """A choice made where the text is unclear or silent."""

    modes: tuple[Mode, ...]
    text: Text


@dataclass(frozen=True)
class Standard:
    id: str
    title: Text
    status: Text
    method: Method
    sha256: str
    modes: tuple[Mode, ...]
    grades: int  # 1 for plain pass or fail
    crops: tuple[str, ...]  # those that a whole test covers together
    machines: int  # how many a whole test takes
    spare: bool  # whether one more may replace a machine that fails
    hill_tolerances: tuple[int, ...]  # empty for any
    fixed_depth_modes: tuple[Mode, ...]  # where shallow sowing gets no tighter depth tolerance
    rules: tuple[Rule, ...]
    samples: tuple[SampleRule, ...]
    readings: tuple[ReadingRule, ...]
    conditions: tuple[ConditionRule, ...]
    inspection: InspectionPlan | None
    interpretations: tuple[Interpretation, ...]

    @property
    def info(self) -> StandardInfo:
        return StandardInfo(id=self.id, title=self.title, status=self.status, method=self.method, sha256=self.sha256)

    def rules_for(self, mode: Mode) -> tuple[Rule, ...]:
        return tuple(rule for rule in self.rules if mode in rule.modes)

    def named_crops(self, mode: Mode) -> list[str]:
        return list(dict.fromkeys(crop for rule in self.rules_for(mode) for crop in rule.named_crops))

    def interpretations_for(self, modes: set[Mode]) -> tuple[Text, ...]:
        return tuple(entry.text for entry in self.interpretations if modes.intersection(entry.modes))

    def mode_named(self, typed: str) -> Mode:
        mode = cast(Mode, as_choice(typed, MODE_NAMES))
        self.check_mode(mode)
        return mode

    def check_mode(self, mode: Mode) -> None:
        if mode not in self.modes:
            name = MODE_NAMES[mode]
            raise InputError(
                f"{self.id} has no limits for {name.en}. Its modes are: {', '.join(self.modes)}.",
                f"{self.id} 未规定{name.zh}的指标。可用的播种方式（mode）：{'、'.join(self.modes)}。",
            )
