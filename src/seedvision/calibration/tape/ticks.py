"""Counting the finest ticks along one edge of a tape."""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from seedvision.calibration.fitting import robust_linear
from seedvision.calibration.pixels import sample
from seedvision.calibration.tape.band import Band
from seedvision.core.arrays import BoolArray, FloatArray, Image

ROWS = 40
# Every tick reaches the edge, so the finest ones show alone in the outermost rows. Pairs of rows are read.
EDGE_ROWS = 8
MIN_PERIOD_PX = 2.5
MIN_TICKS = 20
# Coarse ticks need a long window, and fine ones a short one, in which perspective hardly changes their pitch.
WINDOW_WIDTHS, WINDOW_PERIODS = 4, 20
# The share of a row's variance that one wave carries.
CLEAR_PURITY, FAINT_PURITY = 0.3, 0.15
LINE_BINS = 6  # that one wave fills in a Hann window's spectrum, padded fourfold
MIN_SEEN_SHARE = 0.5


class Ticks(NamedTuple):
    """`counted` is the running number of ticks, a fraction, at each of `along_px`; `seen` is where they show."""

    along_px: FloatArray
    counted: FloatArray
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
    lengths_px = np.array([WINDOW_WIDTHS * band.mean_width_px, WINDOW_PERIODS * band.line.period_px])
    windows = set(np.minimum(lengths_px / step_px, len(along_px) / 2).astype(int).tolist())
    finest = _finest_wave(rows, windows, step_px / MIN_PERIOD_PX)
    if finest is None:
        return None
    row, frequency, _ = finest
    count, seen = _lock(rows[row], frequency)
    if seen.mean() < MIN_SEEN_SHARE or np.ptp(count[seen]) < MIN_TICKS or (np.diff(count) <= 0).any():
        return None
    first, last = np.flatnonzero(seen)[[0, -1]]
    part = slice(first, last + 1)
    width_ticks = float(np.polyval(band.width_px, along_px[part]).mean() * np.ptp(count[part]) / np.ptp(along_px[part]))
    return Ticks(along_px[part], count[part], seen[part], strip[:, part], width_ticks, float(across[2 * row]))


def _blur(values: FloatArray, sigma: float) -> FloatArray:
    """Nearly a Gaussian along the last axis, in time that does not grow with its width."""
    rows: Image = np.atleast_2d(values)
    for _ in range(3):
        rows = cv2.blur(rows, (2 * round(sigma) + 1, 1), borderType=cv2.BORDER_REFLECT)
    return rows.reshape(values.shape)


def _ink(strip: FloatArray, width: float) -> FloatArray:
    """Print as a share of the paper beside it, which takes out even a hard shadow. Print may be light on dark."""
    inner = strip[ROWS // 8 : -ROWS // 8]
    darkest, lightest = np.percentile(inner - np.median(inner, axis=0), [1.5, 98.5])
    if lightest > -1.5 * darkest:
        strip = 255 - strip
    kernel = np.ones((1, 2 * round(width / 3) + 1), np.uint8)
    paper = cv2.morphologyEx(_blur(strip, width / 80), cv2.MORPH_CLOSE, kernel)
    return (paper - strip) / (paper + 5)


class _Wave(NamedTuple):
    row: int
    frequency: FloatArray  # cycles per sample, all along the row
    purity: float


def _finest_wave(rows: FloatArray, windows: set[int], highest: float) -> _Wave | None:
    """The clearest row of the finest ticks. A faint wave is taken only where there is no clear one."""
    waves = [wave for window in windows for wave in _waves(rows, window, highest)]
    waves = [wave for wave in waves if wave.purity > CLEAR_PURITY] or waves
    finest = max((wave.frequency.mean() for wave in waves), default=0)
    return max(
        (wave for wave in waves if wave.frequency.mean() > 0.9 * finest), key=lambda wave: wave.purity, default=None
    )


def _waves(rows: FloatArray, window: int, highest: float) -> Iterator[_Wave]:
    """The wave of each row that has the same one, but for perspective, in many of its windows."""
    starts = np.unique(np.linspace(0, rows.shape[1] - window, min(24, 2 * rows.shape[1] // window + 1)).astype(int))
    pieces = np.lib.stride_tricks.sliding_window_view(rows, window, axis=1)[:, starts]
    power = np.abs(np.fft.rfft((pieces - pieces.mean(axis=2, keepdims=True)) * np.hanning(window), 4 * window)) ** 2
    frequencies = np.fft.rfftfreq(4 * window)
    power[..., (frequencies < 2.5 / window) | (frequencies > highest)] = 0
    # Narrow ticks have strong overtones: their own wave is the lowest that comes near the strongest.
    peaks = ((power > 0.5 * power.max(axis=2, keepdims=True)) & (power >= np.roll(power, -1, axis=2))).argmax(axis=2)
    # Overtones past the second do not count against a wave.
    up_to = np.minimum(5 * peaks[..., None] // 2, len(frequencies) - 1)
    total = np.take_along_axis(power.cumsum(axis=2), up_to, axis=2)[..., 0]
    purity = LINE_BINS * np.take_along_axis(power, peaks[..., None], axis=2)[..., 0] / (total + 1e-9) * (peaks > 0)
    places, enough = np.vander(np.linspace(-1, 1, rows.shape[1]), 2), max(3, 0.4 * len(starts))
    for row, clear in enumerate(purity > FAINT_PURITY):
        if clear.sum() < enough:
            continue
        # Under perspective, the inverse square root of the frequency is a straight line.
        roots = frequencies[peaks[row, clear]] ** -0.5
        line, close = robust_linear(places[starts[clear] + window // 2], roots, 0.015 * float(np.median(roots)))
        if close.sum() >= enough and abs(line[0]) < 0.35 * line[1]:
            yield _Wave(row, (places @ line) ** -2, float(purity[row, clear][close].sum() / len(starts)))


def _lock(row: FloatArray, frequency: FloatArray) -> tuple[FloatArray, BoolArray]:
    """Follow the ticks' phase, first over long stretches and then over short ones, so that dirt on a few drops none."""
    period, count = 1 / frequency.mean(), np.cumsum(frequency)
    places, lag = np.linspace(-1, 1, len(row)), round(3 * period)
    row = row - _blur(row, period / 2)
    # A clod's edge is far stronger than a tick; held to the ticks' own strength it cannot pull the phase round.
    strength = np.sqrt(np.maximum(_blur(row**2, period), 0)) + 1e-9
    row = row * np.minimum(1, np.median(strength) / strength) ** 2

    def wave(sigma_ticks: float) -> FloatArray:
        turned = row * np.exp(-2j * np.pi * count)
        return _blur(turned.real, sigma_ticks * period) + 1j * _blur(turned.imag, sigma_ticks * period)

    for _ in range(2):
        local = wave(2)
        turns = local[lag:] * local[:-lag].conj()
        weights = np.minimum(np.abs(turns), np.median(np.abs(turns))) + 1e-12
        rate = np.polyfit(places[lag // 2 :][: len(turns)], np.angle(turns) / (2 * np.pi * lag), 2, w=weights)
        count = count + np.cumsum(np.polyval(rate, places))
    count = count + np.unwrap(np.angle(wave(10))) / (2 * np.pi)
    local = wave(2)
    seen = local.real >= 0.4 * np.quantile(np.abs(local), 0.6)
    if not seen.any():
        return count, seen
    return count + np.interp(places, places[seen], np.angle(local[seen])) / (2 * np.pi), seen
