"""Following the ground from one picture to another by its texture."""

from typing import NamedTuple

import cv2
import numpy as np

from seedvision.calibration.pixels import sample, shrink
from seedvision.calibration.plane import transform
from seedvision.capture.frame import Frame
from seedvision.core.arrays import BoolArray, FloatArray, Image, Size

_WINDOW_PX = 21
_PATCH = np.stack(np.meshgrid(np.arange(-8, 9, 2), np.arange(-8, 9, 2)), axis=-1).reshape(-1, 2)
# Two patches this well correlated show the same piece of ground.
_SAME_PATCH = 0.6
# Grey levels of local contrast below which there is only noise.
_PLAIN_CONTRAST = 2.0
# Grey levels, in a levelled picture, of a patch with something to hold on to.
_TEXTURED = 12.0
_FEWEST_FOR_HOMOGRAPHY = 10


class Texture(NamedTuple):
    """A picture shrunk by `factor` and levelled, so that exposure and shadows no longer matter."""

    image: Image
    factor: int

    @property
    def size_px(self) -> Size:
        return self.image.shape[1], self.image.shape[0]


class Tracks(NamedTuple):
    """Points of one texture, where they lie in another, the homography that fits them, and how many were tried."""

    first_px: FloatArray
    second_px: FloatArray
    homography: FloatArray
    tried: int

    @property
    def share(self) -> float:
        return len(self.first_px) / self.tried


def small_grey(frame: Frame, longest_px: int) -> tuple[Image, int]:
    """The frame in grey, reduced by a whole factor, and that factor."""
    if isinstance(frame.pixels, np.ndarray):
        small, factor = shrink(frame.bgr(), longest_px)
        return cv2.cvtColor(small, cv2.COLOR_BGR2GRAY), factor
    return shrink(np.ascontiguousarray(frame.planes()[0]), longest_px)


def level(grey: Image, factor: int = 1) -> Texture:
    window = (2 * _WINDOW_PX - 1,) * 2
    values = cv2.GaussianBlur(grey.astype(np.float32), (0, 0), 0.8)
    detail = values - cv2.blur(values, window)
    contrast = cv2.blur(np.abs(detail), window) + _PLAIN_CONTRAST
    return Texture(np.clip(128 + 40 * detail / contrast, 0, 255).astype(np.uint8), factor)


def grid_px(size_px: Size, count: int) -> FloatArray:
    """About `count` points spread evenly over a picture."""
    step = max(4.0, np.sqrt(size_px[0] * size_px[1] / count))
    xs, ys = (np.linspace(_WINDOW_PX / 2, side - 1 - _WINDOW_PX / 2, max(2, round(side / step))) for side in size_px)
    return np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)


def within(points_px: FloatArray, size_px: Size, margin_px: FloatArray | float = 0.0) -> BoolArray:
    return np.all((points_px >= margin_px) & (points_px <= np.array(size_px) - 1 - margin_px), axis=-1)


def is_textured(image: Image, points_px: FloatArray) -> BoolArray:
    return _patches(image, points_px).std(axis=1) > _TEXTURED


def likeness(first: Image, first_px: FloatArray, second: Image, second_px: FloatArray) -> FloatArray:
    """The correlation of the patches around each pair of points."""
    one, other = _patches(first, first_px), _patches(second, second_px)
    return np.sum(one * other, axis=1) / (np.linalg.norm(one, axis=1) * np.linalg.norm(other, axis=1) + 1e-6)


def _patches(image: Image, points_px: FloatArray) -> FloatArray:
    patches = sample(image, points_px[:, None] + _PATCH)
    return patches - patches.mean(axis=1, keepdims=True)


def track(first: Texture, second: Texture, guess: FloatArray, count: int) -> Tracks | None:
    """Follow a grid of `count` points from `first` into `second`, starting from a rough homography."""
    points = grid_px(first.size_px, count)
    ahead = points @ guess[2, :2] + guess[2, 2] > 1e-6
    points = points[ahead][within(transform(guess, points[ahead]), second.size_px, _WINDOW_PX / 2)]
    points = points[is_textured(first.image, points)] if len(points) else points
    if len(points) < _FEWEST_FOR_HOMOGRAPHY:
        return None
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    warped = cv2.warpPerspective(second.image, guess, first.size_px, flags=flags, borderValue=(128,))
    start = points.astype(np.float32)
    moved, found, _ = cv2.calcOpticalFlowPyrLK(
        first.image, warped, start, start.copy(), winSize=(_WINDOW_PX, _WINDOW_PX), maxLevel=3
    )
    moved = np.asarray(moved, np.float64)
    same = (found.ravel() == 1) & (likeness(first.image, points, warped, moved) > _SAME_PATCH)
    if same.sum() < _FEWEST_FOR_HOMOGRAPHY:
        return None
    seen = transform(guess, moved[same])
    # Loose, because ground with relief fits no homography closely.
    homography, _ = cv2.findHomography(points[same], seen, cv2.RANSAC, max(first.size_px) / 150)
    return None if homography is None else Tracks(points[same], seen, np.asarray(homography, np.float64), len(points))


def shift_between(first: Texture, second: Texture) -> FloatArray:
    """The plain shift that best lays `first` on `second`, of the same size, as a homography."""
    (x, y), _ = cv2.phaseCorrelate(first.image.astype(np.float32) - 128, second.image.astype(np.float32) - 128)
    return np.array([[1, 0, x], [0, 1, y], [0, 0, 1.0]])


def zoom(factor: float) -> FloatArray:
    """The homography from a shrunken picture's pixels to the original's."""
    return np.array([[factor, 0, (factor - 1) / 2], [0, factor, (factor - 1) / 2], [0, 0, 1]])
