"""What a tape's finest tick is worth, from the pattern of longer ticks and numerals and from the tape's width."""

from typing import NamedTuple

import cv2
import numpy as np

from seedvision.calibration.spec import MM_PER_INCH
from seedvision.calibration.tape.ticks import ROWS, Ticks
from seedvision.core.arrays import FloatArray

SAMPLES_PER_TICK = 4
# The far edge may carry another scale.
NEAR_ROWS = ROWS * 7 // 10
# Ticks from one numeral to the next, and what a tick is then worth.
METRIC_MM = {1: 10.0, 2: 5.0, 5: 2.0, 10: 1.0, 20: 0.5}
INCH_MM = {count: MM_PER_INCH / count for count in (4, 8, 16, 32)}
# Tapes and rulers are made in these widths.
USUAL_WIDTHS_MM, POSSIBLE_WIDTHS_MM = (9.0, 45.0), (5.0, 70.0)
# A wider tape that reads as 2 mm could be a 1 mm tape whose centimetres are too faint to see.
WIDEST_2MM_TAPE_MM = 22.0
# A repeat is the pattern's own if it explains this share of what the best one does; a shorter one that explains
# more than the second share leaves the reading in doubt.
WHOLE_PATTERN, CLEARLY_LESS = 0.85, 0.72
MIN_REPEATS = 4
MIN_PATTERN_SHARE = 0.1


class Pattern(NamedTuple):
    """How many ticks lie between numerals, and whether no other count fits nearly as well."""

    repeat: int
    sure: bool

    @property
    def tick_mm(self) -> float:
        return (METRIC_MM | INCH_MM)[self.repeat]


def read_pattern(ticks: Ticks) -> Pattern | None:
    """None where nothing repeats but the ticks themselves: a comb, a grid, a ribbed belt."""
    picture = _by_tick(ticks)
    total = picture.shape[1] // SAMPLES_PER_TICK
    explained = {
        repeat: _repeating_variance(picture, repeat)
        for repeat in sorted(METRIC_MM | INCH_MM)
        if total >= MIN_REPEATS * repeat and _width_within(ticks, Pattern(repeat, False).tick_mm, POSSIBLE_WIDTHS_MM)
    }
    best = max(explained.values(), default=0)
    if best < MIN_PATTERN_SHARE * picture.var():
        return None
    repeat = next(repeat for repeat, variance in explained.items() if variance >= WHOLE_PATTERN * best)
    tick_mm = Pattern(repeat, False).tick_mm
    rivals = [variance for other, variance in explained.items() if other < repeat]
    doubtful = (
        max(rivals, default=0) > CLEARLY_LESS * explained[repeat]
        or total < MIN_REPEATS * 2 * repeat * (repeat not in (10, 16, 20, 32))
        or not _width_within(ticks, tick_mm, USUAL_WIDTHS_MM)
        or (repeat == 5 and ticks.width_ticks * tick_mm > WIDEST_2MM_TAPE_MM)
        or repeat == 1
    )
    return Pattern(repeat, not doubtful)


def could_be(ticks: Ticks, tick_mm: float) -> bool:
    """Whether any tape is as wide as this one would be."""
    return _width_within(ticks, tick_mm, POSSIBLE_WIDTHS_MM)


def _width_within(ticks: Ticks, tick_mm: float, widths_mm: tuple[float, float]) -> bool:
    return widths_mm[0] <= ticks.width_ticks * tick_mm <= widths_mm[1]


def _by_tick(ticks: Ticks) -> FloatArray:
    """The tape with its ticks evenly spaced, blurred until numerals and long ticks outweigh the finest ticks."""
    samples = np.arange(len(ticks.count))
    places = np.interp(np.arange(np.ceil(ticks.count[0]), ticks.count[-1], 1 / SAMPLES_PER_TICK), ticks.count, samples)
    sigma = 0.045 * ticks.width_ticks * len(samples) / np.ptp(ticks.count)
    blurred = cv2.GaussianBlur(np.ascontiguousarray(ticks.strip[1:NEAR_ROWS]), (0, 0), sigma, sigmaY=1)
    return np.array([np.interp(places, samples, row) for row in blurred])


def _repeating_variance(picture: FloatArray, repeat: int) -> float:
    """What the two halves of the tape share when each is folded on itself. Medians pass over the bold tens."""
    length = repeat * SAMPLES_PER_TICK
    folded = picture[:, : picture.shape[1] // length * length].reshape(len(picture), -1, length)
    halves = [np.median(half, axis=1) for half in np.array_split(folded, 2, axis=1)]
    first, second = (half - half.mean(axis=1, keepdims=True) for half in halves)
    return float(np.mean(first * second))
