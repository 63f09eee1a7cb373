"""What the engine reports. Percentages are unrounded; a figure that cannot be had is None."""

from seedvision.core.model import Model
from seedvision.core.settings import Method

Interval = tuple[float, float]


class ClassCounts(Model):
    """Spacings in each class: up to 0.5, 1.5, 2.5 and 3.5 targets, and above."""

    c1: int
    c2: int
    c3: int
    c4: int
    c5: int
    spacings: int  # N
    intervals: int  # N′


class Indices(Model):
    """The spacing indices by one method; in hill mode, of the spacings between hill centres."""

    method: Method
    qualified_pct: float | None
    multiple_pct: float | None
    miss_pct: float | None
    precision_pct: float | None
    singulation_pct: float | None
    counts: ClassCounts
    ci95: dict[str, Interval]  # by field name
    doubt: dict[str, Interval] = {}  # noqa: RUF012  The range if doubtful seeds were decided the other way.


class SpacingSummary(Model):
    """Plain statistics of the spacings (of hills, in hill mode)."""

    mean_mm: float | None
    median_mm: float | None
    sd_mm: float | None
    cv_pct: float | None
    mean_qualified_mm: float | None
    cp3_pct: float | None
    seeds_per_m: float | None
    seeds_per_ha: float | None
    lateral_sd_mm: float | None


class Hills(Model):
    found: int
    empty: int
    total: int
    empty_pct: float
    count_qualified_pct: float | None  # needs per_hill
    seeds_per_hill_mean: float | None
    seeds_per_hill_cv_pct: float | None
    histogram: dict[int, int]  # seeds in a hole: holes
    length_mean_mm: float | None
    diameter_mean_mm: float | None
    ci95: dict[str, Interval]


class Drill(Model):
    uniformity_cv_pct: float | None
    broken_row_pct: float | None
    segments: int
    seeds_per_segment_mean: float | None
    histogram: dict[int, int]  # seeds in a segment: segments
    gaps: int
    gap_length_mm: float
    row_length_mm: float
    ci95: dict[str, Interval]


class Figures(Model):
    """The figures of one row, or of a crop's rows pooled."""

    crop: str | None = None
    target_mm: float | None = None
    seed_count: int = 0
    length_mm: float = 0.0  # first seed to last, summed over stretches
    indices: Indices | None = None
    iso7256: Indices | None = None  # beside the indices when their method is tnj1470
    spacing: SpacingSummary | None = None
    hills: Hills | None = None
    drill: Drill | None = None
