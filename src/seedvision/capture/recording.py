"""A live run's video: whole up to its last frame at every moment, and readable while it grows.

The run is measured from this file and not from the camera. So the recording gives the live result exactly, and a
computer that measures more slowly than the camera films falls behind without losing anything.
"""

import io
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import av

from seedvision.capture.frame import Frame
from seedvision.capture.pace import Pace
from seedvision.capture.source import Source, video_source
from seedvision.capture.video import VideoFile
from seedvision.capture.writer import H264Encoder
from seedvision.core.errors import InputError
from seedvision.core.files import file_error

NOTE_TAG = "SEEDVISION"
# The cheapest encoding that keeps the belt's grain, with no frame held back.
_ENCODING = {"crf": "17", "preset": "ultrafast", "tune": "zerolatency", "g": "60"}
# Matroska needs no index. Each frame gets a cluster of its own, handed to the system at once.
_MUXING = {"cluster_time_limit": "0", "flush_packets": "1"}
_SYNC_EVERY_S = 1.0
_TICK_S = 0.001
# A camera's clock that leaps further than this, or backwards, has been reset.
_LONGEST_GAP_S = 60.0
_USUAL_FPS = 30.0
_POLL_S = 0.01


class Recording:
    """A new Matroska file with `note` in its header. It ends by itself after `duration_s`, or at a fault."""

    def __init__(self, path: Path, note: str, fps: float | None, duration_s: float | None = None) -> None:
        self.path, self.pace = path, Pace()
        self.frames, self.length_s = 0, 0.0
        self.fault: InputError | None = None
        self.camera_lost = False
        self.ended = threading.Event()
        self._duration_s, self._fps = duration_s, fps or _USUAL_FPS
        self._origin_s, self._size_px, self._synced_s = 0.0, (0, 0), time.monotonic()
        self._lock = threading.RLock()
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("xb", buffering=0)
        except OSError as error:
            raise file_error(error, path) from error
        self._container = av.open(self._file, "w", format="matroska", container_options=_MUXING)
        self._container.metadata[NOTE_TAG] = note
        self._encoder = H264Encoder(self._container, self._fps, _ENCODING)

    def take(self, frame: Frame | None) -> None:
        """The next frame, or None if the camera has gone."""
        with self._lock:
            if self.ended.is_set():
                return
            if frame is None:
                self.camera_lost = True
            elif self.frames and frame.size_px != self._size_px:
                self.fault = InputError("the camera changed its picture size.", "相机改变了画面尺寸。")
            elif (time_s := self._time_s(frame)) < (self._duration_s or float("inf")):
                try:
                    self._write(replace(frame, time_s=time_s))
                    return
                except OSError as error:
                    self.fault = file_error(error, self.path)
            self.end()

    def end(self) -> None:
        with self._lock:
            if self.ended.is_set():
                return
            try:
                # With a full disk the index cannot be written, and the frames are readable without it.
                with suppress(OSError, av.FFmpegError), self._file, self._container:
                    if self.frames:
                        self._encoder.flush()
            finally:
                self.ended.set()

    def source(self, start_s: float | None = None, end_s: float | None = None) -> Source:
        """The recording's frames. A reader that catches up waits for more, until the recording ends."""
        return video_source(VideoFile(self.path, start_s, end_s, lambda: _GrowingFile(self.path, self.ended.is_set)))

    def _time_s(self, frame: Frame) -> float:
        stamp_s = frame.time_s or 0.0
        if not self.frames:
            self._origin_s = stamp_s
            return 0.0
        if not -1 < stamp_s - self._origin_s - self.length_s < _LONGEST_GAP_S:
            self._origin_s = stamp_s - self.length_s - 1 / (self.pace.fps or self._fps)
        return max(round(stamp_s - self._origin_s, 6), self.length_s + _TICK_S)

    def _write(self, frame: Frame) -> None:
        self._encoder.write(frame)
        self.frames, self.length_s, self._size_px = self.frames + 1, frame.time_s or 0.0, frame.size_px
        self.pace.add(self.length_s)
        if time.monotonic() - self._synced_s > _SYNC_EVERY_S:
            os.fsync(self._file.fileno())
            self._synced_s = time.monotonic()


class _GrowingFile(io.RawIOBase):
    """Reads on past the present end of a file until its writer is done. It cannot seek."""

    def __init__(self, path: Path, done: Callable[[], bool]) -> None:
        self._file, self._done = path.open("rb", buffering=0), done

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while True:
            was_done = self._done()
            if (count := self._file.readinto(buffer) or 0) or was_done:
                return count
            time.sleep(_POLL_S)

    def close(self) -> None:
        self._file.close()
        super().close()
