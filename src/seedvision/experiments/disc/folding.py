"""A row's seeds as passes of the disc's cells."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seedvision.core.arrays import FloatArray, IntArray
from seedvision.core.seedmap import Row
from seedvision.core.settings import Settings
from seedvision.experiments.disc.numbering import longest_count
from seedvision.indicators.spacings import centre_mm, hills_of


class Drops(NamedTuple):
    """The seeds, or hills, of one stretch."""

    along_mm: FloatArray
    seeds: IntArray  # in each
    ids: IntArray  # of each one's first seed


class Passes(NamedTuple):
    """Every pass that is tallied. Pass 0 is of cell 1, and dropped the seed `first_id`."""

    numbers: IntArray
    seeds: IntArray
    along_mm: FloatArray  # NaN unless the pass left one seed or hill
    first_id: int
    first_mm: float
    doubts: int


def drops_of(row: Row, settings: Settings) -> list[Drops]:
    return [
        Drops(
            np.array([centre_mm(hill) for hill in hills]),
            np.array([len(hill) for hill in hills]),
            np.array([hill[0].id for hill in hills]),
        )
        for hills in hills_of(row, settings)
    ]


def fold(
    stretches: Sequence[Drops], pitch_mm: float, cells: int, spans_mm: Sequence[tuple[float, float]]
) -> Passes | None:
    """The most passes that can be counted in one go, but for those in `spans_mm`, which a person left out.

    The seeds in such a span carry the count across it. Between two stretches the disc turned by an unknown amount,
    so they are never joined.
    """
    found = []
    for drops in stretches:
        if (count := longest_count(drops.along_mm, pitch_mm, cells)) is None:
            continue
        along_mm, seeds, ids = (np.asarray(each)[count.first :][: len(count.passes)] for each in drops)
        passes, every = count.passes, np.arange(count.passes[-1] + 1)
        tallied = np.ones(len(every), bool)
        places_mm = np.interp(every, passes, along_mm)
        for start_mm, end_mm in spans_mm:
            tallied &= (places_mm < start_mm) | (places_mm > end_mm)
        if not tallied[passes].any():
            continue
        first = int(np.argmax(tallied[passes]))
        tallied[: passes[first]] = False
        found.append(
            Passes(
                numbers=every[tallied] - passes[first],
                seeds=np.bincount(passes, seeds).astype(int)[tallied],
                along_mm=np.where(np.bincount(passes) == 1, places_mm, np.nan)[tallied],
                first_id=int(ids[first]),
                first_mm=float(along_mm[first]),
                doubts=count.doubts,
            )
        )
    return max(found, key=lambda passes: len(passes.numbers), default=None)
