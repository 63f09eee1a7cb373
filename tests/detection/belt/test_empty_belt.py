import numpy as np
import pytest

from seedvision.detection.belt.background import median, still_picture


@pytest.mark.parametrize("count", range(1, 12))
def test_median_agrees_with_numpy(count):
    images = np.random.default_rng(count).random((count, 6, 7), np.float32)
    assert median(list(images)) == pytest.approx(np.median(images, axis=0))


def test_dirt_is_part_of_the_empty_belt_and_seeds_that_keep_coming_to_one_place_are_not():
    frames = np.full((11, 60, 120), 50, np.uint8)
    frames[:, 20:26, 30:36] = 20
    frames[:2, 20:26, 30:36] = 200
    frames[:8, 20:26, 80:86] = 200
    still = still_picture(list(frames), 6)
    assert (still[23, 33], still[23, 83]) == (20, 50)
