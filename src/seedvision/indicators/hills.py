"""Hill drop: empty holes, seeds per hole, and the size of a hill."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from seedvision.core.arrays import FloatArray
from seedvision.core.seedmap import Row
from seedvision.core.settings import Settings
from seedvision.indicators import intervals
from seedvision.indicators.figures import Hills
from seedvision.indicators.intervals import known, ratio
from seedvision.indicators.spacings import Hill, centre_mm, hills_of, in_targets

OTHER_HILL_GAPS = (0.3, 0.5)  # tried beside the chosen gap, to see whether the outcome hangs on it
MAX_SEEDS_FOR_DIAMETER = 500  # beyond this a "hill" is a drilled band, and comparing all pairs is slow


def compute_hills(
    rows: Sequence[Row], settings: Settings, typed_counts: Sequence[int] = (), *, centres_only: bool = False
) -> Hills | None:
    """Hill figures from the seeds' positions, a typed list of seeds per hole, or both.

    With `centres_only` the positions are of whole hills, so they say nothing about the seeds in one.
    """
    hills: list[Hill] = []
    empty_after: list[int] = []
    for row in rows:
        target_mm = settings.target_for_mm(row.crop)
        for stretch in hills_of(row, settings) if target_mm else ():
            hills += stretch
            spacings_mm = np.array([centre_mm(after) - centre_mm(before) for before, after in pairwise(stretch)])
            empty_after += [*_empty_holes(in_targets(spacings_mm, target_mm or 1)), 0]
    counts = list(typed_counts) or [len(hill) for hill in hills]
    if 0 in counts or not hills:  # the list itself shows the empty holes, or there are no spacings to show them
        empty_after = [int(count == 0) for count in counts]
    elif counts:  # a typed list may have a hill more or fewer than the spacings beside it
        last = len(counts) - 1
        empty_after = [*(empty_after + [0] * last)[:last], sum(empty_after[last:])]
    if not counts:
        return None
    figures = _summarise(
        np.array(counts), np.array(empty_after), settings, [] if centres_only or typed_counts else hills
    )
    if centres_only and not typed_counts:
        unknown = dict.fromkeys(("count_qualified_pct", "seeds_per_hill_mean", "seeds_per_hill_cv_pct"))
        ci95 = {"empty_pct": figures.ci95["empty_pct"]}
        return figures.model_copy(update={**unknown, "histogram": {}, "ci95": ci95})
    return figures


def _empty_holes(ratios: FloatArray) -> list[int]:
    return np.maximum(np.ceil(ratios - 0.5) - 1, 0).astype(int).tolist()


def _shares(sums: FloatArray) -> dict[str, FloatArray]:
    found, empty, right = sums
    return {"empty_pct": ratio(100 * empty, found + empty), "count_qualified_pct": ratio(100 * right, found + empty)}


def _summarise(counts: FloatArray, empties: FloatArray, settings: Settings, hills: Sequence[Hill]) -> Hills:
    filled = counts > 0
    right = filled & (np.abs(counts - (settings.per_hill or 0)) <= settings.hill_tolerance)
    terms = np.column_stack([filled, empties, right]).astype(float)
    found, empty = int(filled.sum()), int(empties.sum())
    shares = {name: known(value) for name, value in _shares(terms.sum(axis=0)).items()}
    if settings.per_hill is None:
        shares["count_qualified_pct"] = None
    resampled = intervals.block_bootstrap(terms, _shares)
    seeds = counts[filled]
    return Hills(
        found=found,
        empty=empty,
        total=found + empty,
        empty_pct=shares["empty_pct"] or 0.0,
        count_qualified_pct=shares["count_qualified_pct"],
        seeds_per_hill_mean=known(seeds.mean()) if found else None,
        seeds_per_hill_cv_pct=known(100 * seeds.std(ddof=1) / seeds.mean()) if found > 1 else None,
        histogram=dict(sorted((Counter(seeds.tolist()) + Counter({0: empty})).items())),
        length_mean_mm=known(np.mean([hill[-1].along_mm - hill[0].along_mm for hill in hills])) if hills else None,
        diameter_mean_mm=_mean_diameter_mm(hills),
        ci95={
            name: intervals.envelope(value, intervals.wilson_pct(value, found + empty), resampled.get(name))
            for name, value in shares.items()
            if value is not None
        },
    )


def _mean_diameter_mm(hills: Sequence[Hill]) -> float | None:
    """A hill's diameter is the greatest distance between two of its seeds."""
    if not hills or any(len(hill) > MAX_SEEDS_FOR_DIAMETER or hill[0].across_mm is None for hill in hills):
        return None
    places = [np.array([complex(seed.along_mm, seed.across_mm or 0) for seed in hill]) for hill in hills]
    return known(np.mean([np.abs(place[:, None] - place).max() for place in places]))
