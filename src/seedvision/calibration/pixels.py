"""Picture operations that the finders share."""

import cv2
import numpy as np

from seedvision.core.arrays import FloatArray, Image


def to_grey(image: Image) -> Image:
    return np.ascontiguousarray(image) if image.ndim == 2 else cv2.cvtColor(image, cv2.COLOR_BGR2GRAY)


def shrink(image: Image, longest_px: int) -> tuple[Image, int]:
    """The picture reduced by a whole factor until no side exceeds `longest_px`, and that factor."""
    factor = min(-(-max(image.shape[:2]) // longest_px), *image.shape[:2])
    if factor == 1:
        return image, 1
    height, width = image.shape[0] // factor, image.shape[1] // factor
    return cv2.resize(image[: height * factor, : width * factor], (width, height), interpolation=cv2.INTER_AREA), factor


def enlarge_points(points_px: FloatArray, factor: float) -> FloatArray:
    """Points of a shrunken picture in the pixels of the original."""
    return (points_px + 0.5) * factor - 0.5


def sample(image: Image, points_px: FloatArray) -> FloatArray:
    """Interpolated values at a (rows, columns, 2) grid of points."""
    grid = points_px.astype(np.float32)
    values = cv2.remap(image, grid[..., 0], grid[..., 1], cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    return values.astype(np.float32)
