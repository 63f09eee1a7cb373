import cv2
import numpy as np
import pytest

from seedvision.simulation.photo.lots import Coat, Lot, random_shape
from seedvision.simulation.photo.packing import settle
from seedvision.simulation.photo.scene import render_scene
from seedvision.simulation.photo.sprites import Light, lay


@pytest.mark.parametrize("bed", ["sheet", "light-table", "sand", "soil"])
def test_a_seed_gives_the_same_scene_again(bed):
    photos = [np.random.default_rng(0).integers(255, size=(90, 70, 3), dtype=np.uint8)]
    first, again, other = (render_scene(np.random.default_rng(seed), bed, 96, 12, photos) for seed in (4, 4, 5))
    assert np.array_equal(first.image, again.image)
    assert np.array_equal(first.seeds, again.seeds)
    assert not np.array_equal(first.image, other.image)


@pytest.mark.parametrize("seed", range(8))
def test_the_truth_is_the_centroid_and_area_of_what_was_drawn(seed):
    rng, canvas = np.random.default_rng(seed), np.zeros((80, 80, 3), np.float32)
    flat = Coat(np.ones(3, np.float32), brightness_spread=0, hue_spread=0, grain=0, gloss=0, relief=0, rim=0)
    asked = np.array([[40.3, 37.8, 15, 9, seed]])
    x, y, a, b, _ = lay(rng, canvas, Lot(random_shape(rng), flat), asked, Light(0, 0, 0, 0.1, 0))[0]
    moments = cv2.moments(canvas[..., 0].copy())
    assert (x, y) == pytest.approx((moments["m10"] / moments["m00"], moments["m01"] / moments["m00"]), abs=0.01)
    assert np.pi * a * b == pytest.approx(moments["m00"], rel=0.06)


def test_overlapping_seeds_settle_until_they_touch():
    side_by_side = settle(np.array([[50.0, 50, 12, 4, 0], [50, 53, 12, 4, 0]]), 1.0)
    assert side_by_side[1, 1] - side_by_side[0, 1] == pytest.approx(8, abs=0.05)
