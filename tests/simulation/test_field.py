from dataclasses import replace

import numpy as np
import pytest

from seedvision.calibration.markers import find_markers
from seedvision.simulation.field import Cards, FieldRow, FieldScene
from seedvision.simulation.field_camera import Phone
from seedvision.simulation.field_ground import Ground
from seedvision.simulation.meter import Meter

LEVEL = Phone(size_px=(640, 480), height_mm=512, tilt_deg=0, height_spread=0)  # 1 mm a pixel
SCENE = FieldScene((FieldRow(Meter(80, 5, miss_rate=0, double_rate=0)),), phone=LEVEL, cards=Cards(aside_mm=150))


@pytest.mark.parametrize("furrow_mm", [0, 50])
def test_seeds_are_drawn_where_similar_triangles_put_them(furrow_mm):
    scene = replace(SCENE, ground=Ground(furrow_mm=furrow_mm))
    picture = scene.picture(0).astype(int)
    rows, columns = np.nonzero((picture[..., 2] > picture[..., 1] + 60) & (picture[..., 0] > picture[..., 1]))
    drawn = [part.mean() for part in np.split(np.sort(columns), np.flatnonzero(np.diff(np.sort(columns)) > 5) + 1)]
    assert np.diff(drawn) == pytest.approx(np.diff(scene.truth[0].along_mm) * 512 / (512 + furrow_mm - 3.3), abs=0.8)
    assert np.ptp(rows) < 40


def test_a_card_has_its_size():
    (marker,) = find_markers(SCENE.picture(0))
    assert marker.side_px == pytest.approx(80, abs=0.3)


def test_the_ground_is_as_rough_as_asked():
    x_mm, y_mm = np.random.default_rng(0).uniform(0, 30_000, (2, 5000))
    assert Ground(relief_mm=10).height_mm(x_mm, y_mm, np.zeros(1)).std() == pytest.approx(10, rel=0.1)


def test_the_same_seed_gives_the_same_picture():
    assert np.array_equal(SCENE.picture(0), replace(SCENE).picture(0))
    assert not np.array_equal(SCENE.picture(0), replace(SCENE, random_seed=1).picture(0))
