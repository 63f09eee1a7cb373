"""The `disc` part of result.json. Fields may be added, never renamed or removed.

Every p is adjusted for all the tests made on the run, so each is read against ALPHA as it stands.
"""

from typing import Literal

from seedvision.core.model import Model

ALPHA = 0.05
Caveat = Literal[
    "too_few_turns",  # a faulty cell might not have shown
    "count_doubtful",  # the count may have slipped, at `doubts` places
    "count_lost",  # the cells could be counted through too little of the row, or none of it
    "other_pitch",  # the commonest spacing is far from the target
    "other_cell_count",  # faults repeat every `repeat_cells` cells, and not once a turn
]


class Cell(Model):
    """With hills, a miss is a hole that is empty or has too few seeds, and a double is one with too many."""

    cell: int  # from 1, in the order in which the cells reach the outlet
    passes: int
    misses: int
    doubles: int
    miss_p: float
    double_p: float
    spacing_mm: float | None  # the mean, from the cell before


class Wave(Model):
    """The spacing swings by plus and minus `amplitude_mm`."""

    period_cells: float
    period_turns: float  # exactly 1 for the wave that is looked for once a turn
    amplitude_mm: float
    p: float


class RowDiagnosis(Model):
    """One row's disc. Cell 1 is the cell that dropped the seed `first_seed_id`, at `first_seed_mm` along the row."""

    row: str
    status: Literal["faulty", "sound", "unknown"] = "unknown"
    caveat: Caveat | None = None
    miss_cells: tuple[int, ...] = ()
    double_cells: tuple[int, ...] = ()
    waves: tuple[Wave, ...] = ()
    turns: float = 0.0
    counted_pct: float = 0.0  # of the row's seeds
    first_seed_id: int | None = None
    first_seed_mm: float | None = None
    pitch_mm: float | None = None  # travel from one cell to the next
    doubts: int = 0
    power_pct: float | None = None  # the chance of naming a cell that fails half the time
    turns_needed: int | None = None  # with too few turns; None if no number would do
    repeat_cells: int | None = None
    cells: tuple[Cell, ...] = ()


class Disc(Model):
    """`sound` only if every row is. `not_applicable` to a drilled row, a list of counts, or a disc of one cell."""

    status: Literal["faulty", "sound", "unknown", "not_applicable"]
    rows: tuple[RowDiagnosis, ...] = ()
