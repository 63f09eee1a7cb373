"""Random draws and noise fields that the renderer is built from. Colours are BGR from 0 to 1."""

import colorsys
from functools import cache

import cv2
import numpy as np

from seedvision.core.arrays import FloatArray

Rng = np.random.Generator
Range = tuple[float, float]
_TEXTURE_SIDE = 512
_TEXELS_PER_BLOB = 12


def log_uniform(rng: Rng, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def sometimes(rng: Rng, chance: float, low: float, high: float) -> float:
    """A uniform draw with the given chance, and otherwise 0."""
    return rng.uniform(low, high) if rng.random() < chance else 0.0


def colour(rng: Rng, hue_deg: Range, saturation: Range, value: Range) -> FloatArray:
    rgb = colorsys.hsv_to_rgb(rng.uniform(*hue_deg) / 360 % 1, rng.uniform(*saturation), rng.uniform(*value))
    return np.array(rgb[::-1], np.float32)


def noise_field(rng: Rng, side: int, blob_px: float) -> FloatArray:
    """A square of smooth noise with a spread of about 1."""
    cells = max(2, round(side / blob_px)) + 1
    coarse = rng.standard_normal((cells, cells), np.float32)
    return np.asarray(cv2.resize(coarse, (side, side), interpolation=cv2.INTER_CUBIC), np.float32)


@cache
def _texture() -> FloatArray:
    white = np.random.default_rng(0).standard_normal((_TEXTURE_SIDE, _TEXTURE_SIDE))
    frequency = np.fft.fftfreq(_TEXTURE_SIDE) * _TEXELS_PER_BLOB
    smooth = np.fft.ifft2(np.fft.fft2(white) * np.exp(-4 * (frequency[:, None] ** 2 + frequency**2))).real
    return (smooth / smooth.std()).astype(np.float32).ravel()


def noise_at(rng: Rng, u: FloatArray, v: FloatArray) -> FloatArray:
    """Smooth noise with blobs one unit wide, different for each entry of the first axis."""
    start = rng.uniform(0, _TEXTURE_SIDE, (2, len(u), 1, 1)).astype(np.float32)
    column = (u * _TEXELS_PER_BLOB + start[0]).astype(np.int32) & (_TEXTURE_SIDE - 1)
    row = (v * _TEXELS_PER_BLOB + start[1]).astype(np.int32) & (_TEXTURE_SIDE - 1)
    return _texture().take(row * _TEXTURE_SIDE + column)


def blend(under: FloatArray, over: FloatArray, share: FloatArray) -> FloatArray:
    return under + (over - under) * share[..., None]
