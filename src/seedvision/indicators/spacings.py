"""Seeds into hills and spacings, and spacings into classes."""

from itertools import groupby, pairwise
from typing import Literal, NamedTuple

import numpy as np

from seedvision.core.arrays import FloatArray, IntArray
from seedvision.core.seedmap import Row, Seed
from seedvision.core.settings import Settings

CLASS_EDGES = (0.5, 1.5, 2.5, 3.5)
Kind = Literal["multiple", "qualified", "miss"]
Hill = list[Seed]  # in single and drill mode, one seed


class Spacing(NamedTuple):
    """The distance between two neighbouring seeds, or hill centres. With no target it has no class."""

    start_id: int
    end_id: int
    start_mm: float
    end_mm: float
    spacing_mm: float
    stretch: int
    klass: int | None
    kind: Kind | None
    bridged: bool


def in_targets(lengths_mm: FloatArray, target_mm: float) -> FloatArray:
    """Lengths as multiples of the target, rounded so that a tape reading on a class edge stays on it."""
    return np.round(np.round(lengths_mm, 6) / target_mm, 9)


def classify(ratios: FloatArray) -> IntArray:
    """Classes 1 to 5 of T/NJ 1387, formulas 1-5. A value on an edge takes the lower class."""
    return np.searchsorted(CLASS_EDGES, ratios) + 1


def stretches_of(row: Row) -> list[list[Seed]]:
    """The row's seeds in order, one list for each stretch that has any."""
    ordered = sorted(row.seeds, key=lambda seed: (seed.stretch, seed.along_mm))
    return [list(seeds) for _, seeds in groupby(ordered, key=lambda seed: seed.stretch)]


def hills_of(row: Row, settings: Settings) -> list[list[Hill]]:
    """Each stretch's hills. A new hill starts after a gap above `hill_gap` targets; a gap of 0 parts every seed."""
    target_mm = settings.target_for_mm(row.crop)
    if settings.mode != "hill" or target_mm is None or not settings.hill_gap:
        return [[[seed] for seed in seeds] for seeds in stretches_of(row)]
    stretches = []
    for seeds in stretches_of(row):
        gaps = in_targets(np.diff([seed.along_mm for seed in seeds]), target_mm)
        starts = [0, *(np.flatnonzero(gaps > settings.hill_gap) + 1).tolist(), len(seeds)]
        stretches.append([seeds[start:end] for start, end in pairwise(starts)])
    return stretches


def centre_mm(hill: Hill) -> float:
    return (hill[0].along_mm + hill[-1].along_mm) / 2


def list_spacings(row: Row, settings: Settings) -> list[Spacing]:
    """A row's spacings in order; between hill centres in hill mode. None spans two stretches."""
    pairs = [pair for hills in hills_of(row, settings) for pair in pairwise(hills)]
    lengths_mm = np.round([centre_mm(after) - centre_mm(before) for before, after in pairs], 6)
    target_mm = None if settings.mode == "drill" else settings.target_for_mm(row.crop)
    classes = [None] * len(pairs) if target_mm is None else classify(in_targets(lengths_mm, target_mm)).tolist()
    return [
        Spacing(
            start_id=before[-1].id,
            end_id=after[0].id,
            start_mm=centre_mm(before),
            end_mm=centre_mm(after),
            spacing_mm=length_mm,
            stretch=after[0].stretch,
            klass=klass,
            kind=_kind(klass),
            bridged=any("bridged" in seed.flags for seed in after),
        )
        for (before, after), length_mm, klass in zip(pairs, lengths_mm.tolist(), classes, strict=True)
    ]


def _kind(klass: int | None) -> Kind | None:
    if klass is None:
        return None
    return "multiple" if klass == 1 else "qualified" if klass == 2 else "miss"
