"""Outlines, lots and splits, on ellipses drawn at known places."""

import cv2
import numpy as np
import pytest

from seedvision.detection.belt.lot import learn_lot, seed_chance
from seedvision.detection.belt.outline import trace
from seedvision.detection.belt.split import split

SIZE, FINE = 72, 8
BELT, NOISE, YELLOW = np.array([40.0, 0, 0]), np.eye(3), np.array([110, -45, 25], np.float32)
MAIZE, RICE = (20, 15), (24, 8)


def drawn(seeds, axes=MAIZE, colour=YELLOW, shading=0.0, blur_px=0):
    """The outlines of seeds at (x, y, degrees, size) from the middle of a patch of 1 mm a pixel."""
    fine = np.zeros((SIZE * FINE, SIZE * FINE), np.float32)
    for x, y, degrees, size in seeds:
        centre = [(at + SIZE / 2) * FINE - 0.5 for at in (x, y)]
        cv2.ellipse(fine, (centre, [size * axis * FINE for axis in axes], degrees), 1, -1)
    cover = cv2.GaussianBlur(cv2.resize(fine, (SIZE, SIZE), interpolation=cv2.INTER_AREA), (0, 0), 0.7)
    cover = cv2.blur(cover, (blur_px | 1, 1))
    lit = 1 + shading * (np.arange(SIZE, dtype=np.float32) - SIZE / 2) / axes[0]
    return trace((cover * lit)[..., None] * colour, cover > 0.1, BELT, NOISE, 1.0)


def lot_of(axes=MAIZE, blur_px=0):
    rng = np.random.default_rng(0)
    seeds = [(0, 0, degrees, rng.normal(1, 0.06)) for degrees in range(0, 180, 6)]
    return learn_lot([drawn([seed], axes, blur_px=blur_px)[0] for seed in seeds], None)


@pytest.mark.parametrize("colour", [YELLOW, -YELLOW / 4, np.array([0, 20, 30], np.float32)])
def test_the_centre_is_that_of_the_outline_and_not_of_the_light(colour):
    # The light's own centre is 0.75 px to the right.
    (outline,) = drawn([(0.3, -0.4, 0, 1)], colour=colour, shading=0.6)
    assert outline.centre_mm == pytest.approx([0.3, -0.4], abs=0.2)


def test_a_lot_knows_its_size_through_blur():
    lot = lot_of(blur_px=15)
    assert (lot.length_mm, lot.width_mm) == pytest.approx(MAIZE, rel=0.12)
    assert lot.blur_mm == pytest.approx(15, rel=0.3)


def test_many_specks_and_clumps_do_not_set_the_lot():
    singles, specks = drawn([(0, 0, 0, 1)]) * 6, drawn([(0, 0, 0, 0.3)], colour=YELLOW / 3) * 60
    lot = learn_lot(singles + specks + drawn([(-7, 0, 90, 1), (7, 0, 90, 1)]) * 10, None)
    assert lot.area_mm2 == pytest.approx(singles[0].area_mm2)
    assert (seed_chance(singles[0], lot), seed_chance(specks[0], lot)) == (1, 0)


def test_a_seed_of_another_colour_is_counted_in_doubt_and_a_faint_stain_is_not():
    lot = lot_of()
    (blue,), (stain,) = (drawn([(0, 0, 0, 1)], colour=np.float32(c)) for c in ([-20, 90, -40], YELLOW / 6))
    assert 0.5 <= seed_chance(blue, lot) < 0.85
    assert seed_chance(stain, lot) < 0.15


@pytest.mark.parametrize(
    ("axes", "blur_px", "seeds"),
    [
        (MAIZE, 0, [(-9, 0, 0, 1), (8, 2, 80, 0.92)]),
        (MAIZE, 0, [(-8, -5, 90, 1), (8, -5, 90, 1), (0, 9, 0, 1)]),
        (MAIZE, 0, [(-22, 0, 90, 1), (-7, 1, 90, 1), (8, -1, 90, 1), (23, 0, 90, 1)]),
        (MAIZE, 13, [(-8, 0, 90, 1), (8, 0, 90, 1)]),
        (MAIZE, 13, [(0, 0, 70, 1.22)]),
        (RICE, 0, [(-1, -4, 0, 1), (1, 4, 0, 1)]),
        (RICE, 0, [(-4, 0, 0, 1), (12, 0, 90, 1)]),
    ],
)
def test_touching_seeds_are_split_and_a_large_one_is_not(axes, blur_px, seeds):
    (outline,) = drawn(seeds, axes, blur_px=blur_px)
    centres_mm = split(outline, lot_of(axes, blur_px)).centres_mm
    assert len(centres_mm) == len(seeds)
    assert np.linalg.norm(centres_mm[:, None] - np.array(seeds)[:, :2], axis=2).min(axis=0).max() < 1.0
