"""A fixed camera over a belt, as stored, and its use on pictures of another size."""

from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from seedvision.calibration.ground import GroundMap
from seedvision.calibration.lens import Lens
from seedvision.calibration.plane import shows_only_ground
from seedvision.calibration.resolution import resize_matrix
from seedvision.calibration.stored import Matrix, PictureSize, read_stored
from seedvision.core.arrays import Size
from seedvision.core.model import Model
from seedvision.core.notice import Notice

_Positive = Annotated[float, Field(gt=0)]


class Rig(Model):
    """`homography` takes undistorted pixels to millimetres on the belt. The fields after `camera_mm` are for people."""

    format: int = 1
    kind: Literal["rig"] = "rig"
    size_px: PictureSize
    homography: Matrix
    lens: Lens | None = None
    camera_mm: tuple[float, float, _Positive] | None = None
    mm_per_px: _Positive
    tilt_deg: float
    rms_px: float
    rms_mm: float
    error_pct: float
    board: str
    board_thickness_mm: float = 0.0
    warnings: tuple[Notice, ...] = ()

    @model_validator(mode="after")
    def _maps_the_whole_picture(self) -> Self:
        if not shows_only_ground(np.array(self.homography), self.size_px):
            raise ValueError("the homography does not map the picture to a plane")
        return self

    def ground(self, size_px: Size) -> GroundMap:
        """The ground map for this camera's pictures at a size of the same shape."""
        homography = np.array(self.homography) @ resize_matrix(size_px, self.size_px)
        lens = self.lens.resized(size_px) if self.lens else None
        return GroundMap(homography, size_px, lens, self.camera_mm, "rig", self.error_pct)


def load_calibration(path: str | Path) -> Lens | Rig:
    """Open a file written by `calibrate lens` or `calibrate rig`."""
    models: dict[str, type[Lens | Rig]] = {"rig": Rig, "lens": Lens}
    return read_stored(Path(path), models)
