"""Time and memory of field runs on rendered 12 MP photos: one photo, and series of 10, 20 and 40.

    python -m benchmarks.field_speed [FOLDER]

The photos take a few minutes to render; give FOLDER to keep them for the next run. Needs Linux or macOS.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.limits import all_hold, peak_mb

SERIES = (1, 10, 20, 40)
MOST_PHOTO_S, MOST_SERIES_MB = 2.0, 1500.0
# The last 20 photos may cost this much more, each, than the ten before them.
MOST_GROWTH = 1.3
OPTIONS = {"seed": "soybean", "target": "100mm", "scale": "marker:80mm"}
ITSELF = (sys.executable, "-m", "benchmarks.field_speed")


def render(folder: Path) -> None:
    """About 26 m of soybean row from 1 m up, each photo overlapping the last by half."""
    from seedvision.simulation.belt_seeds import SeedLot
    from seedvision.simulation.field import Cards, FieldRow, FieldScene
    from seedvision.simulation.field_camera import Phone
    from seedvision.simulation.field_ground import Ground
    from seedvision.simulation.meter import Meter

    row = FieldRow(Meter(target_mm=100, drops=252), SeedLot("soybean", "blue"))
    phone = Phone(size_px=(4000, 3000), height_mm=1000, blur_px=1.0)
    FieldScene((row,), Ground(relief_mm=3, sway_mm=50), phone, Cards(every_mm=500)).write_photos(folder)


def measure_here(photos: list[str]) -> None:
    """Prints the cost of one whole run, with its folder and report, once everything is imported and loaded."""
    import numpy as np

    import seedvision.report.run
    import seedvision.survey.field.survey
    from seedvision.detection.photo.detector import Hints, detect_seeds

    detect_seeds(np.zeros((64, 64, 3), np.uint8), Hints(length_px=16))
    measure = seedvision.measure
    with tempfile.TemporaryDirectory() as out:
        wall_s, cpu_s = time.perf_counter(), time.process_time()
        run = measure(photos, out=Path(out) / "run", **OPTIONS)  # type: ignore[arg-type, unused-ignore]
        wall_s, cpu_s = time.perf_counter() - wall_s, time.process_time() - cpu_s
    most_mb = peak_mb(resource.getrusage(resource.RUSAGE_SELF))
    print(json.dumps({"wall_s": wall_s, "cpu_s": cpu_s, "peak_mb": most_mb, "seeds": len(run.seeds())}))


def compare(folder: Path) -> bool:
    photos = [str(folder / f"IMG_{number}.jpg") for number in range(1, max(SERIES) + 1)]
    if not Path(photos[-1]).exists():
        subprocess.run([*ITSELF, "--render", str(folder)], check=True)
    print("photos  seeds  wall s  CPU s  wall s a photo  peak MB")
    costs = {}
    for count in SERIES:
        done = subprocess.run([*ITSELF, "--measure", *photos[:count]], check=True, stdout=subprocess.PIPE)
        costs[count] = cost = json.loads(done.stdout)
        each_s = cost["wall_s"] / count
        print(
            f"{count:6} {cost['seeds']:6} {cost['wall_s']:7.1f} {cost['cpu_s']:6.1f} {each_s:15.2f} {cost['peak_mb']:8.0f}"
        )
    growth = (costs[40]["cpu_s"] - costs[20]["cpu_s"]) / (costs[20]["cpu_s"] - costs[10]["cpu_s"]) / 2
    checks = {
        f"one photo in at most {MOST_PHOTO_S:g} s": costs[1]["wall_s"] <= MOST_PHOTO_S,
        f"40 photos in under {MOST_SERIES_MB:g} MB": costs[40]["peak_mb"] < MOST_SERIES_MB,
        f"time linear in their number (later photos cost {growth:.2f} times earlier ones)": growth <= MOST_GROWTH,
    }
    return all_hold(checks)


def main(arguments: list[str]) -> int:
    if arguments[:1] == ["--render"]:
        render(Path(arguments[1]))
    elif arguments[:1] == ["--measure"]:
        measure_here(arguments[1:])
    else:
        with tempfile.TemporaryDirectory() as scratch:
            return 0 if compare(Path(arguments[0] if arguments else scratch)) else 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
