"""The metering disc, with each cell's faults. Shapes tell everything apart, so that a grey print loses nothing."""

import cmath
import math
from collections.abc import Sequence

from seedvision.core.text import Lang, Text
from seedvision.experiments.disc.diagnosis import Cell, RowDiagnosis
from seedvision.report.figures.svg import FONT_SIZE, Anchor, Axis, Canvas, Plot, Point, shorten, text_length
from seedvision.report.style import ACCENT, INK, MISS, MULTIPLE, MUTED, RULE, WASH

_HEIGHT, _CENTRE = 400.0, complex(235, 200)
_HUB, _INNER, _CELLS, _RIM, _BAR = 26.0, 96.0, 112.0, 128.0, 48.0  # radii, and a full bar's length
_LARGEST_CELL, _SMALLEST_NUMBERED = 11.0, 7.0
_LEGEND_X, _LEGEND_LINE = 480.0, 24.0
_DASHED = {"stroke": MUTED, "stroke_dasharray": "3 3", "stroke_width": 0.6}
_MISS_BAR, _DOUBLE_BAR = {"fill": MISS}, {"fill": "#fff", "stroke": MULTIPLE, "stroke_width": 1.3}


def draw_disc(row: RowDiagnosis, names: tuple[Text, Text], lang: Lang, title: str = "") -> str:
    """Misses stand outward from the rim and doubles inward. `names` are those two kinds'."""
    canvas, count = Canvas(_HEIGHT), len(row.cells)
    worst = max(max(cell.misses, cell.doubles) / max(cell.passes, 1) for cell in row.cells)
    full = 0.5 if worst <= 0.5 else 1.0
    canvas.path(_circle(_CENTRE, _RIM), fill=WASH, stroke=INK)
    canvas.path(_circle(_CENTRE, _HUB), fill="#fff", stroke=INK)
    canvas.path(_circle(_CENTRE, _INNER), stroke=RULE)
    canvas.path(_circle(_CENTRE, _RIM + _BAR) + _circle(_CENTRE, _INNER - _BAR), **_DASHED)
    radius = min(_LARGEST_CELL, 0.9 * math.pi * _CELLS / count)
    for cell in row.cells:
        way = _way(cell.cell, count)
        for faults, start, sign, look in ((cell.misses, _RIM, 1, _MISS_BAR), (cell.doubles, _INNER, -1, _DOUBLE_BAR)):
            if faults:
                end = start + sign * _BAR * faults / cell.passes / full
                canvas.path(_bar(way, start, end, min(0.075, 0.7 * math.pi / count)), **look)
        _draw_cell(canvas, row, cell, radius)
    _draw_legend(canvas, names, full, lang, title)
    return canvas.svg()


def spacing_chart(cells: Sequence[Cell], pitch_mm: float, labels: tuple[str, str]) -> str:
    """The mean spacing that ends at each cell, about the mean of all."""
    known = [(cell.cell, cell.spacing_mm) for cell in cells if cell.spacing_mm is not None]
    reach_mm = 1.2 * max([0.01 * pitch_mm, *(abs(spacing_mm - pitch_mm) for _, spacing_mm in known)])
    across = Axis(labels[0], 0.5, len(cells) + 0.5, whole=True)
    plot = Plot(across, Axis(labels[1], pitch_mm - reach_mm, pitch_mm + reach_mm), height=180)
    points = [(plot.x(cell), plot.y(spacing_mm)) for cell, spacing_mm in known]
    plot.lines([[(plot.LEFT, plot.y(pitch_mm)), (plot.RIGHT, plot.y(pitch_mm))]], **_DASHED)
    plot.lines([points] if points else [], stroke=ACCENT)
    plot.path("".join(_circle(complex(*point), 2.5) for point in points), fill=ACCENT)
    plot.frame()
    return plot.svg()


def _way(cell: int, count: int) -> complex:
    """Cell 1 is at the top, and the numbers run clockwise."""
    return cmath.rect(1, math.tau * (cell - 1) / count - math.pi / 2)


def _point(at: complex, lower: float = 0) -> Point:
    return at.real, at.imag + lower


def _circle(centre: complex, radius: float) -> str:
    arc = f"a{radius:.1f},{radius:.1f} 0 1 0 "
    across = 2 * round(radius, 1)
    return f"M{centre.real - radius:.1f},{centre.imag:.1f}{arc}{across:.1f},0{arc}{-across:.1f},0z"


def _bar(way: complex, start: float, end: float, half_angle: float) -> str:
    sides = ((start, -1), (end, -1), (end, 1), (start, 1))
    corners = (_CENTRE + way * cmath.rect(radius, side * half_angle) for radius, side in sides)
    return "M" + " ".join(f"{corner.real:.1f},{corner.imag:.1f}" for corner in corners) + "z"


def _draw_cell(canvas: Canvas, row: RowDiagnosis, cell: Cell, radius: float) -> None:
    count, named = len(row.cells), cell.cell in (*row.miss_cells, *row.double_cells)
    way, number = _way(cell.cell, count), str(cell.cell)
    at = _CENTRE + way * _CELLS
    canvas.path(_circle(at, radius), fill=INK if named else "#fff", stroke=INK, stroke_width=min(0.7, radius / 4))
    if radius >= _SMALLEST_NUMBERED:
        size = min(FONT_SIZE, 1.2 * radius)
        canvas.text(_point(at, 0.36 * size), number, font_size=size, fill="#fff" if named else INK)
        return
    # Small cells are numbered outside the drawing: the named ones, and round numbers that are clear of those.
    step = 5 * math.ceil(count / 100)
    others = {1, *row.miss_cells, *row.double_cells} - {cell.cell}
    clear = all(abs(_way(other, count) - way) * (_RIM + _BAR) > text_length("0000") for other in others)
    if named or (clear and (cell.cell == 1 or cell.cell % step == 0)):
        anchor: Anchor = "start" if way.real > 0.3 else "end" if way.real < -0.3 else "middle"
        look = {"font_weight": "bold"} if named else {"fill": MUTED}
        canvas.lines([[_point(_CENTRE + way * (_RIM + _BAR + reach)) for reach in (0, 4)]], stroke=MUTED)
        canvas.text(_point(_CENTRE + way * (_RIM + _BAR + 11), 4), number, anchor, **look)


def _draw_legend(canvas: Canvas, names: tuple[Text, Text], full: float, lang: Lang, title: str) -> None:
    misses, doubles = names
    lines = (
        Text(f"{misses.en}, outward", f"{misses.zh}（向外）"),
        Text(f"{doubles.en}, inward", f"{doubles.zh}（向内）"),
        Text(f"{full:.0%} of a cell's passes", f"该型孔经过次数的 {full:.0%}"),
        Text("A cell that is at fault", "有问题的型孔"),
        Text("Any other cell", "其他型孔"),
    )
    ys = [_CENTRE.imag + (line - 2) * _LEGEND_LINE for line in range(len(lines))]
    canvas.text((_LEGEND_X, ys[0] - _LEGEND_LINE), shorten(title, 220), "start", font_weight="bold")
    canvas.rect((_LEGEND_X, ys[0] - 5), (20, 10), **_MISS_BAR)
    canvas.rect((_LEGEND_X, ys[1] - 5), (20, 10), **_DOUBLE_BAR)
    canvas.lines([[(_LEGEND_X, ys[2]), (_LEGEND_X + 20, ys[2])]], **_DASHED)
    for y, fill in zip(ys[3:], (INK, "#fff"), strict=True):
        canvas.path(_circle(complex(_LEGEND_X + 10, y), 7), fill=fill, stroke=INK, stroke_width=0.7)
    for y, line in zip(ys, lines, strict=True):
        canvas.text((_LEGEND_X + 28, y + 4), line.to(lang), "start")
