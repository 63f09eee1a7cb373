"""Finding rows among points on the ground: at any angle, gently curved, with strays between them."""

import math
from dataclasses import dataclass

import numpy as np

from seedvision.core.arrays import FloatArray, IntArray
from seedvision.survey.centreline import Centreline, fit_centreline

# The sideways SD that the search expects of seeds. Each row's own is measured afterwards.
SEED_SCATTER_MM = 15.0
FEWEST_IN_ROW = 3
# A row's band reaches this many of its SDs, and of the expected SD, to each side.
_BAND_SDS = 4.0
_BAND_EXPECTED_SDS = 3.0
# A line with less than this share of the fullest row's seeds is a few strays that happen to line up.
_WEAKEST_SHARE = 0.2
# A row holds at least this many times the seeds of an equally wide band of the ground beside it.
_ABOVE_CLUTTER = 4.0
# The search tries many paths, so the best line of strays lies this many Poisson SDs above their mean.
_CHANCE_SDS = 5.0
_MOST_ROWS = 200
# A row is taken as straight over this length while its direction is sought.
_STRAIGHT_MM = 1500.0
_MOST_ANCHORS = 300
_MOST_PAIRS = 6000
# The path search moves in steps of this many expected SDs, and turns by at most so many half SDs a step.
_STEP_SDS = 20.0
_TURNS = np.arange(-3, 4)
_TURN_COST = 0.15
_MOST_CELLS = 1200


@dataclass(frozen=True, eq=False)
class Rows:
    """Rows in order of y, in the plane `points_mm @ turn.T`, where they run along x."""

    turn: FloatArray
    lines: tuple[Centreline, ...]
    expected_scatter_mm: float

    def band_mm(self, line: Centreline) -> float:
        """How far to the side of this row a seed may lie and still belong to it."""
        return _band_mm(line, self.expected_scatter_mm)

    def nearest(self, turned_mm: FloatArray) -> tuple[IntArray, FloatArray]:
        """The row nearest to each point of the turned plane, and the distance to it."""
        offsets = np.abs([line.locate(turned_mm)[1] for line in self.lines])
        return offsets.argmin(axis=0), offsets.min(axis=0)

    def assign(self, turned_mm: FloatArray) -> IntArray:
        """The row of each point of the turned plane, or -1 for a stray."""
        if not self.lines:
            return np.full(len(turned_mm), -1)
        row, offset_mm = self.nearest(turned_mm)
        return np.where(offset_mm <= np.array([self.band_mm(line) for line in self.lines])[row], row, -1)


def find_rows(
    points_mm: FloatArray,
    weights: FloatArray | None = None,
    *,
    count: int | None = None,
    angle_rad: float | None = None,
    scatter_mm: float = SEED_SCATTER_MM,
) -> Rows:
    """The rows among (n, 2) points, each weighted by its chance of being a seed.

    With `count`, the fullest so many are returned however faint, or fewer if the points run out. `angle_rad` gives
    the rows' rough direction where it is known; otherwise they are turned to run rightwards or downwards.
    """
    weights = np.ones(len(points_mm)) if weights is None else weights
    if len(points_mm) < 2:
        return Rows(turn_of(angle_rad or 0.0), (), scatter_mm)
    # Keeps the search grid bounded whatever the scale.
    scatter_mm = max(scatter_mm, float(np.ptp(points_mm, axis=0).max()) / (_MOST_CELLS * _STEP_SDS))
    turn = turn_of(row_direction_rad(points_mm, weights, scatter_mm) if angle_rad is None else angle_rad)
    turned = points_mm @ turn.T
    lines = _trace_rows(turned, weights, scatter_mm, count)
    span = turned[:, 0].min(), turned[:, 0].max()
    lines = [line.extended(*span) for line in lines]
    lines.sort(key=lambda line: float(np.interp(np.mean(span), line.x_mm, line.y_mm)))
    return Rows(turn, tuple(lines), scatter_mm)


def turn_of(angle_rad: float) -> FloatArray:
    cos, sin = math.cos(angle_rad), math.sin(angle_rad)
    return np.array([[cos, sin], [-sin, cos]])


def _band_mm(line: Centreline, expected_mm: float) -> float:
    return max(_BAND_SDS * line.scatter_mm, _BAND_EXPECTED_SDS * expected_mm)


def row_direction_rad(points: FloatArray, weights: FloatArray, scatter_mm: float) -> float:
    """The direction along which most pairs of points line up, with bare ground to either side of them."""
    random = np.random.default_rng(0)
    anchors = random.choice(len(points), _MOST_ANCHORS, p=weights / weights.sum())
    anchors, repeats = np.unique(anchors, return_counts=True)
    offsets = points[anchors, None] - points
    apart = np.hypot(offsets[..., 0], offsets[..., 1])
    neighbour_mm = np.median(np.partition(apart, 1, axis=1)[:, 1])
    near = (apart > 0) & (apart < max(_STRAIGHT_MM, 6 * neighbour_mm))
    offsets, pair_weights = offsets[near], (repeats[:, None] * weights)[near]
    if len(offsets) > _MOST_PAIRS:
        offsets = offsets[random.choice(len(offsets), _MOST_PAIRS, p=pair_weights / pair_weights.sum())]
        pair_weights = np.ones(_MOST_PAIRS)
    angles = np.radians(np.arange(-45, 135, 0.5))
    squares = (np.column_stack([-np.sin(angles), np.cos(angles)]) @ offsets.T / (2 * scatter_mm)) ** 2
    squares = np.minimum(squares, 200).astype(np.float32)
    return float(angles[np.argmax((np.exp(-squares) - np.exp(-squares / 9) / 3) @ pair_weights)])


def _trace_rows(points: FloatArray, weights: FloatArray, scatter_mm: float, count: int | None) -> list[Centreline]:
    """Take out the fullest row again and again, then keep those that stand out from what is left."""
    free = np.ones(len(points), dtype=bool)
    found: list[tuple[float, Centreline]] = []
    while free.sum() >= 2 and len(found) < (count or _MOST_ROWS):
        line = _fullest_row(points[free], weights[free], scatter_mm)
        taken = free & (np.abs(line.extended(*_span(points)).locate(points)[1]) <= _band_mm(line, scatter_mm))
        seeds = float(weights[taken].sum())
        faint = found and (seeds < max(FEWEST_IN_ROW - 0.5, _WEAKEST_SHARE * found[0][0]))
        if taken.sum() < 2 or (faint and not count):
            break
        found.append((seeds, line))
        free &= ~taken
    if count:
        return [line for _, line in found]
    by_chance = weights[free].sum() * 2 * _BAND_EXPECTED_SDS * scatter_mm / (np.ptp(points[:, 1]) + scatter_mm)
    fewest = by_chance + _CHANCE_SDS * math.sqrt(by_chance)
    lines = [line for _, line in found[:1]]
    for seeds, line in found[1:]:
        most, fullest = found[0]
        in_pass = seeds > most / 2 or _is_parallel(line, fullest, scatter_mm)
        narrow = line.scatter_mm <= max(2.5 * fullest.scatter_mm, 1.5 * scatter_mm)
        if seeds > fewest and in_pass and narrow and _stands_out(line, points, weights, fullest):
            lines.append(line)
    return lines


def _is_parallel(line: Centreline, fullest: Centreline, scatter_mm: float) -> bool:
    """Rows of one pass keep their distance; a line of strays does not."""
    apart = fullest.extended(*line.x_mm[[0, -1]]).locate(np.column_stack([line.x_mm, line.y_mm]))[1]
    return bool(np.ptp(apart) < _BAND_SDS * scatter_mm + 0.01 * np.ptp(line.x_mm))


def _span(points: FloatArray) -> tuple[float, float]:
    return float(points[:, 0].min()), float(points[:, 0].max())


def _stands_out(line: Centreline, points: FloatArray, weights: FloatArray, fullest: Centreline) -> bool:
    """Whether a line has bare ground on at least one side."""
    across = line.extended(*_span(points)).locate(points)[1]
    half_mm = 2.5 * max(line.scatter_mm, fullest.scatter_mm)
    inside = weights[np.abs(across) <= half_mm].sum()
    beside = min(weights[np.abs(across - side * 2.2 * half_mm) <= half_mm].sum() for side in (-1, 1))
    return bool(inside >= _ABOVE_CLUTTER * beside)


def _fullest_row(points: FloatArray, weights: FloatArray, scatter_mm: float) -> Centreline:
    across: FloatArray = points[:, 1] - _best_path_mm(points, weights, scatter_mm)
    reach_mm = _BAND_EXPECTED_SDS * scatter_mm
    for _ in range(4):
        # Tukey's biweight, so that a stray at the band's edge does not pull the row aside.
        pull = weights * np.maximum(0, 1 - (across / reach_mm) ** 2) ** 2
        pull[np.argmin(np.abs(across))] += 1e-3
        line = fit_centreline(points[pull > 0], pull[pull > 0])
        across = line.extended(*_span(points)).locate(points)[1]
        reach_mm = float(np.clip(5 * line.scatter_mm, 2 * scatter_mm, 8 * scatter_mm))
    near = np.abs(across) <= max(0.8 * reach_mm, np.abs(across).min())
    # The biweight understates the scatter, so the last fit counts every near point in full.
    return fit_centreline(points[near], weights[near])


def _best_path_mm(points: FloatArray, weights: FloatArray, scatter_mm: float) -> FloatArray:
    """The y, at each point's x, of the smooth path that passes the most seed weight (Viterbi on y and slope)."""
    x, y = (points - points.min(axis=0)).T
    cell_mm = max(scatter_mm / 2, y.max() / _MOST_CELLS)
    steps = int(x.max() / (_STEP_SDS * scatter_mm)) + 1
    step_mm = (x.max() + 1) / steps
    # A longer row may swing further from its mean direction.
    steepest = math.ceil(min(0.1 + x.max() / 25_000, 0.6) * step_mm / cell_mm)
    slopes = np.arange(-steepest, steepest + 1)
    step, within = np.divmod(x / step_mm, 1)
    cells = int(y.max() / cell_mm) + 2 * steepest + 2
    gain = np.zeros((steps, len(slopes), cells), np.float32)
    starts = np.rint(y / cell_mm + steepest - slopes[:, None] * within).astype(int)
    for shift in range(-4, 5):
        where = (step.astype(int), np.arange(len(slopes))[:, None], np.clip(starts + shift, 0, cells - 1))
        np.add.at(gain, where, np.tile(weights * math.exp(-(shift**2) / 8), (len(slopes), 1)).astype(np.float32))
    slope, start = _viterbi(gain, slopes)
    at = step.astype(int)
    return points[:, 1].min() + (start[at] - steepest + slope[at] * within) * cell_mm


def _viterbi(gain: FloatArray, slopes: IntArray) -> tuple[IntArray, IntArray]:
    """The slope and starting cell, at each step, of the path with most gain (step, slope, cell) less turning."""
    steps, count, cells = gain.shape
    rows = np.arange(count)[:, None]
    # A path that leaves the grid waits at its edge.
    came_from = np.clip(np.arange(cells) - slopes[:, None], 0, cells - 1)
    earlier = np.clip(np.arange(count) + _TURNS[:, None], 0, count - 1)
    cost = (_TURN_COST * max(1.0, float(gain.max(axis=(1, 2)).mean()) / 2) * _TURNS**2)[:, None, None]
    total, turns = gain[0] - 1e-3 * np.abs(slopes[:, None]), []
    for step in range(1, steps):
        options = total[rows, came_from][earlier] - cost
        turns.append(options.argmax(axis=0).astype(np.int8))
        total = options.max(axis=0) + gain[step]
    row, cell = map(int, np.unravel_index(np.argmax(total), total.shape))
    path = [(slopes[row], cell)]
    for turn in reversed(turns):
        row = earlier[turn[row, cell], row]
        cell = came_from[row, cell]
        path.append((slopes[row], cell))
    slope, start = np.array(path[::-1]).T
    return slope, start
