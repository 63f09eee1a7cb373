"""A verdict with all its words, so that a saved run can be reported without its limits file.

Stored in result.json: fields may be added, never renamed or removed.
"""

from typing import Annotated, Literal

from pydantic import PlainSerializer

from seedvision.core.model import Model
from seedvision.core.settings import Method, Mode
from seedvision.core.text import Text

# A Text that is stored as {"en": …, "zh": …}.
Words = Annotated[Text, PlainSerializer(Text._asdict, return_type=dict[str, str])]

Outcome = Literal["pass", "fail", "not_covered", "incomplete"]
ItemOutcome = Literal["pass", "fail", "missing", "not_covered", "not_applicable"]
Origin = Literal["run", "readings", "entered"]
Sense = Literal["min", "max"]

RESULT_WORDS = {
    "pass": Text("Pass", "合格"),
    "fail": Text("Fail", "不合格"),
    "incomplete": Text("Incomplete", "检测不完整"),
    "missing": Text("Not measured", "未测定"),
    "not_covered": Text("Not covered", "标准未规定"),
    "not_applicable": Text("Not applicable", "不适用"),
}
ORIGIN_WORDS = {
    "run": Text("measured run", "测量记录"),
    "readings": Text("raw readings", "原始读数"),
    "entered": Text("entered", "直接录入"),
}
NO_FIGURE = "—"
NO_CLAUSE = Text(NO_FIGURE, NO_FIGURE)


def result_words(result: str, grade: int | None = None) -> Text:
    """'Pass', or 'Pass, grade 2'."""
    en, zh = RESULT_WORDS[result]
    return Text(en, zh) if grade is None else Text(f"{en}, grade {grade}", f"{zh}（{grade}级）")


def limit_text(sense: Sense, figures: tuple[float, ...]) -> str:
    shown = figures if len(set(figures)) > 1 else figures[:1]
    return f"{'≥' if sense == 'min' else '≤'} {' / '.join(f'{figure:g}' for figure in shown)}"


class Item(Model):
    """One figure against its limit."""

    key: str
    name: Words
    unit: str
    result: ItemOutcome
    machine: str | None = None  # None in the verdict of a single run
    crop: str | None = None  # None for an item of the whole machine
    value: float | None = None
    origin: Origin | None = None
    sense: Sense
    limit: float | None = None  # where there are grades, that of the lowest
    grade_limits: tuple[float, ...] = ()  # grade 1 first
    grade: int | None = None
    clause: Words
    ci95: tuple[float, float] | None = None
    close_call: bool = False
    more_seeds: int | None = None  # about how many would settle a close call; None if no practical number would
    note: Words | None = None  # why it is missing or not covered, or what makes it a close call

    @property
    def value_text(self) -> str:
        """The value to two decimals, or to as many as show on which side of a limit it lies."""
        if self.value is None:
            return NO_FIGURE
        limits = self.grade_limits or (() if self.limit is None else (self.limit,))
        value = round(self.value, 9)
        digits = next(n for n in range(2, 10) if n == 9 or value in limits or round(value, n) not in limits)
        return f"{value:.{digits}f}"

    @property
    def limit_text(self) -> str:
        """'≥ 80', or '≥ 90 / 87 / 80' for grades 1, 2 and 3."""
        return NO_FIGURE if self.limit is None else limit_text(self.sense, self.grade_limits or (self.limit,))


class SampleCheck(Model):
    """One of the standard's demands on the size of a sample, such as rows measured or spacings a row."""

    key: str
    name: Words
    machine: str | None = None
    crop: str | None = None
    found: int
    needed: int
    enough: bool
    clause: Words


class MachineVerdict(Model):
    """One machine of a test record. A machine that the spare replaced, or a spare not needed, is not `counted`."""

    name: str
    result: Outcome
    grade: int | None = None
    spare: bool = False
    counted: bool = True


class StandardInfo(Model):
    """Which limits were used. `sha256` is that of the limits file."""

    id: str
    title: Words
    status: Words
    method: Method
    sha256: str


class Verdict(Model):
    """`summary` is the sentence to lead with; `interpretations` are the readings of the text that it rests on."""

    result: Outcome
    grade: int | None = None  # None unless the result is a pass under a standard with grades
    summary: Words
    standard: StandardInfo
    mode: Mode
    items: tuple[Item, ...]
    samples: tuple[SampleCheck, ...] = ()
    machines: tuple[MachineVerdict, ...] = ()  # empty for a single run
    interpretations: tuple[Words, ...] = ()
