"""Reading parts of a frame straight from its luma and chroma planes, as the sensor stored them."""

import math
from collections.abc import Sequence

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


def median(images: Sequence[Image]) -> Image:
    """The median of each pixel. For a few images, exchanges of whole arrays are far quicker than a sort."""
    layers = list(images)
    for _ in range(len(layers) // 2 + 1):
        for n in range(len(layers) - 1):
            layers[n], layers[n + 1] = np.minimum(layers[n], layers[n + 1]), np.maximum(layers[n], layers[n + 1])
        largest = layers.pop()
        if len(layers) == len(images) // 2:
            above = largest
    return largest if len(images) % 2 else cv2.addWeighted(largest, 0.5, above, 0.5, 0)


def empty_belt(frames: Sequence[Planes]) -> Planes:
    """What stays the same in frames between which the belt has moved: rails, glare, dirt and the belt's colour."""
    # Under flicker a median of unequal exposures would just pick the middle frame, seeds and all.
    levels = [float(y[::8, ::8].mean()) - BLACK[0] for y, _, _ in frames]
    gains = np.median(levels) / np.maximum(levels, 1)
    lumas = [
        cv2.convertScaleAbs(y, alpha=gain, beta=BLACK[0] * (1 - gain))
        for (y, _, _), gain in zip(frames, gains.tolist(), strict=True)
    ]
    return median(lumas), median([u for _, u, _ in frames]), median([v for _, _, v in frames])


class Sampler:
    """Resamples frames at fixed places, `pitch_px` apart, after averaging away the detail between them."""

    def __init__(self, places_px: FloatArray, pitch_px: float) -> None:
        """`places_px` is (rows, columns, 2)."""
        shrink = 2 ** max(0, math.floor(math.log2(pitch_px * 1.05)))
        self._shrinks = [max(shrink, least) for least in _SUBSAMPLING]
        self._maps = {n: ((places_px + 0.5) / n - 0.5).astype(np.float32) for n in self._shrinks}

    def __call__(self, planes: Planes, window: tuple[slice, slice] = np.s_[:, :]) -> Image:
        """8-bit (rows, columns, 3) of luma, u and v, at all the places or a window of them."""
        layers = []
        for plane, subsampling, shrink in zip(planes, _SUBSAMPLING, self._shrinks, strict=True):
            for _ in range((shrink // subsampling).bit_length() - 1):
                plane = _halved(plane)
            places = self._maps[shrink][window]
            layers.append(cv2.remap(plane, places, None, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE))  # type: ignore[call-overload]
        return cv2.merge(layers)


def _halved(plane: Image) -> Image:
    height, width = plane.shape[0] // 2, plane.shape[1] // 2
    return cv2.resize(plane[: 2 * height, : 2 * width], (width, height), interpolation=cv2.INTER_AREA)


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
