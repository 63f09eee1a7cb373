"""The run's own evidence: seeds of one lot look alike, and lie along a row.

Where along the row a thing lies is never used. Expecting a seed at the target spacing would flatter the planter.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from seedvision.core.arrays import BoolArray, FloatArray
from seedvision.survey.field.pieces import Piece

# How much one lot varies in log length, log brightness and the two tints. Plants vary far more in size.
_SEED_SPREAD = np.array([0.18, 0.4, 0.13, 0.13])
_SEEDLING_SPREAD = np.array([0.5, 0.6, 0.3, 0.3])
# Limits in log odds, so that neither kind of evidence overturns a detector that is sure.
_LOOK_LIMITS = (-3.0, 2.0)
_FURTHEST_ASIDE = -2.0
_SUREST = 0.995
_MOST_COMPARED = 1500


def weigh_looks(pieces: Sequence[Piece], *, seedlings: bool) -> FloatArray:
    """Log odds for each spot of all the pieces, from how much commoner its look is on the rows than off them."""
    spots = [piece.spots for piece in pieces]
    looks = np.vstack([np.column_stack([np.log(part.length_mm), part.look]) for part in spots])
    looks = (looks / (_SEEDLING_SPREAD if seedlings else _SEED_SPREAD)).astype(np.float32)
    confidence = np.concatenate([part.confidence for part in spots])
    on_row = np.concatenate([_on_row(piece, piece.spots.xy_mm) for piece in pieces])
    on, off = (_alike(looks, confidence, chosen) for chosen in (on_row, ~on_row))
    by_chance = off * _area_on_rows_to_off(pieces)
    # A look found nowhere else is the less likely a seed, the more seeds there are to have shown it.
    novel = 1 / (confidence[on_row].sum() + 3)
    return np.clip(np.log((np.maximum(on - by_chance, 0) + novel) / (by_chance + 0.5)), *_LOOK_LIMITS)


def weigh_places(piece: Piece) -> FloatArray:
    """Log odds against spots that lie to the side of their row, by that row's own scatter."""
    if not piece.rows or not piece.lines:
        return np.zeros(len(piece.spots))
    row, offset_mm = piece.rows.nearest(piece.spots.xy_mm)
    scatter_mm = np.maximum([line.scatter_mm for line in piece.lines], piece.rows.expected_scatter_mm / 3)
    return np.clip(1 - (offset_mm / scatter_mm[row]) ** 2 / 4, _FURTHEST_ASIDE, 0)


def with_evidence(piece: Piece, log_odds: FloatArray) -> Piece:
    before = np.clip(piece.spots.confidence, 1 - _SUREST, _SUREST)
    odds = before / (1 - before) * np.exp(log_odds)
    return replace(piece, spots=replace(piece.spots, confidence=odds / (1 + odds)))


def _on_row(piece: Piece, points_mm: FloatArray) -> BoolArray:
    return piece.rows.assign(points_mm) >= 0 if piece.rows else np.zeros(len(points_mm), dtype=bool)


def _alike(looks: FloatArray, confidence: FloatArray, chosen: BoolArray) -> FloatArray:
    """For each look, about how many other chosen spots share it, each counted by its confidence."""
    others = np.flatnonzero(chosen)
    stride = 1 + len(others) // _MOST_COMPARED
    total = np.zeros(len(looks))
    for other in others[::stride]:
        likeness = (1 + np.sum((looks - looks[other]) ** 2, axis=1) / 8) ** -4
        likeness[other] = 0
        total += stride * confidence[other] * likeness
    return total


def _area_on_rows_to_off(pieces: Sequence[Piece]) -> float:
    random, on_row = np.random.default_rng(0), []
    for piece in pieces:
        # Shaken, so that no line of the grid can lie along a row.
        points = piece.spread_mm
        on_row.append(_on_row(piece, points + random.normal(0, 50, points.shape)))
    share = min(float(np.concatenate(on_row).mean()), 0.5)
    return share / (1 - share)
