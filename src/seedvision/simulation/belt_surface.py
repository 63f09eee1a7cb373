"""The conveyor: how it moves, and a surface that never repeats until the belt comes round."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import cv2
import numpy as np

from seedvision.core.arrays import FloatArray, Image

Surface = Literal["rubber", "sand", "plain"]

# The surface is made in pieces this many texels long, each from its own random stream.
PIECE = 256
# For each surface: the grain's sizes in texels, each with its SD in grey levels.
_GRAINS: dict[Surface, tuple[tuple[int, float], ...]] = {
    "rubber": ((2, 3.0), (8, 1.8), (64, 1.8)),
    "sand": ((2, 13.0), (4, 6.0), (32, 4.0)),
    "plain": (),
}
# Luma, then u and v about zero: dark, then light.
_COLOURS: dict[Surface, tuple[tuple[float, float, float], ...]] = {
    "rubber": ((54, 1, -1), (205, -2, 1)),
    "sand": ((84, -8, 7), (165, -13, 9)),
    "plain": ((46, 0, 0), (212, 0, 0)),
}
# Cubic interpolation reaches this many cells into the neighbouring piece.
_REACH = 2
_DRIFT_PERIOD_S = 4.3
_STEP_S = 0.002


@dataclass(frozen=True)
class Belt:
    """`direction_deg` is the way it moves in the picture: 0 to the right, 90 downwards."""

    speed_m_s: float = 2.0
    direction_deg: float = 0.0
    surface: Surface = "rubber"
    light: bool = False
    texture: float = 1.0  # times the surface's usual grain
    drift: float = 0.0  # the speed swings by this share, over some seconds
    rest_s: float = 0.0  # standing still at first
    ramp_s: float = 0.0  # then coming up to speed
    laps: float = 1.0  # above 1 the belt is endless, and the same seeds come round again
    rails: bool = False  # still, bolted, along both edges of the view

    @property
    def colour(self) -> tuple[float, float, float]:
        return _COLOURS[self.surface][self.light]

    def motion(self, distance_mm: float) -> tuple[FloatArray, FloatArray]:
        """Times and the travel at each, until the belt has gone a second beyond `distance_mm`."""
        slowest_mm_s = 1000 * self.speed_m_s * (1 - self.drift)
        time_s = np.arange(0, self.rest_s + self.ramp_s + distance_mm / slowest_mm_s + 1, _STEP_S)
        started = np.clip((time_s - self.rest_s) / max(self.ramp_s, _STEP_S / 2), 0, 1)
        speed_mm_s = 1000 * self.speed_m_s * started * (1 + self.drift * np.sin(2 * np.pi * time_s / _DRIFT_PERIOD_S))
        return time_s, np.cumsum(speed_mm_s) * _STEP_S


class BeltTexture:
    """Luma of a belt `width` texels wide. An endless one repeats after `loop_pieces` pieces."""

    def __init__(self, belt: Belt, width: int, loop_pieces: int | None, random_seed: int) -> None:
        self._belt, self._width, self._loop_pieces, self._random_seed = belt, width, loop_pieces, random_seed
        self._piece = lru_cache(maxsize=32)(self._make_piece)
        self._cells = lru_cache(maxsize=4)(self._make_cells)

    def window(self, first: int, length: int) -> Image:
        """Columns from `first` on, as a new array."""
        numbers = range(first // PIECE, (first + length - 1) // PIECE + 1)
        return np.hstack(
            [self._piece(n)[:, max(0, first - n * PIECE) : first + length - n * PIECE] for n in numbers],
        )

    def _make_cells(self, number: int) -> list[Image]:
        rng = np.random.default_rng([self._random_seed, number % (self._loop_pieces or 1 << 32)])
        return [
            rng.standard_normal((self._width // size + 1, PIECE // size), np.float32) * (sd * self._belt.texture)
            for size, sd in _GRAINS[self._belt.surface]
        ]

    def _make_piece(self, number: int) -> Image:
        piece = np.full((self._width, PIECE), self._belt.colour[0], np.float32)
        for before, own, after in zip(*map(self._cells, (number - 1, number, number + 1)), strict=True):
            size = PIECE // own.shape[1]
            cells = np.hstack([before[:, -_REACH:], own, after[:, :_REACH]])
            grain = cv2.resize(cells, None, fx=size, fy=size, interpolation=cv2.INTER_CUBIC)
            piece += grain[: self._width, _REACH * size : -_REACH * size]
        return piece


def smeared(image: Image, length_px: float) -> Image:
    """Motion blur along x, centred so that nothing moves."""
    if length_px <= 1:
        return image
    reach = int(np.ceil((length_px - 1) / 2))
    kernel = np.clip(length_px / 2 + 0.5 - abs(np.arange(-reach, reach + 1)), 0, 1).astype(np.float32)
    return cv2.sepFilter2D(image, -1, kernel / kernel.sum(), np.ones(1, np.float32))


def rail_cover(along_mm: FloatArray, across_mm: FloatArray, inner_mm: float) -> tuple[Image, Image]:
    """Opacity and luma of two steel rails with a bolt every 90 mm, at the given points of the view."""
    depth_mm = abs(across_mm) - inner_mm
    bolt_mm = np.hypot(along_mm % 90 - 45, depth_mm - 9)
    steel = 150 + 22 * np.exp(-depth_mm.clip(0) / 3) + 5 * np.sin(depth_mm * 1.7)
    luma = steel - 70 * np.exp(-(((bolt_mm - 4.5) / 0.9) ** 2)) + 35 * (bolt_mm < 4)
    return depth_mm.clip(0, 1), luma
