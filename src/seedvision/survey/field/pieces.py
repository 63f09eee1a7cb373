"""Finding the rows in each unbroken piece of a series, and laying the pieces end to end in one map."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.optimize import linear_sum_assignment

from seedvision.calibration.plane import centre_of, jacobian
from seedvision.core.arrays import FloatArray
from seedvision.detection.detections import WEAKEST_CONFIDENCE
from seedvision.survey.centreline import Centreline
from seedvision.survey.field.shots import Shot
from seedvision.survey.field.spots import Spots
from seedvision.survey.rows import Rows, find_rows, row_direction_rad, turn_of

# Pieces are drawn this far apart. The true distance between them is not known.
_GAP_MM = 200.0


@dataclass(frozen=True, eq=False)
class Piece:
    """Shots that share a plane, what they saw, and the rows in it. `row_numbers` gives each its row in the map."""

    shots: list[Shot]
    spots: Spots
    rows: Rows | None = None
    row_numbers: tuple[int, ...] = ()

    @property
    def lines(self) -> tuple[Centreline, ...]:
        return self.rows.lines if self.rows else ()

    @property
    def spread_mm(self) -> FloatArray:
        return np.vstack([shot.spread_mm for shot in self.shots])

    def moved(self, turn: FloatArray, shift_mm: FloatArray) -> Self:
        spots = replace(self.spots, xy_mm=self.spots.xy_mm @ turn.T + shift_mm)
        return replace(self, shots=[shot.moved(turn, shift_mm) for shot in self.shots], spots=spots)

    def shifted(self, shift_mm: FloatArray) -> Self:
        """Moved without turning, rows and all."""
        lines = tuple(replace(it, x_mm=it.x_mm + shift_mm[0], y_mm=it.y_mm + shift_mm[1]) for it in self.lines)
        return replace(self.moved(np.eye(2), shift_mm), rows=self.rows and replace(self.rows, lines=lines))


def lay_out(pieces: Sequence[Piece], count: int | None, scatter_mm: float) -> list[Piece]:
    """The pieces in the map's plane, with their rows along x and numbered by those of the fullest piece."""
    fullest = int(np.argmax([_weights(piece.spots).sum() for piece in pieces]))
    angles = [_angle_rad(piece, scatter_mm) for piece in pieces]
    travel = pieces[fullest].shots[-1].centre_mm - pieces[fullest].shots[0].centre_mm
    angles[fullest] += math.pi * bool(travel @ turn_of(angles[fullest])[0] < 0)
    forward = _in_picture(pieces[fullest].shots[0], angles[fullest])
    turned = []
    for piece, angle in zip(pieces, angles, strict=True):
        # The camera is taken to have been held the same way round throughout.
        backwards = bool(_in_picture(piece.shots[0], angle) @ forward < 0)
        turned.append(_with_rows(piece.moved(turn_of(angle + math.pi * backwards), np.zeros(2)), count, scatter_mm))
    laid, x_mm = [], 0.0
    top_mm = turned[fullest].spread_mm[:, 1].min()
    for piece in turned:
        numbers, down_mm = _match_rows(piece, turned[fullest])
        left_mm, right_mm = np.percentile(piece.spread_mm[:, 0], [0, 100])
        laid.append(replace(piece.shifted(np.array([x_mm - left_mm, down_mm - top_mm])), row_numbers=numbers))
        x_mm += right_mm - left_mm + _GAP_MM
    return laid


def _weights(spots: Spots) -> FloatArray:
    """Confidence, sharpened so that a crowd of faint things cannot outvote a row of clear ones."""
    return spots.confidence**2 / (spots.confidence**2 + (1 - spots.confidence) ** 2) + 1e-6


def _evidence_of_rows(spots: Spots) -> tuple[FloatArray, FloatArray]:
    """Places and weights. The faintest things lie everywhere, and would make up any row that was asked for."""
    likely = spots.confidence >= WEAKEST_CONFIDENCE
    return spots.xy_mm[likely], _weights(spots)[likely]


def _angle_rad(piece: Piece, scatter_mm: float) -> float:
    points_mm, weights = _evidence_of_rows(piece.spots)
    return row_direction_rad(points_mm, weights, scatter_mm) if len(points_mm) > 1 else 0.0


def _in_picture(shot: Shot, angle_rad: float) -> FloatArray:
    return np.linalg.solve(jacobian(shot.ground.homography, centre_of(shot.ground.size_px)), turn_of(angle_rad)[0])


def _with_rows(piece: Piece, count: int | None, scatter_mm: float) -> Piece:
    rows = find_rows(*_evidence_of_rows(piece.spots), count=count, angle_rad=0.0, scatter_mm=scatter_mm)
    lines = tuple(line.extended(*np.percentile(piece.spread_mm[:, 0], [0, 100])) for line in rows.lines)
    return replace(piece, rows=replace(rows, lines=lines))


def _offsets_mm(piece: Piece) -> FloatArray:
    """How far each row lies to the side of the middle of the pictures."""
    centres = np.array([shot.centre_mm for shot in piece.shots])
    return np.array([-line.locate(centres)[1].mean() for line in piece.lines])


def _match_rows(piece: Piece, fullest: Piece) -> tuple[tuple[int, ...], float]:
    """Each row's number among the fullest piece's, or -1, and the shift in y that brings them level."""
    mine, theirs = _offsets_mm(piece), _offsets_mm(fullest)
    if not len(mine) or not len(theirs):
        return (-1,) * len(mine), float(fullest.shots[0].centre_mm[1] - piece.shots[0].centre_mm[1])
    rows, columns = linear_sum_assignment((mine[:, None] - theirs) ** 2)
    numbers = np.full(len(mine), -1)
    numbers[rows] = columns
    down_mm = fullest.lines[columns[0]].y_mm.mean() - piece.lines[rows[0]].y_mm.mean()
    return tuple(numbers.tolist()), float(down_mm)
