"""From laid-out pieces to the map of seeds: which spots count, and which stretches were really seen."""

from collections.abc import Sequence

import numpy as np

from seedvision.core.arrays import BoolArray, FloatArray, IntArray
from seedvision.core.seedmap import Row, Seed, SeedFlag, Stray, Stretch
from seedvision.detection.detections import SEED_CONFIDENCE, SURE_CONFIDENCE
from seedvision.survey.centreline import Centreline
from seedvision.survey.field.pieces import Piece
from seedvision.survey.field.search import EDGE_LENGTHS
from seedvision.survey.field.spots import Spots

# Fainter things on a row are not worth a person's look.
UNCERTAIN_FROM = 0.2
_STEP_MM, _MOST_STEPS = 10.0, 20_000
# A shorter break, such as a card's corner, seldom hides a seed, and a spacing would be lost for nothing.
_SHORTEST_BREAK_MM = 25.0
# A row counts as seen where this many of its SDs to each side are in the picture.
_SIDE_SDS = 2.0
# Two seeds that touch and were taken for one are over this many times the row's usual length.
_TWO_SEEDS_LONG = 1.55
_DECIMALS = 2


def build_rows(pieces: Sequence[Piece], crop: str | None) -> tuple[list[Row], list[Stray]]:
    count = max((number + 1 for piece in pieces for number in piece.row_numbers), default=0)
    rows = [Row(name="", crop=crop, seeds=(), stretches=()) for _ in range(count)]
    strays = []
    for piece in pieces:
        spots = piece.spots
        line_of = piece.rows.assign(spots.xy_mm) if piece.rows else np.full(len(spots), -1)
        row_of = np.array([*piece.row_numbers, -1])[line_of]
        counted = spots.confidence >= SEED_CONFIDENCE
        for line, number in zip(piece.lines, piece.row_numbers, strict=True):
            if number >= 0:
                rows[number] = _continued(rows[number], piece, line, np.flatnonzero(counted & (row_of == number)))
        shown = np.where(row_of < 0, counted, ~counted & (spots.confidence >= UNCERTAIN_FROM))
        strays += [_stray(spots, spot, on_row=row_of[spot] >= 0) for spot in np.flatnonzero(shown).tolist()]
    rows = [row for row in rows if row.seeds]
    return [row.model_copy(update={"name": str(number)}) for number, row in enumerate(rows, 1)], strays


def as_strays(row: Row) -> list[Stray]:
    return [Stray(x_mm=it.x_mm or 0, y_mm=it.y_mm or 0, reason="off_row", confidence=it.confidence) for it in row.seeds]


def _stray(spots: Spots, spot: int, *, on_row: bool) -> Stray:
    x, y = np.round(spots.xy_mm[spot], _DECIMALS).tolist()
    confidence = round(float(spots.confidence[spot]), 3)
    return Stray(x_mm=x, y_mm=y, reason="uncertain" if on_row else "off_row", confidence=confidence)


def _continued(row: Row, piece: Piece, line: Centreline, members: IntArray) -> Row:
    """The row with this piece's part of it added."""
    if not len(members):
        return row
    spots = piece.spots
    along, across = line.locate(spots.xy_mm[members])
    order = np.argsort(along)
    members, along, across = members[order], along[order], across[order]
    edges = _stretches_mm(piece, line, along, members)
    # A curved row is longer than its span in x, and the excess carries over from piece to piece.
    carried_mm = row.centreline[-1][2] - row.centreline[-1][0] if row.centreline else 0.0
    stretch = len(row.stretches) + np.searchsorted(edges[:, 0], along, side="right") - 1
    length_mm = spots.length_mm[members]
    long = length_mm > _TWO_SEEDS_LONG * np.median(length_mm)
    places = np.column_stack([along + carried_mm, across, spots.xy_mm[members], length_mm])
    seeds = map(_seed, places, stretch.tolist(), spots.confidence[members].tolist(), long.tolist())
    stretches = [Stretch(start_mm=start, end_mm=end) for start, end in np.round(edges + carried_mm, _DECIMALS).tolist()]
    points = np.round(np.column_stack([line.x_mm, line.y_mm, line.along_mm + carried_mm]), _DECIMALS)
    return row.model_copy(
        update={
            "seeds": (*row.seeds, *seeds),
            "stretches": (*row.stretches, *stretches),
            "centreline": (*row.centreline, *map(tuple, points.tolist())),
        }
    )


def _seed(place: FloatArray, stretch: int, confidence: float, long: bool) -> Seed:
    along_mm, across_mm, x_mm, y_mm, length_mm = np.round(place, _DECIMALS).tolist()
    doubts: dict[SeedFlag, bool] = {"doubtful": confidence < SURE_CONFIDENCE, "maybe_two": long}
    return Seed(
        along_mm=along_mm,
        across_mm=across_mm,
        stretch=stretch,
        x_mm=x_mm,
        y_mm=y_mm,
        length_mm=length_mm,
        confidence=round(confidence, 3),
        flags=tuple(flag for flag, raised in doubts.items() if raised),
    )


def _stretches_mm(piece: Piece, line: Centreline, seeds_mm: FloatArray, members: IntArray) -> FloatArray:
    """(start, end) of each part of a row that was in view and holds a seed."""
    first, last = line.along_mm[[0, -1]]
    steps = np.linspace(first, last, int(np.clip((last - first) / _STEP_MM, 2, _MOST_STEPS)))
    along = np.concatenate([steps, seeds_mm])
    order = np.argsort(along)
    along, is_seed = along[order], order >= len(steps)
    heights_mm = np.interp(along, seeds_mm, piece.spots.height_mm[members])
    # Where a row grazes the picture's edge, its outer seeds would be taken for misses.
    band_mm = [line.points_at(along) + np.array([0, side * _SIDE_SDS * line.scatter_mm]) for side in (-1, 0, 1)]
    margin_mm = EDGE_LENGTHS * float(np.median(piece.spots.length_mm[members]))
    seen = along[is_seed | np.all([_in_view(piece, points, heights_mm, margin_mm) for points in band_mm], axis=0)]
    breaks = np.flatnonzero(np.diff(seen) > max(_SHORTEST_BREAK_MM, 1.5 * (steps[1] - steps[0])))
    edges = np.column_stack([seen[np.append(0, breaks + 1)], seen[np.append(breaks, -1)]])
    return edges[np.searchsorted(seeds_mm, edges[:, 1], side="right") > np.searchsorted(seeds_mm, edges[:, 0])]


def _in_view(piece: Piece, points_mm: FloatArray, heights_mm: FloatArray, margin_mm: float) -> BoolArray:
    seen = np.zeros(len(points_mm), dtype=bool)
    for shot in piece.shots:
        spread = shot.spread_mm[:, 0]
        near = np.flatnonzero(~seen & (np.abs(points_mm[:, 0] - spread.mean()) < np.ptp(spread)))
        seen[near] = shot.sees(points_mm[near], heights_mm[near], margin_mm)
    return seen
