"""The close look: outlines from a patch in which the empty belt has been taken away."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from seedvision.core.arrays import BoolArray, FloatArray, Image

# Between these shares of a seed's contrast a pixel goes from belt to seed. Shading inside the seed stays above the
# second, so the centre is that of the outline and not of the brightness.
_EDGE = np.array([0.25, 0.55], np.float32)
# The contrast beside an edge is taken as at least this share of the whole seed's.
_DIMMEST = 0.75
_NEAR = np.ones((5, 5), np.uint8)
# Shares of the belt's light: the SD with which a shadow is weighed as noise, and the most that one takes.
_SHADOW, _DEEPEST_SHADOW = 0.12, 0.5
# Where colour cannot tell a dark seed from its shadow, the edge is raised above the shadow, by up to this much.
_MOST_RAISED = 0.3
# The grain was measured in the smoothed scan, and is about this much stronger pixel by pixel.
_NOISE_GAIN = 2.5


@dataclass(frozen=True, eq=False)
class Outline:
    """One seed, or several that touch. Millimetres are from the middle of the patch."""

    cover: Image  # 8-bit: how much of each pixel is inside
    corner_mm: FloatArray
    pitch_mm: float
    area_mm2: float
    centre_mm: FloatArray
    spread_mm2: FloatArray  # 2 x 2 second moments
    misfit: float  # share of its area by which it differs from an ellipse
    girth_mm: float  # the widest circle that fits inside it
    colour: FloatArray  # luma, u and v against the belt, in SDs of the belt's grain

    @property
    def axes_mm(self) -> tuple[float, float]:
        """Length and width, as an ellipse."""
        width, length = 4 * np.sqrt(np.linalg.eigvalsh(self.spread_mm2))
        return float(length), float(width)


def seed_filter(residual: Image, within: BoolArray, belt: FloatArray, noise: FloatArray) -> Image:
    """Weights of luma, u and v that give about 1 on this patch's seed, 0 on the belt and as little on its shadow."""
    colours = residual[within]
    # A shadow darkens the belt without changing its hue.
    inverse = np.linalg.inv(_NOISE_GAIN**2 * noise + _SHADOW**2 * np.outer(belt, belt))
    strength = ((colours @ inverse) * colours).sum(axis=1)
    colour = colours[strength >= 0.3 * _near_top(strength)].mean(axis=0)
    if colour @ belt > 0:
        # Then a shadow counts against the seed, and does no harm.
        inverse = np.linalg.inv(_NOISE_GAIN**2 * noise + (_SHADOW / 4) ** 2 * np.outer(belt, belt))
    weights = inverse @ colour
    return (weights / max(weights @ colour, 1e-9)).astype(np.float32)[None]


def seed_share(residual: Image, weights: Image, noise: FloatArray) -> Image:
    """A patch through `seed_filter`. The fainter the seed, the more of the belt's grain is smoothed away."""
    share = cv2.transform(residual, weights)
    blur_px = min(10 * math.sqrt(float(weights[0] @ noise @ weights[0])), 2.0)
    return cv2.GaussianBlur(share, (0, 0), blur_px) if blur_px > 0.4 else share


def trace(residual: Image, within: BoolArray, belt: FloatArray, noise: FloatArray, pitch_mm: float) -> list[Outline]:
    """The outlines that lie mostly `within` a part of the patch. Their neighbours belong to other patches."""
    weights = seed_filter(residual, within, belt, noise)
    share = seed_share(residual, weights, noise)
    inside = share[within]
    level = float(np.median(inside[inside >= 0.5 * _near_top(inside)])) if inside.max() > 0 else 1.0
    # An edge is judged against the seed's colour beside it, or its lit side would seem to reach further.
    beside = cv2.blur(cv2.dilate(cv2.GaussianBlur(share, (5, 5), 1), _NEAR), (3, 3))
    low, high = _EDGE + np.clip(-_DEEPEST_SHADOW * float(weights[0] @ belt) - _EDGE[0], 0, _MOST_RAISED)
    cover = np.clip((share / np.maximum(beside, _DIMMEST * max(level, 1e-3)) - low) / (high - low), 0, 1)
    count, labels = cv2.connectedComponents((cover > 0.5).view(np.uint8), connectivity=4)
    sizes = np.bincount(labels.ravel(), minlength=count)
    own = np.bincount(labels[within], minlength=count) > sizes / 2
    own[0] = False
    whiten = np.linalg.inv(np.linalg.cholesky(noise))
    outlines = []
    for label in np.flatnonzero(own & (sizes >= max(3, 0.05 * sizes[own].max(initial=0)))):
        body = labels == label
        colour = whiten @ residual[body].mean(axis=0)
        outlines.append(_measure(_with_rim(body, labels, cover), colour, pitch_mm))
    return outlines


def _near_top(values: FloatArray) -> float:
    """A high value that a highlight of a few pixels does not set."""
    rank = int(0.95 * (len(values) - 1))
    return float(np.partition(values, rank)[rank])


def _with_rim(body: BoolArray, labels: Image, cover: Image) -> Image:
    """The cover of one body and of its soft edge."""
    near = cv2.dilate(body.view(np.uint8), _NEAR).view(bool)
    return cover * (body | (near & (labels == 0)))


def _measure(cover: Image, colour: FloatArray, pitch_mm: float) -> Outline:
    middle_px = (np.array(cover.shape[::-1]) - 1) / 2
    left, top, width, height = cv2.boundingRect((cover > 0).view(np.uint8))
    cover = np.ascontiguousarray(cover[top : top + height, left : left + width])
    # OpenCV would take a picture two pixels wide for a list of points.
    moments = cv2.moments(np.pad(cover, ((0, 0), (0, 2))) if width < 3 else cover)
    area = moments["m00"]
    centre = np.array([moments["m10"], moments["m01"]]) / area
    spread = np.array([[moments["mu20"], moments["mu11"]], [moments["mu11"], moments["mu02"]]]) / area + np.eye(2) / 12
    root = math.sqrt(np.linalg.det(spread))
    x, y = np.arange(width) - centre[0], np.arange(height)[:, None] - centre[1]
    # The ellipse of the same shape and area.
    squares = (spread[1, 1] * x * x - 2 * spread[0, 1] * x * y + spread[0, 0] * y * y) / root
    misfit = float(cover[(squares > area / math.pi) & (cover >= 0.5)].sum())
    depth_px = cv2.distanceTransform(np.pad(cover > 0.5, 1).view(np.uint8), cv2.DIST_L2, 3)
    corner_mm = (np.array([left, top]) - middle_px) * pitch_mm
    return Outline(
        cover=cv2.convertScaleAbs(cover, alpha=255),
        corner_mm=corner_mm,
        pitch_mm=pitch_mm,
        area_mm2=area * pitch_mm**2,
        centre_mm=corner_mm + centre * pitch_mm,
        spread_mm2=spread * pitch_mm**2,
        misfit=misfit / area,
        girth_mm=2 * float(depth_px.max()) * pitch_mm,
        colour=colour,
    )
