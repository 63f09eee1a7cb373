"""A phone in a hand: where it is for each photo or frame, and how it sees a point.

The ground's x runs along the rows and y across them. Points are (x, y, height) in millimetres.
"""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from seedvision.core.arrays import FloatArray, Size

# Height is counted upwards, and the camera's third axis points down.
_UP_TO_DOWN = np.array([1.0, 1.0, -1.0])
_STRIDE_S = 1.1


class Pose(NamedTuple):
    place_mm: FloatArray
    rotation: FloatArray


@dataclass(frozen=True)
class Phone:
    """`turn_deg` 0 lays the rows along the picture's width. `tilt_deg` and `height_spread` are the hand's SDs.

    Photos overlap by `overlap` of their length. With `speed_m_s` the phone films instead, at `fps`.
    """

    size_px: Size = (1600, 1200)
    height_mm: float = 750.0
    focal: float = 0.8  # in lengths of the picture's longer side
    turn_deg: float = 0.0
    tilt_deg: float = 4.0
    lean_deg: float = 0.0  # a steady tilt along the row
    height_spread: float = 0.04
    overlap: float = 0.5
    k1: float = 0.0
    blur_px: float = 0.6
    noise: float = 2.0
    speed_m_s: float | None = None
    fps: float = 30.0

    @property
    def focal_px(self) -> float:
        return self.focal * max(self.size_px)

    @property
    def mm_per_px(self) -> float:
        return self.height_mm / self.focal_px

    @property
    def reach_mm(self) -> float:
        """The length of row in one picture."""
        turn = np.radians(self.turn_deg)
        return self.mm_per_px * float(np.min(self.size_px / (np.abs([np.cos(turn), np.sin(turn)]) + 1e-9)))

    def poses(self, rng: np.random.Generator, length_mm: float) -> list[Pose]:
        """Enough to see from x = 0 to `length_mm`, above y = 0."""
        travel_mm = max(length_mm - 0.7 * self.reach_mm, 0)
        step_mm = 1000 * self.speed_m_s / self.fps if self.speed_m_s else (1 - self.overlap) * self.reach_mm
        count = int(np.ceil(travel_mm / step_mm)) + 1
        if self.speed_m_s:
            cycles = np.arange(count)[:, None] / (self.fps * _STRIDE_S) * [2, 1, 2, 0.9, 0.7, 0.4]
            shake = np.sqrt(2) * np.sin(2 * np.pi * (cycles + rng.random(6))) * [0.2, 1, 0.4, 0.5, 0.5, 1]
        else:
            shake = np.clip(rng.normal(size=(count, 6)), -2, 2)
        lean = np.radians(self.lean_deg)
        x_mm = length_mm / 2 + (np.arange(count) - (count - 1) / 2) * step_mm - self.height_mm * np.tan(lean)
        places = np.column_stack([x_mm, np.zeros(count), np.full(count, self.height_mm)])
        places += shake[:, :3] * self.height_mm * np.array([0.02, 0.02, self.height_spread])
        angles = np.radians(self.tilt_deg) * shake[:, 3:] + [0, lean, 0]
        turn = cv2.Rodrigues(np.array([0, 0, np.radians(self.turn_deg)]))[0]
        return [Pose(place, cv2.Rodrigues(angle)[0] @ turn) for place, angle in zip(places, angles, strict=True)]

    def project(self, pose: Pose, points_mm: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Each point's pixel, and the pixels to a millimetre there."""
        seen = ((points_mm - pose.place_mm) * _UP_TO_DOWN) @ pose.rotation
        depth = np.maximum(seen[:, 2:], 1)
        ideal = seen[:, :2] / depth
        bent = ideal * (1 + self.k1 * np.minimum(np.sum(ideal**2, axis=1, keepdims=True), 1))
        return bent * self.focal_px + (np.array(self.size_px) - 1) / 2, self.focal_px / depth[:, 0]

    def rays(self, pose: Pose, points_px: FloatArray) -> FloatArray:
        """How far each pixel's ray moves in x and y for each millimetre that it falls."""
        ideal = bent = (points_px - (np.array(self.size_px) - 1) / 2) / self.focal_px
        for _ in range(8):
            ideal = bent / (1 + self.k1 * np.minimum(np.sum(ideal**2, axis=-1, keepdims=True), 1))
        rays = ideal @ pose.rotation[:, :2].T + pose.rotation[:, 2]
        return rays[..., :2] / np.maximum(rays[..., 2:], 0.1)
