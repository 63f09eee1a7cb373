"""USB and built-in cameras, through the system's own driver."""

import math
import sys
import time
from collections.abc import Generator
from itertools import count

import cv2

from seedvision.capture.cameras.device import Device
from seedvision.capture.frame import Frame
from seedvision.capture.live import CameraInfo

_BACKEND = {"win32": cv2.CAP_DSHOW, "darwin": cv2.CAP_AVFOUNDATION}.get(sys.platform, cv2.CAP_V4L2)
_NUMBERS_TRIED = 10
# Video4Linux counts exposure in steps of 0.1 ms, and DirectShow in powers of two of a second.
_V4L2_STEP_S = 1e-4
_MANUAL_EXPOSURE = {cv2.CAP_V4L2: 1.0, cv2.CAP_DSHOW: 0.25}


class UsbCamera(Device):
    def frames(self) -> Generator[Frame, None, None]:
        capture = _opened(self._number())
        try:
            if not capture.isOpened():
                raise self._unavailable()
            self._set_up(capture)
            driver_keeps_time = False
            for index in count():
                got, bgr = capture.read()
                if not got:
                    return
                stamp_s = capture.get(cv2.CAP_PROP_POS_MSEC) / 1000
                if index == 0:
                    driver_keeps_time = _BACKEND == cv2.CAP_V4L2 and stamp_s > 0
                    self._compare_setup((bgr.shape[1], bgr.shape[0]), max(0.0, capture.get(cv2.CAP_PROP_FPS)) or None)
                yield Frame(bgr, index, stamp_s if driver_keeps_time else time.perf_counter(), self.name)
        finally:
            capture.release()

    def _set_up(self, capture: cv2.VideoCapture) -> None:
        setup = self.setup
        if setup.size_px:
            capture.set(cv2.CAP_PROP_FRAME_WIDTH, setup.size_px[0])
            capture.set(cv2.CAP_PROP_FRAME_HEIGHT, setup.size_px[1])
        # Uncompressed, USB 2 carries 720p at only 10 frames a second. Each driver heeds the rate on one side of this.
        if setup.fps:
            capture.set(cv2.CAP_PROP_FPS, setup.fps)
        capture.set(cv2.CAP_PROP_FOURCC, cv2.VideoWriter.fourcc(*"MJPG"))
        if setup.fps and _BACKEND != cv2.CAP_DSHOW:
            capture.set(cv2.CAP_PROP_FPS, setup.fps)
        if setup.exposure_s and _BACKEND in _MANUAL_EXPOSURE:
            self.exposure_s = _set_exposure_s(capture, setup.exposure_s)


def _set_exposure_s(capture: cv2.VideoCapture, wanted_s: float) -> float | None:
    """The exposure that the camera then reports."""
    capture.set(cv2.CAP_PROP_AUTO_EXPOSURE, _MANUAL_EXPOSURE[_BACKEND])
    in_steps = _BACKEND == cv2.CAP_V4L2
    value = max(1, round(wanted_s / _V4L2_STEP_S)) if in_steps else round(math.log2(wanted_s))
    if not capture.set(cv2.CAP_PROP_EXPOSURE, value):
        return None
    taken = capture.get(cv2.CAP_PROP_EXPOSURE)
    return taken * _V4L2_STEP_S if in_steps else 2.0**taken


def _opened(number: int) -> cv2.VideoCapture:
    """Without OpenCV's own complaint about each number that has no camera."""
    logging = cv2.utils.logging
    level = logging.getLogLevel()
    logging.setLogLevel(logging.LOG_LEVEL_SILENT)
    try:
        return cv2.VideoCapture(number, _BACKEND)
    finally:
        logging.setLogLevel(level)


def list_usb_cameras() -> list[CameraInfo]:
    """Those that can be opened now; one in use is not among them."""
    found = []
    for number in range(_NUMBERS_TRIED):
        capture = _opened(number)
        if capture.isOpened():
            width, height = capture.get(cv2.CAP_PROP_FRAME_WIDTH), capture.get(cv2.CAP_PROP_FRAME_HEIGHT)
            found.append(CameraInfo(f"camera:{number}", f"USB {width:.0f}x{height:.0f}"))
        capture.release()
    return found
