"""Any rectangle of the map as one picture, put together from a run's tiles."""

import functools
import io
import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from PIL import Image

from seedvision.runs.result import Tile

_JPEG_QUALITY = 78
_SMALLEST_PX = 16


class Box(NamedTuple):
    """A rectangle of the map, in mm."""

    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top


class Mosaic:
    """Reads tiles no larger than needed, and keeps only those of the last range of x asked for."""

    def __init__(self, folder: Path, tiles: Sequence[Tile]) -> None:
        self.folder = folder.resolve()
        self._tiles = [(t.file, Box(t.x_mm, t.y_mm, t.x_mm + t.width_mm, t.y_mm + t.height_mm)) for t in tiles]
        self._open: dict[str, Image.Image | None] = {}
        self.unreadable: set[str] = set()

    @functools.cached_property
    def bounds(self) -> Box:
        lefts, tops, rights, bottoms = zip(*(box for _, box in self._tiles), strict=True)
        return Box(min(lefts), min(tops), max(rights), max(bottoms))

    def picture(self, box: Box, mm_per_px: float) -> Image.Image:
        width, height = max(1, round(box.width / mm_per_px)), max(1, round(box.height / mm_per_px))
        picture = Image.new("RGB", (width, height), "white")
        near = [(file, tile) for file, tile in self._tiles if tile.left < box.right and tile.right > box.left]
        self._open = {file: self._open[file] for file, _ in near if file in self._open}
        for file, tile in near:
            if tile.top < box.bottom and tile.bottom > box.top:
                if file not in self._open:
                    self._open[file] = self._read(file, tile, mm_per_px)
                if source := self._open[file]:
                    _paste(picture, box, source, tile)
        return picture

    def _read(self, file: str, tile: Box, mm_per_px: float) -> Image.Image | None:
        path = (self.folder / file).resolve()
        try:
            # A run from someone else must not bring other pictures of this computer into a report.
            if path.is_relative_to(self.folder):
                with Image.open(path) as image:
                    image.draft("RGB", (math.ceil(tile.width / mm_per_px), math.ceil(tile.height / mm_per_px)))
                    return image.convert("RGB")
        except (OSError, Image.DecompressionBombError):
            pass
        self.unreadable.add(file)
        return None


def _overlap(
    pixels: int, wanted: tuple[float, float], tile: tuple[float, float], tile_pixels: int
) -> tuple[int, int, float, float]:
    """Along one axis: the first and last pixel edge of the picture that a tile covers, and those edges in the tile."""
    step = (wanted[1] - wanted[0]) / pixels
    # Rounded outwards, so that no seam shows between tiles that all but meet.
    first, last = max(math.floor((tile[0] - wanted[0]) / step), 0), min(math.ceil((tile[1] - wanted[0]) / step), pixels)
    shares = ((wanted[0] + edge * step - tile[0]) / (tile[1] - tile[0]) for edge in (first, last))
    start, end = (min(max(share, 0.0), 1.0) * tile_pixels for share in shares)
    return first, last, start, end


def _paste(picture: Image.Image, box: Box, source: Image.Image, tile: Box) -> None:
    left, right, x0, x1 = _overlap(picture.width, (box.left, box.right), (tile.left, tile.right), source.width)
    top, bottom, y0, y1 = _overlap(picture.height, (box.top, box.bottom), (tile.top, tile.bottom), source.height)
    if right > left and bottom > top:
        size = (right - left, bottom - top)
        picture.paste(source.resize(size, Image.Resampling.BILINEAR, (x0, y0, x1, y1)), (left, top))


def jpeg_within(picture: Image.Image, most_bytes: float) -> bytes:
    """The picture as a JPEG, made smaller until it fits."""
    while True:
        output = io.BytesIO()
        picture.save(output, "JPEG", quality=_JPEG_QUALITY, optimize=True)
        if output.tell() <= most_bytes or picture.width <= _SMALLEST_PX:
            return output.getvalue()
        shrink = min(0.9, math.sqrt(most_bytes / output.tell()))
        size = (max(1, round(picture.width * shrink)), max(1, round(picture.height * shrink)))
        picture = picture.resize(size, Image.Resampling.BILINEAR)
