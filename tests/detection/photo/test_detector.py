import cv2
import numpy as np
import pytest

from models.score import match_scene, true_hints
from seedvision.core.errors import InputError
from seedvision.detection.detections import SEED_CONFIDENCE
from seedvision.detection.photo import candidates
from seedvision.detection.photo.detector import Hints, detect_candidates, detect_seeds, learn_examples
from seedvision.detection.photo.network import read_cells
from seedvision.simulation.photo import clutter, ground
from seedvision.simulation.photo.camera import photograph
from seedvision.simulation.photo.lots import Coat, Lot, Shape
from seedvision.simulation.photo.scene import render_scene
from seedvision.simulation.photo.sprites import Light, lay

LIGHT = Light(azimuth=1.0, tilt=0.5, shadow=0.4, softness=0.1, contact_shadow=0.3)
PINK, BLUE = (0.45, 0.2, 0.9), (0.85, 0.5, 0.15)
ROW = [(30 + 41.3 * i, 120 + 3.7 * (i % 3)) for i in range(7)]


def soil(seed=0, side=320):
    rng = np.random.default_rng(seed)
    canvas = ground.rendered_soil(rng, side, LIGHT)
    ground.scatter_stones(rng, canvas, LIGHT)
    return canvas


def paper(side=320):
    return np.full((side, side, 3), 0.8, np.float32)


def sow(canvas, places, colour=PINK, length_px=16):
    ellipses = np.array([(x, y, length_px / 2, length_px / 2.3, 0.7 * i) for i, (x, y) in enumerate(places)])
    lot = Lot(Shape(), Coat(np.array(colour, np.float32)))
    return lay(np.random.default_rng(0), canvas, lot, ellipses, LIGHT)[:, :2]


def shot(canvas):
    return photograph(np.random.default_rng(1), canvas, 0.6)


def seeds_in(image, **hints):
    found = detect_seeds(image, Hints(**hints))
    return found[found.confidence >= SEED_CONFIDENCE]


def assert_found(found, truth_px, within_px):
    assert len(found) == len(truth_px)
    assert np.linalg.norm(truth_px[:, None] - found.xy_px, axis=2).min(axis=1).max() < within_px


@pytest.mark.parametrize(("bed", "least_f1"), [("sheet", 0.95), ("light-table", 0.95), ("sand", 0.9), ("soil", 0.9)])
def test_random_scenes(bed, least_f1):
    rng = np.random.default_rng(77)
    scenes = [render_scene(rng, bed, 200, 16) for _ in range(12)]
    matches = [match_scene(scene, detect_seeds(scene.image, true_hints(scene))) for scene in scenes]
    hits = sum(len(errors) for errors, _, _ in matches)
    assert 2 * hits / (2 * hits + sum(missed + false for _, missed, false in matches)) >= least_f1


@pytest.mark.parametrize("seed", range(3))
def test_a_row_among_stones_with_a_touching_double(seed):
    canvas = soil(seed)
    truth = sow(canvas, [*ROW, (ROW[3][0] + 15, ROW[3][1])])
    assert_found(seeds_in(shot(canvas), length_px=16), truth, 1.5)


def test_bare_soil_holds_no_seed():
    assert sum(len(seeds_in(shot(soil(seed)), length_px=16)) for seed in range(10)) <= 1


@pytest.mark.parametrize("zoom", [0.6, 1, 2.7, 7])
def test_the_size_is_found_and_centres_keep_their_place(zoom):
    canvas = paper()
    truth = sow(canvas, ROW)
    image = cv2.resize(
        shot(canvas), None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA if zoom < 1 else cv2.INTER_CUBIC
    )
    found = seeds_in(image)
    assert_found(found, (truth + 0.5) * zoom - 0.5, max(zoom, 1))
    assert np.median(found.length_px) == pytest.approx(16 * zoom, rel=0.15)


def test_a_few_large_things_do_not_hide_the_small_seeds_of_a_large_photo():
    canvas = paper(1300)
    sow(canvas, [(150 + 250 * i, 150) for i in range(5)], BLUE, length_px=80)
    truth = sow(canvas, [(200 + 45 * (i % 20), 600 + 60 * (i // 20)) for i in range(60)], length_px=12)
    assert_found(seeds_in(shot(canvas)), truth, 1.5)


def test_a_lot_seen_in_a_coarse_view_is_not_searched_for_again_at_full_size(monkeypatch):
    canvas, sides = paper(1300), []
    truth = sow(canvas, [(200 + 90 * (i % 10), 500 + 90 * (i // 10)) for i in range(30)], length_px=25)
    monkeypatch.setattr(candidates, "read_cells", lambda view: sides.append(len(view)) or read_cells(view))
    assert_found(seeds_in(shot(canvas)), truth, 1.5)
    assert max(sides) < 1300


def test_two_lots_in_one_photo_are_both_kept():
    canvas = paper()
    truth = np.vstack([sow(canvas, ROW), sow(canvas, [(x, y + 60) for x, y in ROW[:2]], (0.1, 0.1, 0.1), 20)])
    assert_found(seeds_in(shot(canvas)), truth, 1.5)


def test_a_survey_gets_an_odd_seed_unweighed():
    canvas = paper()
    sow(canvas, ROW)
    odd = sow(canvas, [(160, 220)], BLUE)
    weighed, unweighed = (find(shot(canvas), Hints(16)) for find in (detect_seeds, detect_candidates))
    low, high = (it.confidence[np.linalg.norm(it.xy_px - odd, axis=1) < 2].item() for it in (weighed, unweighed))
    assert high > low


@pytest.mark.parametrize("side", [305, 310, 319, 320])
def test_whole_seeds_at_every_edge_are_found(side):
    canvas = paper(side)
    truth = sow(canvas, [(8, 100), (100, 8), (side - 9, 100), (100, side - 9), (side - 9, side - 9)])
    assert_found(seeds_in(shot(canvas), length_px=16), truth, 1.5)


@pytest.mark.parametrize("paint", [clutter.card, clutter.tape, clutter.writing, clutter.straw])
def test_cards_tape_print_and_straw_are_not_seeds(paint):
    for seed in range(4):
        canvas = paper(200) * 0.6
        paint(np.random.default_rng(seed), canvas)
        assert len(seeds_in(shot(canvas), length_px=16)) == 0


def test_nothing_is_returned_inside_not_seeds():
    canvas = paper()
    truth = sow(canvas, ROW)
    cover = np.array([(0, 100), (90, 100), (90, 150), (0, 150)], float)
    assert_found(seeds_in(shot(canvas), not_seeds=(cover,)), truth[2:], 1.5)


def test_the_size_hint_picks_between_lots():
    canvas = paper()
    small, large = sow(canvas, ROW, length_px=11), sow(canvas, [(x, y + 80) for x, y in ROW], length_px=32)
    assert_found(seeds_in(shot(canvas), length_px=11), small, 1.5)
    assert_found(seeds_in(shot(canvas), length_px=32), large, 2)


def test_an_example_picks_its_own_colour_here_and_in_the_next_photo():
    canvas = soil()
    pink, blue = sow(canvas, ROW), sow(canvas, [(x, y + 80) for x, y in ROW], BLUE)
    image = shot(canvas)
    assert_found(seeds_in(image, examples_px=(tuple(blue[2] + 3),)), blue, 1.5)
    hints = learn_examples(image, Hints(examples_px=(tuple(pink[0]),)))
    assert hints.length_px == pytest.approx(16, rel=0.15)
    found = detect_seeds(image.transpose(1, 0, 2), hints)
    assert_found(found[found.confidence >= SEED_CONFIDENCE], pink[:, ::-1], 1.5)


def test_an_example_finds_seeds_too_small_for_the_size_search():
    canvas = soil()
    truth = (sow(canvas, ROW) + 0.5) / 4 - 0.5
    image = cv2.resize(shot(canvas), None, fx=1 / 4, fy=1 / 4, interpolation=cv2.INTER_AREA)
    assert_found(seeds_in(image, examples_px=(tuple(truth[3]),)), truth, 1)


@pytest.mark.parametrize(("point", "words"), [((400, 10), "outside the picture"), ((160, 250), "Nothing like a seed")])
def test_a_bad_example_is_refused(point, words):
    with pytest.raises(InputError, match=words):
        detect_seeds(shot(paper()), Hints(examples_px=(point,)))


def test_seeds_too_small_to_see_are_refused():
    with pytest.raises(InputError, match="--scale"):
        detect_seeds(shot(paper()), Hints(length_px=1.0))


@pytest.mark.parametrize("shape", [(1, 1, 3), (3, 500, 3), (64, 64), (50, 37, 3)])
@pytest.mark.parametrize("length_px", [None, 4.0, 1e5])
def test_blank_and_tiny_pictures_hold_nothing(shape, length_px):
    assert len(seeds_in(np.zeros(shape, np.uint8), length_px=length_px)) == 0
