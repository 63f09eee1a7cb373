"""The rows on a belt. They run straight along it, so they are just clusters of y."""

from typing import NamedTuple

import numpy as np

from seedvision.core.arrays import FloatArray, IntArray

_BIN_MM = 1.0
_SMOOTHINGS_MM = (60.0, 40.0, 27.0, 18.0, 12.0, 8.0, 5.0, 3.0)
# Rows lie at least this far apart, and this many of their SDs. An even band cut in two gives 3.5.
_LEAST_GAP_MM = 20.0
_LEAST_GAP_SD = 4.5
# A handful of seeds falls into groups by chance, so this over their number is added.
_CHANCE_SD = 20.0
# The same for rows that the user says are there. One row cut in two gives 2.7 SDs.
_STATED_GAP = (10.0, 3.3)
# A row has at least so many seeds, and this share of the fullest row's.
_FEWEST_SEEDS, _FEWEST_IN_STATED_ROW = 5, 3
_LEAST_SHARE = 0.12
# A seed belongs to a row within the larger of these. On a bench one that bounced aside was still sown.
_REACH_MM = 40.0
_REACH_SD = 6.0


class Lane(NamedTuple):
    y_mm: float
    sd_mm: float


def find_lanes(y_mm: FloatArray, count: int | None) -> list[Lane]:
    """In order of y. With `count`, that many if the seeds have that many peaks."""
    best = [_lane(y_mm)]
    bins = ((y_mm - y_mm.min()) / _BIN_MM).astype(int)
    histogram, places = np.bincount(bins), np.arange(-1, bins.max() + 2)
    filled = np.flatnonzero(histogram)
    for smoothing_mm in _SMOOTHINGS_MM:
        density = np.exp(-0.5 * ((places[:, None] - filled) * _BIN_MM / smoothing_mm) ** 2) @ histogram[filled]
        peaks = 1 + np.flatnonzero((density[1:-1] > density[:-2]) & (density[1:-1] >= density[2:]))
        peaks = peaks[np.argsort(-density[peaks], kind="stable")[:count]]
        nearest = np.abs(bins[:, None] - np.sort(places[peaks])).argmin(axis=1)
        sizes = np.bincount(nearest, minlength=len(peaks))
        full = sizes >= (_FEWEST_IN_STATED_ROW if count else max(_FEWEST_SEEDS, _LEAST_SHARE * sizes.max()))
        lanes = [_lane(y_mm[nearest == n]) for n in np.flatnonzero(full)]
        if len(lanes) > len(best) and _stand_apart(lanes, int(sizes[full].min()), stated=bool(count)):
            best = lanes
    return best


def assign_lanes(y_mm: FloatArray, lanes: list[Lane]) -> IntArray:
    """Each point's row, or -1."""
    centres_mm, sds_mm = np.array(lanes).T
    offsets_mm = np.abs(y_mm[:, None] - centres_mm)
    nearest = offsets_mm.argmin(axis=1)
    return np.where(offsets_mm.min(axis=1) <= np.maximum(_REACH_MM, _REACH_SD * sds_mm)[nearest], nearest, -1)


def _lane(y_mm: FloatArray) -> Lane:
    offsets_mm = np.abs(y_mm - np.median(y_mm))
    inner = y_mm[offsets_mm <= max(6 * np.median(offsets_mm), _LEAST_GAP_MM)]
    return Lane(float(inner.mean()), float(inner.std()))


def _stand_apart(lanes: list[Lane], fewest: int, *, stated: bool) -> bool:
    centres_mm, sds_mm = np.array(lanes).T
    least_mm, least_sd = _STATED_GAP if stated else (_LEAST_GAP_MM, _LEAST_GAP_SD + _CHANCE_SD / fewest)
    return bool(
        (np.diff(centres_mm) >= np.maximum(least_sd * np.hypot(sds_mm[1:], sds_mm[:-1]) / 2**0.5, least_mm)).all()
    )
