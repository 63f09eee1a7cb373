"""Distances between neighbouring rows."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from seedvision.core.centreline import project
from seedvision.core.seedmap import Row

SAMPLE_SEEDS = 100


def row_widths_mm(rows: Sequence[Row]) -> tuple[float, ...]:
    """From centre line to centre line, for each pair of neighbours; empty unless all rows were seen in one map."""
    if not all(len(row.centreline) > 1 and row.seeds for row in rows):
        return ()
    return tuple((_offset_mm(first, second) + _offset_mm(second, first)) / 2 for first, second in pairwise(rows))


def _offset_mm(row: Row, neighbour: Row) -> float:
    """How far the neighbour's centre line lies from the row's, taken beside the neighbour's seeds."""
    line = np.array(neighbour.centreline)
    along_mm = [seed.along_mm for seed in neighbour.seeds[:: 1 + len(neighbour.seeds) // SAMPLE_SEEDS]]
    points = zip(np.interp(along_mm, line[:, 2], line[:, 0]), np.interp(along_mm, line[:, 2], line[:, 1]), strict=True)
    return abs(float(np.mean([project(row, x_mm, y_mm)[1] for x_mm, y_mm in points])))


def strip_gap_mm(rows: Sequence[Row], widths_mm: Sequence[float]) -> float | None:
    """The width between the last row of one crop and the first of the other; the mean, if they meet more than once."""
    gaps_mm = [width for width, (a, b) in zip(widths_mm, pairwise(rows), strict=False) if a.crop != b.crop]
    return float(np.mean(gaps_mm)) if gaps_mm else None
