"""How sharp and how well lit a picture is."""

from typing import NamedTuple

import cv2
import numpy as np

from seedvision.core.arrays import Image

_SMOOTHING_PX = 1.2
# What a perfectly sharp edge shows by this method: the pixel's own width and the slope's two-pixel base, squared.
_FLOOR_PX2 = 1 / 12 + 1 / 3
_EDGE_WINDOW_PX = 31
_MIN_STEP_LEVELS = 20
_STRONG_SHARE = 0.7
# Grain has no steps to judge by: an edge must stand this far above it.
_ABOVE_GRAIN = 1.5
_BURNT_LEVEL = 252
_BRIGHT_PATCH_PX = 5


class Light(NamedTuple):
    brightest: int  # grey level of the brightest patch
    burnt_share: float


def light_of(grey: Image) -> Light:
    patches = cv2.blur(grey, (_BRIGHT_PATCH_PX, _BRIGHT_PATCH_PX))
    return Light(int(patches.max()), float(np.mean(grey >= _BURNT_LEVEL)))


def edge_blur_px(grey: Image) -> float | None:
    """The SD of the blur on the strongest edges, or None if there are none.

    A step of height h, blurred by SD b, has a steepest slope of h / (b sqrt(2 pi)), whatever its contrast. On things
    no wider than the blur this reads up to a third low.
    """
    smooth = cv2.GaussianBlur(grey.astype(np.float32), (0, 0), _SMOOTHING_PX)
    window = np.ones((_EDGE_WINDOW_PX, _EDGE_WINDOW_PX), np.uint8)
    step = cv2.morphologyEx(smooth, cv2.MORPH_GRADIENT, window)
    strong = step >= max(_STRONG_SHARE * step.max(), _ABOVE_GRAIN * float(np.median(step)), _MIN_STEP_LEVELS)
    if not strong.any():
        return None
    slope = cv2.magnitude(*(cv2.Sobel(smooth, cv2.CV_32F, dx, 1 - dx, ksize=1, scale=0.5) for dx in (1, 0)))
    # Motion smears only the edges across the belt, so the steepest slope nearby shows the lens.
    width_px = float(np.median(step[strong] / cv2.dilate(slope, window)[strong]) / np.sqrt(2 * np.pi))
    return max(0.0, width_px**2 - _SMOOTHING_PX**2 - _FLOOR_PX2) ** 0.5
