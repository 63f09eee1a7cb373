"""Live runs from a real stream on loopback."""

import json
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from seedvision.capture.recording import Recording
from seedvision.core.errors import InputError
from seedvision.simulation.belt import BeltScene, Camera, Meter
from seedvision.workflows.live import LiveSession
from seedvision.workflows.measure import measure
from seedvision.workflows.recover import interrupted, recover
from tests.capture.stream_server import Tap, serve

SCENE = BeltScene(Meter(target_mm=150, drops=60), camera=Camera(size_px=(480, 128), mm_per_px=0.8, fps=50))
# A seed passes every 3.75 frames. After the first 250 frames, a trickle lasts longer than our patience.
LONG_SCENE = replace(SCENE, meter=replace(SCENE.meter, drops=150))
FIXTURE = Path(__file__).parents[1] / "fixtures" / "format-1" / "recording"
PATIENCE_S = 120
# A shell's background job ignores Ctrl-C, and so would the command if the tests were run as one.
MAIN = (
    "import runpy, signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
    "runpy.run_module('seedvision', run_name='__main__')"
)


def until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def assert_starts_as_the_truth(result_rows, at_least, scene=SCENE):
    along_mm = np.array([seed["along_mm"] for seed in result_rows[0]["seeds"]])
    assert len(along_mm) >= at_least
    assert along_mm - along_mm[0] == pytest.approx(scene.truth.rows[0].along_mm[: len(along_mm)], rel=0.003, abs=1.5)


def shows_rings_on_seeds(picture):
    """Whether it has rings. Fails if one is off its seed, which is yellow on a grey belt."""
    if not picture.detections:
        return False
    for x, y in picture.detections.xy_px.round().astype(int):
        assert np.ptp(picture.bgr[y, x]) > 40
    return True


def rows_of(run):
    return run.result.model_dump()["rows"]


def codes(run):
    return [warning.code for warning in run.result.warnings]


def command(url, out, *more):
    flags = [word for name, value in SCENE.options.items() for word in (f"--{name.replace('_', '-')}", value)]
    words = [sys.executable, "-c", MAIN, "measure", url, "--out", str(out), "--json", *flags, *more]
    return subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def recorded_frames(path):
    """Each frame has a Matroska cluster of its own."""
    return path.read_bytes().count(bytes.fromhex("1f43b675")) if path.exists() else 0


def test_a_camera_that_goes_away_loses_nothing_and_its_recording_gives_the_same_result(tmp_path):
    scene = replace(SCENE, camera=replace(SCENE.camera, lost_share=0.04))
    with serve(scene, speed=20) as url, LiveSession(url, preview=False) as session:
        session.start(tmp_path / "试验", **scene.options)
        assert session.wait(PATIENCE_S)
        run, status = session.stop(), session.status()
    assert_starts_as_the_truth(rows_of(run), len(scene.truth.rows[0].along_mm))
    assert "camera_lost" in codes(run)
    assert (status.state, status.connected, status.figures) == ("done", False, run.result.overall)
    assert status.lost_frames == run.result.acquisition.lost_frames == scene.truth.lost_frames > 0
    again = measure(tmp_path / "试验.mkv", **scene.options).result
    assert (again.rows, again.overall, again.inputs) == (run.result.rows, run.result.overall, run.result.inputs)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["试验", "试验.mkv"]
    assert interrupted(tmp_path) == []


def test_indices_come_as_seeds_pass_and_the_run_stops_at_its_number(tmp_path):
    scene, tap = LONG_SCENE, Tap(70)
    with serve(scene, tap=tap) as url, LiveSession(url, preview=False) as session:
        session.start(tmp_path / "run", seeds=50, **scene.options)
        until(lambda: session.status().figures)
        assert (session.status().state, interrupted(tmp_path)) == ("measuring", [])
        until(lambda: shows_rings_on_seeds(session.picture()))
        with pytest.raises(InputError, match="under way"):
            session.start(tmp_path / "other", **scene.options)
        tap.frames = 250
        while not session.wait(0.05):
            shows_rings_on_seeds(session.picture())
        run = session.stop()
    assert_starts_as_the_truth(rows_of(run), 50, scene)
    assert run.result.overall.seed_count < 100
    assert "camera_lost" not in codes(run)


def test_a_session_previews_checks_and_makes_one_run_after_another(tmp_path):
    scene, tap = LONG_SCENE, Tap(30)
    with serve(scene, speed=2, tap=tap) as url, LiveSession(url) as session:
        assert (session.status().state, session.picture().bgr.shape) == ("preview", (128, 480, 3))
        assert session.check(seed="maize", scale="0.8mm/px", belt_speed="2m/s").ok
        for name in ("run", "run-2"):
            session.start(tmp_path / name, duration="1.5s", **scene.options)
            tap.frames += 110
            assert session.wait(PATIENCE_S)
            assert session.stop().result.acquisition.frames == 75


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"scale": None}, "--scale"),
        ({"target": None}, "--target"),
        ({"seeds": 0}, "--seeds"),
        ({"duration": "5"}, "--duration"),
        ({"encoder": "log.csv"}, "--encoder"),
        ({"camera": "carried"}, "fixed"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(tmp_path, change, words):
    with serve(SCENE, cut_after=50, speed=20) as url, LiveSession(url, preview=False) as session:
        with pytest.raises(InputError, match=words):
            session.start(tmp_path / "run", **SCENE.options | change)
        assert session.status().state == "preview"
    assert list(tmp_path.iterdir()) == []


def test_a_run_with_no_seeds_fails_and_keeps_its_recording(tmp_path):
    scene = replace(SCENE, meter=Meter(drops=1))
    with serve(scene, speed=20) as url, LiveSession(url, preview=False) as session:
        session.start(tmp_path / "run", **scene.options)
        assert session.wait(PATIENCE_S)
        assert session.status().state == "failed"
        with pytest.raises(InputError, match=r"recording is kept.*run\.mkv"):
            session.stop()
    assert [path.name for path in tmp_path.iterdir()] == ["run.mkv"]


def test_a_killed_run_is_recovered(tmp_path):
    recording = tmp_path / "run.mkv"
    with serve(LONG_SCENE, speed=5, tap=Tap(160)) as url, command(url, tmp_path / "run") as process:
        until(lambda: recorded_frames(recording) >= 150 or process.poll() is not None)
        process.kill()
    assert process.returncode == (1 if sys.platform == "win32" else -signal.SIGKILL)
    assert interrupted(tmp_path) == [recording]
    run = recover(recording)
    assert run.result.acquisition.frames == recorded_frames(recording)
    assert_starts_as_the_truth(rows_of(run), 35, LONG_SCENE)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["run", "run.mkv"]
    assert interrupted(tmp_path) == []


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no way to send Ctrl-C to one process")
def test_ctrl_c_ends_the_run_with_its_result(tmp_path):
    with serve(LONG_SCENE, speed=5, tap=Tap(100)) as url, command(url, tmp_path / "run") as process:
        until(lambda: recorded_frames(tmp_path / "run.mkv") >= 90 or process.poll() is not None)
        process.send_signal(signal.SIGINT)
        printed, complaints = process.communicate(timeout=PATIENCE_S)
    assert process.returncode == 0, complaints
    assert_starts_as_the_truth(json.loads(printed)["rows"], 20, LONG_SCENE)
    assert "camera_lost" not in printed
    assert (tmp_path / "run" / "report.html").is_file()


def test_a_format_1_recording_is_recovered_beside_a_folder_that_took_its_place(tmp_path):
    shutil.copy(FIXTURE / "run.mkv", tmp_path)
    (tmp_path / "run").mkdir()
    run = recover(tmp_path / "run.mkv")
    assert (run.folder.name, run.result.settings.target_mm, run.result.overall.seed_count) == ("run-recovered", 150, 8)


@pytest.mark.parametrize(("note", "words"), [('{"format": 2}', "newer"), ("", "not the recording"), ("[]", "not the")])
def test_a_recording_that_cannot_be_recovered_says_what_to_do(tmp_path, note, words):
    recording = Recording(tmp_path / "a.mkv", note, 50)
    recording.take(next(SCENE.frames()))
    recording.end()
    with pytest.raises(InputError, match=f"{words}.*seedvision measure"):
        recover(recording.path)
