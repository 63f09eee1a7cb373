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
INCH_MM = {count: MM_PER_INCH / count for count in (4, 8, 16, 32)}
TICK_MM = {1: 10.0, 2: 5.0, 5: 2.0, 10: 1.0, 20: 0.5} | INCH_MM
# Tapes and rulers are made in these widths.
USUAL_WIDTHS_MM, POSSIBLE_WIDTHS_MM = (9.0, 45.0), (5.0, 70.0)
# A wide tape that reads as 2 mm could be a 1 mm tape with faint centimetres, and a narrow one that reads as 5 mm
# could be showing its half inches.
SURE_WIDTHS_MM = {5: (9.0, 22.0), 2: (11.5, 45.0)}
# A repeat is the pattern's own if it explains this share of what the best one does. If its half explains more than
# the second share, the reading is in doubt.
WHOLE_PATTERN, CLEARLY_LESS = 0.85, 0.65
# No millimetre tape tells odd ticks from even. One that does by this share ticks in 5 mm, with bold fives and tens.
HALF_CENTIMETRES = 0.35
MIN_REPEATS = 4
MIN_AGREEMENT = 0.65  # correlation
MIN_PATTERN_SHARE = 0.1


class Pattern(NamedTuple):
    """How many ticks lie between numerals, and whether no other count fits nearly as well."""

    repeat: int
    sure: bool

    @property
    def tick_mm(self) -> float:
        return TICK_MM[self.repeat]


def read_pattern(ticks: Ticks) -> Pattern | None:
    """None where nothing repeats but the ticks themselves, as on a comb or a ribbed belt, unless they are far apart."""
    picture = _by_tick(ticks)
    longest = picture.shape[1] // SAMPLES_PER_TICK // MIN_REPEATS
    plain = _repeating_variance(picture, 1)
    explained = {
        repeat: _repeating_variance(picture, repeat) - plain
        for repeat in sorted(TICK_MM)
        if 1 < repeat <= longest and could_be(ticks, TICK_MM[repeat])
    }
    best = max(explained.values(), default=0)
    variance = np.median([part.var(axis=1).mean() for part in np.array_split(picture, MIN_REPEATS, axis=1)])
    if best <= max(0, MIN_PATTERN_SHARE * (variance - plain), 0.1 * plain):
        return Pattern(1, sure=False) if could_be(ticks, TICK_MM[1]) else None
    repeat = next(repeat for repeat, variance in explained.items() if variance >= WHOLE_PATTERN * best)
    if repeat % 5 == 0 and explained.get(2, 0) > HALF_CENTIMETRES * best:
        repeat = 2
    first, second = _folded_halves(picture, repeat)
    # Halves that disagree have lost or gained a tick between them.
    steady = np.mean(first * second) > MIN_AGREEMENT * first.std() * second.std()
    double_untried = longest < 2 * repeat <= 16 and _width_within(ticks, TICK_MM[repeat] / 2, USUAL_WIDTHS_MM)
    usual_width = _width_within(ticks, TICK_MM[repeat], SURE_WIDTHS_MM.get(repeat, USUAL_WIDTHS_MM))
    return Pattern(
        repeat, bool(steady and usual_width and not double_untried and _half_share(picture, repeat) < CLEARLY_LESS)
    )


def could_be(ticks: Ticks, tick_mm: float) -> bool:
    """Whether any tape is as wide as this one would be."""
    return _width_within(ticks, tick_mm, POSSIBLE_WIDTHS_MM)


def _width_within(ticks: Ticks, tick_mm: float, widths_mm: tuple[float, float]) -> bool:
    return widths_mm[0] <= ticks.width_ticks * tick_mm <= widths_mm[1]


def _by_tick(ticks: Ticks) -> FloatArray:
    """The tape with its ticks evenly spaced, blurred until numerals and long ticks outweigh the finest ticks."""
    samples = np.arange(len(ticks.counted))
    places = np.interp(
        np.arange(np.ceil(ticks.counted[0]), ticks.counted[-1], 1 / SAMPLES_PER_TICK), ticks.counted, samples
    )
    sigma = 0.045 * ticks.width_ticks * len(samples) / float(np.ptp(ticks.counted))
    blurred = cv2.GaussianBlur(np.ascontiguousarray(ticks.strip[1:NEAR_ROWS]), (0, 0), sigma, sigmaY=1)
    return np.array([np.interp(places, samples, row) for row in blurred])


def _half_share(picture: FloatArray, repeat: int) -> float:
    """How well half the repeat would do, seen so blurred that only the presence of a numeral counts.

    The shapes of numerals, and five centimetres beside two inches, would otherwise pass for a pattern twice as long.
    """
    if repeat % 2 or repeat == 2:
        return 0.0
    blurred = cv2.GaussianBlur(picture, (0, 0), repeat * SAMPLES_PER_TICK / 10, sigmaY=2).astype(np.float64)
    whole = _repeating_variance(blurred, repeat)
    return _repeating_variance(blurred, repeat // 2) / whole if whole > 0 else 1.0


def _repeating_variance(picture: FloatArray, repeat: int) -> float:
    """What the two halves of the tape share at this repeat."""
    first, second = _folded_halves(picture, repeat)
    return float(np.mean(first * second))


def _folded_halves(picture: FloatArray, repeat: int) -> list[FloatArray]:
    """Each half of the tape folded on itself. Medians pass over the bold tens."""
    length = repeat * SAMPLES_PER_TICK
    folded = picture[:, : picture.shape[1] // length * length].reshape(len(picture), -1, length)
    halves = [np.median(half, axis=1) for half in np.array_split(folded, 2, axis=1)]
    return [half - half.mean(axis=1, keepdims=True) for half in halves]
