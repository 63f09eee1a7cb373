"""The strip picture: the ground around the rows as seen from straight above, cut into tiles along x."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from seedvision.core.arrays import BoolArray, FloatArray, Image
from seedvision.core.survey import Evidence
from seedvision.detection.detections import SEED_CONFIDENCE
from seedvision.survey.field.pieces import Piece
from seedvision.survey.field.shots import Shot

_TILE_PX = 1536
_TALLEST_PX = 3000
_SEED_PX = 16
_MARGIN_MM = 120.0
# The map from tile to photo is worked out on a grid this coarse, and is smooth in between.
_CELL_PX = 16
_UNSEEN_GREY = 64


@dataclass(eq=False)
class _Tile:
    x_mm: float
    y_mm: float
    size_px: tuple[int, int]
    mm_per_px: float
    piece: Piece
    shots: list[Shot]
    image: Image | None = None

    def grid_mm(self) -> FloatArray:
        xs, ys = ((np.arange(side // _CELL_PX + 2) - 0.5) * _CELL_PX * self.mm_per_px for side in self.size_px)
        return np.stack(np.meshgrid(xs + self.x_mm, ys + self.y_mm), axis=-1)

    def in_full(self, coarse: FloatArray | BoolArray) -> FloatArray:
        """Values on the grid, interpolated to every pixel."""
        full = cv2.resize(coarse.astype(np.float32), None, fx=_CELL_PX, fy=_CELL_PX, interpolation=cv2.INTER_LINEAR)
        return np.asarray(full, np.float32)[
            _CELL_PX : _CELL_PX + self.size_px[1], _CELL_PX : _CELL_PX + self.size_px[0]
        ]


def write_tiles(pieces: Sequence[Piece], pictures: Iterable[tuple[int, Image]], evidence: Evidence) -> None:
    """`pictures` are the shots' frame indices and pixels, in order. A tile is held only while shots add to it."""
    tiles = [tile for piece in pieces for tile in _plan(piece)]
    for index, image in pictures:
        for tile in [tile for tile in tiles if tile.shots[0].index <= index]:
            for shot in tile.shots:
                if shot.index == index:
                    _paint(tile, shot, image)
            if tile.shots[-1].index == index and tile.image is not None:
                evidence.add_tile(tile.image, tile.x_mm, tile.y_mm, tile.mm_per_px)
                tiles.remove(tile)


def _plan(piece: Piece) -> list[_Tile]:
    spreads = [shot.spread_mm for shot in piece.shots]
    low, high = np.vstack(spreads).min(axis=0), np.vstack(spreads).max(axis=0)
    seeds = piece.spots.confidence >= SEED_CONFIDENCE
    if not piece.lines or not seeds.any():
        return []
    length_mm = float(np.median(piece.spots.length_mm[seeds]))
    margin_mm = max(_MARGIN_MM, 1.5 * length_mm)
    native = float(np.median([shot.ground.mm_per_px for shot in piece.shots]))
    across_mm = piece.lines[-1].y_mm.mean() - piece.lines[0].y_mm.mean() + 2 * margin_mm
    mm_per_px = max(native, min(length_mm / _SEED_PX, 1.0), min(across_mm, high[1] - low[1]) / _TALLEST_PX)
    tiles, sure_mm = [], piece.spots.xy_mm[seeds]
    for left in np.arange(low[0], high[0], _TILE_PX * mm_per_px).tolist():
        right = min(left + _TILE_PX * mm_per_px, high[0])
        ys = [np.interp(np.linspace(left, right, 9), line.x_mm, line.y_mm) for line in piece.lines]
        # Strays are taken in too, so that a person can see what was set aside.
        ys += list(sure_mm[(sure_mm[:, 0] >= left) & (sure_mm[:, 0] <= right), 1:])
        top, bottom = max(np.hstack(ys).min() - margin_mm, low[1]), min(np.hstack(ys).max() + margin_mm, high[1])
        size_px = math.ceil(round((right - left) / mm_per_px, 6)), math.ceil((bottom - top) / mm_per_px)
        over = [
            it for it, at in zip(piece.shots, spreads, strict=True) if at[:, 0].min() < right > left < at[:, 0].max()
        ]
        if over and min(size_px) > 0:
            tiles.append(_Tile(left, float(top), size_px, mm_per_px, piece, over))
    return tiles


def _grid_px(tile: _Tile, shot: Shot) -> FloatArray:
    """Where the tile's grid lies in a shot. The seeds' own height is used, so that their marks fall on them."""
    spots = tile.piece.spots
    seeds = np.flatnonzero(spots.confidence >= SEED_CONFIDENCE)
    seeds = seeds[np.argsort(spots.xy_mm[seeds, 0])]
    grid = tile.grid_mm()
    near = np.exp(-np.abs(grid[0, :, :1] - spots.xy_mm[seeds, 0]) / 200) + 1e-12
    heights = np.tile(near @ spots.height_mm[seeds] / near.sum(axis=1), len(grid))
    return shot.to_image(grid.reshape(-1, 2), heights).reshape(grid.shape)


def _insideness(shot: Shot, points_px: FloatArray) -> FloatArray:
    """Positive inside the picture, and greatest in its middle."""
    shares = (points_px + 0.5) / shot.ground.size_px
    room = np.minimum(shares, 1 - shares)
    inside = np.where(room.min(axis=-1) > 0, room.prod(axis=-1), room.min(axis=-1))
    return np.where(shot.is_near(points_px), inside, -1)


def _share_of(tile: _Tile, shot: Shot, points_px: FloatArray) -> BoolArray:
    """The grid points to paint from this shot: those that no earlier shot saw better."""
    earlier = [_insideness(it, _grid_px(tile, it)) for it in tile.shots if it.index < shot.index]
    return _insideness(shot, points_px) >= np.max([np.full(points_px.shape[:2], -0.5), *earlier], axis=0)


def _paint(tile: _Tile, shot: Shot, image: Image) -> None:
    if tile.image is None:
        tile.image = np.full((*tile.size_px[::-1], 3), _UNSEEN_GREY, np.uint8)
    points_px = _grid_px(tile, shot)
    share = _share_of(tile, shot, points_px)
    if not share.any():
        return
    factor = max(1, int(tile.mm_per_px / shot.ground.mm_per_px))
    if factor > 1:
        image = cv2.resize(image, None, fx=1 / factor, fy=1 / factor, interpolation=cv2.INTER_AREA)
    where = np.ascontiguousarray(tile.in_full((points_px + 0.5) / factor - 0.5))
    painted = cv2.remap(image, where[..., 0], where[..., 1], cv2.INTER_LINEAR, borderValue=(_UNSEEN_GREY,) * 3)
    framed = cv2.inRange(where, np.zeros(2), np.array(image.shape[1::-1]) - 1.0)
    cv2.copyTo(painted, ((framed > 0) & (tile.in_full(share) > 0.5)).view(np.uint8), tile.image)
