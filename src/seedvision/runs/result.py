"""result.json: what `measure` and `analyze` print and store. Fields may be added, never renamed or removed."""

from seedvision.core.model import Model
from seedvision.core.notice import Notice
from seedvision.core.seedmap import Row, Stray
from seedvision.core.settings import Settings
from seedvision.core.survey import Acquisition, Scale
from seedvision.experiments.disc.diagnosis import Disc
from seedvision.indicators.figures import Figures
from seedvision.standards.verdict import Verdict

FORMAT = 1


class InputFile(Model):
    name: str
    size_bytes: int
    sha256: str


class Tile(Model):
    """A piece of the strip picture: a file in the run folder, and the rectangle of the map that it covers."""

    file: str
    x_mm: float
    y_mm: float
    width_mm: float
    height_mm: float


class RowResult(Figures, Row):
    """A row's seeds, with its own figures."""


class CorrectionCounts(Model):
    added: int = 0
    moved: int = 0
    deleted: int = 0
    confirmed: int = 0
    excluded_stretches: int = 0


class Result(Model):
    format: int = FORMAT
    version: str
    name: str
    created: str  # ISO 8601, local time with its offset
    inputs: tuple[InputFile, ...]
    settings: Settings
    acquisition: Acquisition
    scale: Scale | None = None
    overall: Figures  # holds only the count and length when there are two crops: they are never pooled
    crops: tuple[Figures, ...]  # one entry a crop; the same as `overall` when there is one
    rows: tuple[RowResult, ...]
    hill_centres: bool = False  # a table gave whole hills, so each of the rows' "seeds" is a hill
    strays: tuple[Stray, ...] = ()
    row_widths_mm: tuple[float, ...] = ()  # between neighbouring rows
    strip_gap_mm: float | None = None
    verdict: Verdict | None = None
    disc: Disc | None = None  # with --cells
    corrections: CorrectionCounts = CorrectionCounts()
    warnings: tuple[Notice, ...] = ()
