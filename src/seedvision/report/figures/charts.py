"""The charts of a run. Each function takes its labels in the report's language and returns SVG."""

import math
from collections import Counter
from collections.abc import Container, Mapping, Sequence
from itertools import pairwise

import numpy as np

from seedvision.indicators.spacings import CLASS_EDGES, Kind, Spacing
from seedvision.report.figures.marks import GLYPHS, draw_glyphs
from seedvision.report.figures.svg import Axis, Plot, Point, round_step, shorten, text_length
from seedvision.report.style import ACCENT, INK, MISS, MULTIPLE, MUTED, RULE, TONES, WASH

_BINS_PER_TARGET = 10  # the standards' own bins
_LAST_RATIO = 4.0  # Anything longer is drawn here.
_CLASS_COLOURS = (MULTIPLE, ACCENT, MISS, MISS, MISS)
_BAND = TONES["good"][1]
_HEADROOM = 1.08
_MOST_BARS = 60
_DASHED = {"stroke": MUTED, "stroke_dasharray": "4 3", "stroke_width": 0.8}


def class_histogram(
    spacings: Sequence[Spacing], target_mm: float, labels: tuple[str, str], classes: Sequence[str]
) -> str:
    """Spacings in tenths of the target, over the five classes' bands, each headed by its name and count."""
    last = round(_LAST_RATIO * _BINS_PER_TARGET)
    tenths = (math.ceil(round(spacing.spacing_mm / target_mm * _BINS_PER_TARGET, 8)) for spacing in spacings)
    bins = Counter(min(max(tenth, 1), last) for tenth in tenths)
    counts = Counter(spacing.klass for spacing in spacings)
    y_axis = Axis(labels[1], 0, max(bins.values()) * _HEADROOM, whole=True)
    plot = Plot(Axis(labels[0], 0, _LAST_RATIO * target_mm), y_axis, height=240, top=34)
    edges = [ratio * target_mm for ratio in (0, *CLASS_EDGES, _LAST_RATIO)]
    for number, ((low, high), name) in enumerate(zip(pairwise(edges), classes, strict=True), 1):
        left, right = plot.x(low), plot.x(high)
        plot.rect(
            (left, 0.0), (right - left, plot.bottom), fill=_BAND if number == 2 else WASH if number % 2 else "#fff"
        )
        plot.text(((left + right) / 2, 14.0), name)
        plot.text(((left + right) / 2, 28.0), f"c{number} = {counts[number]}", fill=MUTED)
    plot.lines([[(plot.x(edge), 0), (plot.x(edge), plot.bottom)] for edge in edges[1:-1]], **_DASHED)
    width_mm = target_mm / _BINS_PER_TARGET
    for tenth, count in sorted(bins.items()):
        colour = _CLASS_COLOURS[sum(tenth > edge * _BINS_PER_TARGET for edge in CLASS_EDGES)]
        plot.bar((tenth - 1) * width_mm, tenth * width_mm, count, fill=colour)
    plot.frame([round(half * target_mm / 2, 1) for half in range(round(2 * _LAST_RATIO) + 1)])
    return plot.svg()


def plain_histogram(spacings: Sequence[Spacing], labels: tuple[str, str]) -> str:
    """Spacings with no target to class them by."""
    values = np.array([spacing.spacing_mm for spacing in spacings])
    step = round_step(max(values.max(), 1.0) / _MOST_BARS)
    bins = np.bincount((values // step).astype(int)).tolist()
    plot = Plot(Axis(labels[0], 0, (len(bins) + 1) * step), Axis(labels[1], 0, max(bins) * _HEADROOM, whole=True), 220)
    for number, count in enumerate(bins):
        plot.bar(number * step, (number + 1) * step, count, fill=ACCENT)
    plot.frame()
    return plot.svg()


def count_chart(histogram: Mapping[int, int], labels: tuple[str, str], qualified: Container[int] | None = None) -> str:
    """How often each number of seeds was counted. Bars outside `qualified` are hollow."""
    x_axis = Axis(labels[0], -0.7, max(*histogram, 5) + 0.7, whole=True)
    plot = Plot(x_axis, Axis(labels[1], 0, max(*histogram.values(), 1) * 1.15, whole=True), 210)
    for seeds, count in sorted(histogram.items()):
        solid = qualified is None or seeds in qualified
        plot.bar(seeds - 0.4, seeds + 0.4, count, fill=ACCENT if solid else "#fff", stroke=ACCENT)
        if text_length(str(count)) < plot.x(1) - plot.x(0):
            plot.text((plot.x(seeds), plot.y(count) - 4), str(count))
    plot.frame()
    return plot.svg()


def along_axes(
    spacings: Sequence[Spacing], labels: tuple[str, str], target_mm: float | None, least_mm: float = 0
) -> tuple[Axis, Axis]:
    """Axes that hold all these spacings, so that the rows of a crop can be compared at a glance."""
    start_m, end_m = min(s.start_mm for s in spacings) / 1000, max(s.end_mm for s in spacings) / 1000
    room_m = max(end_m - start_m, 0.01) / 80
    highest = max(least_mm, 1.0, *(spacing.spacing_mm for spacing in spacings))
    if target_mm:
        highest = min(max(highest, 2 * target_mm), _LAST_RATIO * target_mm)
    return Axis(labels[0], start_m - room_m, end_m + room_m), Axis(labels[1], -highest * 0.05, highest * _HEADROOM)


def along_chart(
    spacings: Sequence[Spacing],
    axes: tuple[Axis, Axis],
    target_mm: float | None,
    *,
    title: str = "",
    gap_mm: float | None = None,
) -> str:
    """Each spacing at its place on the row, over the qualified band or below the line of a broken row's gap."""
    plot = Plot(*axes, height=150 if title else 190, top=20 if title else 6)
    if title:
        plot.text((plot.LEFT, 14.0), shorten(title, plot.RIGHT - plot.LEFT), "start", fill=INK)
    levels = [gap_mm] if gap_mm else []
    if target_mm:
        levels = [edge * target_mm for edge in CLASS_EDGES[:2]]
        top, bottom = plot.y(levels[1]), plot.y(levels[0])
        plot.rect((plot.LEFT, top), (plot.RIGHT - plot.LEFT, bottom - top), fill=_BAND)
        plot.lines([[(plot.LEFT, plot.y(target_mm)), (plot.RIGHT, plot.y(target_mm))]], stroke=RULE)
    plot.lines([[(plot.LEFT, plot.y(level)), (plot.RIGHT, plot.y(level))] for level in levels], **_DASHED)
    # Dots that would fall on one another are drawn once, which bounds the size of a long run's chart.
    grain = 0.1 if len(spacings) < 2000 else 2.0
    places: dict[Kind, list[Point]] = {"qualified": [], "multiple": [], "miss": []}
    for spacing in spacings:
        x = plot.x((spacing.start_mm + spacing.end_mm) / 2000)
        y = plot.y(min(spacing.spacing_mm, axes[1].high / _HEADROOM))
        kind: Kind = "miss" if gap_mm and spacing.spacing_mm >= gap_mm else spacing.kind or "qualified"
        places[kind].append((round(x / grain) * grain, round(y / grain) * grain))
    for kind, points in places.items():
        draw_glyphs(plot, GLYPHS[kind], points, 2.8)
    plot.frame()
    return plot.svg()
