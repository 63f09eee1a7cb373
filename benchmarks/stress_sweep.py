"""Make rendered belt runs worse until the measurement breaks, and check that it says so when it does.

Run from the project's folder: python -m benchmarks.stress_sweep [--repeats N] [--first N] [--drops N] [--list] [STRESS ...]

Every run draws its crop, colour, belt and direction at random, and one stress is then raised step by step. The exit
code is 1 if any index is off by more than a point with no warning, or if over 5% of the runs with every seed right
carry a warning.
"""

import argparse
import sys
import tempfile
import zlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from seedvision.calibration.ground import GroundMap
from seedvision.capture.source import open_source
from seedvision.core.errors import InputError
from seedvision.core.options import settings_from
from seedvision.core.presets import PRESETS
from seedvision.core.seedmap import Row, Seed, Stretch
from seedvision.core.survey import Evidence
from seedvision.indicators.doubt import weigh_doubt
from seedvision.indicators.engine import compute_figures
from seedvision.simulation.belt import Belt, BeltScene, Camera, Meter, SeedLot
from seedvision.survey.belt.survey import survey_belt
from seedvision.workflows.measure import MIN_SEEDS

INDICES = ("qualified_pct", "multiple_pct", "miss_pct", "precision_pct")
MOST_POINTS, MOST_NEEDLESS_SHARE = 1.0, 0.05
# These say how the travel was found, and not that an index may be wrong. They excuse nothing and cost nothing.
BRIDGED = "spacings_bridged"
NOTES = {"frames_lost", BRIDGED}

# The easy scene: a seed is 12 px long and 9 lengths from the next, and the view of 32 lengths moves on by a quarter.
SEED_PX, TARGET_LENGTHS, VIEW_LENGTHS, ACROSS_LENGTHS, STEP_SHARE, FPS = 12, 9, 32, 8, 0.25, 60
CROPS = ("maize", "soybean", "wheat", "sorghum", "cotton", "peanut", "rapeseed")
ON_DARK, ON_LIGHT = ("yellow", "cream", "pink", "green", "blue"), ("brown", "black", "red", "purple", "blue")

Stress = Callable[[BeltScene, float], BeltScene]


def with_camera(scene: BeltScene, **changes: Any) -> BeltScene:
    return replace(scene, camera=replace(scene.camera, **changes))


def view_mm(scene: BeltScene) -> float:
    return VIEW_LENGTHS * scene.seeds.typical_length_mm


def seed_size(scene: BeltScene, length_px: float) -> BeltScene:
    width, height = (2 * round(side * length_px / SEED_PX / 2) for side in scene.camera.size_px)
    return with_camera(scene, size_px=(width, height), mm_per_px=scene.seeds.typical_length_mm / length_px)


def speed(scene: BeltScene, step_share: float) -> BeltScene:
    """The exposure shortens to match, so that blur stays a stress of its own."""
    faster = replace(scene, belt=replace(scene.belt, speed_m_s=step_share * view_mm(scene) * FPS / 1000))
    return with_camera(faster, exposure_s=scene.camera.exposure_s * scene.belt.speed_m_s / faster.belt.speed_m_s)


def smear(scene: BeltScene, lengths: float) -> BeltScene:
    return with_camera(scene, exposure_s=lengths * scene.seeds.typical_length_mm / 1000 / scene.belt.speed_m_s)


def noise(scene: BeltScene, levels: float) -> BeltScene:
    """A pixel of u or v is the mean of four, and so half as noisy."""
    return with_camera(scene, noise=levels, colour_noise=levels / 2)


STRESSES: dict[str, tuple[str, Stress, tuple[float, ...]]] = {
    "smear": ("Motion blur, seed lengths", smear, (0.5, 1, 1.5, 2.5, 4)),
    "defocus": ("Defocus SD, seed lengths", lambda s, x: with_camera(s, blur_px=x * SEED_PX), (0.1, 0.2, 0.35, 0.6)),
    "noise": ("Noise SD, grey levels", noise, (8, 16, 32, 48, 64)),
    "contrast": ("Contrast, share of normal", lambda s, x: with_camera(s, contrast=x), (0.4, 0.2, 0.1, 0.05)),
    "speed": ("Travel a frame, share of view", speed, (0.1, 0.35, 0.45, 0.6, 0.8, 1.1)),
    "lost": ("Frames lost, timestamps true", lambda s, x: with_camera(s, lost_share=x), (0.03, 0.1, 0.25, 0.5)),
    "hidden": (
        "Frames lost, timestamps even",
        lambda s, x: with_camera(s, lost_share=x, stamps_show_losses=False),
        (0.03, 0.1, 0.25, 0.5),
    ),
    "size": ("Seed length, px", seed_size, (20, 8, 6, 4, 3)),
}
# Everything at once, each at a level that is harmless alone, and through H.264.
COMBINED = {"smear": 0.5, "noise": 6, "contrast": 0.6, "hidden": 0.02}


class Outcome(NamedTuple):
    """`points_off` is the worst index's error; None for a refusal."""

    points_off: float | None
    all_right: bool
    rmse_lengths: float | None
    warnings: tuple[str, ...]
    bridged: bool = False

    @property
    def wrong(self) -> bool:
        return self.points_off is not None and self.points_off > MOST_POINTS

    @property
    def silently_wrong(self) -> bool:
        return self.wrong and not self.warnings


def easy_scene(random_seed: int, drops: int) -> BeltScene:
    rng = np.random.default_rng(random_seed)
    crop, light = str(rng.choice(CROPS)), bool(rng.integers(2))
    length_mm = PRESETS[crop].length_mm
    surfaces: Sequence[Any] = ("rubber", "sand", "plain")
    direction_deg = 180 * rng.integers(2) + rng.uniform(-2, 2)
    scene = BeltScene(
        Meter(TARGET_LENGTHS * length_mm, drops, lateral_mm=0.4 * length_mm, touching_share=0.3),
        SeedLot(crop, str(rng.choice(ON_LIGHT if light else ON_DARK))),
        Belt(direction_deg=direction_deg, surface=surfaces[rng.integers(3)], light=light, drift=0.04),
        Camera(
            (VIEW_LENGTHS * SEED_PX, ACROSS_LENGTHS * SEED_PX),
            length_mm / SEED_PX,
            FPS,
            flicker=0.03,
            glare=20,
            dirt_specks=1,
        ),
        random_seed=random_seed,
    )
    return smear(speed(scene, STEP_SHARE), 0.1)


def stressed_scene(name: str, level: float, repeat: int, drops: int) -> BeltScene:
    scene = easy_scene(zlib.crc32(f"{name} {level:g} {repeat}".encode()), drops)
    for stress, amount in (COMBINED if name == "combined" else {name: level}).items():
        scene = STRESSES[stress][1](scene, amount)
    return scene


def measure(scene: BeltScene, crf: int | None = None) -> Outcome:
    settings = settings_from({**scene.options, "readout": "0ms"})
    camera = scene.camera
    ground = GroundMap.uniform(camera.mm_per_px, camera.size_px, camera.height_mm)
    with tempfile.TemporaryDirectory() as folder:
        source = open_source([scene.write(Path(folder) / "run.mp4", crf)]) if crf else scene.source()
        try:
            survey = survey_belt(source, ground, settings, Evidence())
        except InputError:
            return Outcome(None, False, None, ())
    if survey.seed_map.seed_count < MIN_SEEDS:
        return Outcome(None, False, None, ())
    figures, warnings = compute_figures(survey.seed_map.rows, settings)
    warnings += [*survey.warnings, *weigh_doubt(survey.seed_map, settings, figures)[1]]
    true_mm = scene.truth.rows[0].along_mm
    true_row = Row(
        name="true",
        seeds=tuple(Seed(along_mm=along_mm) for along_mm in true_mm),
        stretches=(Stretch(start_mm=true_mm[0], end_mm=true_mm[-1]),),
    )
    found, true = figures.indices, compute_figures([true_row], settings)[0].indices
    pairs = [(getattr(found, index, None), getattr(true, index)) for index in INDICES]
    points_off = max(100.0 if ours is None else abs(ours - theirs) for ours, theirs in pairs)
    rmse_lengths = _rmse_if_all_right(survey.seed_map.rows, scene)
    codes = {warning.code for warning in warnings}
    return Outcome(points_off, rmse_lengths is not None, rmse_lengths, tuple(sorted(codes - NOTES)), BRIDGED in codes)


def _rmse_if_all_right(rows: Sequence[Row], scene: BeltScene) -> float | None:
    """Every seed is right when each is counted once and every spacing is given, to half a seed's length."""
    true_mm = scene.truth.rows[0].along_mm
    if len(rows) != 1 or len(rows[0].seeds) != len(true_mm) or len(rows[0].stretches) != 1:
        return None
    errors = np.diff([seed.along_mm for seed in rows[0].seeds] - true_mm) / scene.seeds.typical_length_mm
    return float(np.sqrt(np.mean(errors**2))) if np.abs(errors).max() < 0.5 else None


def table_line(title: str, level: float, outcomes: Sequence[Outcome]) -> str:
    errors = [one.rmse_lengths for one in outcomes if one.rmse_lengths is not None]
    counts = [
        len(outcomes),
        sum(one.all_right for one in outcomes),
        sum(one.points_off is not None and not one.wrong for one in outcomes),
        sum(bool(one.warnings) for one in outcomes),
        sum(one.points_off is None for one in outcomes),
        sum(one.silently_wrong for one in outcomes),
    ]
    rmse = f"{100 * np.median(errors):.1f}%" if errors else ""
    return f"| {title} | {level:g} | {' | '.join(map(str, counts))} | {rmse} |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stresses", nargs="*", help=f"of {', '.join(STRESSES)}, combined; all by default")
    parser.add_argument("--repeats", type=int, default=6, help="runs at each level")
    parser.add_argument("--first", type=int, default=0, help="number of the first run; others give other scenes")
    parser.add_argument("--drops", type=int, default=250, help="cells that pass the outlet in a run")
    parser.add_argument("--list", action="store_true", help="name each run that is not right or carries a warning")
    args = parser.parse_args()
    plan = {name: (title, levels) for name, (title, _, levels) in STRESSES.items()}
    plan["combined"] = ("Four mild stresses, H.264 at CRF", (20, 28))
    print(
        "| Stress | Level | Runs | Every seed right | Within 1 point | Warned | Refused | Wrong in silence | Spacing RMSE, of a seed |"
    )
    print("|---" * 9 + "|")
    everything: list[Outcome] = []
    numbers = range(args.first, args.first + args.repeats)
    for name in args.stresses or plan:
        title, levels = plan[name]
        for level in levels:
            crf = int(level) if name == "combined" else None
            outcomes = [measure(stressed_scene(name, level, n, args.drops), crf) for n in numbers]
            print(table_line(title, level, outcomes), flush=True)
            for n, one in zip(numbers, outcomes, strict=True):
                if args.list and (one.warnings or not one.all_right):
                    print(f"  {name} {level:g} {n}: {one}", file=sys.stderr)
            everything += outcomes
    right = [one for one in everything if one.all_right]
    silent, needless = sum(one.silently_wrong for one in everything), sum(bool(one.warnings) for one in right)
    print(
        f"\n{len(everything)} runs. Wrong in silence: {silent}. Every seed right: {len(right)}, of which warned: {needless}."
    )
    print(f"Of those with every seed right, {sum(one.bridged for one in right)} note a bridged spacing.")
    return int(silent > 0 or needless > MOST_NEEDLESS_SHARE * len(right))


if __name__ == "__main__":
    sys.exit(main())
