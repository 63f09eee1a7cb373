"""What the survey does when the pictures are not enough: it bridges and flags, breaks, warns or refuses."""

from dataclasses import replace

import cv2
import numpy as np
import pytest

from seedvision.capture.frame import Frame
from seedvision.core.errors import InputError
from tests.survey.belt.scenes import along_mm, assert_right, codes, scene, start, survey

PLAIN = {"surface": "plain"}
# Seeds 200 mm apart in a view of 320 mm: across a miss no frame holds two.
MISSES = {"target_mm": 200, "miss_rate": 0.2, "double_rate": 0}
# Cells 8 to 14 drop nothing, which leaves 1.6 m of bare belt.
LONG_GAP = {"target_mm": 200, "miss_rate": 0, "cell_miss_rates": dict.fromkeys(range(8, 15), 1.0), "drops": 22}
DOWNWARDS = {"belt": {"direction_deg": 90}, "camera": {"size_px": (120, 400), "readout_s": 0.01}}


def bridged(found):
    return np.array(["bridged" in seed.flags for seed in found.seed_map.rows[0].seeds[1:]])


def measured_spacings_mm(row):
    return np.diff(along_mm(row))[np.diff([seed.stretch for seed in row.seeds]) == 0]


def assert_only_true_spacings(found, sown):
    true_mm = np.diff(sown.truth.rows[0].along_mm)
    assert np.abs(measured_spacings_mm(found.seed_map.rows[0])[:, None] - true_mm).min(axis=1).max() < 0.5
    assert found.seed_map.seed_count <= len(true_mm) + 1


def test_a_miss_on_a_plain_belt_is_bridged_and_flagged():
    sown = scene(MISSES, belt=PLAIN | {"drift": 0.05})
    found = survey(sown)
    assert_right(found, sown)
    spacings_mm = np.diff(sown.truth.rows[0].along_mm)
    assert (spacings_mm > 330).any()
    assert bridged(found)[spacings_mm > 330].all()
    assert not bridged(found)[spacings_mm < 250].any()


def test_grain_carries_the_travel_across_a_long_gap():
    sown = scene(LONG_GAP, belt={"surface": "sand", "drift": 0.15})
    found = survey(sown)
    assert_right(found, sown, worst_mm=1.5)
    assert not bridged(found).any()


def test_a_long_gap_on_a_plain_belt_ends_the_stretch():
    sown = scene(LONG_GAP, belt=PLAIN)
    found = survey(sown)
    assert len(found.seed_map.rows[0].stretches) == 2
    assert codes(found) == {"view_lost"}
    assert_only_true_spacings(found, sown)


def test_a_stated_speed_bridges_the_long_gap():
    sown = scene(LONG_GAP, belt=PLAIN)
    found = survey(sown, belt_speed="3m/s")
    assert_right(found, sown, worst_mm=2.0)
    assert bridged(found).sum() == 1


def test_an_encoder_bridges_the_long_gap_whatever_the_speed_does():
    sown = scene(LONG_GAP, belt=PLAIN | {"drift": 0.2})
    found = survey(sown, encoder=(sown.truth.time_s, 1.01 * sown.truth.travel_mm))
    assert_right(found, sown, worst_mm=1.5)
    assert bridged(found).sum() == 1
    assert not found.warnings


@pytest.mark.parametrize(("late_s", "slip", "code"), [(0, 1.05, "encoder_differs"), (100, 1, "encoder_unused")])
def test_an_encoder_that_disagrees_changes_nothing(late_s, slip, code):
    sown = scene()
    found = survey(sown, encoder=(sown.truth.time_s + late_s, slip * sown.truth.travel_mm))
    assert_right(found, sown)
    assert codes(found) == {code}


@pytest.mark.parametrize(
    ("stated", "code", "speed"), [("2.5m/s", "belt_speed_differs", 3), ("12m/s", "slow_motion", 12)]
)
def test_a_stated_speed_is_only_a_check(stated, code, speed):
    sown = scene()
    found = survey(sown, belt_speed=stated)
    assert_right(found, sown)
    assert codes(found) == {code}
    assert found.acquisition.belt_speed_m_s == pytest.approx(speed, rel=0.005)


@pytest.mark.parametrize("stamps_show_losses", [True, False])
@pytest.mark.parametrize("surface", ["plain", "sand"])
def test_no_spacing_spans_an_outage(stamps_show_losses, surface):
    camera = {"outages_s": ((0.6, 0.8),), "stamps_show_losses": stamps_show_losses}
    sown = scene({"drops": 40}, belt={"surface": surface}, camera=camera)
    found = survey(sown)
    assert "view_lost" in codes(found)
    assert_only_true_spacings(found, sown)
    first, second = found.seed_map.rows[0].stretches
    assert first.end_mm <= second.start_mm


def test_measuring_goes_on_after_the_light_has_failed():
    sown = scene({"drops": 50})
    dark = np.zeros((120, 400, 3), np.uint8)
    found = survey(sown, (Frame(dark, f.index, f.time_s) if 40 <= f.index < 58 else f for f in sown.frames()))
    assert "view_lost" in codes(found)
    assert_only_true_spacings(found, sown)
    assert found.seed_map.seed_count > 35


def knocked(sown, at_frame):
    """Bolted rails along both edges, and a camera that jumps aside at one frame."""
    for frame in sown.frames():
        picture = frame.bgr().copy()
        for x in range(15, 400, 37):
            for y in (14, 146):
                cv2.circle(picture, (x, y), 5, (230, 230, 230), -1)
        yield Frame(np.roll(picture, (5, 9), (0, 1)) if frame.index >= at_frame else picture, frame.index, frame.time_s)


@pytest.mark.parametrize(("at_frame", "code", "fewest"), [(50, "view_lost", 50), (170, "part_not_measured", 75)])
def test_a_knock_on_the_camera_is_admitted_and_adds_no_seeds(at_frame, code, fewest):
    sown = scene({"drops": 90}, camera={"size_px": (400, 160)})
    found = survey(sown, knocked(sown, at_frame))
    assert code in codes(found)
    assert len(found.seed_map.rows) == 1
    assert_only_true_spacings(found, sown)
    assert found.seed_map.seed_count > fewest


@pytest.mark.parametrize("pause_frames", range(40, 52, 3))
def test_a_belt_that_stops_and_sets_off_at_once_skips_no_seed(pause_frames):
    sown = scene({"drops": 30, "scatter": 0.01, "lateral_mm": 0.5}, belt=PLAIN | {"speed_m_s": 1.2})
    frames = list(sown.frames())
    frames[70:70] = [frames[70]] * pause_frames
    found = survey(sown, (replace(frame, index=n, time_s=n / 60) for n, frame in enumerate(frames)))
    assert_right(found, sown)


def test_a_joint_tape_straw_and_a_pebble_are_not_passed_off_as_seeds():
    sown = scene({"miss_rate": 0, "double_rate": 0, "scatter": 0.02}, camera={"size_px": (400, 160)})
    true_mm, frames = sown.truth.rows[0].along_mm, list(sown.frames())
    first = next(frame for frame in frames if frame.planes()[2].max() > 145 and frame.planes()[2][:, :8].max() < 135)
    start_px = 2 * first.planes()[2].max(axis=0).argmax() - sown.truth.travel_mm[first.index] / 0.8
    for n, frame in enumerate(frames):
        picture = frame.bgr().copy()
        joint, tape, straw, pebble = (
            (start_px + (sown.truth.travel_mm[n] - true_mm[2:18:4] - 50) / 0.8).astype(int).tolist()
        )
        cv2.line(picture, (joint, 20), (joint, 140), (200, 200, 200), 2)
        cv2.rectangle(picture, (tape - 8, 20), (tape + 8, 140), (55, 180, 240), -1)
        cv2.line(picture, (straw - 20, 70), (straw + 20, 90), (55, 180, 240), 2)
        cv2.circle(picture, (pebble, 80), 6, (220, 170, 170), -1)
        frames[n] = Frame(picture, frame.index, frame.time_s)
    (row,) = survey(sown, frames).seed_map.rows
    sure_mm = [seed.along_mm for seed in row.seeds if "doubtful" not in seed.flags]
    assert np.diff(sure_mm) == pytest.approx(np.diff(true_mm), abs=0.6)
    assert len(row.seeds) <= len(true_mm) + 1


def test_an_endless_belt_is_counted_once():
    sown = scene(belt={"laps": 2.5})
    found = survey(sown)
    assert_right(found, sown)
    assert codes(found) == {"belt_repeats"}


def test_a_rolling_shutter_is_warned_of_or_corrected():
    sown = scene(**DOWNWARDS)
    unsaid, said = survey(sown), survey(sown, readout="10ms")
    assert codes(unsaid) == {"rolling_shutter"}
    assert np.ptp(along_mm(unsaid.seed_map.rows[0])) > 1.08 * np.ptp(sown.truth.rows[0].along_mm)
    assert_right(said, sown)
    assert not said.warnings


def test_a_shutter_that_shears_the_seeds_of_a_skewed_belt_is_corrected_unasked():
    camera = {"size_px": (480, 240), "mm_per_px": 0.6, "readout_s": 0.015}
    sown = scene(meter={"drops": 60}, seeds={"crop": "soybean"}, belt={"direction_deg": 6}, camera=camera)
    found_mm, true_mm = along_mm(survey(sown).seed_map.rows[0]), sown.truth.rows[0].along_mm
    # Uncorrected, the row is 3% too long.
    assert np.ptp(found_mm) == pytest.approx(np.ptp(true_mm), rel=0.01)


def test_a_readout_longer_than_a_frame_is_refused():
    with pytest.raises(InputError, match=r"--readout is 100 ms.*every 16\.7 ms"):
        survey(scene(**DOWNWARDS), readout="100ms")


def test_the_readout_follows_the_sensor_in_a_turned_video():
    sown = scene(**DOWNWARDS)
    turned = replace(sown, camera=replace(sown.camera, size_px=(400, 120)))
    frames = (replace(frame, quarter_turns=1) for frame in sown.frames())
    assert_right(survey(turned, frames, readout="10ms"), sown)


def test_without_timestamps_a_readout_needs_the_speed():
    sown = scene(**DOWNWARDS)
    frames = [replace(frame, time_s=None) for frame in sown.frames()]
    assert_right(survey(sown, frames, readout="10ms", belt_speed="3m/s"), sown)
    with pytest.raises(InputError, match="--belt-speed"):
        survey(sown, frames, readout="10ms")


def test_an_uncalibrated_lens_is_corrected_and_named():
    sown = scene({"drops": 30}, camera={"k1": -0.3})
    found = survey(sown)
    assert_right(found, sown)
    assert codes(found) == {"uneven_scale"}


@pytest.mark.parametrize(
    ("code", "sown", "options"),
    [
        ("motion_blur", scene(camera={"exposure_s": 0.014}), {}),
        ("low_contrast", scene(seeds={"colour": (70, 70, 70)}, belt={"texture": 2}), {}),
        ("row_at_edge", scene(), {"region": "0,0,400,76"}),
        ("row_count", scene(meter={"lateral_mm": 1}), {"rows": 2}),
        ("seeds_unsteady", scene(belt={"direction_deg": 90}, camera={"size_px": (160, 640), "tilt_deg": 12}), {}),
    ],
)
def test_a_poor_picture_is_named(code, sown, options):
    assert code in codes(survey(sown, **options))


@pytest.mark.parametrize(
    ("sown", "options", "message"),
    [
        (scene({"miss_rate": 1}, belt=PLAIN), {}, "no seeds were seen moving"),
        (
            scene(
                {"drops": 120, "scatter": 0.25, "lateral_mm": 14},
                belt=PLAIN | {"speed_m_s": 23},
                camera={"exposure_s": 1e-4},
            ),
            {},
            "could not be followed",
        ),
        (scene(), {"seed": "millet"}, "about 11"),
        (scene(), {"region": "390,0,900,100"}, "--region"),
    ],
)
def test_what_cannot_be_measured_is_refused(sown, options, message):
    with pytest.raises(InputError, match=message):
        survey(sown, **options)


def test_a_frame_of_another_size_is_refused():
    with pytest.raises(InputError, match=r"b\.png: frame 2 is 64 x 48"):
        start(scene()).push(Frame(np.zeros((48, 64, 3), np.uint8), 1, name="b.png"))
