"""What is to be marked on a run's map, and where. The strip and the marked photo both draw from this."""

import math
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from seedvision.core.seedmap import Row, Seed
from seedvision.indicators.drill import BREAK_MM
from seedvision.indicators.spacings import Spacing
from seedvision.report.figures.svg import Point
from seedvision.runs.result import Result

_FLAG_MARKS = {"doubtful": "doubtful", "maybe_two": "maybe_two", "added": "corrected", "moved": "corrected"}
# A gap with more empty places than this shows only so many: the target is wrong, or the meter had stopped.
_MOST_EMPTY_PLACES = 40
# Rows from a table have no place across the map. This far apart, each is drawn in a lane of its own.
_TABLE_ROW_PITCH_MM = 1e9


class Mark(NamedTuple):
    """A glyph's kind at a place on the map. `row` is an index, or None for what lies off the rows."""

    kind: str
    x_mm: float
    y_mm: float
    row: int | None


class Span(NamedTuple):
    """A spacing between two places on the map."""

    start: Point
    end: Point
    spacing_mm: float
    row: int


@dataclass
class Scene:
    marks: list[Mark] = field(default_factory=list)
    labels: list[Span] = field(default_factory=list)  # spacings whose length is written where there is room
    gaps: list[Span] = field(default_factory=list)  # of a drilled row
    origin_mm: float = 0.0  # the x at which the first row's along_mm is zero

    @property
    def kinds(self) -> set[str]:
        return {mark.kind for mark in self.marks} | ({"gap"} if self.gaps else set())


class _Track:
    """Where a distance along a row lies on the map."""

    def __init__(self, row: Row, index: int) -> None:
        self.index = index
        points = row.centreline or [(s.x_mm, s.y_mm, s.along_mm) for s in row.seeds if None not in (s.x_mm, s.y_mm)]
        self._x, self._y, self._along = np.array(points, dtype=float).reshape(-1, 3).T

    def at(self, along_mm: float) -> Point:
        if not len(self._along):
            return along_mm, self.index * _TABLE_ROW_PITCH_MM
        return float(np.interp(along_mm, self._along, self._x)), float(np.interp(along_mm, self._along, self._y))

    def seed(self, seed: Seed) -> Point:
        return self.at(seed.along_mm) if seed.x_mm is None or seed.y_mm is None else (seed.x_mm, seed.y_mm)

    def mark(self, kind: str, place: Point) -> Mark:
        return Mark(kind, *place, self.index)


def build_scene(result: Result, spacings: Sequence[Sequence[Spacing]]) -> Scene:
    """`spacings` holds each row's own."""
    scene, mode = Scene(), result.settings.mode
    for index, (row, row_spacings) in enumerate(zip(result.rows, spacings, strict=True)):
        track = _Track(row, index)
        if index == 0 and row.seeds:
            scene.origin_mm = statistics.median(track.seed(seed)[0] - seed.along_mm for seed in row.seeds)
        scene.marks += [*_seed_marks(row, track), *_break_marks(row, track)]
        spans = [Span(track.at(s.start_mm), track.at(s.end_mm), s.spacing_mm, index) for s in row_spacings]
        if mode == "drill":
            gaps = [span for span in spans if span.spacing_mm >= BREAK_MM]
            scene.gaps += gaps
            scene.labels += gaps
        else:
            scene.labels += spans
            scene.marks += _fault_marks(row, row_spacings, track, row.target_mm)
        if mode == "hill" and not result.hill_centres:
            centres = dict.fromkeys(place for span in spans for place in (span.start, span.end))
            scene.marks += [track.mark("hill", place) for place in centres]
        scene.marks += [track.mark("bridged", track.at((s.start_mm + s.end_mm) / 2)) for s in row_spacings if s.bridged]
    scene.marks += [Mark(stray.reason, stray.x_mm, stray.y_mm, None) for stray in result.strays]
    return scene


def seed_length_mm(result: Result) -> float | None:
    """The length of the run's seeds: as measured, or else as expected."""
    lengths = [seed.length_mm for row in result.rows for seed in row.seeds if seed.length_mm]
    measured = statistics.median(lengths) if lengths else result.acquisition.seed_length_mm
    return measured or result.settings.seed_length_mm


def _seed_marks(row: Row, track: _Track) -> Iterator[Mark]:
    for seed in row.seeds:
        kinds = dict.fromkeys(["seed", *(_FLAG_MARKS[flag] for flag in seed.flags if flag in _FLAG_MARKS)])
        yield from (track.mark(kind, track.seed(seed)) for kind in kinds)


def _break_marks(row: Row, track: _Track) -> Iterator[Mark]:
    edges = sorted(edge for stretch in row.stretches for edge in (stretch.start_mm, stretch.end_mm))
    for edge in edges[1:-1]:
        yield track.mark("break", track.at(edge))


def _fault_marks(row: Row, spacings: Sequence[Spacing], track: _Track, target_mm: float | None) -> Iterator[Mark]:
    seeds = {seed.id: seed for seed in row.seeds}
    for spacing in spacings:
        if spacing.kind == "multiple":
            x_mm, y_mm = track.at((spacing.start_mm + spacing.end_mm) / 2)
            pair = [track.seed(seeds[number])[1] for number in (spacing.start_id, spacing.end_id) if number in seeds]
            yield track.mark("multiple", (x_mm, min(pair, default=y_mm)))
        elif spacing.kind == "miss" and target_mm:
            empty = min(max(1, math.ceil(round(spacing.spacing_mm / target_mm, 9) - 0.5) - 1), _MOST_EMPTY_PLACES)
            for place in range(1, empty + 1):
                yield track.mark("miss", track.at(spacing.start_mm + spacing.spacing_mm * place / (empty + 1)))
