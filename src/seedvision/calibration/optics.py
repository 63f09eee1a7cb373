"""What is known of the camera before any scale is read."""

from dataclasses import dataclass

import numpy as np

from seedvision.calibration.ground import GroundMap
from seedvision.calibration.lens import Lens
from seedvision.calibration.plane import camera_position, centre_of, focal_for_height_px, pinhole_matrix, usual_focal_px
from seedvision.core.arrays import FloatArray, Size

# A camera held by hand to look straight down misses by up to about this much, in radians.
HAND_TILT = np.radians(5)


@dataclass(frozen=True)
class Optics:
    """`focal_px` is what the photo itself records."""

    size_px: Size
    lens: Lens | None = None
    focal_px: float | None = None
    camera_height_mm: float | None = None

    @property
    def known_focal_px(self) -> float | None:
        return self.lens.camera_matrix[0][0] if self.lens else self.focal_px

    @property
    def likely_focal_px(self) -> float:
        return self.known_focal_px or usual_focal_px(self.size_px)

    def matrix(self, focal_px: float) -> FloatArray:
        """The camera matrix, had the lens this focal length."""
        if self.lens is None:
            return pinhole_matrix(focal_px, self.size_px)
        zoom = focal_px / self.likely_focal_px
        return self.lens.matrix * [zoom, zoom, 1]

    def undistort(self, points_px: FloatArray) -> FloatArray:
        return self.lens.undistort(points_px) if self.lens else points_px

    def height_mm(self, mm_per_px: float) -> float | None:
        """The height of a camera that looks straight down at this scale."""
        return self.camera_height_mm or (self.known_focal_px and self.known_focal_px * mm_per_px)

    def level_ground(self, mm_per_px: float, source: str, error_pct: float | None = None) -> GroundMap:
        level = GroundMap.uniform(mm_per_px, self.size_px, self.height_mm(mm_per_px))
        return GroundMap(level.homography, self.size_px, self.lens, level.camera_mm, source, error_pct)

    def tilted_ground(self, homography: FloatArray, source: str, error_pct: float, focal_px: float | None) -> GroundMap:
        if self.camera_height_mm:
            focal_px = focal_for_height_px(homography, self.size_px, self.camera_height_mm)
        camera_mm = camera_position(homography, self.matrix(focal_px)) if focal_px else None
        return GroundMap(homography, self.size_px, self.lens, camera_mm, source, error_pct)

    def tilt_error_pct(self, offset_px: float) -> float:
        """What an unnoticed tilt does to a scale that was read this far from the picture's centre."""
        return float(100 * HAND_TILT * offset_px / self.likely_focal_px)

    def offset_px(self, point_px: FloatArray) -> float:
        return float(np.linalg.norm(point_px - centre_of(self.size_px)))
