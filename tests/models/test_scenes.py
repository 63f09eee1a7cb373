import numpy as np
import pytest

from models.scenes import targets
from seedvision.detection.photo.candidates import gather_votes
from seedvision.detection.photo.cells import NOMINAL_DIAMETER_PX


def test_the_detector_reads_back_what_training_asks_for():
    seeds = np.array([[20.3, 30.9, 8, 6, 0.4], [33.5, 33.0, 7, 6, 2.0], [70.2, 61.4, 20, 5, -0.9]])
    cells = targets(seeds, 96, 1).astype(np.float32)[:6]
    cells[0] = 20 * cells[0] - 10
    read = gather_votes(cells)
    read = read[np.argsort(read[:, 1])]
    assert read[:, 1:3] == pytest.approx(seeds[:, :2], abs=0.02)
    assert NOMINAL_DIAMETER_PX * np.exp(read[:, 3]) == pytest.approx(2 * np.sqrt(seeds[:, 2] * seeds[:, 3]), rel=0.01)


def test_a_seed_far_too_large_for_the_network_is_taught_as_ground():
    answer = targets(np.array([[48.0, 48, 35, 30, 0]]), 96, 1)
    assert not answer[0].any()
    assert answer[6].all()
