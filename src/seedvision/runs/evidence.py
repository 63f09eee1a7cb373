"""A survey's pictures, written into the run folder as they come."""

import re
from collections.abc import Callable
from pathlib import Path

import cv2

from seedvision.core.arrays import Image
from seedvision.core.survey import Evidence
from seedvision.runs.result import Tile

Progress = Callable[[int, int | None], None]
JPEG_QUALITY = 85


class FolderEvidence(Evidence):
    """With no folder it only passes progress on."""

    def __init__(self, folder: Path | None, *, debug: bool = False, progress: Progress | None = None) -> None:
        self.tiles: list[Tile] = []
        self.wants_debug = debug and folder is not None
        self._folder = folder
        self._progress = progress
        self._debug_count = 0

    def add_tile(self, image: Image, x_mm: float, y_mm: float, mm_per_px: float) -> int:
        file = f"strip/{len(self.tiles):05d}.jpg"
        self._write(file, image)
        height_px, width_px = image.shape[:2]
        self.tiles.append(
            Tile(file=file, x_mm=x_mm, y_mm=y_mm, width_mm=width_px * mm_per_px, height_mm=height_px * mm_per_px)
        )
        return len(self.tiles) - 1

    def move_tile(self, number: int, x_mm: float, y_mm: float, width_mm: float) -> None:
        place = {"x_mm": float(x_mm), "y_mm": float(y_mm), "width_mm": float(width_mm)}
        self.tiles[number] = self.tiles[number].model_copy(update=place)

    def add_debug(self, name: str, image: Image) -> None:
        if self.wants_debug:
            self._debug_count += 1
            stem = re.sub(r"[^\w-]+", "-", name)
            self._write(f"debug/{self._debug_count:02d}-{stem}.png", image)

    def progress(self, done: int, total: int | None) -> None:
        if self._progress:
            self._progress(done, total)

    def _write(self, file: str, image: Image) -> None:
        if self._folder is None:
            return
        path = self._folder / file
        path.parent.mkdir(exist_ok=True)
        quality = [cv2.IMWRITE_JPEG_QUALITY, JPEG_QUALITY] if path.suffix == ".jpg" else []
        path.write_bytes(cv2.imencode(path.suffix, image, quality)[1].tobytes())
