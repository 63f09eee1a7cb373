"""How well tapes, coins, cards and boards give the scale, on rendered photos with exact truth.

Run from the project's folder: python -m benchmarks.scale_sweep [tape|coin|cards|rig|lens] [COUNT]
"""

import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from seedvision.calibration.ground import GroundMap
from seedvision.calibration.resolve import resolve_ground
from seedvision.capture.frame import Frame
from seedvision.core.arrays import FloatArray, Image
from seedvision.core.errors import InputError
from seedvision.core.settings import Settings
from seedvision.workflows.calibrate import calibrate_lens, calibrate_rig
from tests.calibration import scenes

BOARD = "chessboard:9x6:25mm"
PAPERS = ((40, 205, 235), (225, 230, 230), (170, 170, 165), (60, 220, 170))
GROUNDS = ((80, 105, 135), (45, 55, 65), (125, 155, 190))
METALS = ((185, 190, 195), (70, 160, 200), (60, 95, 160), (115, 115, 115))
# Ticks between numerals, and the numerals' distance in millimetres.
KINDS = ((10, 10.0), (5, 10.0), (2, 10.0), (16, 25.4), (10, 10.0), (8, 25.4))


class Trial(NamedTuple):
    """A way to find the ground map, the true camera, and points on the ground whose distances are checked."""

    find_ground: Callable[[], GroundMap]
    camera: scenes.Camera
    ends_mm: FloatArray


def by_scale(photo: Image, scale: str) -> Callable[[], GroundMap]:
    return lambda: resolve_ground(Settings(scale=scale), Frame(photo)).ground


def tape_trial(rng: np.random.Generator) -> Trial:
    ticks, unit_mm = KINDS[rng.integers(len(KINDS))]
    dual = ticks in (10, 16) and rng.random() < 0.25
    other = scenes.Tape(*KINDS[3 if ticks == 10 else 0]) if dual else rng.choice(["same", "blank"])
    width_mm = float(rng.choice([13, 16] if ticks == 5 else [13, 16, 19, 25, 30]))
    mm_per_px, angle_deg = float(np.exp(rng.uniform(np.log(0.1), np.log(0.6)))), rng.uniform(0, 360)
    span_mm, along = 1280 * mm_per_px, np.exp(1j * np.radians(angle_deg))
    length_mm = 1.5 * span_mm if rng.random() < 0.8 else 300
    tape = scenes.Tape(ticks, unit_mm, width_mm, length_mm, PAPERS[rng.integers(4)], other_edge=other)
    tilt = 1j * along * rng.uniform(-15, 15) + along * rng.normal(0, 2)
    camera = scenes.Camera((1280, 960), 1000, 1000 * mm_per_px, (tilt.real, tilt.imag, 0))
    aside_mm = rng.uniform(-0.2, 0.2) * span_mm
    photo = scenes.tape_photo(
        camera,
        tape,
        rng,
        angle_deg=angle_deg,
        aside_mm=aside_mm,
        bend_mm=rng.uniform(-4, 4),
        clods=rng.integers(4),
        ground=scenes.soil(camera.size_px, rng, GROUNDS[rng.integers(3)]),
        blur_px=rng.uniform(0.4, 1.1),
        shadow=rng.choice([0, 0.45]),
    )
    row = along * (np.array([-0.25, 0, 0.25]) * span_mm + 1j * (aside_mm - np.sign(aside_mm) * 30))
    return Trial(by_scale(photo, "tape"), camera, np.column_stack([row.real, row.imag]))


def coin_trial(rng: np.random.Generator) -> Trial:
    camera = scenes.Camera((1280, 960), 1000, rng.uniform(140, 450), (*rng.normal(0, 2, 2), rng.uniform(0, 20)))
    colour = (*GROUNDS, (235, 235, 235), (30, 30, 30))[rng.integers(5)]
    ground = scenes.soil(camera.size_px, rng, colour, rng.choice([3, 12, 22]))
    seed_mm = ((14, 9), (7, 6.8), (16, 13))[rng.integers(3)]
    photo = scenes.coin_photo(camera, rng, ground=ground, metal=METALS[rng.integers(4)], seed_mm=seed_mm)
    return Trial(by_scale(photo, "coin:25mm"), camera, np.array([[-40.0, 0], [40, 0]]))


def cards_trial(rng: np.random.Generator) -> Trial:
    camera = scenes.Camera((1280, 960), rng.uniform(800, 1400), rng.uniform(1000, 1300), (*rng.uniform(-15, 15, 2), 0))
    places_mm = rng.permutation([(-260, -180), (270, -160), (240, 190), (-250, 170)])[: rng.integers(1, 5)]
    photo = scenes.cards_photo(camera, places_mm, rng)
    return Trial(by_scale(photo, "marker:80mm"), camera, np.array([[-300.0, 0], [0, 0], [300, 0]]))


def rig_trial(rng: np.random.Generator, lens_views: int = 0) -> Trial:
    """A chessboard on the belt under a tilted camera whose lens bends; lengths run across most of the picture."""
    turn_deg = (*rng.uniform(-12, 12, 2), rng.uniform(-30, 30))
    camera = scenes.Camera(k1=rng.uniform(-0.2, 0), turn_deg=turn_deg)
    places = [(140 * x, 110 * y) for x in (-1, 0, 1) for y in (-1, 0, 1)][:lens_views]
    held = [replace(camera, distance_mm=560, turn_deg=(*rng.uniform(-25, 25, 2), 0), shift_mm=at) for at in places]

    def find_ground() -> GroundMap:
        with tempfile.TemporaryDirectory() as folder:
            paths = [Path(folder, f"{number}.jpg") for number in range(1 + len(held))]
            for path, view in zip(paths, [camera, *held], strict=True):
                cv2.imwrite(str(path), scenes.board_photo(view))
            lens = calibrate_lens(paths[1:], board=BOARD) if held else None
            return calibrate_rig(paths[0], board=BOARD, lens=lens).ground(camera.size_px)

    return Trial(find_ground, camera, np.array([[-180.0, -60], [-60, -20], [60, 20], [180, 60]]))


def lens_trial(rng: np.random.Generator) -> Trial:
    """The same rig, with a lens file made first."""
    return rig_trial(rng, lens_views=9)


def sweep(make: Callable[[np.random.Generator], Trial], count: int) -> None:
    errors_pct, outcomes = [], Counter[str]()
    for number in range(count):
        trial = make(np.random.default_rng(number))
        try:
            ground = trial.find_ground()
        except InputError as error:
            outcomes["refused"] += 1
            print(f"  {number}: {str(error)[:70]}")
            continue
        errors_pct.append(scenes.length_error_pct(ground, trial.camera, trial.ends_mm))
        outcomes[
            "within the stated error" if errors_pct[-1] <= (ground.error_pct or 0) else "past the stated error"
        ] += 1
        if errors_pct[-1] > 3:
            print(f"  {number}: off by {errors_pct[-1]:.1f}%, stated {ground.error_pct:.1f}%")
    median, high, worst = np.percentile(errors_pct, [50, 95, 100])
    print(
        f"{make.__name__}: {dict(outcomes)}; error median {median:.2f}%, 95th centile {high:.2f}%, worst {worst:.2f}%"
    )


if __name__ == "__main__":
    trials = {
        "tape": (tape_trial, 60),
        "coin": (coin_trial, 60),
        "cards": (cards_trial, 40),
        "rig": (rig_trial, 20),
        "lens": (lens_trial, 8),
    }
    for name in sys.argv[1:2] or trials:
        make, usual_count = trials[name]
        sweep(make, int(sys.argv[2]) if sys.argv[2:] else usual_count)
