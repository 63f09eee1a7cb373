"""Score the shipped detector on rendered scenes that it was not trained on, and time it on a 12 MP picture.

python -m models.score [--soil FOLDER]
"""

import argparse
import time
from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np
from scipy.optimize import linear_sum_assignment

from models.scenes import BEDS, load_soil
from seedvision.core.arrays import FloatArray, Image
from seedvision.detection.detections import SEED_CONFIDENCE, Detections
from seedvision.detection.photo.detector import Hints, detect_seeds
from seedvision.detection.photo.seedlings import detect_seedlings
from seedvision.simulation.photo.chance import log_uniform
from seedvision.simulation.photo.scene import Bed, PhotoScene, render_scene
from seedvision.simulation.photo.seedlings import render_seedlings

SIDE_PX = 320
HELD_OUT_SEED = 1000
PHOTO_SIZE_PX = (4000, 3000)


def match(truth_px: FloatArray, radii_px: FloatArray, found: Detections, side_px: int) -> tuple[FloatArray, int, int]:
    """Each hit's error in radii, the misses and the false seeds. What the edge cuts is not scored."""
    found_px = found.xy_px[found.confidence >= SEED_CONFIDENCE]
    errors = np.linalg.norm(truth_px[:, None] - found_px, axis=2) / radii_px[:, None]
    true, seen = linear_sum_assignment(np.minimum(errors, 1))
    true, seen = (side[errors[true, seen] < 1] for side in (true, seen))
    margin_px = float(np.median(radii_px))
    whole, inside = (np.minimum(xy, side_px - xy).min(axis=1) > margin_px for xy in (truth_px, found_px))
    return errors[true, seen][whole[true]], int(np.delete(whole, true).sum()), int(np.delete(inside, seen).sum())


def match_scene(scene: PhotoScene, found: Detections) -> tuple[FloatArray, int, int]:
    return match(scene.seeds[:, :2], np.sqrt(scene.seeds[:, 2] * scene.seeds[:, 3]), found, len(scene.image))


def true_hints(scene: PhotoScene) -> Hints:
    half_length_px, half_width_px = np.median(scene.seeds[:, 2:4], axis=0).tolist()
    return Hints(2 * half_length_px, half_length_px / half_width_px)


def summary(matches: Sequence[tuple[FloatArray, int, int]]) -> str:
    errors = np.concatenate([one[0] for one in matches])
    missed, false = (sum(counts) for counts in list(zip(*matches, strict=True))[1:])
    f1 = 2 * len(errors) / (2 * len(errors) + missed + false)
    centres = f"centres {50 * np.sqrt(np.mean(errors**2)):.1f}% of a diameter RMS"
    return f"{len(errors) + missed} true, {missed} missed, {false} false, F1 {f1:.3f}, {centres}"


def score_seeds(bed: Bed, count: int, soil: Sequence[Image]) -> None:
    rng = np.random.default_rng(HELD_OUT_SEED)
    scenes = [render_scene(rng, bed, SIDE_PX, log_uniform(rng, 10, 40), soil) for _ in range(count)]
    print(f"{bed}, size given: {summary([match_scene(s, detect_seeds(s.image, true_hints(s))) for s in scenes])}")
    print(f"{bed}, no hint: {summary([match_scene(s, detect_seeds(s.image)) for s in scenes])}")


def score_seedlings(spacing_spans: float, count: int) -> None:
    rng, span_px, side_px = np.random.default_rng(HELD_OUT_SEED), 60, 500
    stems_px = np.array([(x, y) for x in (100, 250, 400) for y in np.arange(60, 450, spacing_spans * span_px)])
    radii_px = np.full(len(stems_px), span_px / 2)
    found = [detect_seedlings(render_seedlings(rng, side_px, stems_px, span_px, weeds=12), 2.0) for _ in range(count)]
    print(f"seedlings {spacing_spans} spans apart: {summary([match(stems_px, radii_px, f, side_px) for f in found])}")


def time_photo(diameter_px: float, soil: Sequence[Image]) -> None:
    scene = render_scene(np.random.default_rng(HELD_OUT_SEED), "soil", 500, 12, soil)
    tile = cv2.resize(scene.image, None, fx=diameter_px / 12, fy=diameter_px / 12)
    right, below = (max(side - len(tile), 0) for side in PHOTO_SIZE_PX)
    photo = cv2.copyMakeBorder(tile, 0, below, 0, right, cv2.BORDER_REFLECT)[: PHOTO_SIZE_PX[1], : PHOTO_SIZE_PX[0]]
    for name, hints in (("size given", Hints(diameter_px, 1)), ("no hint", Hints())):
        started, used = time.perf_counter(), time.process_time()
        found = int(np.sum(detect_seeds(photo, hints).confidence >= SEED_CONFIDENCE))
        took = f"{time.perf_counter() - started:.2f} s, {time.process_time() - used:.2f} s of CPU"
        print(f"12 MP, seeds of {diameter_px} px, {name}: {found} found in {took}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--soil", type=Path, help="photographs of soil that were not trained on")
    parser.add_argument("--count", type=int, default=60, help="scenes of each kind; 0 only times")
    args = parser.parse_args()
    soil = load_soil(args.soil) if args.soil else []
    if args.count:
        for bed in BEDS:
            score_seeds(bed, args.count, soil)
        for spacing_spans in (1.5, 1.0, 0.75, 0.5):
            score_seedlings(spacing_spans, 1 + args.count // 4)
    detect_seeds(np.zeros((64, 64, 3), np.uint8))  # start-up is not timed
    for diameter_px in (12, 18, 25, 40, 100):
        time_photo(diameter_px, soil)


if __name__ == "__main__":
    main()
