"""Whether faults gather on some cells: Fisher's exact test of each cell against the rest, by Holm's steps.

A pass either failed or did not. Faults that come in runs fall on neighbouring cells in turn, which spreads them more
evenly than chance would, so they make the test cautious and never rash.
"""

import math
from functools import lru_cache

import numpy as np

from seedvision.core.arrays import BoolArray, FloatArray, IntArray
from seedvision.experiments.disc.diagnosis import ALPHA

FEWEST_TURNS = 3
_MOST_CELLS_TRIED = 120
_FEWEST_REPEATS = 5


def _log_ways(count: int, chosen: int) -> float:
    return math.lgamma(count + 1) - math.lgamma(chosen + 1) - math.lgamma(count - chosen + 1)


@lru_cache(maxsize=4096)
def tail(faults: int, passes: int, all_faults: int, all_passes: int) -> float:
    """The chance that `passes` taken at random from all hold `faults` or more."""
    good, ways = all_passes - all_faults, _log_ways(all_passes, passes)
    counts = range(max(faults, passes - good), min(passes, all_faults) + 1)
    return min(sum(math.exp(_log_ways(all_faults, n) + _log_ways(good, passes - n) - ways) for n in counts), 1.0)


def cell_p_values(faults: IntArray, passes: IntArray, share: float) -> FloatArray:
    """Each cell's p, for a test that has this share of ALPHA. A cell once named no longer hides the next."""
    adjusted, left, least = np.ones(len(faults)), list(range(len(faults))), 0.0
    while len(left) > 1:
        totals = int(faults[left].sum()), int(passes[left].sum())
        raw = np.array([tail(int(faults[cell]), int(passes[cell]), *totals) for cell in left])
        adjusted[left] = np.clip(raw * len(left) / share, least, 1)
        worst = left.pop(int(np.argmin(raw)))
        if (least := float(adjusted[worst])) >= ALPHA:
            return adjusted
    adjusted[left] = 1.0
    return adjusted


def power(turns: int, cells: int, rate: float, share: float) -> float:
    """The chance of naming a cell that fails half the time, when the others fail at `rate`."""
    others = round(rate * turns * (cells - 1))
    found = 0.0
    for faults in range(turns, 0, -1):
        if tail(faults, turns, others + faults, turns * cells) * cells / share >= ALPHA:
            break
        found += math.exp(_log_ways(turns, faults) - turns * math.log(2))
    return min(found, 1.0)


def other_repeat(numbers: IntArray, failed: BoolArray, cells: int, share: float) -> int | None:
    """Another number of cells on one of which the faults of these passes do gather, if there is one."""
    most = min(max(2 * cells, _MOST_CELLS_TRIED), len(numbers) // _FEWEST_REPEATS)
    tried = [count for count in range(2, most + 1) if cells % count]
    at_fault, found = numbers[failed], []
    for count in tried:
        faults = np.bincount(at_fault % count, minlength=count)
        if (worst := int(faults.max())) >= _FEWEST_REPEATS:
            passes = int(np.sum(numbers % count == faults.argmax()))
            found.append((tail(worst, passes, len(at_fault), len(numbers)) * count * len(tried) / share, count))
    p, count = min(found, default=(1.0, 0))
    return count if p < ALPHA else None
