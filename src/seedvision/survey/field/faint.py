"""What a faint detection is worth on a row, judged by the ground beside the rows.

The detector knows nothing of rows, so it doubts a dull seed in shade as it would anywhere. The ground off the rows
shows how often soil alone gives a detection that faint; where the rows hold far more of them, they are seeds.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from seedvision.core.arrays import BoolArray, FloatArray

# The detector's log odds are counted in these bins, and smoothed by these SDs: seeds are few, and clutter is plenty.
_STEP = 0.25
_EDGES = np.arange(-4.5, 7.1, _STEP)
_SEED_SD, _CLUTTER_SD = 1.5, 0.5
# So many seeds, and things off the rows, are assumed beforehand, as faint or as clear as may be.
_PRIOR_SEEDS, _PRIOR_CLUTTER = 2.0, 4.0
# A furrow gathers stones and clods, so a row is allowed this many times the clutter of the ground beside it.
_FURROW_GATHERS = 2.0


def row_log_odds(detected: FloatArray, seed_share: FloatArray, off_rows: BoolArray, on_to_off: float) -> FloatArray:
    """For each of the detector's log odds, the log of seeds to clutter among things that faint on the rows.

    `seed_share` is each thing's chance of being a seed of some row, as judged so far. `on_to_off` is the ratio of
    the ground's area on the rows to that off them.
    """
    bins = np.digitize(detected, _EDGES)

    def spread(weights: FloatArray | BoolArray, sd: float, prior: float) -> FloatArray:
        counts = np.bincount(bins, weights, minlength=len(_EDGES) + 1)
        return np.asarray(gaussian_filter1d(counts + prior / len(counts), sd / _STEP), np.float64)

    seeds = spread(seed_share, _SEED_SD, _PRIOR_SEEDS)
    clutter = spread(off_rows, _CLUTTER_SD, _PRIOR_CLUTTER) * on_to_off * _FURROW_GATHERS
    return np.log(seeds / clutter)[bins]
