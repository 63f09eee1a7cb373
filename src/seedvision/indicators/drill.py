"""Drilled rows: the uniformity of seeds per segment, and the broken-row rate."""

import math
from collections import Counter
from collections.abc import Sequence
from statistics import fmean

import numpy as np

from seedvision.core.arrays import FloatArray, IntArray
from seedvision.core.errors import InputError
from seedvision.core.seedmap import Row
from seedvision.indicators import intervals
from seedvision.indicators.figures import Drill, Interval
from seedvision.indicators.intervals import known, ratio
from seedvision.indicators.spacings import in_targets, stretches_of

SEGMENT_MM = 100.0
BREAK_MM = 100.0


def segment_counts(along_mm: FloatArray) -> IntArray:
    """Seeds in each whole segment [k, k + 1) x 100 mm, counted from the first seed."""
    segments = np.floor(in_targets(along_mm - along_mm[0], SEGMENT_MM)).astype(int)
    return np.bincount(segments)[:-1]


def _cv(sums: FloatArray) -> dict[str, FloatArray]:
    count, total, squares = sums
    return {"cv": ratio(100 * intervals.sample_sd(count, total, squares), ratio(total, count))}


def compute_drill(rows: Sequence[Row], row_length_mm: float | None = None) -> Drill | None:
    """`row_length_mm` is the length of each row; without it a row runs from its first seed to its last."""
    stretches = [np.array([seed.along_mm for seed in seeds]) for row in rows for seeds in stretches_of(row)]
    if not stretches:
        return None
    by_stretch = [segment_counts(along_mm) for along_mm in stretches]
    counts = np.concatenate(by_stretch)
    spacings_mm = np.round(np.concatenate([np.diff(along_mm) for along_mm in stretches]), 6)
    breaks_mm = np.where(spacings_mm >= BREAK_MM, spacings_mm, 0)
    length_mm = float(spacings_mm.sum()) if row_length_mm is None else _given_length_mm(rows, row_length_mm)
    ci95: dict[str, Interval] = {}
    cv_pct = broken_pct = None
    mean = _mean_of_plots(rows, by_stretch)
    if len(counts) > 1:
        terms = np.column_stack([np.ones(len(counts)), counts, counts**2])
        cv_pct = known(100 * np.sqrt(((counts - mean) ** 2).sum() / (len(counts) - 1)) / mean) or 0.0
        floor = intervals.spread_interval(cv_pct, len(counts))
        resampled = intervals.block_bootstrap(terms, _cv).get("cv")
        ci95["uniformity_cv_pct"] = intervals.envelope(cv_pct, floor, resampled, highest=math.inf)
    if length_mm > 0 and len(spacings_mm):
        broken_pct = known(100 * breaks_mm.sum() / length_mm) or 0.0
        floor = intervals.wilson_pct(broken_pct, length_mm / BREAK_MM)
        resampled = intervals.block_bootstrap(breaks_mm[:, None], lambda sums: {"rate": 100 * sums[0] / length_mm})[
            "rate"
        ]
        ci95["broken_row_pct"] = intervals.envelope(broken_pct, floor, resampled)
    return Drill(
        uniformity_cv_pct=cv_pct,
        broken_row_pct=broken_pct,
        segments=len(counts),
        seeds_per_segment_mean=known(mean),
        histogram=dict(sorted(Counter(counts.tolist()).items())),
        gaps=int(np.count_nonzero(breaks_mm)),
        gap_length_mm=float(breaks_mm.sum()),
        row_length_mm=length_mm,
        ci95=ci95,
    )


def _mean_of_plots(rows: Sequence[Row], by_stretch: Sequence[IntArray]) -> float:
    """The mean of the plots' mean seeds in a segment (T/NJ 1470, formulas 1-4). Unnamed plots are one."""
    plots = (_plot(row, seeds[0].stretch) for row in rows for seeds in stretches_of(row))
    by_plot: dict[str | None, list[int]] = {}
    for plot, counts in zip(plots, by_stretch, strict=True):
        by_plot.setdefault(plot, []).extend(counts.tolist())
    means = [fmean(counts) for counts in by_plot.values() if counts]
    return fmean(means) if means else math.nan


def _plot(row: Row, stretch: int) -> str | None:
    return row.stretches[stretch].plot if stretch < len(row.stretches) else None


def _given_length_mm(rows: Sequence[Row], row_length_mm: float) -> float:
    for row in rows:
        seeded_mm = sum(seeds[-1].along_mm - seeds[0].along_mm for seeds in stretches_of(row))
        if round(seeded_mm, 6) > row_length_mm:
            raise InputError(
                f"--row-length is {row_length_mm:g} mm, but the seeds of row {row.name} span {seeded_mm:.0f} mm.",
                f"--row-length 为 {row_length_mm:g} mm，但第 {row.name} 行的种子分布长度达 {seeded_mm:.0f} mm。",
            )
    return row_length_mm * len(rows)
