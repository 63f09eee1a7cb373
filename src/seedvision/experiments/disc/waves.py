"""Periodic error of the spacing.

Neighbouring spacings share a seed and drives drift, so the spectrum of a sound meter is far from flat. A peak is
therefore judged against the frequencies on either side of it, by the F test with 2 and 2m degrees of freedom.
"""

import numpy as np

from seedvision.core.arrays import FloatArray
from seedvision.experiments.disc.diagnosis import ALPHA, Wave

# A smaller swing, as a share of the pitch, does no harm and may be the camera's.
LEAST_SWING = 0.01
_FEWEST_TURNS, _FEWEST_CYCLES = 4, 8
_NEIGHBOURS = 12  # on each side
_FINER = 8  # frequencies searched between two independent ones
_SEARCH_COST = 4  # independent tests that such a search amounts to, for each independent frequency
_TREND_DEGREE = 2


def find_waves(spacings_mm: FloatArray, cells: int, turn_share: float, search_share: float) -> list[Wave]:
    """The wave once a turn and the strongest other, if they are real. `spacings_mm` has one value for every pass."""
    count = len(spacings_mm)
    if count < 2 * _NEIGHBOURS:
        return []
    time = np.linspace(-1, 1, count)
    left_mm = spacings_mm - np.polyval(np.polyfit(time, spacings_mm, _TREND_DEGREE), time)
    least_mm, waves = LEAST_SWING * float(spacings_mm.mean()), []
    if count >= _FEWEST_TURNS * cells:
        p = _p_value(left_mm, count / cells) / turn_share
        amplitude_mm, wave_mm = _fit(left_mm, cells)
        if p < ALPHA and amplitude_mm >= least_mm:
            waves.append(Wave(period_cells=cells, period_turns=1, amplitude_mm=round(amplitude_mm, 2), p=p))
            left_mm = left_mm - wave_mm
    if (cycles := _highest_peak(left_mm, least_mm, count / cells if waves else None)) is not None:
        p = _p_value(left_mm, cycles) * _SEARCH_COST * count / 2 / search_share
        period = count / cycles
        amplitude_mm = round(_fit(left_mm, period)[0], 2)
        if p < ALPHA and amplitude_mm >= least_mm:
            turns = round(period / cells, 4)
            waves.append(Wave(period_cells=round(period, 3), period_turns=turns, amplitude_mm=amplitude_mm, p=p))
    return waves


def _fit(values_mm: FloatArray, period: float) -> tuple[float, FloatArray]:
    """The amplitude and the values of the best sine wave of this period."""
    angles = 2 * np.pi * np.arange(len(values_mm)) / period
    basis = np.column_stack([np.cos(angles), np.sin(angles)])
    # At a period near 2 the sine is all but zero, and would be given any size.
    sizes = np.linalg.lstsq(basis, values_mm, rcond=0.3)[0]
    return float(np.hypot(*sizes)), basis @ sizes


def _p_value(values_mm: FloatArray, cycles: float) -> float:
    """Frequencies that differ by whole cycles in the run are independent, and a wave does not leak into them."""
    count = len(values_mm)
    powers = np.abs(np.fft.fft(values_mm * np.exp(-2j * np.pi * cycles * np.arange(count) / count))) ** 2
    reach = min(_NEIGHBOURS, int(cycles) - 1)
    steps = np.array([step for step in range(-reach, reach + 1) if step and cycles + step < count / 2])
    if (around := float(powers[steps].sum())) <= 0:
        return float(powers[0] == 0)
    if count / 2 - cycles < 1:  # Here a power has one degree of freedom, and twice the reach by chance.
        around *= 2
    return float((around / (around + powers[0])) ** len(steps))


def _highest_peak(values_mm: FloatArray, least_mm: float, known_cycles: float | None) -> float | None:
    """The frequency, in cycles in the run, that stands highest above its neighbours."""
    count = len(values_mm)
    powers = np.abs(np.fft.fft(values_mm, _FINER * count)) ** 2
    tried = np.arange(_FEWEST_CYCLES * _FINER, _FINER * count // 2 + 1)
    peak = (powers[tried] >= powers[tried - 1]) & (powers[tried] >= powers[tried + 1])
    tried = tried[peak & (2 * np.sqrt(powers[tried]) / count >= least_mm)]
    if known_cycles is not None:
        tried = tried[np.abs(tried / _FINER - known_cycles) > 2]
    if not len(tried):
        return None
    steps = _FINER * np.array([step for step in range(1 - _FEWEST_CYCLES, _FEWEST_CYCLES) if step])
    around = powers[tried[:, None] + steps].sum(axis=1)
    return float(tried[np.argmin(around / powers[tried])]) / _FINER
