"""The adjustment alone, on ties and cards projected exactly by the simulator's camera."""

from dataclasses import replace

import cv2
import numpy as np
import pytest

from seedvision.calibration.markers import UNIT_SQUARE, Marker
from seedvision.simulation.field_camera import Phone
from seedvision.survey.field.adjust import adjust
from seedvision.survey.field.series import Link, Series, View
from seedvision.survey.tracking import within

LENGTH_MM = 12_000


def series_of(phone, cards_x_mm, *, sides_mm=None, relief_mm=0.0, ids=None, length_mm=LENGTH_MM):
    rng = np.random.default_rng(0)
    poses = phone.poses(rng, length_mm)
    ground = np.column_stack(
        [rng.uniform((-1500, -600), (length_mm + 1500, 600), (5000, 2)), rng.normal(0, relief_mm, 5000)]
    )
    pixels = [phone.project(pose, ground)[0] + rng.normal(0, 0.2, (5000, 2)) for pose in poses]
    links = []
    for first in range(len(poses) - 1):
        shared = within(pixels[first], phone.size_px) & within(pixels[first + 1], phone.size_px)
        here, there = pixels[first][shared], pixels[first + 1][shared]
        links.append(Link(first, first + 1, here, there, cv2.findHomography(here, there)[0]))
    views = []
    for index, pose in enumerate(poses):
        markers = []
        for number, x_mm in enumerate(cards_x_mm):
            square = UNIT_SQUARE * (sides_mm[number] if sides_mm else 80) + (x_mm, 100)
            corners = phone.project(pose, np.column_stack([square, np.zeros(4)]))[0] + rng.normal(0, 0.1, (4, 2))
            if within(corners, phone.size_px).all():
                markers.append(Marker(ids[number] if ids else number, corners))
        views.append(View(index, str(index), phone.size_px, markers=markers))
    return Series(views, links), poses


def worst_length_error_pct(phone, poses, adjusted):
    """Over 300 mm of row in the middle of every view."""
    errors = []
    for pose, ground in zip(poses, adjusted.grounds, strict=True):
        x_mm = pose.place_mm[0] + pose.place_mm[2] * np.tan(np.radians(phone.lean_deg))
        ends = ground.to_ground(phone.project(pose, np.array([[x_mm - 150, 0, 0], [x_mm + 150, 0, 0]]))[0])
        errors.append(abs(np.linalg.norm(ends[1] - ends[0]) / 3 - 100))
    return max(errors)


@pytest.mark.parametrize(
    "phone",
    [
        Phone(),
        Phone(lean_deg=25, turn_deg=90),
        Phone(focal=0.55, k1=-0.1),
        Phone(focal=1.4, height_mm=1300, tilt_deg=2),
    ],
)
def test_scale_holds_over_12_m_between_two_cards(phone):
    series, poses = series_of(phone, [200, LENGTH_MM - 300])
    adjusted = adjust(series, 80, None, video=False)
    assert worst_length_error_pct(phone, poses, adjusted) < 0.3
    assert adjusted.odd_scales == []


@pytest.mark.parametrize("random_seed", range(16, 26))
def test_an_unsteady_hand_is_adjusted_to_the_end(random_seed):
    rng = np.random.default_rng(random_seed)
    hand = {"tilt_deg": rng.uniform(3, 14), "lean_deg": rng.choice([0, 0, 20, 32])}
    hand |= {
        "height_spread": rng.uniform(0.03, 0.12),
        "focal": rng.uniform(0.65, 1.1),
        "overlap": rng.uniform(0.4, 0.6),
    }
    phone = Phone(height_mm=900, turn_deg=rng.choice([0, 90, 30]), **hand)
    series, poses = series_of(phone, [300, 1100, 1900], length_mm=2200)
    assert worst_length_error_pct(phone, poses, adjust(series, 80, None, video=False)) < 0.3


def test_rough_ground_is_measured_and_widens_the_stated_error():
    phone, cards = Phone(), list(range(500, LENGTH_MM, 1000))
    (flat, _), (rough, poses) = (series_of(phone, cards, relief_mm=relief) for relief in (0, 12))
    on_flat, on_rough = (adjust(series, 80, None, video=False) for series in (flat, rough))
    assert on_flat.relief_mm < 1
    assert on_rough.relief_mm == pytest.approx(12, rel=0.2)
    assert on_rough.error_pct > 3 * on_flat.error_pct
    assert worst_length_error_pct(phone, poses, on_rough) < 1


def test_cards_that_share_a_number_are_not_taken_for_one():
    cards = list(range(300, LENGTH_MM, 450))
    series, poses = series_of(Phone(), cards, ids=[7] * len(cards))
    assert worst_length_error_pct(Phone(), poses, adjust(series, 80, None, video=False)) < 0.2


def test_a_card_printed_at_the_wrong_size_is_named_and_outvoted():
    phone = replace(Phone(), overlap=0.6)
    series, poses = series_of(phone, [1000, 4000, 6000, 8000, 11_000], sides_mm=[80, 80, 73, 80, 80])
    adjusted = adjust(series, 80, None, video=False)
    assert adjusted.odd_scales
    assert all(2 in [marker.id for marker in series.views[view].markers] for view in adjusted.odd_scales)
    assert worst_length_error_pct(phone, poses, adjusted) < 0.5
