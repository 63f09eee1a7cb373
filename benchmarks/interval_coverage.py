"""How often the 95% intervals hold the true index of a simulated meter.

python -m benchmarks.interval_coverage [RUNS]
"""

import sys
from dataclasses import replace

import numpy as np

from seedvision.indicators.figures import Indices
from seedvision.indicators.indices import compute_indices
from seedvision.simulation.meter import Meter

NAMES = ("qualified_pct", "multiple_pct", "miss_pct", "precision_pct")
METERS = {
    "Good: 1% misses, 1% doubles": Meter(miss_rate=0.01, double_rate=0.01, scatter=0.06),
    "Poor: 8% misses, 10% doubles": Meter(miss_rate=0.08, double_rate=0.10, scatter=0.15),
}
ENDLESS_CELLS = 500_000


def indices_of(meter: Meter, cells: int, rng: np.random.Generator) -> Indices:
    ratios = np.diff(replace(meter, drops=cells).drop(rng).along_mm) / meter.target_mm
    return compute_indices(ratios, "iso7256", with_intervals=cells < ENDLESS_CELLS)


def main(count: int) -> None:
    print("| Meter | Cells | Qualified | Multiple | Miss | Precision |\n|---|---|---|---|---|---|")
    rng = np.random.default_rng(0)
    for title, meter in METERS.items():
        truth = indices_of(meter, ENDLESS_CELLS, rng)
        for cells in (50, 250):
            runs = [indices_of(meter, cells, rng) for _ in range(count)]
            held = ([run.ci95[name][0] <= getattr(truth, name) <= run.ci95[name][1] for run in runs] for name in NAMES)
            print(f"| {title} | {cells} | " + " | ".join(f"{np.mean(hits):.1%}" for hits in held) + " |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 2000)
