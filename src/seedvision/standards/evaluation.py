"""What `evaluate` prints and stores: a whole test. Fields may be added, never renamed or removed."""

from typing import Literal

from seedvision.core.model import Model
from seedvision.core.notice import Notice
from seedvision.indicators.figures import Figures
from seedvision.standards.verdict import ItemOutcome, Outcome, Verdict, Words

FORMAT = 1


class SourceFile(Model):
    name: str
    sha256: str


class Fact(Model):
    """Something printed but not judged. `text` is the value as it is to be shown, with its unit."""

    key: str
    name: Words
    text: Words
    crop: str | None = None
    value: float | None = None
    expected: Words | None = None  # the standard's range for a test condition, with its clause
    within: bool | None = None  # whether the condition lies in that range


class Working(Model):
    """Raw readings and the sum that made a figure of them, so that a reader can redo it."""

    key: str
    name: Words
    crop: str | None = None
    readings: tuple[Fact, ...]
    sum: Words


class RunReference(Model):
    """A run whose seeds were pooled into a machine's figures, with the files that it was measured from."""

    name: str
    path: str
    crops: tuple[str, ...] = ()
    kind: str  # belt, photo, photos, walk or table
    subject: Literal["seed", "seedling"] = "seed"
    rows: int
    seed_count: int
    corrections: int = 0
    inputs: tuple[SourceFile, ...]


class MachineEvidence(Model):
    """What stands behind one machine's items in the verdict."""

    name: str
    runs: tuple[RunReference, ...] = ()
    figures: tuple[Figures, ...] = ()  # its runs pooled, one entry a crop
    reported: tuple[Fact, ...] = ()  # measured, but with no limit
    workings: tuple[Working, ...] = ()


class InspectionItem(Model):
    """A line of the inspection table, with a result for each machine in `Inspection.machines`."""

    key: str
    group: str  # A, B or C
    number: int
    name: Words
    clause: Words
    results: tuple[ItemOutcome, ...]


class InspectionClass(Model):
    """A class of items: it passes with no more than `accept` failures."""

    group: str
    failures: int
    undecided: int  # missing or not covered
    accept: int
    result: Outcome


class Inspection(Model):
    """Lot acceptance or factory inspection: a second result beside the performance verdict."""

    title: Words
    clause: Words
    result: Outcome
    summary: Words
    machines: tuple[str, ...]
    classes: tuple[InspectionClass, ...]
    items: tuple[InspectionItem, ...]


class Evaluation(Model):
    format: int = FORMAT
    version: str
    name: str
    created: str  # ISO 8601, local time with its offset
    record: SourceFile | None = None  # None for a record that was never a file
    info: tuple[Fact, ...] = ()  # identification: maker, model, laboratory, date
    setup: tuple[Fact, ...] = ()  # mode, crops and their targets, meter, tractor
    conditions: tuple[Fact, ...] = ()
    machines: tuple[MachineEvidence, ...]
    verdict: Verdict
    lot: Inspection | None = None
    factory: Inspection | None = None
    warnings: tuple[Notice, ...] = ()

    @property
    def failed(self) -> bool:
        """Whether a machine that counts has failed an item, or an inspection has failed."""
        parts = (*(machine for machine in self.verdict.machines if machine.counted), self.lot, self.factory)
        return any(part is not None and part.result == "fail" for part in parts)
