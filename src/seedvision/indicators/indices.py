"""The qualified, multiple and miss indices and the precision, by each method."""

from functools import partial

import numpy as np

from seedvision.core.arrays import FloatArray
from seedvision.core.settings import Method
from seedvision.indicators import intervals
from seedvision.indicators.figures import ClassCounts, Indices, Interval
from seedvision.indicators.intervals import known, ratio
from seedvision.indicators.spacings import classify

SHARES = ("qualified_pct", "multiple_pct", "miss_pct")
PRECISION_BIN = 0.1


def _terms(ratios: FloatArray, method: Method) -> FloatArray:
    """Per spacing: which of the five classes it is in, then a qualified one's deviation and its square."""
    classes = classify(ratios)
    if method != "kachman-smith":
        ratios = (np.ceil(np.round(ratios / PRECISION_BIN, 8)) - 0.5) * PRECISION_BIN
    deviations = np.where(classes == 2, ratios - 1, 0)
    return np.column_stack([classes[:, None] == np.arange(1, 6), deviations, deviations**2])


def _formulas(sums: FloatArray, method: Method) -> dict[str, FloatArray]:
    c1, c2, c3, c4, c5, total, squares = sums
    spacings, cells = c1 + c2 + c3 + c4 + c5, c2 + 2 * c3 + 3 * c4 + 4 * c5
    if method == "kachman-smith":
        counted, out_of = (c2, c1, c3 + c4 + c5), spacings
        precision = intervals.sample_sd(c2, total, squares)
    else:
        counted = (c2, c1, c3) if method == "tnj1470" else (spacings - 2 * c1, c1, c3 + 2 * c4 + 3 * c5)
        out_of = cells
        precision = np.sqrt(np.maximum(np.round(ratio(squares, c2) - ratio(total, c2) ** 2, 14), 0))
    figures = {name: ratio(100 * count, out_of) for name, count in zip(SHARES, counted, strict=True)}
    figures["singulation_pct"] = 100 - figures["multiple_pct"] - figures["miss_pct"]
    return figures | {"precision_pct": 100 * precision}


def makes_sense(counts: ClassCounts) -> bool:
    """False when most spacings are multiples, where formulas over N′ give shares below 0 or above 100%."""
    return counts.intervals > 0 and counts.spacings >= 2 * counts.c1


def compute_indices(ratios: FloatArray, method: Method, *, with_intervals: bool = True) -> Indices:
    """Indices of spacings given in targets, in their order along the rows."""
    terms = _terms(ratios, method)
    sums = terms.sum(axis=0)
    c1, c2, c3, c4, c5 = (round(count) for count in sums[:5])
    counts = ClassCounts(
        c1=c1, c2=c2, c3=c3, c4=c4, c5=c5, spacings=len(ratios), intervals=c2 + 2 * c3 + 3 * c4 + 4 * c5
    )
    values = {name: known(value) for name, value in _formulas(sums, method).items()}
    if method != "kachman-smith" and not makes_sense(counts):
        values = dict.fromkeys(values)
    if c2 < 2:
        values["precision_pct"] = None
    ci95 = _intervals(terms, values, counts, method) if with_intervals and len(ratios) else {}
    return Indices.model_validate({"method": method, "counts": counts, "ci95": ci95, **values})


def _intervals(
    terms: FloatArray, values: dict[str, float | None], counts: ClassCounts, method: Method
) -> dict[str, Interval]:
    resampled = intervals.block_bootstrap(terms, partial(_formulas, method=method))
    trials = counts.spacings if method == "kachman-smith" else counts.intervals
    found = {}
    for name, value in values.items():
        if value is None:
            continue
        if name != "precision_pct":
            floor = intervals.wilson_pct(value, trials)
        elif value > 0:
            # Spacings that share a seed correlate by -1/2, so three tell as much of the SD as two independent ones.
            floor = intervals.spread_interval(value, counts.c2 * 2 / 3)
        else:  # All in one bin: allow for the share that could lie in the next.
            floor = (0, 100 * PRECISION_BIN * (intervals.wilson_pct(0, counts.c2)[1] / 100) ** 0.5)
        found[name] = intervals.envelope(value, floor, resampled.get(name))
    return found
