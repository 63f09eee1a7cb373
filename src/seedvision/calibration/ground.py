"""Pixels to millimetres on the ground."""

from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from seedvision.calibration.lens import Lens
from seedvision.calibration.plane import Position, centre_of, local_scale, transform
from seedvision.core.arrays import FloatArray, Size
from seedvision.core.errors import InputError
from seedvision.core.notice import Notice
from seedvision.core.survey import Scale


@dataclass(frozen=True, eq=False)
class GroundMap:
    """One camera's view of a flat ground, whose axes have the picture's handedness.

    `homography` takes undistorted pixels to millimetres. `camera_mm` is the point on the ground under the camera
    and the camera's height above it. `error_pct` is about two standard errors of a length.
    """

    homography: FloatArray
    size_px: Size
    lens: Lens | None = None
    camera_mm: Position | None = None
    source: str = "mm/px"
    error_pct: float | None = None
    _inverse: FloatArray = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_inverse", np.linalg.inv(self.homography))

    @classmethod
    def uniform(cls, mm_per_px: float, size_px: Size, camera_height_mm: float | None = None) -> Self:
        """A camera that looks straight down through a perfect lens."""
        x, y = (centre_of(size_px) * mm_per_px).tolist()
        camera_mm = None if camera_height_mm is None else (x, y, camera_height_mm)
        return cls(np.diag([mm_per_px, mm_per_px, 1.0]), size_px, camera_mm=camera_mm)

    @property
    def mm_per_px(self) -> float:
        """The scale at the picture's centre."""
        return round(local_scale(self.homography, centre_of(self.size_px)), 12)

    @property
    def scale(self) -> Scale:
        return Scale(
            mm_per_px=self.mm_per_px, source=self.source, error_pct=self.error_pct and round(self.error_pct, 2)
        )

    def to_ground(self, points_px: FloatArray, height_mm: float = 0.0) -> FloatArray:
        """The places on the ground under things that are seen at these pixels and lie `height_mm` above it."""
        points = np.asarray(points_px, dtype=np.float64)
        flat = points.reshape(-1, 2)
        ground = transform(self.homography, self.lens.undistort(flat) if self.lens else flat)
        if height_mm and self.camera_mm:
            *foot, camera_height_mm = self.camera_mm
            ground = foot + (ground - foot) * (1 - height_mm / camera_height_mm)
        return ground.reshape(points.shape)

    def to_image(self, points_mm: FloatArray, height_mm: float = 0.0) -> FloatArray:
        """The inverse of `to_ground`."""
        points = np.asarray(points_mm, dtype=np.float64)
        flat = points.reshape(-1, 2)
        if height_mm and self.camera_mm:
            *foot, camera_height_mm = self.camera_mm
            flat = foot + (flat - foot) / (1 - height_mm / camera_height_mm)
        ideal = transform(self._inverse, flat)
        return (self.lens.distort(ideal) if self.lens else ideal).reshape(points.shape)


class Calibrated(NamedTuple):
    """A picture's ground map, the outlines in pixels of what gave it (never seeds), and any doubts about it."""

    ground: GroundMap
    not_seeds: list[FloatArray]
    warnings: list[Notice]


class ScaleNotFoundError(InputError):
    """The card, tape or coin is not in this picture. Another picture of the series may hold it."""
