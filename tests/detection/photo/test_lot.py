import numpy as np

from seedvision.detection.photo.candidates import Candidates
from seedvision.detection.photo.lot import lot_evidence, size_evidence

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
    assert not lot_evidence(candidates((14, PINK, 8.0), (14, PINK, 8.0), (14, GREY, 1.0))).any()


def test_a_variety_costs_nothing_and_twice_the_size_costs_much():
    evidence = size_evidence(candidates((8, PINK, 0.0), (13, PINK, 0.0), (20, PINK, 0.0), (5, PINK, 0.0)), 10)
    assert evidence[:2].tolist() == [0, 0]
    assert (evidence[2:] < -6).all()
