"""A field's surface: its bumps and furrows, and soil of any extent made of patches that recur as real tilth does."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import cv2
import numpy as np

from seedvision.core.arrays import FloatArray, Image
from seedvision.simulation.photo.ground import rendered_soil, scatter_stones
from seedvision.simulation.photo.sprites import Light

SUN = Light(azimuth=4.0, tilt=0.6, shadow=0.35, softness=0.12, contact_shadow=0.3)

_SOIL_PX, _SOIL_MM_PER_PX, _SOIL_BRIGHTNESS = 768, 0.7, 0.42
_PATCH_PX, _PATCHES = 200, 251
_BUMPS, _BUMP_LENGTHS_MM = 14, (250.0, 2500.0)
# A furrow's flat floor and its whole width at the top.
_FLOOR_MM, _FURROW_MM = 40.0, 200.0
_SWAY_LENGTH_MM = 6000.0


@lru_cache(maxsize=4)
def _soil(random_seed: int) -> Image:
    rng = np.random.default_rng([random_seed, 1])
    canvas = rendered_soil(rng, _SOIL_PX, SUN)
    canvas *= _SOIL_BRIGHTNESS / canvas.mean()
    scatter_stones(rng, canvas, SUN)
    return np.clip(255 * canvas, 0, 255).astype(np.uint8)


@dataclass(frozen=True, eq=False)
class Ground:
    """`relief_mm` is the SD of the surface's height. Rows swing `sway_mm` to each side, once in 6 m.

    `soil` is a picture of soil to use in place of the rendered one, at 0.7 mm a pixel.
    """

    relief_mm: float = 0.0
    furrow_mm: float = 0.0
    sway_mm: float = 0.0
    shadow: float = 0.0  # share of the light that bands of shadow take
    soil: Image | None = None
    random_seed: int = 0

    def sway_at(self, x_mm: FloatArray) -> FloatArray:
        return self.sway_mm * np.sin(2 * np.pi * x_mm / _SWAY_LENGTH_MM)

    def height_mm(self, x_mm: FloatArray, y_mm: FloatArray, furrows_y_mm: FloatArray) -> FloatArray:
        height = np.zeros_like(x_mm)
        for across, along, phase in self._bumps.tolist() if self.relief_mm else ():
            height += self.relief_mm * (2 / _BUMPS) ** 0.5 * np.sin(along * x_mm + across * y_mm + phase)
        if self.furrow_mm:
            aside = np.abs((y_mm - self.sway_at(x_mm))[..., None] - furrows_y_mm).min(axis=-1)
            height -= self.furrow_mm * np.clip((_FURROW_MM - 2 * aside) / (_FURROW_MM - _FLOOR_MM), 0, 1)
        return height

    def colour(self, x_mm: FloatArray, y_mm: FloatArray) -> Image:
        """The soil at a picture's worth of places."""
        soil = _soil(self.random_seed) if self.soil is None else self.soil
        (column, x), (row, y) = (np.divmod(mm / np.float32(_SOIL_MM_PER_PX), _PATCH_PX) for mm in (x_mm, y_mm))
        patch = (column.astype(np.int32) % _PATCHES) * _PATCHES + row.astype(np.int32) % _PATCHES
        room = np.array(soil.shape[:2], np.float32) - _PATCH_PX
        top, left = self._corners * room[:, None]
        return cv2.remap(soil, x + left[patch], y + top[patch], cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)

    @cached_property
    def _bumps(self) -> FloatArray:
        rng = np.random.default_rng([self.random_seed, 2])
        waves = 2 * np.pi / np.geomspace(*_BUMP_LENGTHS_MM, _BUMPS) * np.exp(2j * np.pi * rng.random(_BUMPS))
        return np.column_stack([waves.real, waves.imag, rng.uniform(0, 2 * np.pi, _BUMPS)])

    @cached_property
    def _corners(self) -> FloatArray:
        return np.random.default_rng([self.random_seed, 3]).random((2, _PATCHES**2), np.float32)
