"""Everything a run can be told, as typed values. `options.py` makes these from what users write."""

from typing import Literal

from seedvision.core.model import Model
from seedvision.core.presets import PRESETS, SEEDLING

Mode = Literal["single", "hill", "drill"]
Method = Literal["iso7256", "tnj1470", "kachman-smith"]


class Strip(Model):
    """One crop's part of a strip planter's pass."""

    crop: str
    rows: int
    target_mm: float


class Settings(Model):
    """Stored with each run, so fields may be added but never renamed."""

    # The engine
    target_mm: float | None = None
    mode: Mode = "single"
    method: Method | None = None  # None: the standard's own, or iso7256
    per_hill: int | None = None
    hill_gap: float = 0.4
    hill_tolerance: int = 1
    layout: tuple[Strip, ...] = ()
    row_width_mm: float | None = None
    row_length_mm: float | None = None
    cells: int | None = None
    disc_rpm: float | None = None
    belt_speed_m_s: float | None = None

    # The verdict
    standard: str | None = None  # an id, or the path of a limits file
    crop: str | None = None
    machine_rows: int | None = None

    # The pictures
    seed: str | None = None
    seed_size_mm: float | None = None
    examples_px: tuple[tuple[float, float], ...] = ()
    scale: str | None = None
    calibration: str | None = None
    camera: Literal["fixed", "carried"] | None = None
    camera_height_mm: float | None = None
    rows: int | None = None
    start_s: float | None = None
    end_s: float | None = None
    region_px: tuple[int, int, int, int] | None = None  # x1, y1, x2, y2
    encoder: str | None = None
    readout_s: float | None = None

    # Tables
    unit: str | None = None
    encoding: str | None = None
    column: str | None = None
    sheet: str | None = None
    values: Literal["spacings", "positions", "hill-counts"] | None = None

    # Identification: tags are an experiment's factors; info is printed at the head of a report.
    name: str | None = None
    tags: dict[str, str] = {}  # noqa: RUF012 (pydantic copies defaults)
    info: dict[str, str] = {}  # noqa: RUF012

    @property
    def seed_length_mm(self) -> float | None:
        """The expected length of a seed, if anything says it."""
        if self.seed_size_mm is not None:
            return self.seed_size_mm
        return PRESETS[self.seed].length_mm if self.seed in PRESETS else None

    @property
    def crop_name(self) -> str | None:
        return self.crop or (None if self.seed == SEEDLING else self.seed)

    def target_for_mm(self, crop: str | None) -> float | None:
        return next((strip.target_mm for strip in self.layout if strip.crop == crop), self.target_mm)
