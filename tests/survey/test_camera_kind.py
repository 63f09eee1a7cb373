from dataclasses import replace
from functools import cache
from itertools import islice

import cv2
import numpy as np
import pytest

from seedvision.capture.frame import Frame
from seedvision.capture.source import Source
from seedvision.core.settings import Settings
from seedvision.simulation.belt import Belt, BeltScene, Camera, Meter
from seedvision.simulation.field import FieldRow, FieldScene
from seedvision.simulation.field_camera import Phone
from seedvision.survey.camera_kind import camera_is_fixed

CAMERA = Camera(size_px=(320, 180), mm_per_px=1.2, fps=30)
PHONE = Phone(size_px=(180, 320), height_mm=500, turn_deg=90, speed_m_s=0.8)


def source_of(pictures, kind="video"):
    def read():
        for index, picture in enumerate(pictures):
            yield Frame(picture, index, index / 30 if kind == "video" else None)

    return Source(kind, (), pictures[0].shape[1::-1], len(pictures), read)


@cache
def belt_pictures(belt, camera=CAMERA):
    return [frame.bgr() for frame in islice(BeltScene(Meter(150, 30), belt=belt, camera=camera).frames(), 70)]


@cache
def field_pictures(phone, random_seed=0):
    scene = FieldScene((FieldRow(Meter(150, 16)),), phone=phone, cards=None, random_seed=random_seed)
    return [frame.bgr() for frame in islice(scene.frames(), 45)]


SAND = Belt(speed_m_s=1.0, surface="sand", texture=2.0, direction_deg=184, drift=0.05)
BELTS = {
    "rubber between rails": (Belt(speed_m_s=1.0, rails=True), CAMERA),
    "plain, filling the view": (Belt(speed_m_s=1.0, surface="plain"), CAMERA),
    "sand, filling the view": (SAND, CAMERA),
    "sand from rest": (replace(SAND, rest_s=0.3, ramp_s=0.5), CAMERA),
    "sand under a tilted wide lens": (SAND, replace(CAMERA, tilt_deg=15, k1=-0.1)),
    "sand with flicker and lost frames": (SAND, replace(CAMERA, flicker=0.1, lost_share=0.1)),
}


@pytest.mark.parametrize("kind", ["video", "photos"])
@pytest.mark.parametrize("name", BELTS)
def test_a_belt_is_fixed_as_a_video_or_a_folder_of_frames(name, kind):
    assert camera_is_fixed(source_of(belt_pictures(*BELTS[name]), kind))


def test_a_streaked_belt_that_fills_the_view_is_fixed_though_compression_makes_its_grain_creep():
    rng = np.random.default_rng(0)
    streaks = cv2.GaussianBlur(rng.normal(90, 25, (180, 1)), (0, 0), 1)
    belt = (streaks + cv2.GaussianBlur(rng.normal(0, 10, (180, 400)), (0, 0), 1.5)).astype(np.uint8)
    creeps = np.cumsum(rng.normal((0, 0.4), (0.008, 0.3), (70, 2)), axis=0)
    views = [
        cv2.warpAffine(belt, np.array([[1, -lean, 90 * lean - 30 - x], [0, 1, 0]]), (320, 180)) for lean, x in creeps
    ]
    assert camera_is_fixed(source_of([cv2.merge([view] * 3) for view in views]))


@pytest.mark.parametrize("kind", ["video", "photos"])
@pytest.mark.parametrize("random_seed", range(3))
def test_even_a_steady_walk_is_carried(random_seed, kind):
    steady = replace(PHONE, tilt_deg=1, height_spread=0.01)
    assert not camera_is_fixed(source_of(field_pictures(steady, random_seed), kind))


def test_a_series_of_photos_is_carried():
    assert not camera_is_fixed(source_of(field_pictures(replace(PHONE, speed_m_s=None)), "photos"))


@pytest.mark.parametrize(("still_frames", "scale"), [(40, "1mm/px"), (150, "marker:80mm")])
def test_standing_still_before_the_walk_does_not_make_it_a_belt(still_frames, scale):
    walk = field_pictures(PHONE)
    assert not camera_is_fixed(source_of(walk[:1] * still_frames + walk), Settings(scale=scale))


def test_a_walk_that_opens_on_a_black_frame_is_carried():
    walk = field_pictures(PHONE)
    assert not camera_is_fixed(source_of([0 * walk[0], *walk]))


def test_a_moment_of_a_walk_is_too_short_to_prove_a_belt():
    assert not camera_is_fixed(source_of(field_pictures(replace(PHONE, tilt_deg=0, height_spread=0))[:10]))


def test_under_a_second_of_a_textured_belt_is_enough():
    assert camera_is_fixed(source_of(belt_pictures(SAND)[:20]))


def test_a_card_on_the_rail_does_not_make_a_belt_a_walk():
    assert camera_is_fixed(source_of(belt_pictures(*BELTS["rubber between rails"])), Settings(scale="marker:80mm"))


def test_settings_that_say_which_it_is_are_believed():
    walk = source_of(field_pictures(PHONE)[:5])
    assert camera_is_fixed(walk, Settings(camera="fixed"))
    assert camera_is_fixed(walk, Settings(calibration="rig.json"))
    assert not camera_is_fixed(walk, Settings(calibration="lens.json", scale="marker:80mm"))
    assert not camera_is_fixed(source_of(belt_pictures(SAND)), Settings(camera="carried"))
    assert not camera_is_fixed(source_of(belt_pictures(SAND)[:1], "photos"), Settings(calibration="rig.json"))
