"""Where a metering disc drops its seed, with the faults that real discs have."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from seedvision.core.arrays import FloatArray, IntArray
from seedvision.core.settings import Mode

# A double's second seed lands within this share of the target from the first, well inside the multiples' class.
_DOUBLE_REACH = 0.35
# Seeds a hill: one fewer than set, as set, one more.
_HILL_COUNT_SHARES = (0.15, 0.7, 0.15)
# The gamma shape of a fluted roller's gaps: a little more even than chance.
_DRILL_GAP_SHAPE = 1.5
# Centres of touching seeds, in seed lengths. Lengths vary by up to this much, so seeds never lie on one another.
TOUCHING = 1.05


class Drops(NamedTuple):
    """One row's seeds in order of along_mm, and the cell (counted from 0) that dropped each."""

    along_mm: FloatArray
    across_mm: FloatArray
    cell: IntArray


@dataclass(frozen=True)
class Meter:
    """A disc of `cells` cells that passes the outlet `drops` times in all. Rates are shares from 0 to 1.

    In drill mode `target_mm` is the mean gap between seeds and `drops` their number, less those missed.
    """

    target_mm: float = 250.0
    drops: int = 100
    mode: Mode = "single"
    cells: int = 26
    scatter: float = 0.08  # SD of where a seed lands, as a share of the target
    lateral_mm: float = 4.0  # SD across the row
    miss_rate: float = 0.03
    double_rate: float = 0.03
    touching_share: float = 0.0  # of doubles, whose two seeds touch
    cell_miss_rates: Mapping[int, float] = field(default_factory=dict)  # in place of miss_rate, for single cells
    cell_double_rates: Mapping[int, float] = field(default_factory=dict)
    eccentricity: float = 0.0  # the spacing swings by this share, once a turn
    per_hill: int = 3
    hill_spread_mm: float = 10.0  # SD of a hill's seeds about its centre

    def drop(self, rng: np.random.Generator, seed_length_mm: float = 0.0) -> Drops:
        """One row. Seeds of the given length may touch but never overlap."""
        cell = np.arange(self.drops) % self.cells
        missed = rng.random(self.drops) < self._rates(self.miss_rate, self.cell_miss_rates)[cell]
        counts = np.where(missed, 0, self._counts(rng, cell))
        along_mm: FloatArray = np.repeat(self._centres_mm(rng), counts)
        across_mm: FloatArray = rng.normal(0, self.lateral_mm, len(along_mm))
        owner = np.repeat(np.arange(self.drops), counts)
        if self.mode == "hill":
            along_mm += rng.normal(0, self.hill_spread_mm, len(along_mm))
        else:
            self._part_doubles(rng, (along_mm, across_mm), np.flatnonzero(np.diff(owner) == 0) + 1, seed_length_mm)
        order = np.argsort(along_mm, kind="stable")
        along_mm, across_mm = _pushed_apart(along_mm[order], across_mm[order], TOUCHING * seed_length_mm)
        return Drops(along_mm - (along_mm[0] if len(along_mm) else 0), across_mm, cell[owner][order])

    def _rates(self, usual: float, faulty: Mapping[int, float]) -> FloatArray:
        return np.array([faulty.get(cell, usual) for cell in range(self.cells)])

    def _counts(self, rng: np.random.Generator, cell: IntArray) -> IntArray:
        if self.mode == "hill":
            return np.maximum(1, self.per_hill + rng.choice([-1, 0, 1], self.drops, p=_HILL_COUNT_SHARES))
        if self.mode == "drill":
            return np.ones(self.drops, int)
        return 1 + (rng.random(self.drops) < self._rates(self.double_rate, self.cell_double_rates)[cell])

    def _centres_mm(self, rng: np.random.Generator) -> FloatArray:
        steps = 1 + self.eccentricity * np.sin(2 * np.pi * np.arange(self.drops) / self.cells)
        if self.mode == "drill":
            return self.target_mm * np.cumsum(steps * rng.gamma(_DRILL_GAP_SHAPE, 1 / _DRILL_GAP_SHAPE, self.drops))
        return self.target_mm * (np.cumsum(steps) + rng.normal(0, self.scatter, self.drops))

    def _part_doubles(
        self, rng: np.random.Generator, places_mm: tuple[FloatArray, FloatArray], seconds: IntArray, length_mm: float
    ) -> None:
        along_mm, across_mm = places_mm
        nearest_mm = 1.5 * length_mm
        apart_mm = rng.uniform(nearest_mm, max(nearest_mm, _DOUBLE_REACH * self.target_mm), len(seconds))
        touching = rng.random(len(seconds)) < self.touching_share
        contact_mm = TOUCHING * length_mm * np.exp(1j * rng.uniform(-np.pi / 2, np.pi / 2, len(seconds)))
        along_mm[seconds] += np.where(touching, contact_mm.real, apart_mm)
        across_mm[seconds] = np.where(touching, across_mm[seconds - 1] + contact_mm.imag, across_mm[seconds])


def _pushed_apart(along_mm: FloatArray, across_mm: FloatArray, apart_mm: float) -> tuple[FloatArray, FloatArray]:
    """A seed that would land on an earlier one rolls on along the row until it only touches."""
    along, across = along_mm.tolist(), across_mm.tolist()
    for this in range(1, len(along)):
        along[this] = max(along[this], along[this - 1])
        for earlier in range(this - 1, -1, -1):
            if along[this] - along[earlier] >= apart_mm:
                break
            clear_mm = max(0.0, apart_mm**2 - (across[this] - across[earlier]) ** 2) ** 0.5
            along[this] = max(along[this], along[earlier] + clear_mm)
    return np.array(along), across_mm
