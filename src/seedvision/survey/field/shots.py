"""A picture whose place on the ground is known, and what it can see."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from seedvision.calibration.ground import GroundMap
from seedvision.calibration.plane import centre_of
from seedvision.core.arrays import BoolArray, FloatArray, Size
from seedvision.core.errors import InputError
from seedvision.detection.photo.sizing import outside

Window = tuple[int, int, int, int]

# Ground this many times coarser than at the picture's centre is too near the horizon to measure.
_COARSEST = 3.0
_GRID = 17


@dataclass(frozen=True, eq=False)
class Shot:
    """`index` is the frame's own. Only the window (x1, y1, x2, y2) is measured, and nothing under `not_seeds`."""

    index: int
    name: str
    ground: GroundMap
    window: Window
    not_seeds: list[FloatArray]
    tilt_deg: float = 0.0

    @property
    def centre_mm(self) -> FloatArray:
        return self.ground.to_ground(np.reshape(self.window, (2, 2)).mean(axis=0))

    @cached_property
    def spread_mm(self) -> FloatArray:
        """Points spread over all the ground that is measured, out to its edges."""
        x1, y1, x2, y2 = self.window
        grid = np.stack(np.meshgrid(np.linspace(x1, x2 - 1, _GRID), np.linspace(y1, y2 - 1, _GRID)), axis=-1)
        points_px = grid.reshape(-1, 2)
        return self.ground.to_ground(points_px[self.is_near(points_px)])

    def is_near(self, points_px: FloatArray) -> BoolArray:
        """Which pixels show ground well short of the horizon."""
        depth = self.ground.homography[2]
        middle = np.append(centre_of(self.ground.size_px), 1) @ depth
        return (points_px @ depth[:2] + depth[2]) / middle > _COARSEST ** (-2 / 3)

    def mm_per_px_at(self, points_px: FloatArray) -> FloatArray:
        here, right, down = (self.ground.to_ground(points_px + step) for step in ((0, 0), (1, 0), (0, 1)))
        return np.sqrt(np.abs(np.linalg.det(np.stack([right - here, down - here], axis=1))))

    def lean(self, ground_mm: FloatArray) -> FloatArray:
        """How far a thing seen against these points of the ground moves for each millimetre that it lies higher."""
        if self.ground.camera_mm is None:
            return np.zeros_like(ground_mm)
        *foot, height_mm = self.ground.camera_mm
        return (foot - ground_mm) / height_mm

    def to_image(self, points_mm: FloatArray, heights_mm: FloatArray) -> FloatArray:
        """Like the ground map's, but with a height for each point."""
        if self.ground.camera_mm is not None:
            rise = heights_mm / (1 - heights_mm / self.ground.camera_mm[2])
            points_mm = points_mm - self.lean(points_mm) * rise[:, None]
        return self.ground.to_image(points_mm)

    def frames(self, points_px: FloatArray, margin_px: float = 0.0) -> BoolArray:
        """Which pixels lie in the measured part of the picture."""
        low, high = np.reshape(self.window, (2, 2))
        inside = np.all((points_px >= low - 0.5 + margin_px) & (points_px <= high - 0.5 - margin_px), axis=1)
        return inside & self.is_near(points_px)

    def sees(self, points_mm: FloatArray, heights_mm: FloatArray, margin_mm: float = 0.0) -> BoolArray:
        """Which points are in view, and under no card, tape or coin."""
        points_px = self.to_image(points_mm, heights_mm)
        seen = self.frames(points_px, margin_mm / self.ground.mm_per_px)
        seen[seen] = outside(points_px[seen], self.not_seeds)
        return seen

    def moved(self, turn: FloatArray, shift_mm: FloatArray) -> Self:
        """The same shot in the plane `points @ turn.T + shift_mm`."""
        move = np.vstack([np.column_stack([turn, shift_mm]), [0, 0, 1]])
        camera = self.ground.camera_mm
        if camera is not None:
            x, y = (turn @ camera[:2] + shift_mm).tolist()
            camera = (x, y, camera[2])
        return replace(self, ground=replace(self.ground, homography=move @ self.ground.homography, camera_mm=camera))


def window_of(size_px: Size, region_px: Window | None) -> Window:
    """The part of a picture that --region leaves."""
    width, height = size_px
    x1, y1, x2, y2 = region_px or (0, 0, width, height)
    window = max(x1, 0), max(y1, 0), min(x2, width), min(y2, height)
    if window[2] <= window[0] or window[3] <= window[1]:
        raise InputError(
            f"--region lies outside the picture, which is {width} × {height} pixels. Give x1,y1,x2,y2 from its top left.",
            f"--region 位于图像（{width} × {height} 像素）之外。请按 x1,y1,x2,y2 给出，从左上角起算。",
        )
    return window
