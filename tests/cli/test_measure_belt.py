"""What real rigs add, from a video file and the command line to the result."""

import numpy as np
import pytest

from tests.cli.running import cli_json
from tests.survey.belt.scenes import scene


@pytest.fixture
def measure(tmp_path):
    def run(sown, *words, leave_out=()):
        video = sown.write(tmp_path / "belt.mp4")
        options = [
            f"--{name.replace('_', '-')}={value}" for name, value in sown.options.items() if name not in leave_out
        ]
        return cli_json("measure", video, *options, *words, "--out", tmp_path / "run")

    return run


def spacings_mm(result):
    (row,) = result["rows"]
    assert {seed["stretch"] for seed in row["seeds"]} == {0}
    return np.diff([seed["along_mm"] for seed in row["seeds"]])


def codes(result):
    return {warning["code"] for warning in result["warnings"]} - {"small_sample"}


def write_log(path, sown, metres_per_metre=1.0):
    lines = [
        f"{1000 * s:.3f},{metres_per_metre * mm / 1000:.5f}"
        for s, mm in zip(sown.truth.time_s, sown.truth.travel_mm, strict=True)
    ]
    path.write_text("\n".join(["时间(ms),距离(m)", *lines]), encoding="gb18030")
    return path


def test_an_encoder_log_bridges_bare_belt_and_keeps_the_videos_clock_after_start(measure, tmp_path):
    meter = {"target_mm": 200, "miss_rate": 0, "cell_miss_rates": dict.fromkeys(range(12, 19), 1.0), "drops": 26}
    sown = scene(meter, belt={"surface": "plain", "drift": 0.2})
    result = measure(sown, "--encoder", write_log(tmp_path / "log.csv", sown), "--start", "0.25s")
    found_mm, true_mm = spacings_mm(result), np.diff(sown.truth.rows[0].along_mm)
    assert len(found_mm) < len(true_mm)
    assert found_mm == pytest.approx(true_mm[-len(found_mm) :], abs=1.5)
    assert found_mm.max() > 1500
    assert codes(result) == {"spacings_bridged"}


def test_a_slipping_encoder_is_named_and_the_pictures_stand(measure, tmp_path):
    sown = scene()
    result = measure(sown, "--encoder", write_log(tmp_path / "log.csv", sown, 0.95))
    assert spacings_mm(result) == pytest.approx(np.diff(sown.truth.rows[0].along_mm), abs=0.7)
    assert codes(result) == {"encoder_differs"}


def test_a_readout_undoes_a_rolling_shutter(measure):
    sown = scene(belt={"direction_deg": 90}, camera={"size_px": (120, 400), "readout_s": 0.01})
    result = measure(sown, "--readout", "10ms")
    assert spacings_mm(result) == pytest.approx(np.diff(sown.truth.rows[0].along_mm), abs=0.7)
    assert not codes(result)


def test_an_endless_belt_is_counted_once(measure):
    sown = scene(belt={"laps": 2.5})
    result = measure(sown)
    assert spacings_mm(result) == pytest.approx(np.diff(sown.truth.rows[0].along_mm), abs=0.7)
    assert codes(result) == {"belt_repeats"}


def test_a_span_and_a_region_give_that_part_of_one_row(measure):
    sown = scene({"drops": 50, "lateral_mm": 2}, camera={"size_px": (400, 200)}, rows=2, row_gap_mm=80)
    result = measure(sown, "--start", "0.5s", "--end", "1.2s", "--region", "0,100,400,200")
    found_mm, true_mm = spacings_mm(result), np.diff(sown.truth.rows[1].along_mm)
    # 0.7 s at 3 m/s, and up to one view more.
    assert 1900 < found_mm.sum() < 2100 + 320
    windows_mm = np.lib.stride_tricks.sliding_window_view(true_mm, len(found_mm))
    misfits_mm = np.abs(windows_mm - found_mm).max(axis=1)
    assert misfits_mm.min() < 0.7
    assert 1100 < true_mm[: misfits_mm.argmin()].sum() < 1600


def test_the_target_comes_from_the_disc_and_the_filmed_speed(measure):
    # 3 m/s over 30 cells at 60 rpm.
    result = measure(scene(), "--cells", "30", "--rpm", "60", leave_out=["target"])
    assert result["overall"]["target_mm"] == pytest.approx(100, rel=0.003)
    assert "target_contradicted" not in codes(result)


def test_a_disc_that_the_spacings_contradict_is_named(measure):
    assert "target_contradicted" in codes(measure(scene(), "--cells", "20", "--rpm", "60", leave_out=["target"]))
