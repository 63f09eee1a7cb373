"""Time and memory of whole belt runs on rendered video, beside decoding alone and beside a trackpy script.

    python -m benchmarks.belt_speed [FOLDER]

One video is a full sample: 250 cells at 8 km/h, 1080p, 120 fps. Two smaller ones, of 250 and 2,500 cells, show how
the cost grows. They take some minutes to render; give FOLDER to keep them. Needs Linux or macOS, and for trackpy
the `bench` extra.
"""

import importlib.util
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.limits import all_hold, peak_mb

MOST_TIMES_DECODING, MOST_MB = 2.0, 500.0
# On the video ten times as long: of the time a cell, and of the memory, against the short one.
MOST_TIME_GROWTH, MOST_MEMORY_GROWTH = 1.15, 1.4
ROUNDS = 3
SPEED_M_S, SEED_MM = 8 / 3.6, 11.0
DECODE = """import av, sys
with av.open(sys.argv[1]) as container:
    container.streams.video[0].thread_type = "AUTO"
    sum(1 for _ in container.decode(video=0))"""


class Video(NamedTuple):
    name: str
    cells: int
    size_px: tuple[int, int]
    mm_per_px: float
    fps: float


FULL = Video("full", 250, (1920, 1080), 0.32, 120)
SHORT = Video("short", 250, (640, 160), 0.96, 30)
LONG = SHORT._replace(name="long", cells=10 * SHORT.cells)


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float
    output: bytes


def render(folder: Path) -> None:
    """In a process of its own: a child's peak memory starts from its parent's."""
    from seedvision.simulation.belt import Belt, BeltScene, Camera, Meter

    folder.mkdir(parents=True, exist_ok=True)
    for video in (FULL, SHORT, LONG):
        camera = Camera(video.size_px, video.mm_per_px, video.fps, noise=1.5)
        scene = BeltScene(Meter(drops=video.cells), belt=Belt(SPEED_M_S, drift=0.02, rails=True), camera=camera)
        if not (truth := folder / f"{video.name}.json").exists():
            scene.write(folder / f"{video.name}.mp4", crf=25)
            truth.write_text(json.dumps(scene.truth.rows[0].along_mm.tolist()), encoding="utf-8")


def cost_of(arguments: list[str]) -> Cost:
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile() as output:
        started_s = time.perf_counter()
        child = subprocess.Popen([sys.executable, *arguments], cwd=scratch, stdout=output, stderr=subprocess.DEVNULL)
        _, child.returncode, usage = os.wait4(child.pid, 0)
        wall_s = time.perf_counter() - started_s
        if child.returncode:
            sys.exit(f"This failed: python {' '.join(arguments)}")
        output.seek(0)
        return Cost(wall_s, usage.ru_utime + usage.ru_stime, peak_mb(usage), output.read())


def commands(folder: Path, video: Video) -> dict[str, list[str]]:
    file = str(folder / f"{video.name}.mp4")
    options = ["--seed", "maize", "--target", "250mm", "--scale", f"{video.mm_per_px}mm/px", "--camera-height", "700mm"]
    found = {"decoding": ["-c", DECODE, file], "seedvision": ["-m", "seedvision", "measure", file, *options, "--json"]}
    if video is FULL and importlib.util.find_spec("trackpy"):
        script = Path(__file__).resolve().with_name("trackpy_belt.py")
        found["trackpy"] = [str(script), file, *map(str, (video.mm_per_px, SEED_MM, SPEED_M_S))]
    return found


def accuracy(output: bytes, true_mm: list[float]) -> str:
    """Seeds found, and the RMSE of the spacings if their number is right."""
    if not output:
        return ""
    found_mm = [seed["along_mm"] for row in json.loads(output)["rows"] for seed in row["seeds"]]
    if len(found_mm) != len(true_mm):
        return f"{len(found_mm)} of {len(true_mm)} seeds"
    offsets_mm = [found - true for found, true in zip(found_mm, true_mm, strict=True)]
    squares = [(offsets_mm[n] - offsets_mm[n - 1]) ** 2 for n in range(1, len(true_mm))]
    return f"all {len(true_mm)} seeds, spacing RMSE {statistics.fmean(squares) ** 0.5:.2f} mm"


def race(folder: Path, video: Video) -> dict[str, Cost]:
    """Each command's middle time of several rounds, run in turn."""
    runners = commands(folder, video)
    rounds = [{name: cost_of(arguments) for name, arguments in runners.items()} for _ in range(ROUNDS)]
    costs = {name: sorted(one[name] for one in rounds)[ROUNDS // 2] for name in runners}
    true_mm = json.loads((folder / f"{video.name}.json").read_text(encoding="utf-8"))
    for name, cost in costs.items():
        ratio = cost.wall_s / costs["decoding"].wall_s
        figures = f"{cost.wall_s:6.1f} {ratio:10.2f} {cost.cpu_s:6.1f} {cost.peak_mb:8.0f}"
        print(f"{video.name:6} {name:11} {figures}  {accuracy(cost.output, true_mm)}", flush=True)
    return costs


def compare(folder: Path) -> bool:
    subprocess.run([sys.executable, "-m", "benchmarks.belt_speed", "--render", str(folder)], check=True)
    print("video  program     wall s  x decoding  CPU s  peak MB")
    full, short, long = (race(folder, video) for video in (FULL, SHORT, LONG))
    ratio = full["seedvision"].wall_s / full["decoding"].wall_s
    time_growth = long["seedvision"].cpu_s / short["seedvision"].cpu_s * SHORT.cells / LONG.cells
    memory_growth = long["seedvision"].peak_mb / short["seedvision"].peak_mb
    checks = {
        f"at most {MOST_TIMES_DECODING:g} times decoding ({ratio:.2f})": ratio <= MOST_TIMES_DECODING,
        f"under {MOST_MB:g} MB": full["seedvision"].peak_mb < MOST_MB,
        f"linear time (a cell of the long video costs {time_growth:.2f} of the short's)": time_growth
        <= MOST_TIME_GROWTH,
        f"flat memory (the long video takes {memory_growth:.2f} of the short's)": memory_growth <= MOST_MEMORY_GROWTH,
    }
    return all_hold(checks)


def main(arguments: list[str]) -> int:
    if arguments[:1] == ["--render"]:
        render(Path(arguments[1]))
        return 0
    with tempfile.TemporaryDirectory() as scratch:
        return 0 if compare(Path(arguments[0] if arguments else scratch).resolve()) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
