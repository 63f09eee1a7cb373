"""The scale from cards, tapes and coins."""

import cv2
import numpy as np
import pytest

from seedvision.calibration.ground import ScaleNotFoundError
from seedvision.calibration.resolve import resolve_ground
from seedvision.capture.frame import Frame
from seedvision.core.errors import InputError
from seedvision.core.settings import Settings
from tests.calibration.scenes import (
    Camera,
    Tape,
    cards_photo,
    coin_photo,
    length_error_pct,
    photograph,
    soil,
    tape_photo,
)

ABOVE = Camera(distance_mm=250)
ROW_MM = np.array([[-90.0, 0], [0, 0], [90, 0]])
INCHES = Tape(16, 25.4)


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def resolve(photo, scale):
    return resolve_ground(Settings(scale=scale), Frame(photo))


def covers(found, camera, point_mm):
    point = camera.project(np.array([point_mm], float))[0]
    return any(cv2.pointPolygonTest(outline.astype(np.float32), point, False) > 0 for outline in found.not_seeds)


@pytest.mark.parametrize(("count", "limit_pct", "codes"), [(1, 3, ["scale_uncertain"]), (4, 0.2, [])])
def test_cards_remove_perspective_and_state_their_error(rng, count, limit_pct, codes):
    camera = Camera(distance_mm=900, turn_deg=(18, -10, 0))
    photo = cards_photo(camera, [(-220, -150), (230, -140), (210, 160), (-200, 150)][:count], rng)
    found = resolve(photo, "marker:80mm")
    assert length_error_pct(found.ground, camera, 3 * ROW_MM) < min(limit_pct, found.ground.error_pct)
    assert [doubt.code for doubt in found.warnings] == codes
    assert covers(found, camera, (-220, -100))
    assert not covers(found, camera, (0, 0))


@pytest.mark.parametrize("exposure", [1, 3], ids=["soft", "soft and overexposed"])
def test_white_that_spreads_into_a_card_does_not_shrink_it(rng, exposure):
    camera = Camera(distance_mm=1000)
    light = (cards_photo(camera, [(-220, -150), (230, -140), (210, 160)], rng) / 255) ** 2.2
    photo = 255 * np.minimum(exposure * cv2.GaussianBlur(light, (0, 0), 1), 1) ** (1 / 2.2)
    assert length_error_pct(resolve(photo.astype(np.uint8), "marker:80mm").ground, camera, 3 * ROW_MM) < 0.3


def test_cards_of_two_sizes_are_refused(rng):
    photo = cards_photo(Camera(distance_mm=900), [(-220, -150), (230, -140), (210, 160)], rng, [80, 60, 80])
    with pytest.raises(InputError, match="one size"):
        resolve(photo, "marker:80mm")


@pytest.mark.parametrize(
    "tape",
    [
        Tape(),
        Tape(5, width_mm=13),
        Tape(2, paper=(230, 230, 230)),
        INCHES,
        Tape(8, 25.4, other_edge="same"),
        Tape(width_mm=25, other_edge=INCHES),
        Tape(paper=(35, 35, 35), ink=(230, 230, 230)),
    ],
)
@pytest.mark.parametrize("angle_deg", [0, 123])
def test_a_tape_is_read_in_its_own_unit(rng, tape, angle_deg):
    found = resolve(tape_photo(ABOVE, tape, rng, angle_deg=angle_deg, aside_mm=20), "tape")
    assert found.ground.mm_per_px == pytest.approx(250 / 900, rel=0.005)


def test_a_tape_through_tilt_shadow_and_dirt(rng):
    camera = Camera(distance_mm=250, turn_deg=(0, 14, 0))
    found = resolve(tape_photo(camera, Tape(5, width_mm=16), rng, bend_mm=3, clods=3, shadow=0.45), "tape")
    assert length_error_pct(found.ground, camera, ROW_MM) < 0.5


def test_a_tape_that_could_be_either_unit_is_asked_about(rng):
    photo = tape_photo(ABOVE, Tape(5, width_mm=30), rng)
    with pytest.raises(InputError, match="tape:2mm"):
        resolve(photo, "tape")
    assert resolve(photo, "tape:2mm").ground.mm_per_px == pytest.approx(250 / 900, rel=0.005)
    assert "tape_unit_differs" in [doubt.code for doubt in resolve(photo, "tape:1mm").warnings]


def test_stated_ticks_too_fine_to_see_are_not_mistaken_for_coarser_ones(rng):
    found = resolve(tape_photo(Camera(distance_mm=620), Tape(width_mm=25), rng, angle_deg=20, blur_px=0.8), "tape:1mm")
    assert found.ground.mm_per_px == pytest.approx(620 / 900, rel=0.005)


def test_the_moire_of_ticks_under_two_pixels_apart_is_not_counted(rng):
    with pytest.raises(InputError, match="closer"):
        resolve(tape_photo(Camera(distance_mm=520), Tape(paper=(235, 235, 235)), rng), "tape:1mm")


def test_a_comb_is_no_tape(rng):
    photo = tape_photo(ABOVE, Tape(numerals=False, graded=False), rng)
    with pytest.raises(InputError):
        resolve(photo, "tape")
    assert resolve(photo, "0.3mm/px").not_seeds == []


def test_a_tape_is_never_seed_whatever_gives_the_scale(rng):
    found = resolve(tape_photo(ABOVE, Tape(), rng), "points:100,100,800,100,200mm")
    assert all(covers(found, ABOVE, (x, y)) for x in (-125, 0, 125) for y in (32, 48))
    assert not covers(found, ABOVE, (0, 25))


@pytest.mark.parametrize(
    ("colour", "metal", "seed_mm"),
    [
        ((40, 40, 40), (185, 190, 195), (16, 13)),
        ((80, 105, 135), (70, 160, 200), (7, 7)),
        ((235, 235, 235), (60, 95, 160), (14, 9)),
    ],
)
def test_a_coin_among_seeds(rng, colour, metal, seed_mm):
    camera = Camera(distance_mm=180)
    photo = coin_photo(camera, rng, ground=soil(camera.size_px, rng, colour, 12), metal=metal, seed_mm=seed_mm)
    found = resolve(photo, "coin:25mm")
    assert found.ground.mm_per_px == pytest.approx(0.2, rel=0.02)
    assert covers(found, camera, (57, 20))


@pytest.mark.parametrize("coins_mm", [(), ((45, 20, 25), (45, -20, 22))])
def test_round_seeds_or_a_second_coin_are_not_guessed_at(rng, coins_mm):
    photo = coin_photo(ABOVE, rng, ground=soil(ABOVE.size_px, rng), coins_mm=coins_mm, seed_mm=(10, 10))
    with pytest.raises(InputError, match="points:"):
        resolve(photo, "coin:25mm")


@pytest.mark.parametrize("scale", ["marker:80mm", "tape", "coin:25mm"])
@pytest.mark.parametrize("size_px", [(640, 480), (900, 3), (2, 2)])
def test_bare_soil_has_no_scale(rng, scale, size_px):
    with pytest.raises(ScaleNotFoundError):
        resolve(photograph(soil(size_px, rng), rng), scale)
