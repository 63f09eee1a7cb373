"""The map of seeds, where belts, photos, tables and a person's corrections all meet.

The map is a plane in millimetres, laid so that rows run along x. The strip picture's tiles lie in the same
plane. A seed has a place in that plane (x, y) for drawing, and a place on its row (along, across) for measuring;
on a straight row the two differ only by the row's offset.
"""

from typing import Literal

from seedvision.core.model import Model

SeedFlag = Literal[
    "doubtful",  # counted, but it may not be a seed
    "maybe_two",  # counted once, but it may be two seeds
    "bridged",  # the spacing that ends here spans frames whose travel was inferred, not seen
    "added",  # by a person
    "moved",  # by a person
]


class Seed(Model):
    """One counted seed. Its id is unique in the map; `SeedMap.numbered` gives them out."""

    id: int = -1
    along_mm: float
    across_mm: float | None = None
    stretch: int = 0
    x_mm: float | None = None
    y_mm: float | None = None
    length_mm: float | None = None
    confidence: float = 1.0
    flags: tuple[SeedFlag, ...] = ()


class Stretch(Model):
    """A part of a row that was seen without a break, in along_mm. Stretches of a row do not overlap."""

    start_mm: float
    end_mm: float
    plot: str | None = None  # the test plot that it lies in, where a table names one


class Row(Model):
    """Seeds in order of along_mm, which grows from the first seed to pass the camera.

    A seed's `stretch` is an index into `stretches`. `centreline` holds (x_mm, y_mm, along_mm) points in order of
    along_mm and reaches past every stretch; a table's row has none.
    """

    name: str
    crop: str | None = None
    seeds: tuple[Seed, ...]
    stretches: tuple[Stretch, ...]
    centreline: tuple[tuple[float, float, float], ...] = ()


class Stray(Model):
    """Something seen but not counted: a seed off every row, or a faint thing on a row that may be a seed."""

    x_mm: float
    y_mm: float
    reason: Literal["off_row", "uncertain"]
    confidence: float = 1.0


class SeedMap(Model):
    """Rows in order across the map.

    A table may give hills and not seeds: `hill_counts` holds its seeds per hole, and `hill_centres` says that each
    "seed" of the rows stands for a whole hill.
    """

    rows: tuple[Row, ...]
    strays: tuple[Stray, ...] = ()
    hill_counts: tuple[int, ...] = ()
    hill_centres: bool = False

    @property
    def seed_count(self) -> int:
        return sum(len(row.seeds) for row in self.rows)

    def numbered(self) -> "SeedMap":
        """The same map with seed ids running from 1."""
        rows, first = [], 1
        for row in self.rows:
            seeds = tuple(seed.model_copy(update={"id": n}) for n, seed in enumerate(row.seeds, first))
            rows.append(row.model_copy(update={"seeds": seeds}))
            first += len(seeds)
        return self.model_copy(update={"rows": tuple(rows)})
