"""A camera that is read without pause: its latest frames, its lost ones, and whoever is recording it."""

import threading
import time
from collections.abc import Callable
from contextlib import closing

from seedvision.capture.ahead import read_ahead
from seedvision.capture.cameras.device import Device
from seedvision.capture.cameras.genicam import GenicamCamera
from seedvision.capture.cameras.stream import StreamCamera
from seedvision.capture.cameras.usb import UsbCamera
from seedvision.capture.frame import Frame
from seedvision.capture.live import SILENCE_S, CameraSetup, is_live
from seedvision.capture.pace import Pace
from seedvision.core.errors import InputError
from seedvision.core.units import plain

# Frames that may wait while the disk is slow: half a second at 60 a second, and 200 MB at 1080p.
_WAITING_FRAMES = 32


def _device(address: str, setup: CameraSetup) -> Device:
    if not is_live(address):
        raise InputError(
            f"'{address}' is not a camera. Name one like camera:0, genicam:0 or rtsp://…",
            f"“{address}”不是相机。写法示例：camera:0、genicam:0 或 rtsp://…",
        )
    kinds: dict[str, type[Device]] = {"camera": UsbCamera, "genicam": GenicamCamera}
    return kinds.get(plain(address).partition(":")[0].lower(), StreamCamera)(plain(address), setup)


class Feed:
    """Opens a camera and waits for its first frame. Frames then wait until `flow` is called, so that none is missed."""

    def __init__(self, address: str, setup: CameraSetup) -> None:
        self.device = _device(address, setup)
        self.pace = Pace()
        self.error: Exception | None = None
        self._frames = read_ahead(self.device.frames(), _WAITING_FRAMES)
        if (first := next(self._frames, None)) is None:
            raise InputError(
                f"{self.device.name}: the camera sends no picture. Check that it is running, is not waiting for a "
                "trigger, and is not in use by another program.",
                f"{self.device.name}：相机没有传来画面。请确认相机已启动、未处于等待触发状态，且未被其他程序占用。",
            )
        self.latest = first
        self.connected = True
        self._listeners: list[Callable[[Frame | None], None]] = []
        self._lock = threading.RLock()
        self._closing, self._flowing = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._pump, name="seedvision-camera", daemon=True)
        self._thread.start()

    def flow(self) -> None:
        self._flowing.set()

    def listen(self, listener: Callable[[Frame | None], None]) -> None:
        """Hand every frame from now on to `listener`, and None when the camera goes away."""
        with self._lock:
            if self.connected:
                self._listeners.append(listener)
            else:
                listener(None)
        self.flow()

    def drop(self, listener: Callable[[Frame | None], None]) -> None:
        """Once this returns, `listener` is not running and is never called again."""
        with self._lock:
            self._listeners = [other for other in self._listeners if other != listener]

    def watch(self, duration_s: float) -> Frame:
        """The latest frame after a while, by when `pace` is known."""
        self.flow()
        deadline_s = time.monotonic() + SILENCE_S
        self._thread.join(duration_s)
        while self.pace.fps is None and self.connected and time.monotonic() < deadline_s:
            self._thread.join(duration_s / 10)
        return self.latest

    def close(self) -> None:
        self._closing.set()
        self.flow()
        self._thread.join(2 * SILENCE_S)

    def _pump(self) -> None:
        self._flowing.wait()
        frame: Frame | None = self.latest
        try:
            with closing(self._frames):
                while frame is not None and not self._closing.is_set():
                    self.pace.add(frame.time_s)
                    self.latest = frame
                    self._tell(frame)
                    frame = next(self._frames, None)
        except Exception as error:
            self.error = error
        finally:
            self.connected = False
            self._tell(None)

    def _tell(self, frame: Frame | None) -> None:
        with self._lock:
            for listener in self._listeners:
                listener(frame)
