"""Time of the command `compare` on 1,000 run folders of 250 spacings: 5 discs × 4 speeds × 50 replicates.

python -m benchmarks.compare_speed
"""

import json
import subprocess
import sys
import tempfile
import time
from itertools import product
from pathlib import Path

import seedvision
from seedvision.runs.folder import save_result

MISS_PCT = {"A": 2, "B": 2, "C": 4, "D": 6, "E": 6}
SPEEDS_KMH, REPLICATES = (6, 8, 10, 12), 50
MOST_S = 10.0


def make_runs(folder: Path) -> None:
    """Without their own reports, which take long to write and which `compare` does not open."""
    for number, (disc, speed_kmh, _) in enumerate(product(MISS_PCT, SPEEDS_KMH, range(REPLICATES))):
        table = folder / "tables" / f"{number}.csv"
        seedvision.simulate(table, drops=251, miss_pct=MISS_PCT[disc] + speed_kmh / 4, random_seed=number)
        run = seedvision.analyze(table, target="250mm", tag=[f"disc={disc}", f"speed_kmh={speed_kmh}"])
        save_result(folder / "runs" / str(number), run.result)


def main(folder: Path) -> bool:
    make_runs(folder)
    print("| 1,000 runs, 4 indices | Seconds, from starting Python |\n|---|---|")
    ways = {"Statistics": [], "With the HTML report and its figures": ["--out", str(folder / "compared")]}
    times_s = []
    for title, flags in ways.items():
        command = [sys.executable, "-m", "seedvision", "compare", str(folder / "runs"), "--json", *flags]
        start_s = time.perf_counter()
        found = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
        times_s.append(time.perf_counter() - start_s)
        print(f"| {title} | {times_s[-1]:.1f} |")
    levels = found["responses"]["miss_pct"]["factors"]["disc"]["levels"]
    print(f"\n{len(found['observations'])} runs. Planted miss rates {MISS_PCT}")
    print("got the letters", {disc: level["letters"] for disc, level in levels.items()})
    return max(times_s) < MOST_S


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(0 if main(Path(scratch)) else f"Over the limit of {MOST_S:g} s.")
