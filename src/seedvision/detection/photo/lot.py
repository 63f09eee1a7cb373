"""Evidence from outside the network: the expected size, and the likeness of seeds from one lot."""

import numpy as np

from seedvision.core.arrays import FloatArray, Image
from seedvision.detection.photo.candidates import DARK_LEVEL, Candidates, resized

# A variety, or a tilted camera, moves the length this far from the preset's (as a logarithm) at no cost.
_SIZE_SLACK, _SIZE_FALL = 0.3, 0.14
# How much seeds of one lot differ in log diameter, log brightness (shadows fall on some) and the two tints.
_LOT_SPREAD = np.array([0.16, 0.45, 0.11, 0.11])
# Sure seeds reach these log odds and this share of the best ones', so that pebbles cannot vouch for each other.
_SURE_LOG_ODDS, _SURE_SHARE = 0.7, 0.6
# A look belongs to the lot when this many other sure seeds share it, so a photograph may hold several lots.
_WITNESSES = 3
_MOST_COMPARED = 300
# The most that likeness moves the log odds. Only a user's example can overrule the network where it is certain.
_LIKE_BONUS, _UNLIKE_PENALTY = 2.0, -3.5
_EXAMPLE_BONUS, _NOT_THE_EXAMPLE_PENALTY = 4.0, -16.0
# Plain ground holds no pebbles, so an odd find on it is more often a seed of another lot.
_UNLIKE_ON_PLAIN_PENALTY = -1.5
# The usual step in log brightness over a seed's width. Rendered soil has 0.03 or more, and clean paper about 0.01.
_PLAIN_STEP = 0.02
# Nearly every training scene holds seeds, so the network is too ready to believe in a lone one on bare ground.
_NO_LOT_PENALTY = -1.0


def size_evidence(found: Candidates, length_px: float) -> FloatArray:
    """Log odds against each candidate for being unlike the expected length."""
    return -((np.maximum(np.abs(np.log(found.length_px / length_px)) - _SIZE_SLACK, 0) / _SIZE_FALL) ** 2)


def _looks(found: Candidates) -> FloatArray:
    return np.column_stack([np.log(found.diameter_px), found.colour]) / _LOT_SPREAD


def on_plain_ground(image: Image, found: Candidates) -> bool:
    """Whether most of the photograph is even at the scale of the likeliest candidate, as paper and trays are."""
    if not len(found):
        return False
    coarse = resized(image, min(2 / found.diameter_px[found.log_odds.argmax()], 1))
    levels = np.log(coarse.mean(axis=2) + DARK_LEVEL)
    steps = np.abs(levels[2:, 2:] - levels[:-2, :-2])
    return bool(steps.size and np.median(steps) < _PLAIN_STEP)


def lot_evidence(found: Candidates, *, plain_ground: bool = False) -> FloatArray:
    """Log odds for candidates that look like the sure seeds, and against those that look like none of them."""
    no_lot = np.full(len(found), 0.0 if plain_ground else _NO_LOT_PENALTY)
    if len(found) <= _WITNESSES:
        return no_lot
    leading = np.sort(found.log_odds)[-_WITNESSES - 1]
    sure = np.flatnonzero(found.log_odds > max(_SURE_LOG_ODDS, _SURE_SHARE * leading))
    if len(sure) <= _WITNESSES:
        return no_lot
    sure = sure[:: 1 + len(sure) // _MOST_COMPARED]
    looks = _looks(found)
    unlike = np.sum((looks[:, None] - looks[sure]) ** 2, axis=2)
    unlike[sure, np.arange(len(sure))] = np.inf
    nearest = np.sort(unlike, axis=1)[:, :_WITNESSES].mean(axis=1)
    return np.maximum(_LIKE_BONUS - nearest / 2.5, _UNLIKE_ON_PLAIN_PENALTY if plain_ground else _UNLIKE_PENALTY)


def example_evidence(found: Candidates, colours: FloatArray) -> FloatArray:
    """Log odds for candidates that have the colour of a seed the user pointed at, and against the others."""
    unlike = np.sum(((found.colour[:, None] - colours) / _LOT_SPREAD[1:]) ** 2, axis=2).min(axis=1)
    # Lifted only as far as the best of them need: where the network sees the lot well, more would let pebbles in.
    leading = np.sort(found.log_odds - unlike / 3)[-_WITNESSES:]
    bonus = np.clip(_EXAMPLE_BONUS - leading.mean(), _LIKE_BONUS, _EXAMPLE_BONUS) if len(leading) else 0.0
    return np.maximum(bonus - unlike / 3, _NOT_THE_EXAMPLE_PENALTY)
