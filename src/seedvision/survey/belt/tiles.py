"""The strip picture: the middle of each view, less what stands still in it, joined and handed over tile by tile."""

from collections.abc import Callable
from typing import NamedTuple

import cv2
import numpy as np

from seedvision.capture.frame import Planes
from seedvision.core.arrays import FloatArray, Image, IntArray
from seedvision.core.survey import Evidence
from seedvision.detection.belt.planes import BLACK, to_bgr
from seedvision.survey.belt.grid import Grid
from seedvision.survey.belt.tracker import View

_TILE_PX = 2048
_SEAM_PX = 5
# The picture covers the lanes whose marks come within this (as a logarithm) of the heaviest, and a margin.
_SEED_LOG_MASS = 1.5
_MARGIN_MM = 30.0


class _TileEnds(NamedTuple):
    """A tile's number and top, and for its two ends the stop that showed each and the x at which it did."""

    number: int
    y_mm: float
    stops: tuple[int, int]
    x_mm: tuple[float, float]


class TileMaker:
    """Takes each stop's view in turn."""

    def __init__(self, grid: Grid, pitch_mm: float, evidence: Evidence) -> None:
        self._coarse, self._grid, self._evidence = grid, Grid(grid.lookout, pitch_mm), evidence
        self._zoom = grid.pitch_mm / pitch_mm
        self._heaviest = np.full(grid.height, -np.inf)
        self._waiting: View | None = None
        self._rows = slice(0, 0)
        self._slices: list[Image] = []
        self._start = self._end = (0, 0)  # a stop, and a column of its view
        self._done_px: int | None = None
        self._tiles: list[_TileEnds] = []

    def learn(self, empty: Planes) -> None:
        """Glare and dirt would otherwise come back in every slice, looking like seeds."""
        picture = self._grid.sample(empty).astype(np.int16)
        columns = self._grid.lane_start[:, None] + self._grid.lane_length[:, None] * np.linspace(0, 0.99, 31)
        lanes = np.median(np.take_along_axis(picture, columns.astype(int)[..., None], axis=1), axis=1, keepdims=True)
        self._still = picture - lanes.astype(np.int16)

    def add(self, view: View) -> None:
        marks = view.scan.marks
        firm = marks.firmness == 1
        np.maximum.at(self._heaviest, marks.xy_px[firm, 1].round().astype(int), marks.log_mass[firm])
        if self._waiting:
            self._cut(self._waiting, view.travel_px - self._waiting.travel_px)
        self._waiting = view

    def close(self) -> None:
        """The stretch ends with the last view added."""
        if self._waiting:
            self._cut(self._waiting, 2.0 * self._coarse.width)
        self._hand_over()
        self._waiting = self._done_px = None

    def move(self, to_map_mm: Callable[[FloatArray, IntArray], FloatArray]) -> None:
        """Lay the tiles on the finished map, given where it puts points of the view at given stops."""
        if not self._tiles:
            return
        x_mm = np.ravel([tile.x_mm for tile in self._tiles])
        ends_mm = to_map_mm(np.column_stack([x_mm, 0 * x_mm]), np.ravel([tile.stops for tile in self._tiles]))
        lefts_mm, rights_mm = ends_mm[::2], ends_mm[1::2]
        # Neighbours were cut from different frames, and would miss each other by a hair.
        meet = np.abs(lefts_mm[1:] - rights_mm[:-1]) < _SEAM_PX * self._grid.pitch_mm
        lefts_mm[1:][meet] = rights_mm[:-1][meet] = ((lefts_mm[1:] + rights_mm[:-1]) / 2)[meet]
        for tile, left_mm, right_mm in zip(self._tiles, lefts_mm.tolist(), rights_mm.tolist(), strict=True):
            self._evidence.move_tile(tile.number, left_mm, tile.y_mm, max(right_mm - left_mm, self._grid.pitch_mm))

    def _cut(self, view: View, next_shift_px: float) -> None:
        """This view's slice reaches half-way to the middle of the next."""
        rows = self._band()
        first, last = self._grid.lane((rows.start + rows.stop) / 2)
        travel_px = round(view.travel_px * self._zoom)
        left = first if self._done_px is None else self._done_px - travel_px
        right = min(round((first + last + next_shift_px * self._zoom) / 2), last + 1)
        if left < first or rows != self._rows or sum(piece.shape[1] for piece in self._slices) >= _TILE_PX:
            self._hand_over()
        if (left := max(left, first)) >= right:
            return
        if not self._slices:
            self._rows, self._start = rows, (view.number, left)
        window = rows, slice(left, right)
        gain = 1 / cv2.mean(view.scan.light)[0]
        steady = np.array([[gain, 0, 0, BLACK[0] * (1 - gain)], [0, 1, 0, 0], [0, 0, 1, 0]])
        piece = cv2.transform(self._grid.sample(view.pyramid, window), steady)
        self._slices.append(cv2.subtract(piece, self._still[window], dtype=cv2.CV_8U))
        self._end, self._done_px = (view.number, right), travel_px + right

    def _band(self) -> slice:
        lanes = np.flatnonzero(self._heaviest >= self._heaviest.max() - _SEED_LOG_MASS)
        step = _MARGIN_MM / 2 / self._grid.pitch_mm
        top, bottom = (lanes[[0, -1]] * self._zoom / step).round()
        return slice(max(0, int((top - 2) * step)), min(self._grid.height, int((bottom + 2) * step)))

    def _hand_over(self) -> None:
        if not self._slices:
            return
        grid = self._grid
        picture = to_bgr(np.hstack(self._slices))
        stops, columns = zip(self._start, self._end, strict=True)
        (left_mm, top_mm), (right_mm, _) = grid.to_mm(np.array([(n, self._rows.start) for n in columns]) - 0.5).tolist()
        assert self._done_px is not None
        x_mm = grid.corner_mm[0] + (self._done_px - picture.shape[1] - 0.5) * grid.pitch_mm
        number = self._evidence.add_tile(picture, float(x_mm), top_mm, grid.pitch_mm)
        self._tiles.append(_TileEnds(number, top_mm, (stops[0], stops[1]), (left_mm, right_mm)))
        self._slices = []
