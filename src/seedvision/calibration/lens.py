"""A lens: how it bends straight lines, and the file that stores it."""

from pathlib import Path
from typing import Annotated, Literal, Self

import cv2
import numpy as np
from pydantic import Field, model_validator

from seedvision.calibration.plane import picture_grid
from seedvision.calibration.resolution import resize_matrix
from seedvision.calibration.stored import Matrix, PictureSize, as_matrix, read_stored
from seedvision.core.arrays import FloatArray, Size
from seedvision.core.model import Model
from seedvision.core.notice import Notice

# OpenCV's default of five steps leaves whole pixels of error in the corners of a wide lens.
_UNDISTORT_UNTIL = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 100, 1e-5)


class Lens(Model):
    """OpenCV's pinhole model. `distortion` is k1, k2, p1, p2, k3; the fields after it describe the fit."""

    format: int = 1
    kind: Literal["lens"] = "lens"
    size_px: PictureSize
    camera_matrix: Matrix
    distortion: tuple[float, float, float, float, float]
    rms_px: Annotated[float, Field(ge=0)] = 0.0
    error_pct: float | None = None
    focal_error_pct: float | None = None
    coverage_pct: float | None = None
    views: int | None = None
    board: str | None = None
    warnings: tuple[Notice, ...] = ()

    @model_validator(mode="after")
    def _has_a_focal_length(self) -> Self:
        if min(self.camera_matrix[0][0], self.camera_matrix[1][1]) < 1:
            raise ValueError("the focal lengths in camera_matrix must be positive")
        return self

    @property
    def matrix(self) -> FloatArray:
        return np.array(self.camera_matrix)

    def resized(self, size_px: Size) -> Self:
        """The same lens for pictures scaled to another size."""
        matrix = as_matrix(resize_matrix(self.size_px, size_px) @ self.matrix)
        return self.model_copy(update={"size_px": size_px, "camera_matrix": matrix})

    def is_invertible(self) -> bool:
        """Whether every part of the picture, short of its very corners, can be undistorted."""
        grid_px = picture_grid(self.size_px, margin=0.04)
        return bool(np.abs(self.distort(self.undistort(grid_px)) - grid_px).max() < 0.5)

    def undistort(self, points_px: FloatArray) -> FloatArray:
        """Where (n, 2) pixels would lie if the lens kept straight lines straight."""
        points = np.array(points_px, dtype=np.float64).reshape(-1, 1, 2)
        if not len(points):
            return points.reshape(0, 2)
        # OpenCV 5 folded undistortPointsIter into undistortPoints.
        undistort = getattr(cv2, "undistortPointsIter", cv2.undistortPoints)
        matrix = self.matrix
        ideal = undistort(points, matrix, np.array(self.distortion), R=np.eye(3), P=matrix, criteria=_UNDISTORT_UNTIL)
        return ideal.reshape(-1, 2).astype(np.float64)

    def distort(self, points_px: FloatArray) -> FloatArray:
        """The inverse of `undistort`. Written out because cv2.projectPoints also builds a Jacobian per point."""
        (fx, _, cx), (_, fy, cy), _ = self.camera_matrix
        k1, k2, p1, p2, k3 = self.distortion
        x, y = (points_px[:, 0] - cx) / fx, (points_px[:, 1] - cy) / fy
        r2 = x * x + y * y
        # Far outside the picture the polynomial turns back, and would fold distant points into view.
        held = np.minimum(r2, self._turning_r2())
        gain = 1 + held * (k1 + held * (k2 + held * k3))
        bent_x = x * gain + 2 * p1 * x * y + p2 * (r2 + 2 * x * x)
        bent_y = y * gain + 2 * p2 * x * y + p1 * (r2 + 2 * y * y)
        return np.column_stack([bent_x * fx + cx, bent_y * fy + cy])

    def _turning_r2(self) -> float:
        k1, k2, _, _, k3 = self.distortion
        roots = np.roots([7 * k3, 5 * k2, 3 * k1, 1])
        return float(min((root.real for root in roots if root.imag == 0 and root.real > 0), default=np.inf))


def load_lens(path: str | Path) -> Lens:
    """Open a file written by `calibrate lens`."""
    return read_stored(Path(path), {"lens": Lens})
