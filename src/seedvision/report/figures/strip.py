"""The marked strip: the map wrapped over lines like text, on the run's own pictures where it has them.

A line shows a lane around each row and each stray, and leaves out the bare ground between them.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from seedvision.report.figures.marks import GLYPHS, draw_glyphs, joined_rings, merged, stroke
from seedvision.report.figures.scene import Mark, Scene, Span, seed_length_mm
from seedvision.report.figures.svg import WIDTH, Canvas, Point, round_step, shorten, text_length, ticks
from seedvision.report.figures.tiles import Box, Mosaic, jpeg_within
from seedvision.report.style import INK, MUTED, WASH
from seedvision.runs.result import Result

# These three keep a report to a few MB and about a dozen pages of strip, however long the run.
MOST_PICTURE_BYTES = 2_000_000
MOST_HEIGHT = 12_000
MOST_MARKS = 12_000

_SEEDS_LONG = 220  # A line this many seed lengths long still shows each seed.
_FEWEST_PITCHES, _EASY_PITCHES, _MOST_PITCHES = 6, 20, 60  # spacings to a line
_EASY_LANES = 60  # A run that needs more lanes than this gets longer lines.
_LINE_STEPS = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)
_SEED_PX, _FEWEST_PX, _MOST_PX = 8, 1400, 2400  # across a seed, and across a line
_USUAL_SEED_MM = 8.0
_RING_PER_LENGTH, _SMALLEST_RADIUS, _LARGEST_RADIUS = 0.85, 5.0, 12.0
_LANE_RADII = 3.4  # on each side of a row: room for the marks above it and the figures below
_TALLEST_LINE = 620.0  # about two thirds of a page
_LANE_GAP, _RULER, _LABEL_SIZE, _LONGEST_ROW_NAME = 2.0, 20.0, 8.5, 80.0
_ORDINARY = {"seed", "hill"}


class Strip(NamedTuple):
    """The lines drawn, and how many there would be had none been left out for length."""

    panels: list[str]
    lines: int


@dataclass
class _Line:
    left_mm: float
    marks: list[Mark] = field(default_factory=list)
    labels: list[Span] = field(default_factory=list)
    gaps: list[Span] = field(default_factory=list)
    lanes: list[Box] = field(default_factory=list)


def draw_strip(result: Result, scene: Scene, mosaic: Mosaic | None) -> Strip:
    return _Painter(result, scene, mosaic).strip()


def _line_length_mm(result: Result, extent_mm: float, seed_mm: float | None) -> float:
    seeds = sum(len(row.seeds) for row in result.rows)
    mean_mm = max(extent_mm * len(result.rows) / max(seeds, 1), 1.0)
    targets = [crop.target_mm for crop in result.crops if crop.target_mm and result.settings.mode != "drill"]
    pitch_mm = max(min(targets, default=mean_mm), mean_mm / 4)
    liked = min(_SEEDS_LONG * seed_mm if seed_mm else math.inf, _EASY_PITCHES * pitch_mm)
    liked = max(liked, _FEWEST_PITCHES * pitch_mm, extent_mm * len(result.rows) / _EASY_LANES)
    return round_step(min(liked, _MOST_PITCHES * pitch_mm, max(extent_mm, pitch_mm)), _LINE_STEPS)


class _Painter:
    def __init__(self, result: Result, scene: Scene, mosaic: Mosaic | None) -> None:
        self._scene, self._mosaic = scene, mosaic
        self._names = [shorten(row.name, _LONGEST_ROW_NAME) for row in result.rows] if len(result.rows) > 1 else []
        self._left = max((text_length(name) + 13 for name in self._names), default=0.0)
        seed_mm = (seed_length_mm(result) or _USUAL_SEED_MM) if mosaic else None
        xs = [mark.x_mm for mark in scene.marks]
        self._whole = mosaic.bounds if mosaic and result.acquisition.kind == "photo" else None
        if self._whole:  # One photo is shown whole, with its tape or cards.
            self._start_mm = self._whole.left
            self._length_mm = max(self._whole.width, self._whole.height * WIDTH / _TALLEST_LINE)
        else:
            self._length_mm = _line_length_mm(result, (max(xs) - min(xs)) * 1.05, seed_mm)
            self._start_mm = min(xs) - self._length_mm / 50
        self._end_mm = max(xs) + self._length_mm / 50
        self._mm_per_unit = self._length_mm / (WIDTH - self._left)
        ring = (seed_mm or 0) * _RING_PER_LENGTH / self._mm_per_unit
        self._radius = min(max(ring, _SMALLEST_RADIUS), _LARGEST_RADIUS)
        self._pixels = min(max(self._length_mm / (seed_mm or 1) * _SEED_PX, _FEWEST_PX), _MOST_PX)

    def strip(self) -> Strip:
        lines = self._lines()
        shown = self._within_limits(lines)
        bytes_per_mm = MOST_PICTURE_BYTES / sum(lane.height for line in shown for lane in line.lanes)
        return Strip([self._panel(line, bytes_per_mm) for line in shown], len(lines))

    def _numbers(self, low_mm: float, high_mm: float) -> range:
        """The lines that something reaches into. A mark at the end of one is seen again at the start of the next."""
        if self._whole:
            return range(1)
        first, last = (math.floor((x - self._start_mm) / self._length_mm) for x in (low_mm, high_mm))
        return range(max(first, 0), last + 1)

    def _lines(self) -> list[_Line]:
        lines: dict[int, _Line] = {}
        reach = self._radius * self._mm_per_unit
        for mark in self._scene.marks:
            for number in self._numbers(mark.x_mm - reach, mark.x_mm + reach):
                lines.setdefault(number, _Line(self._start_mm + number * self._length_mm)).marks.append(mark)
        for span in self._scene.labels:
            middle = (span.start[0] + span.end[0]) / 2
            for number in lines.keys() & self._numbers(middle, middle):
                lines[number].labels.append(span)
        for span in self._scene.gaps:
            numbers = self._numbers(span.start[0], span.end[0])
            for number in filter(numbers.__contains__, lines):
                lines[number].gaps.append(span)
        for line in lines.values():
            line.lanes = [self._whole] if self._whole else self._lanes(line)
        return [lines[number] for number in sorted(lines)]

    def _lanes(self, line: _Line) -> list[Box]:
        rows: dict[int, list[float]] = defaultdict(list)
        strays = [(mark.y_mm, mark.y_mm) for mark in line.marks if mark.row is None]
        for mark in line.marks:
            if mark.row is not None:
                rows[mark.row].append(mark.y_mm)
        for span in line.gaps:
            rows[span.row] += [span.start[1], span.end[1]]
        room = _LANE_RADII * self._radius * self._mm_per_unit
        bands = merged((low - room, high + room) for low, high in [*((min(y), max(y)) for y in rows.values()), *strays])
        right = min(line.left_mm + self._length_mm, self._end_mm)
        return [Box(line.left_mm, top, right, bottom) for top, bottom in bands]

    def _height(self, line: _Line) -> float:
        return sum(lane.height / self._mm_per_unit + _LANE_GAP for lane in line.lanes) + _RULER * (
            1.5 if self._names else 1
        )

    def _within_limits(self, lines: Sequence[_Line]) -> list[_Line]:
        """All the lines, or as many as fit of those with the most to see."""
        kept: list[_Line] = []
        height, marks = 0.0, 0
        for line in sorted(lines, key=lambda line: -len(line.gaps) - sum(m.kind not in _ORDINARY for m in line.marks)):
            height, marks = height + self._height(line), marks + len(line.marks)
            if kept and (height > MOST_HEIGHT or marks > MOST_MARKS):
                break
            kept.append(line)
        return sorted(kept, key=lambda line: line.left_mm)

    def _panel(self, line: _Line, bytes_per_mm: float) -> str:
        canvas, top = Canvas(self._height(line)), 0.0
        for lane in line.lanes:
            size = (lane.width / self._mm_per_unit, lane.height / self._mm_per_unit)
            if self._mosaic:
                picture = self._mosaic.picture(lane, self._length_mm / self._pixels)
                canvas.jpeg((self._left, top), size, jpeg_within(picture, bytes_per_mm * lane.height))
            else:
                canvas.rect((self._left, top), size, fill=WASH)
            self._mark_lane(canvas, line, lane, top)
            top += size[1] + _LANE_GAP
        self._ruler(canvas, line.lanes[0], top - _LANE_GAP)
        return canvas.svg()

    def _mark_lane(self, canvas: Canvas, line: _Line, lane: Box, top: float) -> None:
        def place(x_mm: float, y_mm: float) -> Point:
            return self._left + (x_mm - lane.left) / self._mm_per_unit, top + (y_mm - lane.top) / self._mm_per_unit

        def inside(span: Span) -> bool:
            return lane.top <= (span.start[1] + span.end[1]) / 2 <= lane.bottom

        halo, marks = self._mosaic is not None, [mark for mark in line.marks if lane.top <= mark.y_mm <= lane.bottom]
        paper_from = place(0, self._mosaic.bounds.bottom)[1] if self._mosaic else -math.inf
        for span in filter(inside, line.labels):
            self._label(canvas, place(*span.start), place(*span.end), span, paper_from)
        for span in filter(inside, line.gaps):
            self._gap(canvas, place(*span.start), place(*span.end))
        for kind, glyph in GLYPHS.items():
            places = [place(mark.x_mm, mark.y_mm) for mark in marks if mark.kind == kind]
            if kind == "seed" and halo:
                stroke(canvas, glyph, joined_rings(places, self._radius), halo=True)
            else:
                draw_glyphs(
                    canvas, glyph, ((x, y - glyph.lift * self._radius) for x, y in places), self._radius, halo=halo
                )
        for row, name in enumerate(self._names):
            if first := min((mark for mark in marks if mark.row == row), key=lambda mark: mark.x_mm, default=None):
                canvas.text((self._left - 11, place(first.x_mm, first.y_mm)[1] + 4), name, "end")

    def _label(self, canvas: Canvas, start: Point, end: Point, span: Span, paper_from: float) -> None:
        """A spacing's figure: white on the picture if it fits there whole, or else grey on the paper below."""
        text = f"{span.spacing_mm:.0f}"
        length = text_length(text, _LABEL_SIZE)
        if abs(end[0] - start[0]) < length + 3:
            return
        x = min(max((start[0] + end[0]) / 2, self._left + length / 2 + 1), WIDTH - length / 2 - 1)
        y = (start[1] + end[1]) / 2 + self._radius + _LABEL_SIZE + 1
        if y < paper_from + _LABEL_SIZE / 4:
            edge = {"stroke": INK, "stroke_width": 1.8, "stroke_linejoin": "round", "paint_order": "stroke"}
            canvas.text((x, y), text, "middle", font_size=_LABEL_SIZE, fill="#fff", **edge)
        else:
            canvas.text((x, max(y, paper_from + _LABEL_SIZE)), text, font_size=_LABEL_SIZE, fill=MUTED)

    def _gap(self, canvas: Canvas, start: Point, end: Point) -> None:
        inset, y = min(self._radius * 1.3, (end[0] - start[0]) / 4), (start[1] + end[1]) / 2
        left, right = start[0] + inset, end[0] - inset
        posts = "".join(f"M{x:.1f},{y - 3:.1f}v6" for x in (left, right) if self._left <= x <= WIDTH)
        bar = f"M{max(left, self._left):.1f},{y:.1f}H{min(right, WIDTH):.1f}"
        stroke(canvas, GLYPHS["gap"], bar + posts, halo=self._mosaic is not None)

    def _ruler(self, canvas: Canvas, lane: Box, top: float) -> None:
        start_m = (lane.left - self._scene.origin_mm) / 1000
        for metres in ticks(start_m, start_m + self._length_mm / 1000, 7):
            offset_mm = (metres - start_m) * 1000
            if metres >= 0 and offset_mm <= lane.width:
                x, text = self._left + offset_mm / self._mm_per_unit, f"{metres:.10g} m"
                half = text_length(text, _LABEL_SIZE) / 2 + 2
                canvas.lines([[(x, top), (x, top + 4)]], stroke=MUTED)
                canvas.text((min(max(x, half), WIDTH - half), top + 13), text, font_size=_LABEL_SIZE, fill=MUTED)
