"""Where a tape may lie: a line of patches that each hold fine stripes across that line."""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from seedvision.calibration.pixels import enlarge_points, shrink
from seedvision.core.arrays import FloatArray, Image

TILE_PX = 40
# Stripes are looked for at these periods, in a pyramid of pictures that halve in size.
PERIODS_PX = (2.4, 8.0)
SMALLEST_LEVEL_PX = 4 * TILE_PX
# How far a tile's strongest wave must stand above the waves around it, as a ratio of power.
MIN_PROMINENCE = 6.0
MAX_TILES, MIN_TILES = 300, 3
LINES_PER_LEVEL = 3
# Tiles of one tape agree this well, in spite of perspective and a gentle curve.
MAX_TURN, MAX_PERIOD_RATIO, MAX_WANDER = np.radians(14), 1.4, 0.05

_WINDOW = np.outer(*[np.hanning(TILE_PX + 2)[1:-1]] * 2).astype(np.float32)
_WAVES = np.stack(np.meshgrid(*[np.fft.fftshift(np.fft.fftfreq(TILE_PX))] * 2), axis=-1)
_FREQUENCIES = np.linalg.norm(_WAVES, axis=2)
_SEARCHED = (1 / PERIODS_PX[1] < _FREQUENCIES) & (1 / PERIODS_PX[0] > _FREQUENCIES)


class Line(NamedTuple):
    """A point, a unit direction, the stripes' period, and the weight of evidence."""

    point_px: FloatArray
    direction: FloatArray
    period_px: float
    weight: float


def candidate_lines(grey: Image, longest_px: int) -> list[Line]:
    """Likely tapes, best first, from the picture at no more than `longest_px` and at every halving of that."""
    level, factor = shrink(grey, longest_px)
    lines = []
    while max(level.shape) >= SMALLEST_LEVEL_PX and min(level.shape) >= TILE_PX:
        for line in _lines(*_striped_tiles(level)):
            point_px = enlarge_points(line.point_px, factor)
            lines.append(Line(point_px, line.direction, line.period_px * factor, line.weight * factor))
        level, factor = shrink(level, -(-max(level.shape) // 2))[0], 2 * factor
    return sorted(lines, key=lambda line: -line.weight)


def _striped_tiles(level: Image) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Centres, waves (cycles per pixel) and weights of the tiles that hold stripes."""
    step = TILE_PX * 3 // 4
    windows = np.lib.stride_tricks.sliding_window_view(level, (TILE_PX, TILE_PX))[::step, ::step]
    found = []
    for row, strip in enumerate(windows):
        tiles = strip.astype(np.float32)
        tiles = (tiles - tiles.mean(axis=(1, 2), keepdims=True)) * _WINDOW
        spectra = np.array([cv2.dft(tile, flags=cv2.DFT_COMPLEX_OUTPUT) for tile in tiles])
        power = np.fft.fftshift(spectra[..., 0] ** 2 + spectra[..., 1] ** 2, axes=(1, 2))
        # Soil is strongest at low frequencies; weighting by frequency evens that out.
        peaks = (power * (_SEARCHED * _FREQUENCIES**2).astype(np.float32)).reshape(len(tiles), -1).argmax(axis=1)
        y, x = np.unravel_index(peaks, _FREQUENCIES.shape)
        prominence = _prominence(power, x, y)
        found += [(column, row, *_WAVES[y[column], x[column]], value) for column, value in enumerate(prominence)]
    table = np.array(found)
    table = table[table[:, 4] > MIN_PROMINENCE]
    table = table[np.argsort(-table[:, 4])[:MAX_TILES]]
    return table[:, :2] * step + (TILE_PX - 1) / 2, table[:, 2:4], np.log(2 * table[:, 4] / MIN_PROMINENCE)


def _prominence(power: FloatArray, x: FloatArray, y: FloatArray) -> FloatArray:
    """A peak against the rest of its ring, and against its own ray, along which a plain edge spreads."""
    tiles, radius = np.arange(len(power))[:, None], _FREQUENCIES[y, x] * TILE_PX
    offset = (x - TILE_PX // 2) + 1j * (y - TILE_PX // 2)

    def power_at(factors: FloatArray) -> FloatArray:
        places = np.round(offset[:, None] * factors) + (1 + 1j) * (TILE_PX // 2)
        return power[tiles, places.imag.astype(int) % TILE_PX, places.real.astype(int) % TILE_PX]

    ring = np.median(power_at(np.exp(1j * np.linspace(0.5, np.pi - 0.5, 16))), axis=1)
    ray = power_at(1 + np.array([-3, -2, 2, 3]) / radius[:, None]).mean(axis=1)
    return power[tiles[:, 0], y, x] / (np.maximum(3 * ring, ray) + TILE_PX**2 / 4)


def _lines(centres: FloatArray, waves: FloatArray, weights: FloatArray) -> Iterator[Line]:
    periods = 1 / np.linalg.norm(waves, axis=1)
    directions = waves * periods[:, None]
    alike = np.abs(directions @ directions.T) > np.cos(MAX_TURN)
    alike &= np.abs(np.log(periods[:, None] / periods)) < np.log(MAX_PERIOD_RATIO)
    apart = centres - centres[:, None]
    aside = np.abs(apart[..., 0] * directions[:, None, 1] - apart[..., 1] * directions[:, None, 0])
    in_line = alike & (aside < TILE_PX * 0.75 + MAX_WANDER * np.linalg.norm(apart, axis=2))
    weights = weights.copy()
    for _ in range(LINES_PER_LEVEL):
        if np.count_nonzero(weights) < MIN_TILES:
            return
        leader = int(((in_line @ weights) * (weights > 0)).argmax())
        members = in_line[leader] & (weights > 0)
        if members.sum() < MIN_TILES:
            return
        point, direction = _axis(centres[members], weights[members], directions[leader])
        offsets = np.abs((centres - point) @ [-direction[1], direction[0]])
        members |= alike[leader] & (offsets < TILE_PX) & (weights > 0)
        point, direction = _axis(centres[members], weights[members], direction)
        yield Line(point, direction, float(np.median(periods[members])), float(weights[members].sum()))
        weights[members] = 0


def _axis(centres: FloatArray, weights: FloatArray, direction: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The line through tiles. A cluster too short to show its own direction keeps that of its stripes."""
    middle = np.average(centres, axis=0, weights=weights)
    scatter = np.cov(centres.T, aweights=weights, ddof=0) + TILE_PX**2 * np.outer(direction, direction)
    return middle, np.linalg.eigh(scatter)[1][:, 1]
