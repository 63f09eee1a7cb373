"""Where a tape may lie: a line of patches that each hold fine stripes across that line."""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from seedvision.calibration.pixels import enlarge_points, shrink
from seedvision.core.arrays import FloatArray, Image, IntArray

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
_BINS = np.ravel(np.arange(TILE_PX // 2) + 1j * np.arange(-TILE_PX // 2, TILE_PX // 2)[:, None])
# The waves that are searched, in cycles per tile, as x + iy.
_WAVES = _BINS[(np.abs(_BINS) > TILE_PX / PERIODS_PX[1]) & (np.abs(_BINS) < TILE_PX / PERIODS_PX[0])]


def _index(waves: NDArray[np.complex128]) -> IntArray:
    """Where waves lie in a flattened spectrum."""
    return (np.round(waves.imag) % TILE_PX * TILE_PX + np.round(waves.real) % TILE_PX).astype(np.intp)


_OWN = _index(_WAVES)
_RAY = _index(_WAVES * (1 + np.array([[-3], [-2], [2], [3]]) / np.abs(_WAVES)))
_RING = _index(_WAVES[:, None] * np.exp(1j * np.linspace(0.5, np.pi - 0.5, 16)))


class Line(NamedTuple):
    """A point, a unit direction, the stripes' period, and the weight of evidence."""

    point_px: FloatArray
    direction: FloatArray
    period_px: float
    weight: float


def candidate_lines(grey: Image, longest_px: int, min_weight: float = 0.0) -> list[Line]:
    """Likely tapes, best first, from the picture at no more than `longest_px` and at every halving of that."""
    level, factor = shrink(grey, longest_px)
    lines = []
    while max(level.shape) >= SMALLEST_LEVEL_PX and min(level.shape) >= TILE_PX:
        for line in _lines(*_striped_tiles(level)):
            if line.weight >= min_weight:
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
        waves, prominence = _strongest_waves((spectra[..., 0] ** 2 + spectra[..., 1] ** 2).reshape(len(tiles), -1))
        found.append(np.column_stack([np.arange(len(tiles)), np.full(len(tiles), row), waves, prominence]))
    table = np.vstack(found)
    table = table[table[:, 4] > MIN_PROMINENCE]
    table = table[np.argsort(-table[:, 4])[:MAX_TILES]]
    return table[:, :2] * step + (TILE_PX - 1) / 2, table[:, 2:4], np.log(2 * table[:, 4] / MIN_PROMINENCE)


def _strongest_waves(power: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each tile's best wave, and how it stands against the rest of its ring and its own ray, along which edges spread."""
    own, ray = power[:, _OWN], power[:, _RAY].mean(axis=1)
    # Soil is strongest at low frequencies; weighting by frequency evens that out.
    tiles, best = np.arange(len(power)), ((own - MIN_PROMINENCE / 2 * ray) * np.abs(_WAVES) ** 2).argmax(axis=1)
    ring = np.median(power[tiles[:, None], _RING[best]], axis=1)
    prominence = own[tiles, best] / (np.maximum(3 * ring, ray[tiles, best]) + TILE_PX**2 / 4)
    return np.column_stack([_WAVES[best].real, _WAVES[best].imag]) / TILE_PX, prominence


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
