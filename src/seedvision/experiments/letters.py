"""Multiple comparisons, written as letters."""

import math
from functools import cache
from itertools import combinations
from string import ascii_letters

import numpy as np
from scipy import stats

from seedvision.core.arrays import FloatArray
from seedvision.experiments.comparison import Test


def letters_of(means: FloatArray, errors: FloatArray, df: float, test: Test, alpha: float) -> list[str]:
    """Letters for each mean, "a" for the highest. `errors[i, j]` is the standard error of means[i] − means[j].

    Each pair has its own error, which on unequal replication is Kramer's form of the tests.
    """
    order = np.argsort(-means, kind="stable")
    apart = _ranks_apart(means[order], errors[np.ix_(order, order)], df, test, alpha)
    groups = _groups(len(means), apart)
    names = [*ascii_letters, *(f"({number})" for number in range(len(ascii_letters) + 1, len(groups) + 1))]
    return [
        "".join(name for name, group in zip(names, groups, strict=False) if rank in group)
        for rank in np.argsort(order).tolist()
    ]


def _ranks_apart(means: FloatArray, errors: FloatArray, df: float, test: Test, alpha: float) -> list[tuple[int, int]]:
    """The pairs that differ, of means in falling order."""
    count = len(means)
    least = _critical_t(2, df, 1 - alpha)  # no test asks for less than the LSD
    apart: list[tuple[int, int]] = []
    alike: list[tuple[int, int]] = []
    for high, low in sorted(combinations(range(count), 2), key=lambda pair: pair[0] - pair[1]):
        # Duncan's test never parts two means that lie within a range already found alike.
        if test == "duncan" and any(first <= high and low <= last for first, last in alike):
            continue
        t = (means[high] - means[low]) / max(errors[high, low], np.finfo(float).tiny ** 0.5)
        span = {"tukey": count, "duncan": low - high + 1, "lsd": 2}[test]
        level = (1 - alpha) ** (span - 1 if test == "duncan" else 1)
        differs = t > least and t > _critical_t(span, df, level)
        (apart if differs else alike).append((high, low))
    return apart


@cache
def _critical_t(span: int, df: float, level: float) -> float:
    """The studentized range of `span` means, in standard errors of a difference."""
    if span == 2:
        return float(stats.t.ppf((1 + level) / 2, df))
    return float(stats.studentized_range.ppf(level, span, df)) / math.sqrt(2)


def _groups(count: int, apart: list[tuple[int, int]]) -> list[list[int]]:
    """The largest sets that hold no pair apart: insert and absorb (Piepho, 2004)."""
    groups = {frozenset(range(count))}
    for pair in apart:
        whole = {group for group in groups if not group.issuperset(pair)}
        split = {group - {member} for group in groups - whole for member in pair}
        groups = whole | {group for group in split if not any(group < other for other in whole | split)}
    return sorted(map(sorted, groups))
