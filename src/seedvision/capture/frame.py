"""One upright picture, converted only when and as far as its reader asks."""

import threading
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import cv2
import numpy as np

from seedvision.core.arrays import Image, Size
from seedvision.core.errors import InputError

if TYPE_CHECKING:
    from av import VideoFrame
    from av.video.plane import VideoPlane

Planes = tuple[Image, Image, Image]

# Above the 200 MP of the largest phone cameras.
MAX_PIXELS = 250_000_000
_PLANAR_420 = ("yuv420p", "yuvj420p")
_CONVERTERS = threading.local()
# ITU-R BT.601, in video range.
BGR_TO_YUV = np.array([[0.098, 0.504, 0.257, 16], [0.439, -0.291, -0.148, 128], [-0.071, -0.368, 0.439, 128]])


@dataclass(frozen=True, eq=False)
class Frame:
    """A photo or a frame of video. `pixels` is a BGR array or a decoded frame, as stored.

    `index` counts from 0 at the first frame read. `time_s` is the frame's own timestamp, from the start of its video.
    The arrays that a frame hands out are shared: copy one before drawing on it.
    """

    pixels: "Image | VideoFrame"
    index: int = 0
    time_s: float | None = None
    name: str = ""
    focal_px: float | None = None
    quarter_turns: int = 0  # anticlockwise, to bring `pixels` upright

    @property
    def size_px(self) -> Size:
        if isinstance(self.pixels, np.ndarray):
            height, width = self.pixels.shape[:2]
        else:
            height, width = self.pixels.height, self.pixels.width
        return (height, width) if self.quarter_turns % 2 else (width, height)

    def bgr(self) -> Image:
        """The picture in 8-bit BGR."""
        return self._bgr

    def planes(self) -> Planes:
        """Luma and half-size chroma (rounded up), 8-bit. For ordinary video they are views of the decoder's memory."""
        return self._planes

    @cached_property
    def _bgr(self) -> Image:
        stored = self.pixels if isinstance(self.pixels, np.ndarray) else _converted(self.pixels, "bgr24").to_ndarray()
        return np.ascontiguousarray(self._upright(stored))

    @cached_property
    def _planes(self) -> Planes:
        if isinstance(self.pixels, np.ndarray):
            y, u, v = split_yuv(self.pixels)
        else:
            planar = self.pixels if self.pixels.format.name in _PLANAR_420 else _converted(self.pixels, "yuv420p")
            y, u, v = map(_view, planar.planes)
        return self._upright(y), self._upright(u), self._upright(v)

    def _upright(self, stored: Image) -> Image:
        return np.rot90(stored, self.quarter_turns) if self.quarter_turns else stored


class Skipped(NamedTuple):
    """A frame that is in the video but was not decoded."""

    time_s: float


def _converted(picture: "VideoFrame", pixel_format: str) -> "VideoFrame":
    """With this thread's own converter: a frame's is slow to set up, and unsafe when two threads read the frame."""
    if pixel_format not in vars(_CONVERTERS):
        from av.video.reformatter import VideoReformatter

        vars(_CONVERTERS)[pixel_format] = VideoReformatter()
    return vars(_CONVERTERS)[pixel_format].reformat(picture, format=pixel_format)


def _view(plane: "VideoPlane") -> Image:
    view = np.ndarray((plane.height, plane.width), np.uint8, buffer=plane, strides=(plane.line_size, 1))  # type: ignore[arg-type, unused-ignore]
    # The decoder predicts later frames from this memory.
    view.flags.writeable = False
    return view


def split_yuv(bgr: Image) -> Planes:
    """The planes that a video encoder would make of a picture."""
    height, width = bgr.shape[:2]
    if height % 2 or width % 2:
        bgr = cv2.copyMakeBorder(bgr, 0, height % 2, 0, width % 2, cv2.BORDER_REPLICATE)
    rows, columns = bgr.shape[:2]
    luma = cv2.cvtColor(bgr, cv2.COLOR_BGR2YUV_I420)[:height, :width]
    # OpenCV's I420 takes chroma from one pixel in four, which shifts colour by half a pixel; this averages the four.
    half = cv2.resize(bgr, (columns // 2, rows // 2), interpolation=cv2.INTER_AREA)
    _, u, v = cv2.split(cv2.transform(half, BGR_TO_YUV))
    return luma, u, v


def too_many_pixels() -> InputError:
    limit = MAX_PIXELS // 1_000_000
    return InputError(
        f"the picture is too large: the limit is {limit} megapixels. Scale it down, or cut it into overlapping parts.",
        f"图像过大：上限为 {limit / 100:g} 亿像素。请缩小图像，或将其裁成相互重叠的几部分。",
    )
