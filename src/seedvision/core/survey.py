"""What a survey hands back, and where it leaves its evidence on the way."""

from typing import Literal

from seedvision.core.arrays import Image
from seedvision.core.model import Model
from seedvision.core.notice import Notice
from seedvision.core.seedmap import SeedMap


class Scale(Model):
    """The scale at the image centre, where it came from, and its estimated error if it has one."""

    mm_per_px: float
    source: str
    error_pct: float | None = None


class Acquisition(Model):
    """How the seeds were seen."""

    kind: Literal["belt", "photo", "photos", "walk", "table"]
    subject: Literal["seed", "seedling"] = "seed"
    size_px: tuple[int, int] | None = None
    frames: int | None = None
    lost_frames: int | None = None
    duration_s: float | None = None
    belt_speed_m_s: float | None = None
    seed_length_mm: float | None = None


class Survey(Model):
    """A map of seeds as it was found, before any correction."""

    seed_map: SeedMap
    acquisition: Acquisition
    scale: Scale | None = None
    warnings: tuple[Notice, ...] = ()


class Evidence:
    """Takes a survey's pictures and progress. This base class keeps nothing; a run folder overrides it."""

    wants_debug = False

    def add_tile(self, image: Image, x_mm: float, y_mm: float, mm_per_px: float) -> int:
        """Keep an unmarked piece of the strip picture, its top-left corner at (x_mm, y_mm). Returns its number."""
        return 0

    def move_tile(self, number: int, x_mm: float, y_mm: float, width_mm: float) -> None:
        """Put a tile where the finished survey found it to lie."""

    def add_debug(self, name: str, image: Image) -> None:
        """Keep a picture of one step. Check `wants_debug` before drawing one."""

    def progress(self, done: int, total: int | None) -> None:
        """Frames or photos worked through so far."""
