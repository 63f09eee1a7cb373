"""Small belt scenes, and a survey of one set beside its truth."""

from dataclasses import replace

import numpy as np

from seedvision.calibration.ground import GroundMap
from seedvision.core.options import settings_from
from seedvision.core.survey import Evidence
from seedvision.simulation.belt import Belt, BeltScene, Camera, Meter, SeedLot
from seedvision.survey.belt.survey import BeltSurvey


def scene(meter=None, seeds=None, belt=None, camera=None, **others):
    """Maize 100 mm apart in a view of 320 mm, which moves on by 50 mm a frame. Each part takes its changes as a dict."""
    return BeltScene(
        replace(Meter(100, 20), **(meter or {})),
        SeedLot(**(seeds or {})),
        replace(Belt(3.0), **(belt or {})),
        replace(Camera((400, 120), 0.8), **(camera or {})),
        **others,
    )


def start(scene, evidence=None, encoder=None, **options):
    """An option given as None is left out."""
    camera = scene.camera
    stated = {name: value for name, value in {**scene.options, **options}.items() if value is not None}
    ground = GroundMap.uniform(
        camera.mm_per_px, camera.size_px, camera.height_mm if "camera_height" in stated else None
    )
    return BeltSurvey(ground, settings_from(stated), evidence or Evidence(), encoder)


def survey(scene, frames=None, **options):
    running = start(scene, **options)
    for frame in scene.frames() if frames is None else frames:
        running.push(frame)
    return running.finish()


def along_mm(row):
    return np.array([seed.along_mm for seed in row.seeds])


def spacing_errors_mm(row, true_row):
    assert len(row.seeds) == len(true_row.along_mm)
    return np.diff(along_mm(row) - true_row.along_mm)


def codes(found):
    return {warning.code for warning in found.warnings}


def assert_right(found, scene, worst_mm=0.6):
    """One row, seen without a break, with every seed once and in its place."""
    (row,) = found.seed_map.rows
    assert np.abs(spacing_errors_mm(row, scene.truth.rows[0])).max() < worst_mm
    assert len(row.stretches) == 1
