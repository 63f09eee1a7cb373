"""The camera model of the adjustment, written for whole batches of views at once.

The ground is the plane z = 0, with z growing downwards so that x and y keep the picture's handedness. Picture
points are measured from the centre, in focal lengths as first guessed. Points are (batch, points, 2 or 3).

A pose is x, y, log height, two tilts and a turn. The optics, which all views share, are a log correction to the
focal length, barrel distortion, and the stretch and shear that a rolling shutter gives a steady walk.
"""

from typing import NamedTuple, Self

import numpy as np

from seedvision.calibration.ground import GroundMap
from seedvision.calibration.lens import Lens
from seedvision.calibration.plane import pinhole_matrix, usual_focal_px
from seedvision.core.arrays import FloatArray, Size

OPTICS, POSE = 4, 6
# Rays flatter than this would meet the ground near the horizon, or not at all.
_FLATTEST = 0.05


class Sensor(NamedTuple):
    """How one view's pixels become picture points."""

    size_px: Size
    matrix: FloatArray
    lens: Lens | None

    @classmethod
    def of(cls, size_px: Size, focal_px: float | None, lens: Lens | None) -> Self:
        matrix = lens.matrix if lens else pinhole_matrix(focal_px or usual_focal_px(size_px), size_px)
        return cls(size_px, matrix, lens)

    def points(self, points_px: FloatArray) -> FloatArray:
        ideal = self.lens.undistort(points_px) if self.lens else points_px
        return (ideal - self.matrix[:2, 2]) / np.diag(self.matrix)[:2]


def rotations(angles: FloatArray) -> FloatArray:
    """(batch, 3, 3) rotations: about x, then y, then z."""
    (cx, cy, cz), (sx, sy, sz) = np.cos(angles).T, np.sin(angles).T
    rows = [
        [cz * cy, cz * sy * sx - sz * cx, cz * sy * cx + sz * sx],
        [sz * cy, sz * sy * sx + cz * cx, sz * sy * cx - cz * sx],
        [-sy, cy * sx, cy * cx],
    ]
    return np.moveaxis(np.array(rows), 2, 0)


def _to_rays(optics: FloatArray, poses: FloatArray) -> FloatArray:
    """(batch, 3, 3) matrices from undistorted picture points to directions in the world."""
    inner = np.tile(np.eye(3), (len(poses), 1, 1))
    inner[:, 0, 0] += optics[:, 2]
    inner[:, 1, 1] -= optics[:, 2]
    inner[:, 0, 1] = inner[:, 1, 0] = optics[:, 3]
    inner[:, 2, 2] = np.exp(optics[:, 0])
    return rotations(poses[:, 3:]) @ inner


def _centres(poses: FloatArray) -> FloatArray:
    return np.column_stack([poses[:, :2], -np.exp(poses[:, 2])])[:, None]


def _barrel(optics: FloatArray, points: FloatArray) -> FloatArray:
    squares = np.minimum(points[..., :1] ** 2 + points[..., 1:] ** 2, 2)
    return 1 + np.clip(optics[:, 1, None, None], -0.3, 0.3) * squares


def to_ground(optics: FloatArray, poses: FloatArray, points: FloatArray, z_mm: float = 0.0) -> FloatArray:
    """Where the rays through picture points meet the level z."""
    ideal = points
    for _ in range(4):
        ideal = points / _barrel(optics, ideal)
    matrices, centres = _to_rays(optics, poses), _centres(poses)
    rays = ideal @ matrices[:, :, :2].mT + matrices[:, None, :, 2]
    return centres + rays * (z_mm - centres[..., 2:]) / np.maximum(rays[..., 2:], _FLATTEST)


def to_picture(optics: FloatArray, poses: FloatArray, world_mm: FloatArray) -> FloatArray:
    centres = _centres(poses)
    rays = (world_mm - centres) @ np.linalg.inv(_to_rays(optics, poses)).mT
    ideal = rays[..., :2] / np.maximum(rays[..., 2:], -_FLATTEST * centres[..., 2:])
    return ideal * _barrel(optics, ideal)


def ground_map(optics: FloatArray, pose: FloatArray, sensor: Sensor) -> GroundMap:
    x, y, height = float(pose[0]), float(pose[1]), float(np.exp(pose[2]))
    onto_ground = np.array([[height, 0, x], [0, height, y], [0, 0, 1]])
    homography = onto_ground @ _to_rays(optics[None], pose[None])[0] @ np.linalg.inv(sensor.matrix)
    barrel = float(np.clip(optics[1], -0.3, 0.3))
    lens = sensor.lens or Lens(
        size_px=sensor.size_px, camera_matrix=sensor.matrix.tolist(), distortion=(barrel, 0, 0, 0, 0)
    )
    return GroundMap(homography, sensor.size_px, lens, (x, y, height))


def tilt_deg(pose: FloatArray) -> float:
    return float(np.degrees(np.arccos(np.cos(pose[3]) * np.cos(pose[4]))))
