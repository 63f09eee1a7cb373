"""95% intervals: a block bootstrap, never narrower than the formula for independent counts."""

import math
from collections.abc import Callable
from typing import SupportsFloat

import numpy as np

from seedvision.core.arrays import FloatArray
from seedvision.indicators.figures import Interval

Z95 = 1.959964
RESAMPLES = 1000
MAX_BLOCKS = 300  # bounds the work on very long tables
Statistics = Callable[[FloatArray], dict[str, FloatArray]]


def block_bootstrap(terms: FloatArray, statistics: Statistics) -> dict[str, Interval]:
    """Percentile intervals of statistics of the column sums of `terms`, which has a line per observation in order.

    Neighbouring spacings share a seed and so are correlated: whole blocks are resampled, on a circle (Politis and
    Romano, 1992). The generator is seeded, so the same data always give the same interval.
    """
    count = len(terms)
    length = max(round(count ** (1 / 3)), math.ceil(count / MAX_BLOCKS), 1)
    running = np.cumsum(np.vstack([np.zeros_like(terms[:1]), terms, terms[: length - 1]]), axis=0)
    block_sums = running[length:] - running[:-length]
    blocks = max(round(count / length), 1)
    starts = np.random.default_rng(0).integers(count, size=(blocks, RESAMPLES))
    sums = block_sums[starts].sum(axis=0) * (count / (blocks * length))
    intervals = {}
    for name, values in statistics(sums.T).items():
        if len(finite := np.sort(values[np.isfinite(values)])):
            tail = int(0.025 * len(finite))
            intervals[name] = (float(finite[tail]), float(finite[-1 - tail]))
    return intervals


def wilson_pct(share_pct: float, trials: float) -> Interval:
    """Wilson's score interval, which keeps its width when the count is zero."""
    share, weight = min(max(share_pct / 100, 0), 1), Z95**2 / trials
    centre = (share + weight / 2) / (1 + weight)
    half = math.sqrt(weight * share * (1 - share) + weight**2 / 4) / (1 + weight)
    return 100 * max(centre - half, 0), 100 * min(centre + half, 1)


def spread_interval(spread: float, count: float) -> Interval:
    """The large-sample interval of a normal standard deviation."""
    factor = math.exp(Z95 / math.sqrt(2 * max(count - 1, 1)))
    return spread / factor, spread * factor


def envelope(value: float, *intervals: Interval | None, highest: float = 100) -> Interval:
    """The smallest interval that holds the value and all the others, within 0 and `highest`."""
    ends = [value, *(end for interval in intervals if interval for end in interval)]
    return max(min(ends), 0.0), min(max(ends), highest)


def ratio(above: FloatArray, below: FloatArray) -> FloatArray:
    """above / below, and NaN where below is not positive."""
    return np.divide(above, below, out=np.full(np.shape(above), np.nan), where=below > 0)


def sample_sd(count: FloatArray, total: FloatArray, squares: FloatArray) -> FloatArray:
    return np.sqrt(np.maximum(ratio(squares - ratio(total**2, count), count - 1), 0))


def known(value: SupportsFloat) -> float | None:
    """A figure for output: None for NaN, and rid of the rounding dust that could tip it over a limit."""
    return round(float(value), 10) if math.isfinite(value) else None
