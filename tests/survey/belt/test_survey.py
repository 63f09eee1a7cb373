"""Whole belt surveys of rendered scenes that can be measured exactly."""

from dataclasses import replace
from itertools import pairwise

import cv2
import numpy as np
import pytest

from seedvision.capture.frame import Frame
from seedvision.capture.source import open_source
from seedvision.core.survey import Evidence
from tests.survey.belt.scenes import along_mm, assert_right, codes, scene, spacing_errors_mm, start, survey

SOYBEAN = {"crop": "soybean"}
UPRIGHT = {"size_px": (120, 400)}
SCENES = {
    "leftwards, skewed, between rails": scene(belt={"direction_deg": 177, "rails": True}),
    "downwards": scene(belt={"direction_deg": 90}, camera=UPRIGHT),
    "diagonal": scene(belt={"direction_deg": 225}, camera={"size_px": (280, 280)}),
    "dark seed on a light belt": scene(seeds={"colour": "black", "shadow": 0.45}, belt={"light": True}),
    "pink seed on sand": scene(seeds={"colour": "pink"}, belt={"surface": "sand"}),
    "glare, dirt and flicker": scene(camera={"glare": 70, "dirt_specks": 4, "flicker": 0.15, "readout_s": 1e-4}),
    "drifting speed": scene(belt={"drift": 0.2}, meter={"drops": 40}),
    "start from rest": scene(belt={"rest_s": 0.5, "ramp_s": 1.0, "surface": "plain"}),
    "crawling": scene(meter={"drops": 6}, belt={"speed_m_s": 0.15, "surface": "plain"}),
    "repeated frames": scene(camera={"repeated_share": 0.25}),
    "a seed's length of blur": scene(camera={"exposure_s": 0.0035}),
    "touching pairs": scene(meter={"double_rate": 0.3, "touching_share": 1.0}),
    "travel equal to the spacing": scene(
        meter={"target_mm": 50, "drops": 50, "scatter": 0.04, "lateral_mm": 1.5},
        seeds=SOYBEAN,
        belt={"surface": "plain"},
    ),
    "hills": scene(meter={"mode": "hill", "per_hill": 4, "hill_spread_mm": 5, "drops": 10}, seeds=SOYBEAN),
    "drilled wheat": scene(
        meter={"mode": "drill", "target_mm": 8, "drops": 80, "lateral_mm": 5},
        seeds={"crop": "wheat"},
        belt={"speed_m_s": 1.5},
        camera={"mm_per_px": 0.4},
    ),
}


@pytest.mark.parametrize("name", SCENES)
def test_every_seed_is_counted_once_in_its_place(name):
    found = survey(SCENES[name], readout="0ms")
    assert_right(found, SCENES[name], worst_mm=0.8)
    assert not found.warnings


@pytest.mark.parametrize(("crop", "mm_per_px"), [("millet", 0.2), ("peanut", 1.0)])
def test_the_seeds_size_is_learnt_without_a_preset(crop, mm_per_px):
    sown = scene(
        meter={"target_mm": 120 * mm_per_px, "lateral_mm": 4 * mm_per_px, "double_rate": 0.2, "touching_share": 1.0},
        seeds={"crop": crop},
        belt={"speed_m_s": 4 * mm_per_px},
        camera={"mm_per_px": mm_per_px},
    )
    found = survey(sown, seed=None)
    assert_right(found, sown, worst_mm=mm_per_px)
    assert found.acquisition.seed_length_mm == pytest.approx(sown.seeds.typical_length_mm, rel=0.15)


@pytest.mark.parametrize("stamps_show_losses", [True, False])
def test_lost_frames_are_counted_and_do_no_harm(stamps_show_losses):
    sown = scene(meter={"drops": 40}, camera={"lost_share": 0.1, "stamps_show_losses": stamps_show_losses})
    found = survey(sown)
    assert_right(found, sown)
    assert found.acquisition.lost_frames == pytest.approx(sown.truth.lost_frames, abs=1)
    assert found.acquisition.belt_speed_m_s == pytest.approx(3.0, rel=0.005)
    assert codes(found) == {"frames_lost"}


def test_frames_without_timestamps_give_spacings_but_no_speed():
    sown = scene()
    found = survey(sown, (replace(frame, time_s=None) for frame in sown.frames()))
    assert_right(found, sown)
    assert found.acquisition.belt_speed_m_s is None


def test_monochrome_frames():
    sown = scene(belt={"surface": "sand"})
    grey = (Frame(cv2.cvtColor(f.planes()[0], cv2.COLOR_GRAY2BGR), f.index, f.time_s) for f in sown.frames())
    assert_right(survey(sown, grey), sown, worst_mm=1.0)


def test_slow_motion_that_begins_and_ends_within_the_run():
    sown = scene(meter={"drops": 40}, belt={"speed_m_s": 1.5})
    frames = list(sown.frames())
    times_s = np.cumsum([8 if 50 < frame.index < 110 else 1 for frame in frames]) / 60
    found = survey(sown, (replace(frame, time_s=time_s) for frame, time_s in zip(frames, times_s, strict=True)))
    assert_right(found, sown)
    assert found.acquisition.lost_frames == 0


def test_compression_does_not_invent_lost_frames(tmp_path):
    sown = scene(meter={"target_mm": 220, "miss_rate": 0.2}, belt={"texture": 0.4, "speed_m_s": 1.5})
    found = survey(sown, open_source([sown.write(tmp_path / "run.mp4", crf=30)]).frames())
    assert_right(found, sown, worst_mm=2.0)


def test_rows_are_found_and_kept_apart():
    sown = scene(seeds=SOYBEAN, camera={"size_px": (400, 200)}, belt={"direction_deg": 180}, rows=3, row_gap_mm=45)
    rows = survey(sown).seed_map.rows
    # The map is not mirrored: for a belt that moves to the left, its y runs down the picture.
    for row, true_row in zip(rows, sown.truth.rows[::-1], strict=True):
        assert np.abs(spacing_errors_mm(row, true_row)).max() < 0.5
    assert np.diff([row.centreline[0][1] for row in rows]) == pytest.approx([45, 45], abs=4)


def test_a_region_leaves_out_the_other_row():
    sown = scene(camera={"size_px": (400, 200)}, rows=2, row_gap_mm=80)
    assert_right(survey(sown, region="20,0,380,100"), sown)


def test_a_layout_gives_each_row_its_crop():
    camera = {"size_px": (400, 100)}
    maize = scene(camera=camera)
    soybean = scene(meter={"target_mm": 50, "drops": 40}, seeds=SOYBEAN, camera=camera, random_seed=1)
    frames = (
        Frame(np.vstack([top.bgr(), bottom.bgr()]), top.index, top.time_s)
        for top, bottom in zip(maize.frames(), soybean.frames(), strict=False)
    )
    both = scene(camera={"size_px": (400, 200)})
    rows = survey(both, frames, seed=None, target=None, layout="maize:1:100mm,soybean:1:50mm").seed_map.rows
    assert [row.crop for row in rows] == ["maize", "soybean"]
    assert [len(row.seeds) for row in rows] == [len(one.truth.rows[0].along_mm) for one in (maize, soybean)]


def test_parallax_is_corrected_only_when_the_height_is_known():
    sown = scene(camera={"height_mm": 330})
    true_mm = np.ptp(sown.truth.rows[0].along_mm)
    known, unknown = (np.ptp(along_mm(survey(sown, camera_height=h).seed_map.rows[0])) for h in ("330mm", None))
    assert known / true_mm == pytest.approx(1, abs=0.001)
    assert unknown / true_mm == pytest.approx(1.01, abs=0.001)


def test_the_shear_of_a_rolling_shutter_is_read_from_the_seeds():
    sown = scene(meter={"drops": 45, "lateral_mm": 8}, seeds=SOYBEAN, camera={"readout_s": 0.008})
    errors_mm = [spacing_errors_mm(survey(sown, readout=r).seed_map.rows[0], sown.truth.rows[0]) for r in (None, "0ms")]
    assert errors_mm[0].std() < 0.8 < 2 < errors_mm[1].std()


def test_something_that_sticks_in_the_view_is_not_a_seed():
    sown = scene(meter={"drops": 40})
    frames = []
    for frame in sown.frames():
        picture = frame.bgr().copy()
        if frame.index > 45:
            cv2.circle(picture, (190, 35), 6, (55, 180, 240), -1)
        frames.append(Frame(picture, frame.index, frame.time_s))
    assert_right(survey(sown, frames), sown)


@pytest.mark.parametrize("random_seed", [0, 1])
def test_heavy_noise_neither_adds_seeds_nor_casts_doubt_on_them(random_seed):
    camera = {"noise": 48, "colour_noise": 24}
    belt = {"direction_deg": 2, "surface": "sand"}
    sown = scene(meter={"drops": 80}, belt=belt, camera=camera, random_seed=random_seed)
    found = survey(sown)
    assert_right(found, sown, worst_mm=2)
    assert not any(seed.flags for seed in found.seed_map.rows[0].seeds)
    assert not found.seed_map.strays


def test_snapshots_grow_and_leave_the_result_alone():
    sown = scene(meter={"drops": 30, "double_rate": 0.2, "touching_share": 1.0}, belt={"speed_m_s": 2})
    running, counts, marked = start(sown), [], []
    for frame in sown.frames():
        running.push(frame)
        if frame.index % 8 == 0 and (snapshot := running.snapshot()):
            counts.append(snapshot.seed_map.seed_count)
        if (latest := running.last_detections) is not None:
            marked += [frame.planes()[2][round(y / 2), round(x / 2)] for x, y in latest.xy_px]
    assert running.finish() == survey(sown)
    assert len(counts) > 3
    assert counts == sorted(set(counts))
    # Each mark lies on a yellow seed of the frame just pushed.
    assert len(marked) > 50
    assert min(marked) > 135


class Kept(Evidence):
    wants_debug = True

    def __init__(self):
        self.tiles, self.debug = [], {}

    def add_tile(self, image, x_mm, y_mm, mm_per_px):
        self.tiles.append({"image": image, "mm_per_px": mm_per_px})
        return len(self.tiles) - 1

    def move_tile(self, number, x_mm, y_mm, width_mm):
        self.tiles[number] |= {"x_mm": x_mm, "y_mm": y_mm, "width_mm": width_mm}

    def add_debug(self, name, image):
        self.debug[name] = image


def test_the_strip_shows_each_seed_where_the_map_has_it():
    kept = Kept()
    (row,) = survey(
        scene(meter={"drops": 30}, belt={"direction_deg": 3}, camera={"glare": 60}), evidence=kept
    ).seed_map.rows
    for seed in row.seeds:
        tile = next(one for one in kept.tiles[::-1] if 0 <= seed.x_mm - one["x_mm"] < one["width_mm"])
        x = (seed.x_mm - tile["x_mm"]) / tile["width_mm"] * tile["image"].shape[1]
        blue, _, red = tile["image"][int((seed.y_mm - tile["y_mm"]) / tile["mm_per_px"]), int(x)].tolist()
        assert red > blue + 80
    assert all(one["x_mm"] + one["width_mm"] == pytest.approx(two["x_mm"]) for one, two in pairwise(kept.tiles))
    assert list(kept.debug) == ["frame", "empty-belt", "salience", "travel", "outlines"]
