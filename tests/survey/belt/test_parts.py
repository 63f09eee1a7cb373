"""Rows, laps and the clock, on plain numbers."""

import numpy as np
import pytest

from seedvision.capture.frame import Frame
from seedvision.survey.belt.clock import Clock
from seedvision.survey.belt.lanes import assign_lanes, find_lanes
from seedvision.survey.belt.laps import lap_length_mm

SEEDS = range(12)


def row(rng, count=80, scatter_mm=8.0, lateral_mm=4.0, spacing_mm=100):
    return np.column_stack(
        [spacing_mm * np.arange(count) + rng.normal(0, scatter_mm, count), rng.normal(0, lateral_mm, count)]
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_one_row_or_band_is_never_cut_in_two(seed):
    rng = np.random.default_rng(seed)
    for count in (6, 20, 300):
        assert len(find_lanes(rng.normal(0, 15, count), None)) == 1
        assert len(find_lanes(rng.uniform(-40, 40, count), None)) == 1


@pytest.mark.parametrize("seed", SEEDS)
def test_rows_are_found_and_a_stray_belongs_to_none(seed):
    rng = np.random.default_rng(seed)
    y_mm = np.concatenate([rng.normal(centre, 5, 60) for centre in (0, 40, 80, 200)] + [[140.0]])
    lanes = find_lanes(y_mm, None)
    assert [lane.y_mm for lane in lanes] == pytest.approx([0, 40, 80, 200], abs=3)
    assert assign_lanes(y_mm, lanes)[[0, 60, 120, 180, -1]].tolist() == [0, 1, 2, 3, -1]


def test_a_stated_count_parts_rows_that_overlap():
    rng = np.random.default_rng(0)
    y_mm = np.concatenate([rng.normal(centre, 5, 200) for centre in (0, 18)])
    assert len(find_lanes(y_mm, None)) == 1
    assert [lane.y_mm for lane in find_lanes(y_mm, 2)] == pytest.approx([0, 18], abs=2)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", [{}, {"scatter_mm": 0.1, "lateral_mm": 0.1}, {"spacing_mm": 4, "count": 1000}])
def test_no_lap_is_found_in_fresh_seed_however_even_or_dense(seed, kind):
    assert lap_length_mm(row(np.random.default_rng(seed), **kind), 500) is None


@pytest.mark.parametrize("seed", SEEDS)
def test_a_lap_is_found_though_the_meter_goes_on_sowing(seed):
    rng = np.random.default_rng(seed)
    sown = row(rng, 100)
    again = sown[:40] + np.array([6030, 2]) + rng.normal(0, 0.15, (40, 2))
    assert lap_length_mm(np.vstack([sown, again]), 500) == pytest.approx(6030, abs=1)


@pytest.mark.parametrize(
    ("ticks", "lost"),
    [
        ([1] * 10 + [3] + [1] * 10 + [2, 2] + [1] * 5, 4),
        ([1] * 10 + [8] * 30 + [1] * 10, 0),
        ([0.8, 1.2, 1.1, 0.9] * 10, 0),
    ],
)
def test_the_clock_tells_lost_frames_from_jitter_and_slow_motion(ticks, lost):
    clock = Clock()
    for time_s in np.cumsum(ticks) / 120:
        clock.moment_of(Frame(np.zeros((2, 2, 3), np.uint8), time_s=time_s))
    assert clock.lost_frames == lost
    assert clock.tick == pytest.approx(1 / 120, rel=0.05)


def test_time_grows_though_timestamps_do_not():
    clock = Clock()
    times = [clock.moment_of(Frame(np.zeros((2, 2, 3), np.uint8), time_s=t)).time for t in (0, 0.1, 0.1, 0.05, 0.4)]
    assert (np.diff(times) > 0).all()
