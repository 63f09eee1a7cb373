"""The run's own evidence: seeds of one lot look alike, and lie along a row.

Where along the row a thing lies is never used. Expecting a seed at the target spacing would flatter the planter.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import expit, logit

from seedvision.core.arrays import FloatArray, IntArray
from seedvision.core.notice import Notice, notice
from seedvision.core.presets import SEEDLING
from seedvision.core.settings import Settings
from seedvision.detection.detections import SEED_CONFIDENCE, SURE_CONFIDENCE, WEAKEST_CONFIDENCE
from seedvision.survey.field.faint import row_log_odds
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
# Seeds keep to this share of their row's band, and clutter does not.
_ROW_CORE = 0.25
# In log odds, so that a thing unlike the lot is not counted for lying on a clean row.
_MOST_CROWDING = 2.0
_SUREST_SECOND_LOOK = SURE_CONFIDENCE - 0.01
_FEWEST_FAINT, _FAINT_SHARE = 2, 0.15


def settle(pieces: Sequence[Piece], settings: Settings) -> list[Piece]:
    """The pieces laid out with their rows and final confidences. Rows teach the look, and the look clears the rows."""
    seedlings = settings.seed == SEEDLING
    scatter_mm = _scatter_mm(pieces) if seedlings else SEED_SCATTER_MM
    laid = _lay_out(pieces, settings, scatter_mm)
    looks: FloatArray = np.zeros(sum(len(piece.spots) for piece in pieces))
    # Plants differ too much from one another for their looks to say anything.
    for _ in range(0 if seedlings else _ROUNDS):
        looks = _weigh_looks(pieces, laid)
        laid = _lay_out(_with_confidence(pieces, expit(_log_odds(pieces) + looks)), settings, scatter_mm)
    places = np.concatenate([_weigh_places(piece) for piece in laid])
    confidence = expit(_log_odds(laid) + np.maximum(places, _FURTHEST_ASIDE))
    # The faintest things count by the second look alone.
    confidence *= _confidence(pieces) >= WEAKEST_CONFIDENCE
    if looks.any():
        like_lot = _weigh_looks(pieces, laid, lots_only=True)
        confidence = np.maximum(confidence, _second_look(pieces, laid, confidence, like_lot + places))
    # What the detector was sure of is never dropped unseen: it stays on the map for a person to judge.
    return _with_confidence(laid, np.maximum(confidence, UNCERTAIN_FROM * (_confidence(pieces) >= SURE_CONFIDENCE)))


def faint_seed_warnings(found: Sequence[Piece], settled: Sequence[Piece]) -> list[Notice]:
    """When many of the seeds were only just seen, others were not seen at all."""
    detected = _confidence(found)[(_rows_of(settled) >= 0) & (_confidence(settled) >= SEED_CONFIDENCE)]
    faint = int(np.count_nonzero(detected < SEED_CONFIDENCE))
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
    return max(SEED_SCATTER_MM, _SEEDLING_SCATTER * (typical_length_mm(lengths_mm, _confidence(pieces)) or 0))


def _lay_out(pieces: Sequence[Piece], settings: Settings, scatter_mm: float) -> list[Piece]:
    """A layout's rows are looked for however faint, but more of them may be in view."""
    listed = sum(strip.rows for strip in settings.layout)
    laid = lay_out(pieces, None if listed else settings.rows, scatter_mm)
    return lay_out(pieces, listed, scatter_mm) if max(len(piece.lines) for piece in laid) < listed else laid


def _weigh_looks(found: Sequence[Piece], laid: Sequence[Piece], *, lots_only: bool = False) -> FloatArray:
    """Log odds for every spot. Its tints are read two ways, and either may speak for it."""
    table = np.vstack([np.column_stack([np.log(piece.spots.length_mm), piece.spots.look]) for piece in found])
    confidence, row, on_to_off = _confidence(found), _rows_of(laid), _area_on_rows_to_off(laid)
    readings = [table[:, [0, 1, *tints]] for tints in ((2, 3), (4, 5))]
    odds = [look_log_odds(looks, confidence, row, on_to_off, lots_only=lots_only) for looks in readings]
    return np.clip(np.logaddexp(*odds) - np.log(2) - _LOOK_DISCOUNT * np.any(odds), *_LOOK_LIMITS)


def _weigh_places(piece: Piece) -> FloatArray:
    """Log odds against spots that lie to the side of their row, by that row's own scatter."""
    if not piece.rows or not piece.lines:
        return np.zeros(len(piece.spots))
    row, offset_mm = piece.rows.nearest(piece.spots.xy_mm)
    scatter_mm = np.maximum([line.scatter_mm for line in piece.lines], piece.rows.expected_scatter_mm / 3)
    return np.minimum(1 - (offset_mm / scatter_mm[row]) ** 2 / 3, 0)


def _second_look(found: Sequence[Piece], laid: Sequence[Piece], so_far: FloatArray, evidence: FloatArray) -> FloatArray:
    """Confidences with the run's own clutter in place of the detector's doubt. They never make a seed sure."""
    on_row = _rows_of(laid) >= 0
    crowding = row_log_odds(_log_odds(found), so_far * on_row, ~on_row, _area_on_rows_to_off(laid) * _ROW_CORE)
    return on_row * np.minimum(expit(np.minimum(crowding, _MOST_CROWDING) + evidence), _SUREST_SECOND_LOOK)


def _confidence(pieces: Sequence[Piece]) -> FloatArray:
    return np.concatenate([piece.spots.confidence for piece in pieces])


def _log_odds(pieces: Sequence[Piece]) -> FloatArray:
    return np.asarray(logit(np.clip(_confidence(pieces), 1 - _SUREST, _SUREST)), np.float64)


def _with_confidence(pieces: Sequence[Piece], confidence: FloatArray) -> list[Piece]:
    parts = np.split(confidence, np.cumsum([len(piece.spots) for piece in pieces])[:-1])
    return [replace(it, spots=replace(it.spots, confidence=part)) for it, part in zip(pieces, parts, strict=True)]


def _rows_of(pieces: Sequence[Piece]) -> IntArray:
    return np.concatenate([_row_of(piece, piece.spots.xy_mm) for piece in pieces])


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
