import errno
import shutil
import threading
from dataclasses import replace

import av
import cv2
import numpy as np
import pytest

from seedvision.capture.frame import Frame
from seedvision.capture.recording import NOTE_TAG, Recording
from seedvision.capture.source import open_source
from seedvision.capture.video import VideoFile
from seedvision.core.errors import InputError
from seedvision.simulation.belt import BeltScene, Camera, Meter

FRAMES = list(BeltScene(Meter(drops=8), camera=Camera(size_px=(320, 120), mm_per_px=1.2, fps=50)).frames())


def contents(source):
    return [(frame.time_s, frame.planes()[0].tobytes()) for frame in source.frames()]


def recorded(path, frames, **settings):
    recording = Recording(path, "玉米", 50, **settings)
    for frame in frames:
        recording.take(frame)
    return recording


def test_read_while_it_grows_it_gives_what_the_finished_file_gives(tmp_path):
    recording, seen = recorded(tmp_path / "试验.mkv", []), []
    reader = threading.Thread(target=lambda: seen.extend(contents(recording.source())))
    reader.start()
    for frame in FRAMES:
        recording.take(frame)
        reader.join(0.003)
    recording.end()
    reader.join()
    assert len(seen) == len(FRAMES)
    assert seen == contents(open_source([recording.path]))


def test_at_any_moment_the_file_holds_its_note_and_all_but_the_last_frame(tmp_path):
    recording = recorded(tmp_path / "a.mkv", FRAMES[:30])
    shutil.copy(recording.path, tmp_path / "crashed.mkv")
    recording.end()
    assert contents(open_source([tmp_path / "crashed.mkv"]))[:29] == contents(open_source([recording.path]))[:29]
    assert VideoFile(tmp_path / "crashed.mkv").tags[NOTE_TAG] == "玉米"


def test_it_ends_after_its_duration(tmp_path):
    recording = recorded(tmp_path / "a.mkv", FRAMES, duration_s=0.49)
    assert recording.ended.is_set()
    assert len(contents(open_source([recording.path]))) == recording.frames == 25


def test_times_rise_whatever_the_cameras_clock_does(tmp_path):
    stamps = [900, 900.02, 900.02, 900.06, 3, 3.02, 7000, 7000.02]
    recorded(tmp_path / "a.mkv", [replace(FRAMES[0], time_s=stamp) for stamp in stamps]).end()
    times_s = [time_s for time_s, _ in contents(open_source([tmp_path / "a.mkv"]))]
    assert times_s == pytest.approx([0, 0.02, 0.021, 0.06, 0.08, 0.1, 0.12, 0.14], abs=0.002)


def test_an_odd_size_is_recorded_and_a_change_of_size_ends_it(tmp_path):
    sizes = [(45, 67, 3)] * 3 + [(90, 134, 3)]
    recording = recorded(
        tmp_path / "a.mkv", [Frame(np.zeros(size, np.uint8), n, n / 50) for n, size in enumerate(sizes)]
    )
    assert "size" in str(recording.fault)
    assert [frame.size_px for frame in open_source([recording.path]).frames()] == [(66, 44)] * 3


@pytest.mark.parametrize("sampling", [cv2.IMWRITE_JPEG_SAMPLING_FACTOR_420, cv2.IMWRITE_JPEG_SAMPLING_FACTOR_422])
def test_a_jpeg_cameras_colours_are_kept(tmp_path, sampling):
    bgr = np.full((32, 32, 3), (12, 60, 240), np.uint8)
    jpeg = cv2.imencode(".jpg", bgr, [cv2.IMWRITE_JPEG_SAMPLING_FACTOR, sampling])[1]
    (picture,) = av.CodecContext.create("mjpeg", "r").decode(av.Packet(jpeg.tobytes()))
    recorded(tmp_path / "a.mkv", [Frame(picture, 0, 0.0)]).end()
    assert open_source([tmp_path / "a.mkv"]).first().bgr()[9, 9] == pytest.approx([12, 60, 240], abs=4)


def test_a_full_disk_ends_it_and_keeps_what_was_written(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    recording = recorded(tmp_path / "a.mkv", FRAMES[:20])
    monkeypatch.setattr("seedvision.capture.recording._SYNC_EVERY_S", 0)
    monkeypatch.setattr("os.fsync", full)
    recording.take(FRAMES[20])
    assert recording.ended.is_set()
    assert "disk is full" in str(recording.fault)
    assert len(contents(open_source([recording.path]))) >= 20


def test_no_file_is_ever_recorded_over(tmp_path):
    (tmp_path / "a.mkv").write_text("mine")
    with pytest.raises(InputError):
        Recording(tmp_path / "a.mkv", "", 50)
    assert (tmp_path / "a.mkv").read_text() == "mine"
