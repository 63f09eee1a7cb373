"""Between a place on the map (x, y) and a place on a row (along, across)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seedvision.core.seedmap import Row


class RowPlace(NamedTuple):
    row: int
    stretch: int
    along_mm: float
    across_mm: float


def project(row: Row, x_mm: float, y_mm: float) -> tuple[float, float]:
    """(along_mm, across_mm) of a point of the map. A row with no centreline lies on the x axis."""
    if len(row.centreline) < 2:
        return x_mm, y_mm
    line = np.array(row.centreline)
    steps = np.diff(line, axis=0)
    offsets = (x_mm, y_mm) - line[:-1, :2]
    lengths = np.maximum(np.hypot(steps[:, 0], steps[:, 1]), 1e-9)
    shares = (offsets * steps[:, :2]).sum(axis=1) / lengths**2
    piece = int(np.argmin(np.linalg.norm(offsets - np.clip(shares, 0, 1)[:, None] * steps[:, :2], axis=1)))
    across_mm = (steps[piece, 0] * offsets[piece, 1] - steps[piece, 1] * offsets[piece, 0]) / lengths[piece]
    return float(line[piece, 2] + shares[piece] * steps[piece, 2]), float(across_mm)


def nearest_place(rows: Sequence[Row], x_mm: float, y_mm: float) -> RowPlace | None:
    """Where a point lies on the nearest row that was seen there, or None if none was."""
    places = []
    for index, row in enumerate(rows):
        along_mm, across_mm = project(row, x_mm, y_mm)
        places += [
            RowPlace(index, number, along_mm, across_mm)
            for number, stretch in enumerate(row.stretches)
            if stretch.start_mm <= along_mm <= stretch.end_mm
        ]
    return min(places, key=lambda place: abs(place.across_mm), default=None)
