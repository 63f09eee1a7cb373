"""Frames into a video file, with their own timestamps."""

import io
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
from av.container import OutputContainer

from seedvision.capture.frame import Frame
from seedvision.core.errors import InputError
from seedvision.core.files import write_atomic

_TICKS_PER_S = 90_000
_CONTAINERS = {".mp4": "mp4", ".mov": "mov", ".mkv": "matroska"}


class H264Encoder:
    """Adds a video stream to a container and fills it. `options` are those of x264."""

    def __init__(self, container: OutputContainer, fps: float, options: dict[str, str]) -> None:
        self._container, self._fps = container, fps
        self._stream = container.add_stream("libx264", Fraction(fps).limit_denominator(1001), options)
        self._stream.time_base = self._stream.codec_context.time_base = Fraction(1, _TICKS_PER_S)
        self._stream.pix_fmt = "yuv420p"

    def write(self, frame: Frame) -> None:
        picture, codec = _as_yuv420(frame), self._stream.codec_context
        if not codec.is_open:
            codec.width, codec.height = picture.width, picture.height
            if isinstance(frame.pixels, av.VideoFrame) and frame.pixels.format.name.startswith("yuv"):
                codec.color_range, codec.colorspace = frame.pixels.color_range, frame.pixels.colorspace
        picture.time_base = Fraction(1, _TICKS_PER_S)
        picture.pts = round((frame.index / self._fps if frame.time_s is None else frame.time_s) * _TICKS_PER_S)
        self._container.mux(self._stream.encode(picture))

    def flush(self) -> None:
        self._container.mux(self._stream.encode(None))


def _as_yuv420(frame: Frame) -> av.VideoFrame:
    """A copy of a frame's planes, less the last row or column where their number is odd."""
    width, height = (length // 2 for length in frame.size_px)
    y, u, v = frame.planes()
    packed = np.concatenate([y[: 2 * height, : 2 * width], u[:height, :width], v[:height, :width]], axis=None)
    return av.VideoFrame.from_numpy_buffer(packed.reshape(3 * height, 2 * width), format="yuv420p")


def write_video(path: Path, frames: Iterable[Frame], fps: float, crf: int) -> None:
    """A whole H.264 video, or no file at all."""
    if path.suffix.lower() not in _CONTAINERS:
        endings = ", ".join(_CONTAINERS)
        raise InputError(
            f"{path}: a video's name must end in one of {endings}.", f"{path}：视频文件的扩展名须为 {endings} 之一。"
        )
    content = io.BytesIO()
    with av.open(content, "w", format=_CONTAINERS[path.suffix.lower()]) as container:
        encoder = H264Encoder(container, fps, {"crf": str(crf), "preset": "superfast"})
        for frame in frames:
            encoder.write(frame)
        encoder.flush()
    write_atomic(path, content.getvalue())
