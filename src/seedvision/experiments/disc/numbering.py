"""Which pass of a cell dropped each seed.

Rounding each spacing to whole cells would let one scattered seed shift every later number. Here a place of u pitches
is a unit vector at the angle 2 pi u, and the sum of its neighbours' vectors says where the cells fall around it. One
seed hardly turns that sum. Where the sum fades, the neighbours disagree, and the count is in doubt.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from seedvision.core.arrays import FloatArray, IntArray

Vectors = NDArray[np.complexfloating[Any, Any]]

# A longer gap, in pitches, may be a disc that stood still.
LONGEST_GAP = 12.5
_SAME_DROP = 0.4  # of the pitch
_BINS = 4  # to a pitch
# Widths of neighbourhood, as Gaussian SDs in pitches. Scatter wants a wide one, and an unsteady drive a narrow one.
_WIDTHS = (8.0, 5.0, 3.0, 2.0, 1.3, 0.9)
# The pitch follows the drive's speed over this many pitches. The second is for a strong swing.
_STEADY, _SUPPLE = 25.0, 3.0
_SWING_GAIN, _SUPPLE_GAIN = 0.03, 0.04  # in score, for a freer drive to be believed
_FEWEST_CELLS_TO_SWING = 6
_LEAST_FIT, _GOOD_FIT = 0.35, 0.75
_LEAST_AGREEMENT = 0.2
_LEAST_WEIGHT = 0.05
_FEWEST_DROPS = 8
# A part with no doubt is used alone if it is most of the row or has ample turns, or if the row has too many doubts.
_MOST_OF_IT, _AMPLE_TURNS, _MOST_DOUBTS = 0.9, 20, 4
_ONE_DOUBT = 3.0  # pitches, within which the count can slip but once


class Count(NamedTuple):
    """The drops from index `first` on, each with its pass; the first is pass 0. It may have slipped `doubts` times."""

    first: int
    passes: IntArray
    doubts: int = 0


class _Fit(NamedTuple):
    """How well neighbours foretell each drop's place (a mean cosine), and their sums on a grid of `_BINS`."""

    score: float
    width: float
    places: FloatArray
    sums: Vectors
    weights: FloatArray


def typical_pitch_mm(gaps_mm: FloatArray, target_mm: float) -> float | None:
    """The commonest spacing that is not a double's. The target only says how short a double's may be."""
    ordered = np.sort(gaps_mm[(gaps_mm > 0) & (gaps_mm < LONGEST_GAP * target_mm)])
    if not len(ordered):
        return None
    by_length_mm = ordered[np.searchsorted(np.cumsum(ordered), ordered.sum() / 2)]
    ordered = ordered[ordered > 0.5 * min(target_mm, by_length_mm)]
    reach_mm = 0.3 * ordered[len(ordered) // 4]
    starts, ends = np.searchsorted(ordered, ordered - reach_mm), np.searchsorted(ordered, ordered + reach_mm)
    densest = np.argmax(ends - starts)
    return float(ordered[starts[densest] : ends[densest]].mean())


def longest_count(along_mm: FloatArray, pitch_mm: float, cells: int) -> Count | None:
    """The longest part of these ordered places through which the cells can be counted."""
    places = along_mm / pitch_mm
    cuts = [0, *(np.flatnonzero(np.diff(places) > LONGEST_GAP) + 1).tolist(), len(places)]
    counts = [
        count._replace(first=start + count.first)
        for start, end in pairwise(cuts)
        if end - start >= _FEWEST_DROPS and (count := _count(places[start:end] - places[start], cells))
    ]
    return max(counts, key=lambda count: len(count.passes), default=None)


def _count(places: FloatArray, cells: int) -> Count | None:
    # Seeds that lie together have one vote, and a weak one: which of them fell true is not known.
    drop = np.concatenate([[0], np.cumsum(np.diff(places) > _SAME_DROP)])
    sizes = np.bincount(drop)
    centres, votes = np.bincount(drop, places) / sizes, np.where(sizes > 1, 0.4, 1.0)
    if len(centres) < _FEWEST_DROPS or (fit := _fit_drive(centres, votes, cells)).score < _LEAST_FIT:
        return None
    own = fit.places[drop] + places - centres[drop]
    grid = np.arange(len(fit.sums)) / _BINS
    phase = np.interp(own, grid, np.unwrap(np.angle(fit.sums))) / (2 * np.pi)
    passes = np.maximum.accumulate(np.round(own - phase).astype(int))
    lost = grid[(np.abs(fit.sums) < _LEAST_AGREEMENT * fit.weights) | (fit.weights < _LEAST_WEIGHT)]
    part = np.searchsorted(lost, fit.places)[drop]
    sure = np.flatnonzero(part == np.argmax(np.bincount(part)))
    doubts = int(np.sum(np.diff(lost, prepend=-np.inf) > _ONE_DOUBT))
    enough = len(sure) >= _MOST_OF_IT * len(places) or np.ptp(passes[sure]) >= _AMPLE_TURNS * cells
    if not enough and doubts <= _MOST_DOUBTS:
        return Count(0, passes - passes[0], doubts)
    return Count(int(sure[0]), passes[sure] - passes[sure[0]]) if len(sure) >= _FEWEST_DROPS else None


def _fit_drive(places: FloatArray, votes: FloatArray, cells: int) -> _Fit:
    """The simplest drive that explains the places: one that drifts, swings once a turn, or swings anyhow."""
    rough = _follow(places, votes, (1, 1, 2), _STEADY)
    if (fit := _best_fit(rough, votes)).score >= _GOOD_FIT and fit.width == _WIDTHS[0]:
        return fit
    fit = max(fit, _best_fit(_follow(rough, votes, (4, 8), _STEADY), votes), key=lambda each: each.score)
    if cells >= _FEWEST_CELLS_TO_SWING:
        swung = _best_fit(_follow(rough, votes, (1, 1, 1, 2, 2, 3), _STEADY, cells), votes)
        fit = swung if swung.score > fit.score + _SWING_GAIN else fit
    # A supple pitch follows the scatter too, which flatters its score.
    supple = _best_fit(_follow(rough, votes, (1, 1, 2), _SUPPLE), votes)
    return supple if 1 - supple.score < 0.6 * (1 - fit.score) - _SUPPLE_GAIN else fit


def _follow(places: FloatArray, votes: FloatArray, lags: Sequence[int], over: float, swing: int = 0) -> FloatArray:
    """The places in units of the local pitch, found from how far the sums turn over ever longer lags.

    The pitch changes slowly, `over` so many pitches, but for a wave with a period of `swing` pitches.
    """
    for lag in lags:
        sums = _smooth(_binned(places, votes * np.exp(2j * np.pi * places)), lag / 3)
        shift, grid = lag * _BINS, np.arange(len(sums)) / _BINS
        if len(sums) <= 2 * shift:
            break
        turns = np.pad(sums[shift:] * sums[:-shift].conj(), shift // 2)
        angles = np.angle(_smooth(turns, over))
        if swing:
            wave, reach = np.exp(2j * np.pi * grid / swing), max(2 * swing, 2 * over)
            left = (turns * np.exp(-1j * angles)).imag
            angles += 2 * (wave * _smooth(left / wave, reach)).real / _smooth(np.abs(turns) + 0j, reach).real
        places = places - np.interp(places, grid, np.cumsum(angles) / (2 * np.pi * shift))
        places = places - places[0]
    return places


def _best_fit(places: FloatArray, votes: FloatArray) -> _Fit:
    """The width at which the others foretell each drop best; of equals, the widest."""
    own = votes * np.exp(2j * np.pi * places)
    binned, bins = _binned(places, own), _bins(places)
    sums = [_smooth(binned, width) for width in _WIDTHS]
    scores = [np.average(np.cos(np.angle((each[bins] - own) * own.conj())), weights=votes) for each in sums]
    best = int(np.argmax(np.array(scores) >= max(scores) - 0.005))
    weights = _smooth(_binned(places, votes + 0j), _WIDTHS[best]).real
    return _Fit(float(scores[best]), _WIDTHS[best], places, sums[best], weights)


def _bins(places: FloatArray) -> IntArray:
    return np.maximum(np.round(places * _BINS), 0).astype(int)


def _binned(places: FloatArray, vectors: Vectors) -> Vectors:
    bins = _bins(places)
    return np.bincount(bins, vectors.real) + 1j * np.bincount(bins, vectors.imag)


def _smooth(binned: Vectors, width: float) -> Vectors:
    """Sums weighted by a Gaussian of height 1."""
    sd = width * _BINS
    size = 256 * -(-int(len(binned) + 6 * sd) // 256)
    response = sd * np.sqrt(2 * np.pi) * np.exp(-np.minimum(2 * (np.pi * sd * np.fft.fftfreq(size)) ** 2, 50))
    return np.fft.ifft(np.fft.fft(binned, size) * response)[: len(binned)]
