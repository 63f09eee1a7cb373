import numpy as np
import pytest

from models.score import match
from seedvision.core.errors import InputError
from seedvision.detection.detections import SEED_CONFIDENCE, SURE_CONFIDENCE
from seedvision.detection.photo.seedlings import detect_seedlings
from seedvision.simulation.photo.seedlings import render_seedlings


def stand(seed, spacing_px, weeds=10):
    stems = np.array([(x, y) for x in (100, 280) for y in np.arange(50, 360, spacing_px)], float)
    return stems, render_seedlings(np.random.default_rng(seed), 400, stems, 60, weeds)


@pytest.mark.parametrize("mm_per_px", [2.0, 0.5, None])
def test_stems_are_found_among_weeds(mm_per_px):
    stands = [stand(seed, 70) for seed in range(5)]
    matches = [match(stems, np.full(10, 30.0), detect_seedlings(image, mm_per_px), 400) for stems, image in stands]
    assert sum(missed + false for _, missed, false in matches) <= 2
    assert 30 * np.sqrt(np.mean(np.concatenate([errors for errors, _, _ in matches]) ** 2)) < 6


def test_a_closed_row_is_filled_with_plants_and_all_are_doubtful():
    _, image = stand(1, 8, weeds=0)
    found = detect_seedlings(image, 2.0)
    plants = found[found.confidence >= SEED_CONFIDENCE]
    assert len(plants) >= 4
    assert (plants.confidence < SURE_CONFIDENCE).all()


@pytest.mark.parametrize("seed", range(4))
def test_bare_ground_has_no_plants(seed):
    assert len(detect_seedlings(render_seedlings(np.random.default_rng(seed), 300, np.empty((0, 2)), 60), 2.0)) == 0


def test_a_grey_picture_is_refused():
    with pytest.raises(InputError, match="colour"):
        detect_seedlings(np.full((50, 50, 3), 90, np.uint8), 1.0)
