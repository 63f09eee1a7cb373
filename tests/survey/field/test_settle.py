"""Faint detections on and off a row of cream seeds, 100 mm apart along y = 500."""

import numpy as np
import pytest

from seedvision.calibration.ground import GroundMap
from seedvision.core.settings import Settings
from seedvision.survey.field.pieces import Piece
from seedvision.survey.field.seedmap import build_rows
from seedvision.survey.field.settle import settle
from seedvision.survey.field.shots import Shot
from seedvision.survey.field.spots import Spots

# Brightness, and two tints read two ways.
CREAM, SHADED_CREAM, STONE = (0.4, 0.5, 0.06, 0.5, 0.06), (0.4, 0.3, 0.02, 0.3, 0.02), (0.3, 0, 0, 0, 0)
RARE_PEBBLE = (-0.4, -0.4, 0.6, -0.4, 0.6)
SHOT = Shot(0, "", GroundMap.uniform(1.0, (3000, 1000)), (0, 0, 3000, 1000), [])


def rows_with(look, y_mm, clutter_look, clutter_count, detected=0.08):
    """The rows found with one more thing, by default as faint as the clutter, in a gap of the row."""
    rng = np.random.default_rng(0)
    seeds = np.column_stack([np.delete(np.arange(100, 3000, 100), 12), rng.normal(500, 4, 28)])
    clutter = rng.uniform((0, 0), (3000, 880), (clutter_count, 2))
    clutter[clutter[:, 1] > 440, 1] += 120
    xy_mm = np.vstack([seeds, [(1300, y_mm)], clutter])
    looks = np.array([CREAM] * 28 + [look] + [clutter_look] * clutter_count) + rng.normal(0, 0.02, (len(xy_mm), 5))
    confidence = np.concatenate([rng.uniform(0.5, 0.99, 28), [detected], np.full(clutter_count, 0.08)])
    spots = Spots(xy_mm, np.zeros(len(xy_mm)), rng.normal(7, 0.3, len(xy_mm)), confidence, looks)
    return build_rows(settle([Piece([SHOT], spots)], Settings()), None)[0]


def test_a_faint_seed_in_shade_is_counted_as_doubtful_where_the_soil_has_none_like_it():
    (row,) = rows_with(SHADED_CREAM, 501, STONE, 20)
    assert len(row.seeds) == 29
    assert row.seeds[12].flags == ("doubtful",)


@pytest.mark.parametrize(
    ("look", "y_mm", "clutter_look", "clutter_count"),
    [(STONE, 501, STONE, 20), (SHADED_CREAM, 525, STONE, 20), (SHADED_CREAM, 501, SHADED_CREAM, 400)],
    ids=["a stone", "beside the row", "the soil is full of them"],
)
def test_a_gap_is_not_filled_with_clutter(look, y_mm, clutter_look, clutter_count):
    (row,) = rows_with(look, y_mm, clutter_look, clutter_count)
    assert len(row.seeds) == 28


@pytest.mark.parametrize(("detected", "seeds"), [(0.45, 28), (0.6, 28), (0.97, 29)])
def test_a_colour_unlike_both_lot_and_soil_counts_only_if_the_detector_is_sure(detected, seeds):
    (row,) = rows_with(RARE_PEBBLE, 501, STONE, 4, detected)
    assert len(row.seeds) == seeds


@pytest.mark.parametrize(("y_mm", "whole"), [(500, True), (28, False)], ids=["in the middle", "grazing the edge"])
def test_a_scattered_row_is_seen_to_the_pictures_ends_but_not_along_its_edge(y_mm, whole):
    x_mm = np.linspace(6, 2994, 30)
    xy_mm = np.column_stack([x_mm, y_mm + np.random.default_rng(0).permutation(np.linspace(-26, 26, 30))])
    spots = Spots(xy_mm, np.zeros(30), np.full(30, 7.0), np.full(30, 0.99), np.array([CREAM] * 30))
    (row,) = build_rows(settle([Piece([SHOT], spots)], Settings()), None)[0]
    assert (len(row.seeds), len(row.stretches) == 1) == (30, whole)
