from dataclasses import replace

import cv2
import numpy as np
import pytest

from seedvision.simulation.belt import Belt, BeltScene, Camera, Meter, SeedLot
from seedvision.workflows.check import check_setup

SCENE = BeltScene(Meter(target_mm=60, drops=8), camera=Camera(size_px=(640, 160), mm_per_px=0.5, fps=50))
PLANNED = {"seed": "maize", "scale": "0.5mm/px", "belt_speed": "2m/s", "exposure": "1ms"}


def items(path, **changes):
    return {item.code: item for item in check_setup(path, **PLANNED | changes).items}


def photo(path, bgr):
    path.write_bytes(cv2.imencode(".png", bgr)[1])
    return path


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    return SCENE.write(tmp_path_factory.mktemp("trial") / "trial.mp4")


def test_a_good_rig_is_good_throughout(video):
    found = items(video)
    assert {item.state for item in found.values()} == {"ok"}
    # 2 m/s for 1 ms; 11 mm at 0.5 mm/px; 40 mm a frame in a view of 320 mm.
    assert [found[code].value for code in ("motion_blur", "pixels_per_seed")] == ["2.0 mm", "22.0 px"]
    assert found["overlap"].value == "88% @ 50 fps"


@pytest.mark.parametrize(
    ("changes", "code", "state", "advice"),
    [
        ({"exposure": "4ms"}, "motion_blur", "warn", "2.8 ms"),
        ({"exposure": "8ms"}, "motion_blur", "bad", "2.8 ms"),
        ({"exposure": None}, "motion_blur", "unknown", "2.8 ms"),
        ({"seed": "rapeseed"}, "pixels_per_seed", "bad", "0.2 mm/px"),
        ({"scale": None}, "pixels_per_seed", "unknown", "--scale"),
        ({"fps": 10}, "overlap", "bad", "19 frames a second or more, or raise the camera to see 600 mm"),
        ({"region": "0,0,200,160"}, "overlap", "warn", "120 mm"),
        ({"belt_speed": None}, "overlap", "unknown", "--belt-speed"),
    ],
)
def test_each_shortfall_says_what_to_change(video, changes, code, state, advice):
    item = items(video, **changes)[code]
    assert item.state == state
    assert advice in item.advice.en


@pytest.mark.parametrize("belt", [Belt(), Belt(surface="sand"), Belt(surface="plain", light=True)])
@pytest.mark.parametrize(("blur_px", "state"), [(0.7, "ok"), (3.5, "warn"), (9, "bad")])
def test_focus_is_judged_on_any_belt(tmp_path, belt, blur_px, state):
    scene = replace(SCENE, belt=belt, seeds=SeedLot(colour="black" if belt.light else "white"))
    bgr = replace(scene, camera=replace(SCENE.camera, blur_px=blur_px)).photo()
    assert items(photo(tmp_path / "a.png", bgr))["focus"].state == state


@pytest.mark.parametrize("surface", ["rubber", "sand"])
def test_focus_is_not_guessed_from_an_empty_belt(tmp_path, surface):
    bgr = next(replace(SCENE, belt=Belt(surface=surface, light=True)).frames()).bgr()
    assert items(photo(tmp_path / "a.png", bgr))["focus"].state == "unknown"


@pytest.mark.parametrize(("gain", "advice"), [(0.15, "Add light"), (7, "Shorten the exposure")])
def test_too_dark_and_too_bright(tmp_path, gain, advice):
    path = photo(tmp_path / "a.png", np.clip(SCENE.photo() * float(gain), 0, 255).astype(np.uint8))
    assert advice in items(path)["exposure"].advice.en
    assert not check_setup(path).ok


def test_lost_frames_are_noticed(tmp_path):
    scene = replace(SCENE, meter=Meter(drops=12), camera=replace(SCENE.camera, lost_share=0.25))
    assert items(scene.write(tmp_path / "a.mp4"))["lost_frames"].state == "bad"
