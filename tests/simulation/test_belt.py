"""The pictures are checked against the truth with OpenCV's own camera model and plain centroids."""

from dataclasses import replace
from itertools import islice

import cv2
import numpy as np
import pytest

from seedvision.capture.source import open_source
from seedvision.core.presets import PRESETS
from seedvision.simulation.belt import Belt, BeltScene, Camera, Meter, SeedLot

CLEAN = Camera(size_px=(480, 320), mm_per_px=0.5, noise=0, vignette=0)
FEW = Meter(target_mm=70, drops=8, double_rate=0, miss_rate=0)


def lumas(scene):
    return [frame.planes()[0] for frame in scene.frames()]


def outline_centres_px(luma, ground):
    seeds = cv2.resize(luma, None, fx=4, fy=4, interpolation=cv2.INTER_LINEAR) > ground + 45
    _, _, stats, centres = cv2.connectedComponentsWithStats(seeds.astype(np.uint8))
    inside = (stats[:, :2] > 0).all(1) & (stats[:, :2] + stats[:, 2:4] < seeds.shape[::-1]).all(1)
    return (centres[inside] + 0.5) / 4 - 0.5


def on_plane_mm(points_px, camera, height_mm):
    tilt = np.radians(camera.tilt_deg)
    focal_px = camera.height_mm / np.cos(tilt) / camera.mm_per_px
    matrix = np.array([[focal_px, 0, 239.5], [0, focal_px, 159.5], [0, 0, 1]])
    rays = cv2.undistortPoints(points_px.reshape(-1, 1, 2), matrix, np.array([camera.k1, 0, 0, 0])).reshape(-1, 2)
    rays = np.c_[rays, np.ones(len(rays))] @ cv2.Rodrigues(np.array([tilt, 0, 0]))[0].T
    points = rays[:, :2] / rays[:, 2:] * (camera.height_mm - height_mm)
    return points[:, 0] + 1j * (points[:, 1] + camera.height_mm * np.tan(tilt))


@pytest.mark.parametrize(
    ("direction_deg", "camera"),
    [
        (0, replace(CLEAN, height_mm=300)),
        (200, replace(CLEAN, height_mm=300, tilt_deg=15, k1=-0.25)),
        (90, replace(CLEAN, readout_s=0.012, lost_share=0.2, stamps_show_losses=False)),
    ],
)
def test_seeds_are_drawn_where_the_truth_says(direction_deg, camera):
    belt = Belt(1.5, direction_deg, "plain")
    scene = BeltScene(FEW, SeedLot("soybean", "white", shadow=0), belt, camera)
    sightings = []
    for luma, travel_mm in zip(lumas(scene), scene.truth.travel_mm, strict=True):
        if len(centres_px := outline_centres_px(luma, belt.colour[0])):
            view_mm = on_plane_mm(centres_px, camera, 0.3 * 7) * np.exp(-1j * np.radians(direction_deg))
            late_mm = 1500 * camera.readout_s * (centres_px[:, 1] - 159.5) / 320
            sightings.extend(travel_mm + late_mm - view_mm.conj())
    sightings = np.array(sightings)
    row = scene.truth.rows[0]
    errors_mm = sightings[:, None] - sightings.real.min() - (row.along_mm + 1j * row.across_mm)
    nearest = abs(errors_mm).argmin(1)
    errors_mm = errors_mm[np.arange(len(nearest)), nearest]
    assert set(nearest) == set(range(8))
    assert abs(errors_mm - errors_mm.mean()).max() < 0.15
    assert abs(errors_mm.imag.mean()) < 0.15


@pytest.mark.parametrize("surface", ["rubber", "sand"])
def test_the_surface_moves_by_the_true_travel(surface):
    scene = BeltScene(FEW, belt=Belt(1.0, 180, surface, drift=0.2, rest_s=0.1, ramp_s=0.2), camera=CLEAN)
    tops = [luma[:100].astype(np.float32) for luma in lumas(scene)]
    for index in (1, 12, 30):
        scores = cv2.matchTemplate(tops[index], tops[index + 1][:, :300], cv2.TM_CCOEFF_NORMED)[0]
        assert scores.argmax() == pytest.approx(np.diff(scene.truth.travel_mm)[index] / 0.5, abs=0.6)
    assert scene.truth.travel_mm[5] == 0


def test_an_endless_belt_comes_round_again():
    scene = BeltScene(FEW, belt=Belt(0.6, surface="sand", laps=1.7), camera=CLEAN)
    frames, travel_mm = lumas(scene), scene.truth.travel_mm
    again = int(np.searchsorted(travel_mm, travel_mm[30] + scene.truth.loop_mm))
    scores = cv2.matchTemplate(frames[again], frames[30][:, :400], cv2.TM_CCOEFF_NORMED)[0]
    assert scores.max() > 0.9
    assert scores.argmax() == pytest.approx((travel_mm[again] - travel_mm[30] - scene.truth.loop_mm) / 0.5, abs=0.6)


def test_a_scene_is_the_same_every_time_and_differs_by_its_random_seed():
    scene = BeltScene(FEW, camera=Camera(lost_share=0.1, dirt_specks=2))
    assert np.array_equal(lumas(scene), lumas(replace(scene)))
    assert not np.array_equal(lumas(scene)[0], lumas(replace(scene, random_seed=1))[0])


@pytest.mark.parametrize("shown", [True, False])
def test_lost_frames_show_in_timestamps_only_if_asked(shown):
    truth = BeltScene(FEW, camera=Camera(fps=50, outages_s=((0.11, 0.17),), stamps_show_losses=shown)).truth
    assert truth.lost_frames == 3
    assert np.diff(truth.stamp_s).max() == pytest.approx(0.08 if shown else 0.02)
    assert np.diff(truth.travel_mm).max() == pytest.approx(160)


def test_a_repeated_frame_is_an_exact_copy():
    scene = BeltScene(FEW, camera=Camera(repeated_share=0.3))
    copies = ~np.diff(lumas(scene), axis=0).any(axis=(1, 2))
    assert copies.any()
    assert copies.tolist() == (np.diff(scene.truth.travel_mm) == 0).tolist()


def test_noise_has_its_stated_size():
    frames = lumas(BeltScene(FEW, belt=Belt(surface="plain"), camera=replace(CLEAN, noise=5)))
    assert (frames[0][:100].astype(float) - frames[1][:100]).std() == pytest.approx(5 * 2**0.5, rel=0.03)


@pytest.mark.parametrize("crop", PRESETS)
def test_every_crop_is_drawn_at_its_size(crop):
    sprite = SeedLot(crop, shadow=0).sprite(0.1, 0.0, np.random.default_rng(0))
    outline = sprite.layers[..., 3] > 0.5
    assert outline.any(0).sum() * 0.1 == pytest.approx(PRESETS[crop].length_mm, rel=0.12)
    assert outline.any(1).sum() * 0.1 == pytest.approx(PRESETS[crop].width_mm, rel=0.2)


def test_a_written_video_keeps_pictures_and_timestamps(tmp_path):
    scene = BeltScene(FEW, camera=Camera(lost_share=0.2))
    frames = list(open_source([scene.write(tmp_path / "带.mp4")]).frames())
    assert [frame.time_s for frame in frames] == pytest.approx(scene.truth.stamp_s, abs=1e-4)
    assert cv2.PSNR(frames[9].bgr(), next(islice(scene.frames(), 9, None)).bgr()) > 35
