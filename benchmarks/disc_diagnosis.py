"""How often the disc diagnosis names a faulty cell and accuses a sound disc, on simulated seed positions.

Run from the project's folder: python -m benchmarks.disc_diagnosis [cells|hard|doubles|waves] [RUNS]
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from seedvision.core.settings import Settings
from seedvision.experiments.disc.diagnose import diagnose_row
from seedvision.experiments.disc.diagnosis import RowDiagnosis
from seedvision.experiments.disc.folding import Drops
from seedvision.simulation.meter import Meter

TARGET_MM = 250.0


@dataclass(frozen=True)
class Case:
    """`drift` is a slow swing of the spacing, and `jitter` the SD of an error that each spacing adds for good."""

    name: str
    cells: int = 26
    turns: int = 20
    miss_rate: float = 0.03
    double_rate: float = 0.03
    scatter: float = 0.08
    drift: float = 0.02
    jitter: float = 0.0
    eccentricity: float = 0.0
    target_error: float = 0.0
    missed_run: int = 0
    broken: bool = False
    rows: int = 1
    doubling: bool = False  # the bad cell doubles half the time, in place of missing


GROUPS = {
    "cells": (
        Case("26 cells"),
        Case("12 cells", cells=12),
        Case("60 cells", cells=60),
        Case("1% misses and doubles", miss_rate=0.01, double_rate=0.01),
        Case("5% misses, 10% doubles", miss_rate=0.05, double_rate=0.1),
        Case("Scatter 15%", scatter=0.15),
        Case("Drift 15%, target 20% out, 8 misses in a row", drift=0.15, target_error=0.2, missed_run=8),
        Case("Jitter 5%", jitter=0.05),
    ),
    "hard": (
        Case("10% misses", miss_rate=0.1),
        Case("Scatter 20%", scatter=0.2),
        Case("Jitter 10%, no scatter", jitter=0.1, scatter=0),
        Case("A break in the middle", broken=True),
        Case("8 turns", turns=8),
        Case("4 rows", rows=4),
    ),
    "doubles": (Case("26 cells", doubling=True), Case("Scatter 15%", scatter=0.15, doubling=True)),
    "waves": (
        Case("2%", eccentricity=0.02),
        Case("10%", eccentricity=0.1),
        Case("3%, scatter 15%", eccentricity=0.03, scatter=0.15),
    ),
}


def one_row(case: Case, rng: np.random.Generator, bad: int | None) -> tuple[RowDiagnosis, int | None]:
    """The diagnosis, and the number that it should give the bad cell."""
    count = case.cells * case.turns
    meter = Meter(TARGET_MM, count, cells=case.cells, scatter=case.scatter, eccentricity=case.eccentricity)
    faulty = {} if bad is None else {bad: 0.5}
    meter = replace(meter, cell_double_rates=faulty) if case.doubling else replace(meter, cell_miss_rates=faulty)
    along_mm, _, cell = replace(meter, miss_rate=case.miss_rate, double_rate=case.double_rate).drop(rng)
    grid = np.arange(count + 2)
    swing = case.drift * np.sin(2 * np.pi * (grid / rng.uniform(count / 3, 2 * count) + rng.random()))
    along_mm = TARGET_MM * np.interp(
        along_mm / TARGET_MM, grid, np.cumsum(1 + swing + rng.normal(0, case.jitter, count + 2))
    )
    start = rng.integers(len(cell) - case.missed_run)
    ids = np.delete(np.arange(len(cell)), slice(start, start + case.missed_run))
    parts = np.array_split(ids, 2 if case.broken else 1)
    stretches = [Drops(along_mm[part], np.ones(len(part), int), part) for part in parts]
    settings = Settings(cells=case.cells, target_mm=TARGET_MM * (1 + case.target_error))
    found = diagnose_row("1", stretches, settings, share=1 / case.rows)
    if bad is None or found.first_seed_id is None:
        return found, None
    return found, (bad - cell[found.first_seed_id]) % case.cells + 1


def cell_run(case: Case, rng: np.random.Generator) -> Iterator[bool]:
    found, right = one_row(case, rng, int(rng.integers(case.cells)))
    named = found.double_cells if case.doubling else found.miss_cells
    yield right in named
    yield bool(set(named) - {right}) and not found.doubts
    yield found.status == "sound"
    rows = [one_row(case, rng, None)[0] for _ in range(case.rows)]
    yield any(row.status == "faulty" or row.repeat_cells for row in rows)
    yield all(row.status == "sound" for row in rows)


def wave_run(case: Case, rng: np.random.Generator) -> Iterator[bool]:
    found, _ = one_row(case, rng, None)
    turn = [wave for wave in found.waves if wave.period_turns == 1]
    yield bool(turn)
    yield bool(turn) and abs(turn[0].amplitude_mm / (case.eccentricity * TARGET_MM) - 1) <= 0.2
    yield bool(found.miss_cells or found.double_cells or len(found.waves) > len(turn))


def main(groups: list[str], runs: int) -> None:
    for group in groups:
        heads = ["Bad cell named", "Another named, with no doubt stated", "Bad disc called sound"]
        heads += ["Sound disc accused", "Sound disc called sound"]
        if group == "waves":
            heads = ["Found, once a turn", "Amplitude within 20%", "Another fault named"]
        print("\n| Case |", " | ".join(heads), "|\n|" + "---|" * (len(heads) + 1))
        for case in GROUPS[group]:
            run = wave_run if group == "waves" else cell_run
            shares = np.mean([list(run(case, np.random.default_rng(seed))) for seed in range(runs)], axis=0)
            print(f"| {case.name} |", " | ".join(f"{100 * share:.1f}%" for share in shares), "|", flush=True)


if __name__ == "__main__":
    words = sys.argv[1:]
    main([word for word in words if word in GROUPS] or list(GROUPS), int(next(filter(str.isdigit, words), 1000)))
