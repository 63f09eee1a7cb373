"""Rows of seeds into their figures."""

from collections.abc import Sequence

import numpy as np

from seedvision.core.arrays import FloatArray
from seedvision.core.notice import Notice, notice
from seedvision.core.seedmap import Row
from seedvision.core.settings import Settings
from seedvision.indicators.drill import compute_drill
from seedvision.indicators.figures import Figures, Indices, SpacingSummary
from seedvision.indicators.hills import compute_hills
from seedvision.indicators.indices import compute_indices, makes_sense
from seedvision.indicators.intervals import known
from seedvision.indicators.spacings import classify, in_targets, list_spacings, stretches_of
from seedvision.indicators.target import check_target

CP3_MM = 15.0


def compute_figures(
    rows: Sequence[Row], settings: Settings, hill_counts: Sequence[int] = (), *, hill_centres: bool = False
) -> tuple[Figures, list[Notice]]:
    """Pool rows of one crop by adding their counts. The last two arguments are those of a `SeedMap`."""
    crop = rows[0].crop if rows else settings.crop_name
    target_mm = settings.target_for_mm(crop)
    if hill_centres:
        settings = settings.model_copy(update={"hill_gap": 0})
    spacings_mm = np.array([spacing.spacing_mm for row in rows for spacing in list_spacings(row, settings)])
    indices = iso7256 = None
    notices: list[Notice] = []
    if settings.mode != "drill" and target_mm is not None and len(spacings_mm):
        ratios = in_targets(spacings_mm, target_mm)
        indices = compute_indices(ratios, settings.method or "iso7256")
        iso7256 = compute_indices(ratios, "iso7256") if indices.method == "tnj1470" else None
        notices = _nonsense(indices, target_mm) or check_target(spacings_mm, target_mm)
    stretches = [seeds for row in rows for seeds in stretches_of(row)]
    is_hill = settings.mode == "hill"
    figures = Figures(
        crop=crop,
        target_mm=target_mm,
        seed_count=sum(hill_counts) or sum(map(len, stretches)),
        length_mm=round(sum(seeds[-1].along_mm - seeds[0].along_mm for seeds in stretches), 6),
        indices=indices,
        iso7256=iso7256,
        spacing=_summarise(spacings_mm, rows, settings, hill_centres) if len(spacings_mm) else None,
        hills=compute_hills(rows, settings, hill_counts, centres_only=hill_centres) if is_hill else None,
        drill=compute_drill(rows, settings.row_length_mm) if settings.mode == "drill" else None,
    )
    return figures, notices


def _nonsense(indices: Indices, target_mm: float) -> list[Notice]:
    if makes_sense(indices.counts):
        return []
    counts = indices.counts
    return [
        notice(
            "target_implausible",
            f"{counts.c1} of {counts.spacings} spacings are half the {target_mm:g} mm target or less, so the indices "
            "mean nothing. The target is probably wrong; for several seeds a hole, use --mode hill.",
            f"{counts.spacings} 个粒距中有 {counts.c1} 个不超过理论粒距 {target_mm:g} mm 的一半，各项指数没有意义。"
            "理论粒距可能有误；如为每穴多粒，请用 --mode hill。",
        )
    ]


def _summarise(spacings_mm: FloatArray, rows: Sequence[Row], settings: Settings, hill_centres: bool) -> SpacingSummary:
    target_mm = settings.target_for_mm(rows[0].crop)
    mean_mm = float(spacings_mm.mean())
    sd_mm = known(spacings_mm.std(ddof=1)) if len(spacings_mm) > 1 else None
    qualified_mm = spacings_mm[classify(in_targets(spacings_mm, target_mm)) == 2] if target_mm else spacings_mm[:0]
    per_m = None if hill_centres else _seeds_per_m(rows, settings, mean_mm, len(spacings_mm))
    return SpacingSummary(
        mean_mm=known(mean_mm),
        median_mm=known(np.median(spacings_mm)),
        sd_mm=sd_mm,
        cv_pct=100 * sd_mm / mean_mm if sd_mm is not None and mean_mm else None,
        mean_qualified_mm=known(qualified_mm.mean()) if len(qualified_mm) else None,
        cp3_pct=known(100 * np.mean(np.round(np.abs(spacings_mm - target_mm), 6) <= CP3_MM)) if target_mm else None,
        seeds_per_m=per_m,
        seeds_per_ha=per_m * 1e7 / settings.row_width_mm if per_m and settings.row_width_mm else None,
        lateral_sd_mm=_lateral_sd_mm(rows),
    )


def _seeds_per_m(rows: Sequence[Row], settings: Settings, mean_mm: float, spacings: int) -> float | None:
    """Seeds in a hill (one, unless hills are sown) for each mean spacing."""
    stretches = [seeds for row in rows for seeds in stretches_of(row)]
    per_hill = sum(map(len, stretches)) / (spacings + len(stretches)) if settings.mode == "hill" else 1
    return 1000 * per_hill / mean_mm if mean_mm else None


def _lateral_sd_mm(rows: Sequence[Row]) -> float | None:
    """The scatter across the row, each row about its own mean."""
    groups = [np.array([seed.across_mm for seed in row.seeds if seed.across_mm is not None]) for row in rows]
    groups = [group for group in groups if len(group) > 1]
    if not groups:
        return None
    squares = sum(((group - group.mean()) ** 2).sum() for group in groups)
    return known(np.sqrt(squares / sum(len(group) - 1 for group in groups)))


def headline(figures: Figures) -> dict[str, float]:
    """The figures that a run is judged on, by their JSON names; those that are unknown are left out."""
    parts = (
        (figures.indices, ("qualified_pct", "multiple_pct", "miss_pct", "precision_pct")),
        (figures.hills, ("count_qualified_pct", "empty_pct")),
        (figures.drill, ("uniformity_cv_pct", "broken_row_pct")),
    )
    return {name: value for part, names in parts for name in names if (value := getattr(part, name, None)) is not None}
