"""Counting the finest ticks along one edge of a tape."""

from typing import NamedTuple

import cv2
import numpy as np

from seedvision.calibration.fitting import robust_linear
from seedvision.calibration.pixels import sample
from seedvision.calibration.tape.band import Band
from seedvision.core.arrays import BoolArray, FloatArray, Image

ROWS = 40
# Every tick reaches the edge, so the finest ones show alone in the outermost rows. Pairs of rows are read.
EDGE_ROWS = 12
MIN_PERIOD_PX = 2.5
MIN_TICKS = 20
WINDOW_WIDTHS = 4
# A row holds ticks if one wave carries this share of its variance.
MIN_PURITY = 0.3
MIN_SEEN_SHARE = 0.5


class Ticks(NamedTuple):
    """`count` is the running number of ticks, a fraction, at each of `along_px`; `seen` is where they show."""

    along_px: FloatArray
    count: FloatArray
    seen: BoolArray
    strip: FloatArray  # (ROWS, len(along_px)), with these ticks' edge first; ink is positive
    width_ticks: float
    across: float  # of the row that was read


def count_ticks(grey: Image, band: Band, side: int) -> Ticks | None:
    """The ticks on the side of the band at -0.5 (`side` -1) or +0.5 (`side` 1)."""
    step_px = max(0.5, band.mean_width_px / 160)
    along_px = np.arange(*band.span_px, step_px)
    across = side * (0.5 - (np.arange(ROWS) + 0.5) / ROWS)
    strip = _ink(sample(grey, band.points(along_px, across)), band.mean_width_px / step_px)
    rows = strip[:EDGE_ROWS].reshape(EDGE_ROWS // 2, 2, -1).mean(axis=1)
    window = int(min(max(WINDOW_WIDTHS * band.mean_width_px, 8 * band.line.period_px) / step_px, len(along_px) / 2))
    finest = _finest_wave(rows, window, step_px / MIN_PERIOD_PX)
    if finest is None:
        return None
    row, frequency = finest
    count, seen = _lock(rows[row], frequency)
    if seen.mean() < MIN_SEEN_SHARE or np.ptp(count[seen]) < MIN_TICKS or (np.diff(count) <= 0).any():
        return None
    first, last = np.flatnonzero(seen)[[0, -1]]
    part = slice(first, last + 1)
    width_ticks = float(np.polyval(band.width_px, along_px[part]).mean() * np.ptp(count[part]) / np.ptp(along_px[part]))
    return Ticks(along_px[part], count[part], seen[part], strip[:, part], width_ticks, float(across[2 * row]))


def _blur(values: FloatArray, sigma: float) -> FloatArray:
    """Nearly a Gaussian along the last axis, in time that does not grow with its width."""
    rows = np.atleast_2d(values)
    for _ in range(3):
        rows = cv2.blur(rows, (2 * round(sigma) + 1, 1), borderType=cv2.BORDER_REFLECT)
    return rows.reshape(values.shape)


def _ink(strip: FloatArray, width: float) -> FloatArray:
    """Darkness relative to the light that falls on each part of the tape."""
    light = _blur(np.median(strip[ROWS // 8 : -ROWS // 8], axis=0), width) + 5
    ink = 1 - strip / light
    return (ink - _blur(ink, 1.5 * width)).astype(np.float32)


def _finest_wave(rows: FloatArray, window: int, highest: float) -> tuple[int, FloatArray] | None:
    """The row with the finest ticks, and their frequency (cycles per sample) all along it."""
    starts = np.unique(np.linspace(0, rows.shape[1] - window, 2 * rows.shape[1] // window + 1).astype(int))
    pieces = np.lib.stride_tricks.sliding_window_view(rows, window, axis=1)[:, starts]
    power = np.abs(np.fft.rfft(pieces * np.hanning(window), 4 * window)) ** 2
    frequencies = np.fft.rfftfreq(4 * window)
    power[..., (frequencies < 2.5 / window) | (frequencies > highest)] = 0
    # Narrow ticks have strong overtones: their own wave is the lowest that comes near the strongest.
    strong = (power > 0.5 * power.max(axis=2, keepdims=True)) & (power >= np.roll(power, -1, axis=2))
    peaks = strong.argmax(axis=2)
    line_power = 6 * np.take_along_axis(power, peaks[..., None], axis=2)[..., 0]  # the window's width, in bins
    purity = line_power / (power.sum(axis=2) + 1e-9)
    places = np.vander(np.linspace(-1, 1, rows.shape[1]), 2)
    waves = []
    for row in range(len(rows)):
        clear = (purity[row] > MIN_PURITY / 2) & (peaks[row] > 0)
        if clear.sum() < max(2, 0.4 * len(starts)):
            continue
        # Under perspective, the inverse square root of the frequency is a straight line.
        roots = frequencies[peaks[row, clear]] ** -0.5
        line, close = robust_linear(places[starts[clear] + window // 2], roots, 0.02 * float(np.median(roots)))
        if close.sum() >= max(2, 0.4 * len(starts)) and abs(line[0]) < 0.35 * line[1]:
            waves.append((line[1] ** -2, purity[row, clear][close].sum(), row, (places @ line) ** -2))
    if not waves:
        return None
    finest = max(wave[0] for wave in waves)
    _, _, row, frequency = max((wave for wave in waves if wave[0] > 0.9 * finest), key=lambda wave: wave[1])
    return row, frequency


def _lock(row: FloatArray, frequency: FloatArray) -> tuple[FloatArray, BoolArray]:
    """Follow the ticks' phase. Their rate is smoothed first, so that dirt over a few of them drops none."""
    period, count = 1 / frequency.mean(), np.cumsum(frequency)
    places, lag = np.linspace(-1, 1, len(row)), round(3 * period)

    def wave(sigma_ticks: float) -> FloatArray:
        turned = row * np.exp(-2j * np.pi * count)
        return _blur(turned.real, sigma_ticks * period) + 1j * _blur(turned.imag, sigma_ticks * period)

    for _ in range(2):
        local = wave(2.5)
        turns = local[lag:] * local[:-lag].conj()
        weights = np.minimum(np.abs(turns), np.median(np.abs(turns))) + 1e-12
        rate = np.polyfit(places[lag // 2 :][: len(turns)], np.angle(turns) / (2 * np.pi * lag), 2, w=weights)
        count = count + np.cumsum(np.polyval(rate, places))
    local = wave(4)
    seen = np.abs(local) >= 0.4 * np.quantile(np.abs(local), 0.75)
    drift = np.interp(places, places[seen], np.unwrap(np.angle(local[seen]))) / (2 * np.pi)
    return count + drift, seen
