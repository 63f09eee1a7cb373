import numpy as np

from seedvision.detection.photo.candidates import Candidates
from seedvision.detection.photo.lot import lot_evidence, on_plain_ground, size_evidence
from seedvision.simulation.photo.scene import render_scene

PINK, GREY = (5.0, -0.6, 1.1), (5.0, 0.0, 0.0)


def candidates(*rows):
    diameter, colour, log_odds = map(np.array, zip(*rows, strict=True))
    return Candidates(np.zeros((len(rows), 2)), diameter, np.ones(len(rows)), colour, log_odds)


def test_a_faint_seed_is_lifted_and_a_pebble_is_not():
    found = candidates(*[(14, PINK, 7.0)] * 5, (14, PINK, -0.5), (14, GREY, 1.0), (30, PINK, 1.0))
    assert (found.log_odds + lot_evidence(found) > 0).tolist() == [True] * 6 + [False] * 2


def test_pebbles_do_not_vouch_for_each_other():
    found = candidates(*[(14, PINK, 8.0)] * 5, *[(14, GREY, 2.0)] * 9)
    assert (found.log_odds + lot_evidence(found) > 0).tolist() == [True] * 5 + [False] * 9


def test_too_few_seeds_make_no_lot():
    found = candidates((14, PINK, 8.0), (14, PINK, 8.0), (14, GREY, 0.5))
    assert (found.log_odds + lot_evidence(found) > 0).tolist() == [True, True, False]
    assert not lot_evidence(found, plain_ground=True).any()


def test_an_odd_find_is_kept_on_plain_ground_only():
    found = candidates(*[(14, PINK, 8.0)] * 5, (14, GREY, 2.5))
    assert (found.log_odds + lot_evidence(found, plain_ground=True))[-1] > 0
    assert (found.log_odds + lot_evidence(found))[-1] < 0


def test_unevenly_lit_paper_is_plain_and_soil_never_is():
    rng, found = np.random.default_rng(3), candidates((14, PINK, 8.0))
    paper = np.linspace(120, 220, 600)[:, None, None] + rng.normal(0, 3, (600, 600, 3))
    assert on_plain_ground(paper.astype(np.uint8), found)
    assert not any(on_plain_ground(render_scene(rng, "soil", 200, 14).image, found) for _ in range(10))


def test_a_variety_costs_nothing_and_twice_the_size_costs_much():
    evidence = size_evidence(candidates((8, PINK, 0.0), (13, PINK, 0.0), (20, PINK, 0.0), (5, PINK, 0.0)), 10)
    assert evidence[:2].tolist() == [0, 0]
    assert (evidence[2:] < -6).all()
