"""A real stream on loopback, the simulated GenTL producer, and a stand-in for the USB driver."""

import signal
import time
from dataclasses import replace
from pathlib import Path

import cv2
import genicam
import numpy as np
import pytest

from seedvision.capture.cameras import usb
from seedvision.capture.cameras.feed import Feed
from seedvision.capture.cameras.genicam import PRODUCER_PATH, list_genicam_cameras, to_bgr
from seedvision.capture.live import CameraSetup, is_live, public_name
from seedvision.capture.pace import Pace
from seedvision.core.errors import InputError
from seedvision.simulation.belt import BeltScene, Camera, Meter
from tests.capture.rtsp_server import KEY_FRAME_EVERY, serve_rtsp
from tests.capture.stream_server import serve

SCENE = BeltScene(Meter(drops=8), camera=Camera(size_px=(320, 120), mm_per_px=1.2, fps=50))


def frames_of(address, setup=None, most=1000):
    feed, frames = Feed(address, setup or CameraSetup()), []
    feed.listen(frames.append)
    while None not in frames and len(frames) < most:
        time.sleep(0.01)
    feed.close()
    assert feed.error is None
    return feed, frames[:-1]


@pytest.mark.parametrize("name", ["camera:0", "Camera：1", "genicam:2", "rtsp://cam/1", "HTTP://cam/video"])
def test_cameras_are_told_from_files(name):
    assert is_live(name)
    assert not any(map(is_live, ["camera.mp4", "C:\\camera\\1.mp4", "file:///a.mp4", Path(name)]))


def test_a_password_is_never_shown():
    assert public_name("rtsp://admin:p@ss?/1@cam:554/live?token=abc") == "rtsp://cam:554/live"


@pytest.mark.parametrize("typed", [("big", None, None), (None, 0, None), (None, None, "2"), (None, None, "0ms")])
def test_bad_settings_name_their_flag(typed):
    with pytest.raises(InputError, match=r"--(size|fps|exposure)"):
        CameraSetup.parse(*typed)


@pytest.mark.parametrize(
    ("ticks", "lost"),
    [
        (range(40), 0),
        ([0, 2, 3, 4, 5, 6, 7, 11, 12, 13, 15], 5),
        ([*range(10), 12.8, 12.9, 12.95, 13, 14, 15], 0),
        ([*range(10), 12.9, 12.95, 13, 14, 15], 1),
    ],
    ids=["steady", "gaps", "late-burst", "burst-with-a-loss"],
)
def test_lost_frames_are_counted_from_times(ticks, lost):
    pace = Pace()
    for tick in ticks:
        pace.add(100 + tick / 50)
    assert (pace.lost_frames, pace.fps) == (lost, pytest.approx(50))


def test_a_stream_gives_every_frame_with_its_own_time():
    scene = replace(SCENE, camera=replace(SCENE.camera, lost_share=0.1))
    with serve(scene, speed=10) as url:
        feed, frames = frames_of(url)
    assert [frame.time_s - frames[0].time_s for frame in frames] == pytest.approx(scene.truth.stamp_s, abs=1e-4)
    assert feed.pace.lost_frames == scene.truth.lost_frames > 0
    assert not feed.connected


def test_an_rtsp_camera_joined_between_key_frames_gives_only_whole_pictures():
    with serve_rtsp(SCENE, first_frame=4) as url:
        _, frames = frames_of(url)
    sent = list(SCENE.frames())[KEY_FRAME_EVERY:]
    assert len(sent) - len(frames) in (0, 1)
    assert all(cv2.PSNR(got.bgr(), own.bgr()) > 33 for got, own in zip(frames, sent, strict=False))
    assert np.diff([frame.time_s for frame in frames]) == pytest.approx(0.02)


def test_motion_jpeg_is_timed_by_arrival():
    started_s = time.perf_counter()
    with serve(SCENE, mjpeg=True) as url:
        _, frames = frames_of(url)
    assert len(frames) == len(SCENE.truth.stamp_s)
    assert np.all(np.diff([started_s, *(frame.time_s for frame in frames), time.perf_counter()]) > 0)


@pytest.mark.parametrize("mjpeg", [False, True])
@pytest.mark.parametrize("hang", [False, True])
def test_a_stream_that_breaks_or_falls_silent_keeps_its_whole_frames(mjpeg, hang):
    with serve(SCENE, speed=10, mjpeg=mjpeg, cut_after=40, hang=hang) as url:
        _, frames = frames_of(url)
    assert len(frames) in (39, 40)
    assert all(cv2.PSNR(got.bgr(), sent.bgr()) > 33 for got, sent in zip(frames, SCENE.frames(), strict=False))


def test_an_address_that_is_no_camera_is_refused_without_its_password():
    with (
        serve(SCENE, cut_after=0) as url,
        pytest.raises(InputError, match=r"http://127.*(opened|no picture)") as refusal,
    ):
        Feed(url.replace("//", "//admin:secret@"), CameraSetup())
    assert "secret" not in repr((refusal.value, refusal.value.__cause__))


@pytest.fixture
def simulated_producer(monkeypatch):
    folder = Path(genicam.__file__).parent
    assert [file.name for file in folder.glob("*.cti")] == ["viky.cti"]
    monkeypatch.setenv(PRODUCER_PATH, str(folder))


def test_an_industrial_camera_is_listed_set_up_and_read(simulated_producer):
    assert [camera.id for camera in list_genicam_cameras()] == ["genicam:0", "genicam:1", "genicam:2"]
    handler = signal.getsignal(signal.SIGINT)
    feed, frames = frames_of("genicam:0", CameraSetup((320, 200), 50, 0.001), most=12)
    assert {frame.size_px for frame in frames} == {(320, 200)}
    assert np.all(np.diff([frame.time_s for frame in frames]) > 0)
    # This camera films a red ball. It confirms its frame rate, and has no exposure to set.
    assert frames[5].bgr().min(axis=(0, 1)).argmax() == 2
    assert ["exposure" in warning.message for warning in feed.device.warnings] == [True]
    assert signal.getsignal(signal.SIGINT) is handler


def test_an_industrial_camera_takes_the_nearest_size_and_says_so(simulated_producer):
    feed, _ = frames_of("genicam:1", CameraSetup((4000, 200)), most=2)
    assert "800x200" in feed.device.warnings[0].message


def test_an_industrial_camera_that_is_not_there(simulated_producer, monkeypatch):
    with pytest.raises(InputError, match=r"genicam:7.*seedvision cameras"):
        Feed("genicam:7", CameraSetup())
    monkeypatch.delenv(PRODUCER_PATH)
    with pytest.raises(InputError, match=PRODUCER_PATH):
        Feed("genicam:0", CameraSetup())
    assert list_genicam_cameras() == []


@pytest.mark.parametrize(
    ("pixel_format", "cell", "bgr"),
    [
        ("Mono12", [[4095, 4095], [4095, 4095]], (255, 255, 255)),
        ("BayerRG8", [[200, 100], [100, 30]], (30, 100, 200)),
        ("BayerGB10", [[400, 120], [800, 400]], (30, 100, 200)),
        ("RGB8", [[200, 100, 30] * 2] * 2, (30, 100, 200)),
        ("BGR8", [[30, 100, 200] * 2] * 2, (30, 100, 200)),
    ],
)
def test_pixel_formats(pixel_format, cell, bgr):
    data = np.tile(np.array(cell, np.uint16), (3, 4)).ravel()
    assert tuple(to_bgr(data, pixel_format, (8, 6))[3, 3]) == bgr


class Driver:
    """One webcam, number 1, that has only 640x480 and is unplugged after 20 frames."""

    def __init__(self, number, _backend):
        self.present, self.reads = number == 1, 0
        self.values = {cv2.CAP_PROP_FRAME_WIDTH: 640, cv2.CAP_PROP_FRAME_HEIGHT: 480}

    def isOpened(self):  # noqa: N802
        return self.present

    def set(self, key, value):
        self.values.setdefault(key, value)
        return True

    def get(self, key):
        return 5000 + 20 * self.reads if key == cv2.CAP_PROP_POS_MSEC else self.values.get(key, 0)

    def read(self):
        self.reads += 1
        return self.reads <= 20, np.zeros((480, 640, 3), np.uint8)

    def release(self):
        self.present = False


@pytest.mark.parametrize(("backend", "exposure_s"), [(cv2.CAP_V4L2, 0.002), (cv2.CAP_DSHOW, 2**-9)])
def test_a_usb_camera_is_listed_set_up_and_read(monkeypatch, backend, exposure_s):
    monkeypatch.setattr(cv2, "VideoCapture", Driver)
    monkeypatch.setattr(usb, "_BACKEND", backend)
    assert usb.list_usb_cameras() == [("camera:1", "USB 640x480")]
    feed, frames = frames_of("camera:1", CameraSetup((1280, 720), 50, 0.002))
    assert (len(frames), feed.device.exposure_s) == (20, pytest.approx(exposure_s))
    assert ["640x480" in warning.message for warning in feed.device.warnings] == [True]
    for name in ("camera:0", "camera:front"):
        with pytest.raises(InputError, match="seedvision cameras"):
            Feed(name, CameraSetup())
