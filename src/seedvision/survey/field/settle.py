"""The run's own evidence: seeds of one lot look alike, and lie along a row.

Where along the row a thing lies is never used. Expecting a seed at the target spacing would flatter the planter.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from seedvision.core.arrays import FloatArray, IntArray
from seedvision.core.notice import Notice, notice
from seedvision.core.presets import SEEDLING
from seedvision.core.settings import Settings
from seedvision.detection.detections import SEED_CONFIDENCE, SURE_CONFIDENCE
from seedvision.survey.field.looks import look_log_odds
from seedvision.survey.field.pieces import Piece, lay_out
from seedvision.survey.field.seedmap import UNCERTAIN_FROM
from seedvision.survey.field.sightings import typical_length_mm
from seedvision.survey.rows import SEED_SCATTER_MM

# A plant's centre wanders from its row by about this share of its span.
_SEEDLING_SCATTER = 0.2
# In log odds. The detector has already weighed colour once, so a good look adds less than a bad one takes away.
_LOOK_DISCOUNT = 1.0
_LOOK_LIMITS = (-7.0, 5.0)
_FURTHEST_ASIDE = -2.5
_SUREST = 0.99
_ROUNDS = 2
_FEWEST_FAINT, _FAINT_SHARE = 2, 0.15


def settle(pieces: Sequence[Piece], settings: Settings) -> list[Piece]:
    """The pieces laid out with their rows and final confidences. Rows teach the look, and the look clears the rows."""
    seedlings = settings.seed == SEEDLING
    scatter_mm = _scatter_mm(pieces) if seedlings else SEED_SCATTER_MM
    laid = _lay_out(pieces, settings, scatter_mm)
    ends = np.cumsum([len(piece.spots) for piece in pieces])[:-1]
    # Plants differ too much from one another for their looks to say anything.
    for _ in range(0 if seedlings else _ROUNDS):
        looks = np.split(_weigh_looks(pieces, laid), ends)
        laid = _lay_out([_with_evidence(*pair) for pair in zip(pieces, looks, strict=True)], settings, scatter_mm)
    laid = [_with_evidence(piece, _weigh_places(piece)) for piece in laid]
    return [_keeping_overruled(*pair) for pair in zip(laid, pieces, strict=True)]


def faint_seed_warnings(found: Sequence[Piece], settled: Sequence[Piece]) -> list[Notice]:
    """When many of the seeds were only just seen, others were not seen at all."""
    counted = [(_row_of(it, it.spots.xy_mm) >= 0) & (it.spots.confidence >= SEED_CONFIDENCE) for it in settled]
    detected = np.concatenate([piece.spots.confidence for piece in found])[np.concatenate(counted)]
    faint = int(np.count_nonzero(detected < SURE_CONFIDENCE))
    if faint < max(_FEWEST_FAINT, _FAINT_SHARE * len(detected)):
        return []
    return [
        notice(
            "seeds_faint",
            f"{faint} of {len(detected)} seeds were hard to tell from the ground, so others may have been overlooked "
            "and counted as misses. Check each miss on the strip picture. Pointing at a seed (--example X,Y), "
            "photographing from nearer, or using coloured seed will help.",
            f"{len(detected)} 粒种子中有 {faint} 粒难以与地面区分，其他种子可能被漏检并误判为漏播。请在条带图上逐一核对漏播。"
            "可用 --example X,Y 指出一粒种子、靠近拍摄，或改用有色包衣种子。",
        )
    ]


def _scatter_mm(pieces: Sequence[Piece]) -> float:
    lengths_mm = np.concatenate([piece.spots.length_mm for piece in pieces])
    confidence = np.concatenate([piece.spots.confidence for piece in pieces])
    return max(SEED_SCATTER_MM, _SEEDLING_SCATTER * (typical_length_mm(lengths_mm, confidence) or 0))


def _lay_out(pieces: Sequence[Piece], settings: Settings, scatter_mm: float) -> list[Piece]:
    """A layout's rows are looked for however faint, but more of them may be in view."""
    listed = sum(strip.rows for strip in settings.layout)
    laid = lay_out(pieces, None if listed else settings.rows, scatter_mm)
    return lay_out(pieces, listed, scatter_mm) if max(len(piece.lines) for piece in laid) < listed else laid


def _weigh_looks(found: Sequence[Piece], laid: Sequence[Piece]) -> FloatArray:
    """Log odds for every spot. Its tints are read two ways, and either may speak for it."""
    table = np.vstack([np.column_stack([np.log(piece.spots.length_mm), piece.spots.look]) for piece in found])
    confidence = np.concatenate([piece.spots.confidence for piece in found])
    row = np.concatenate([_row_of(piece, piece.spots.xy_mm) for piece in laid])
    on_to_off = _area_on_rows_to_off(laid)
    odds = [look_log_odds(table[:, [0, 1, *tints]], confidence, row, on_to_off) for tints in ((2, 3), (4, 5))]
    return np.clip(np.logaddexp(*odds) - np.log(2) - _LOOK_DISCOUNT * np.any(odds), *_LOOK_LIMITS)


def _weigh_places(piece: Piece) -> FloatArray:
    """Log odds against spots that lie to the side of their row, by that row's own scatter."""
    if not piece.rows or not piece.lines:
        return np.zeros(len(piece.spots))
    row, offset_mm = piece.rows.nearest(piece.spots.xy_mm)
    scatter_mm = np.maximum([line.scatter_mm for line in piece.lines], piece.rows.expected_scatter_mm / 3)
    return np.clip(1 - (offset_mm / scatter_mm[row]) ** 2 / 3, _FURTHEST_ASIDE, 0)


def _with_evidence(piece: Piece, log_odds: FloatArray) -> Piece:
    before = np.clip(piece.spots.confidence, 1 - _SUREST, _SUREST)
    odds = before / (1 - before) * np.exp(log_odds)
    return replace(piece, spots=replace(piece.spots, confidence=odds / (1 + odds)))


def _keeping_overruled(settled: Piece, found: Piece) -> Piece:
    """What the detector was sure of is never dropped unseen: it stays on the map for a person to judge."""
    least = UNCERTAIN_FROM * (found.spots.confidence >= SURE_CONFIDENCE)
    return replace(settled, spots=replace(settled.spots, confidence=np.maximum(settled.spots.confidence, least)))


def _row_of(piece: Piece, points_mm: FloatArray) -> IntArray:
    line = piece.rows.assign(points_mm) if piece.rows else np.full(len(points_mm), -1)
    return np.array([*piece.row_numbers, -1])[line]


def _area_on_rows_to_off(pieces: Sequence[Piece]) -> float:
    random, on_row = np.random.default_rng(0), []
    for piece in pieces:
        # Shaken, so that no line of the grid can lie along a row.
        points = piece.spread_mm
        on_row.append(_row_of(piece, points + random.normal(0, 50, points.shape)) >= 0)
    share = min(float(np.concatenate(on_row).mean()), 0.5)
    return share / (1 - share)
