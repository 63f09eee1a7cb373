"""The camera's view, redrawn square to the belt.

View coordinates are millimetres on the belt's surface from the picture's centre. x points upstream, so the belt
moves towards -x, and a seed's place on the map is its x plus the belt's travel so far. y keeps the picture's
handedness.
"""

import math

import cv2
import numpy as np

from seedvision.calibration.ground import GroundMap
from seedvision.calibration.plane import centre_of
from seedvision.core.arrays import FloatArray, Image
from seedvision.detection.belt.planes import Sampler
from seedvision.detection.belt.scan import SEED_WIDTH_PX

Region = tuple[int, int, int, int]

# The exact map is worked out at every so many pixels of a grid, and interpolated between them.
_KNOT_PX = 4


class Lookout:
    """Where view coordinates lie in the stored frame, for a belt that comes from `upstream_rad` on the ground."""

    def __init__(self, ground: GroundMap, region_px: Region, quarter_turns: int, upstream_rad: float = 0.0) -> None:
        self.ground, self.region_px, self.quarter_turns = ground, region_px, quarter_turns
        cos, sin = math.cos(upstream_rad), math.sin(upstream_rad)
        self._axes = np.array([[cos, sin], [-sin, cos]])
        self._origin_mm = ground.to_ground(centre_of(ground.size_px))

    def turned(self, upstream_rad: float) -> "Lookout":
        return Lookout(self.ground, self.region_px, self.quarter_turns, upstream_rad)

    def from_ground(self, ground_mm: FloatArray) -> FloatArray:
        return (ground_mm - self._origin_mm) @ self._axes.T

    def to_picture(self, view_mm: FloatArray) -> FloatArray:
        """Pixels of the upright picture."""
        return self.ground.to_image(view_mm @ self._axes + self._origin_mm)

    def to_stored(self, view_mm: FloatArray) -> FloatArray:
        """Pixels of the frame as the sensor read it, row after row."""
        points = self.to_picture(view_mm)
        width, height = self.ground.size_px
        for _ in range(self.quarter_turns % 4):
            points = np.stack([height - 1 - points[..., 1], points[..., 0]], axis=-1)
            width, height = height, width
        return points

    def readout_share(self, view_mm: FloatArray) -> FloatArray:
        """When a rolling shutter reads these places: from -0.5 at its first row to 0.5 at its last."""
        rows = self.ground.size_px[0 if self.quarter_turns % 2 else 1]
        return (self.to_stored(view_mm)[..., 1] + 0.5) / rows - 0.5

    @property
    def readout_per_mm(self) -> tuple[float, float]:
        """The share of a frame's readout that goes by for each millimetre of x, and of y."""
        x, y = (self.readout_share(np.eye(2) / 2) - self.readout_share(-np.eye(2) / 2)).tolist()
        return x, y

    def outline_mm(self) -> FloatArray:
        """The edge of the region."""
        x1, y1, x2, y2 = self.region_px
        corners = np.array([(x1, y1), (x2 - 1, y1), (x2 - 1, y2 - 1), (x1, y2 - 1)], float)
        edges = np.linspace(corners, np.roll(corners, -1, axis=0), 16, endpoint=False, axis=1)
        # A steeply tilted camera sees a long way off, too coarsely to be of use.
        reach_mm = max(self.ground.size_px) * self.ground.mm_per_px
        return np.clip(self.from_ground(self.ground.to_ground(edges.reshape(-1, 2))), -reach_mm, reach_mm)


class Grid:
    """Square pixels over the view. Its rows are lanes: a seed stays in one as it crosses the picture."""

    def __init__(self, lookout: Lookout, pitch_mm: float) -> None:
        self.lookout, self.pitch_mm = lookout, pitch_mm
        outline_mm = lookout.outline_mm()
        self.corner_mm = outline_mm.min(axis=0)
        self.width, self.height = (np.ptp(outline_mm, axis=0) / pitch_mm + 1).astype(int).tolist()
        inside = np.zeros((self.height, self.width), np.uint8)
        cv2.fillPoly(inside, [np.rint(self.to_px(outline_mm) * 16).astype(np.int32)], 1, shift=4)
        self.valid = inside.astype(bool)
        self.lane_start = self.valid.argmax(axis=1)
        self.lane_length = self.valid.sum(axis=1)
        self.places_px = self._places_px()
        self.sample = Sampler(self.places_px, pitch_mm / lookout.ground.mm_per_px)

    @property
    def seed_px(self) -> float:
        """About how wide a seed is in the frame, if this is the scanning grid."""
        return SEED_WIDTH_PX * self.pitch_mm / self.lookout.ground.mm_per_px

    def to_mm(self, grid_px: FloatArray) -> FloatArray:
        return self.corner_mm + grid_px * self.pitch_mm

    def to_px(self, view_mm: FloatArray) -> FloatArray:
        return (view_mm - self.corner_mm) / self.pitch_mm

    def lane(self, y_px: float) -> tuple[int, int]:
        """The first and last column of a lane."""
        row = min(max(round(y_px), 0), self.height - 1)
        return int(self.lane_start[row]), int(self.lane_start[row] + self.lane_length[row] - 1)

    def depth_px(self) -> Image:
        """How far each pixel lies inside the view."""
        padded = np.pad(self.valid.astype(np.uint8), 1)
        return cv2.distanceTransform(padded, cv2.DIST_L2, 3)[1:-1, 1:-1]

    def _places_px(self) -> Image:
        columns, rows = (np.arange(-1, side // _KNOT_PX + 2) for side in (self.width, self.height))
        knots_px = (np.stack(np.meshgrid(columns, rows), axis=-1) + 0.5) * _KNOT_PX - 0.5
        knots = self.lookout.to_stored(self.to_mm(knots_px)).astype(np.float32)
        places = cv2.resize(knots, None, fx=_KNOT_PX, fy=_KNOT_PX, interpolation=cv2.INTER_LINEAR)
        return places[_KNOT_PX : _KNOT_PX + self.height, _KNOT_PX : _KNOT_PX + self.width]
