"""Learning from a run what its seed looks like, to tell it from the stones that passed the detector.

A look is log length, log brightness and two tints. A lot is a look that is far commoner on the rows than off them.
"""

from typing import NamedTuple

import numpy as np

from seedvision.core.arrays import BoolArray, FloatArray, IntArray

# SDs of a look: within a lot before any has been seen, the least that is believed, and how alike two stones are.
_LOT_SD = np.array([0.11, 0.22, 0.06, 0.06])
_TIGHTEST_SD = np.array([0.06, 0.1, 0.025, 0.025])
_KERNEL_SD = np.array([0.12, 0.2, 0.05, 0.05])
# Stones are a little lighter than their soil and much its colour. Seed can be any colour.
_USUAL_BRIGHTNESS = 0.35
_STONE_SD = np.array([0.3, 0.35, 0.11, 0.09])
_ANY_SEED_SD = np.array([0.25, 0.6, 0.45, 0.45])
# The share of seeds unlike their lot: soiled ones, or the refuge seed that is blended into maize in another colour.
_ODD_SEEDS = 0.03
# The share of a lot that lies in deep shade or under dust, and how much of its look that leaves.
_DULLED_SEEDS, _DULLED = 0.25, np.array([1, 1, 0.6, 0.6])
# What is assumed beforehand weighs as much as this many seeds, or stones.
_PRIOR_SEEDS, _PRIOR_STONES = 3.0, 8.0
# Degrees of freedom of the Student's t that stands for every spread here.
_TAILS = 6.0
# Squared SDs within which a look belongs to a lot.
_IN_LOT = 16.0
# A second lot must make up this share of some row, and keep to the rows this many times better than chance.
_ROW_SHARE, _ABOVE_CHANCE, _MOST_LOTS = 0.5, 12.0, 4
_FEWEST_IN_LOT = 2.0
_MOST_COMPARED = 600


class _Lot(NamedTuple):
    mean: FloatArray
    sd: FloatArray


def look_log_odds(
    looks: FloatArray, confidence: FloatArray, row: IntArray, on_to_off: float, *, lots_only: bool = False
) -> FloatArray:
    """How much likelier each look is for a seed than for anything else. 0 if no lot stands out.

    `row` is negative off the rows, and `on_to_off` is the ratio of the ground's area on them to that off them.
    `lots_only` makes no allowance for seeds that are unlike their lot.
    """
    lots = _find_lots(looks, confidence, row, on_to_off)
    if not lots:
        return np.zeros(len(looks))
    usual = np.array([np.mean([lot.mean[0] for lot in lots]), _USUAL_BRIGHTNESS, 0, 0])
    seed = (1 - _ODD_SEEDS) * np.mean([_lot_density(looks, lot) for lot in lots], axis=0)
    others = np.where(row < 0, 1.0, 0.0)
    alike = _alike(looks, others, _KERNEL_SD) / np.prod(_KERNEL_SD)
    stone = (alike + _PRIOR_STONES * _density(looks, usual, _STONE_SD)) / (others.sum() + _PRIOR_STONES)
    # A look that neither the lot nor the stones have is no evidence of a seed: rare stones come in all colours too.
    odd = 0 if lots_only else np.minimum(_ODD_SEEDS * _density(looks, usual, _ANY_SEED_SD), stone)
    return np.log((seed + odd) / stone)


def _squares(looks: FloatArray, mean: FloatArray, sd: FloatArray) -> FloatArray:
    return np.sum(((looks - mean) / sd) ** 2, axis=1)


def _falloff(squares: FloatArray) -> FloatArray:
    return (1 + squares / _TAILS) ** (-(_TAILS + 4) / 2)


def _density(looks: FloatArray, mean: FloatArray, sd: FloatArray) -> FloatArray:
    return _falloff(_squares(looks, mean, sd)) / np.prod(sd)


def _lot_density(looks: FloatArray, lot: _Lot) -> FloatArray:
    return (1 - _DULLED_SEEDS) * _density(looks, *lot) + _DULLED_SEEDS * _density(looks, lot.mean * _DULLED, lot.sd)


def _alike(looks: FloatArray, weights: FloatArray, sd: FloatArray) -> FloatArray:
    """For each look, the weight of the other things that share it."""
    others = np.flatnonzero(weights)
    stride = 1 + len(others) // _MOST_COMPARED
    total = np.zeros(len(looks))
    for other in others[::stride]:
        likeness = _falloff(_squares(looks, looks[other], sd))
        likeness[other] = 0
        total += stride * weights[other] * likeness
    return total


def _find_lots(looks: FloatArray, confidence: FloatArray, row: IntArray, on_to_off: float) -> list[_Lot]:
    lots: list[_Lot] = []
    free = np.ones(len(looks), dtype=bool)
    for _ in range(_MOST_LOTS):
        on, off = confidence * (free & (row >= 0)), confidence * (free & (row < 0))
        if on.sum() < _FEWEST_IN_LOT:
            break
        # Stones line up by luck, and the search for rows makes the most of it; hence the factor on chance.
        excess = _alike(looks, on, 2 * _LOT_SD) + on - 3 * on_to_off * _alike(looks, off, 2 * _LOT_SD)
        lot = _fit(looks, on * confidence, looks[np.argmax(np.where(on > 0, excess, -np.inf))])
        members = _squares(looks, *lot) < _IN_LOT
        own = on[members].sum() > _ABOVE_CHANCE * on_to_off * off[members].sum()
        if on[members].sum() >= _FEWEST_IN_LOT and (
            not lots or (own and _fills_a_row(members & free, confidence, row))
        ):
            lots.append(lot)
        free &= ~members
    return lots


def _fills_a_row(members: BoolArray, confidence: FloatArray, row: IntArray) -> bool:
    on = row >= 0
    own = np.bincount(row[on], (confidence * members)[on])
    return bool(np.any((own >= _FEWEST_IN_LOT) & (own >= _ROW_SHARE * np.bincount(row[on], confidence[on]))))


def _fit(looks: FloatArray, weights: FloatArray, start: FloatArray) -> _Lot:
    lot = _Lot(start, 1.5 * _LOT_SD)
    for _ in range(6):
        squares = _squares(looks, *lot)
        share = weights * (squares < 2 * _IN_LOT)
        pull = share * (_TAILS + 4) / (_TAILS + squares) + 1e-9
        mean = pull @ looks / pull.sum()
        variance = (pull @ (looks - mean) ** 2 + _PRIOR_SEEDS * _LOT_SD**2) / (share.sum() + _PRIOR_SEEDS)
        lot = _Lot(mean, np.maximum(np.sqrt(variance), _TIGHTEST_SD))
    return lot
