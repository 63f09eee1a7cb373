"""Reading parts of a frame straight from its luma and chroma planes, as the sensor stored them."""

import math

import cv2
import numpy as np

from seedvision.capture.frame import BGR_TO_YUV, Frame, Planes
from seedvision.core.arrays import FloatArray, Image

# Black is 16 in most video and 0 in the rest. A change of light scales what lies above it.
BLACK = np.array([10, 128, 128], np.float32)
# Luma, u and v: pixels of the picture to one of the plane.
_SUBSAMPLING = (1, 2, 2)
_LESS_BLACK = np.column_stack([np.eye(3, dtype=np.float32), -BLACK])
_YUV_TO_BGR = np.linalg.inv(np.vstack([BGR_TO_YUV, [0, 0, 0, 1]]))[:3]


def stored_planes(frame: Frame) -> Planes:
    """The planes before the frame was turned upright. OpenCV would have to copy a turned one to read it."""
    y, u, v = (np.rot90(plane, -frame.quarter_turns) if frame.quarter_turns else plane for plane in frame.planes())
    return y, u, v


class Pyramid:
    """A frame's planes, and each at a half, a quarter and so on of its size, made when first asked for."""

    def __init__(self, planes: Planes) -> None:
        self.planes = planes
        self._levels = [{subsampling: plane} for plane, subsampling in zip(planes, _SUBSAMPLING, strict=True)]

    def level(self, channel: int, shrink: int) -> Image:
        """`shrink` is a power of two: pixels of the picture to one of the result."""
        levels = self._levels[channel]
        if shrink not in levels:
            larger = self.level(channel, shrink // 2)
            height, width = larger.shape[0] // 2, larger.shape[1] // 2
            levels[shrink] = cv2.resize(
                larger[: 2 * height, : 2 * width], (width, height), interpolation=cv2.INTER_AREA
            )
        return levels[shrink]


class Sampler:
    """Resamples frames at fixed places, `pitch_px` apart, after averaging away the detail between them."""

    def __init__(self, places_px: FloatArray, pitch_px: float) -> None:
        """`places_px` is (rows, columns, 2)."""
        shrink = 2 ** max(0, math.floor(math.log2(pitch_px * 1.05)))
        self._shrinks = [max(shrink, least) for least in _SUBSAMPLING]
        self._maps = {n: ((places_px + 0.5) / n - 0.5).astype(np.float32) for n in self._shrinks}

    def __call__(self, frame: Planes | Pyramid, window: tuple[slice, slice] = np.s_[:, :]) -> Image:
        """8-bit (rows, columns, 3) of luma, u and v, at all the places or a window of them."""
        pyramid = frame if isinstance(frame, Pyramid) else Pyramid(frame)
        levels = [(pyramid.level(n, shrink), self._maps[shrink][window]) for n, shrink in enumerate(self._shrinks)]
        return cv2.merge([_remap(level, places) for level, places in levels])


def _remap(image: Image, places_px: FloatArray) -> Image:
    return cv2.remap(image, places_px, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)  # type: ignore[call-overload, unused-ignore]


def cut(planes: Planes, to_picture: FloatArray, size: tuple[int, int]) -> Image:
    """A float patch of luma, u and v above black. `to_picture` is the 2 x 3 map from its pixels to the frame's."""
    to_chroma = to_picture / 2
    to_chroma[:, 2] -= 0.25
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    layers = [
        cv2.warpAffine(plane, matrix, size, flags=flags, borderMode=cv2.BORDER_REPLICATE)
        for plane, matrix in zip(planes, (to_picture, to_chroma, to_chroma), strict=True)
    ]
    return above_black(cv2.merge(layers))


def above_black(yuv: Image) -> Image:
    return cv2.transform(yuv.astype(np.float32), _LESS_BLACK)


def to_bgr(yuv: Image) -> Image:
    return cv2.transform(yuv, _YUV_TO_BGR)
