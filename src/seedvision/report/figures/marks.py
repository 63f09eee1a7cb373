"""The marks of a run's figures. Each has a shape of its own, so that colour is never needed to tell them apart."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from seedvision.core.text import Lang, Text
from seedvision.report.figures.svg import WIDTH, Canvas, Point, text_length
from seedvision.report.style import ACCENT, INK, MISS, MULTIPLE

Outline = Sequence[Point]
_DOUBT, _PERSON = "#7a2fa0", "#0b7a45"


class Glyph(NamedTuple):
    """Rings and lines around (0, 0), in units of the radius of a seed's ring."""

    name: Text
    colour: str
    rings: tuple[float, ...] = ()
    lines: tuple[Outline, ...] = ()
    filled: bool = False
    lift: float = 0.0  # how far above its place it is drawn, so as not to hide the seeds


def _box(half: float) -> Outline:
    return ((-half, -half), (half, -half), (half, half), (-half, half), (-half, -half))


_DIAMOND = ((0, -1.6), (1.6, 0), (0, 1.6), (-1.6, 0), (0, -1.6))
_CORNERS = tuple(((x * 0.6, y * 1.3), (x * 1.3, y * 1.3), (x * 1.3, y * 0.6)) for x in (-1, 1) for y in (-1, 1))
_TRIANGLE = ((-0.95, -0.7), (0.95, -0.7), (0, 0.8), (-0.95, -0.7))
_CROSS = (((-0.9, -0.9), (0.9, 0.9)), ((-0.9, 0.9), (0.9, -0.9)))
_PLUS = (((-0.7, 0), (0.7, 0)), ((0, -0.7), (0, 0.7)))
_SLASHES = (((-0.9, 2.4), (0.1, -2.4)), ((-0.1, 2.4), (0.9, -2.4)))
_WAVE = (((-1.6, 0.4), (-0.8, -0.4), (0, 0.4), (0.8, -0.4), (1.6, 0.4)),)
_ROOF = (((-1.2, 0.5), (-1.2, -0.3), (1.2, -0.3), (1.2, 0.5)),)
_SPAN = (((-1.6, -0.7), (-1.6, 0.7)), ((-1.6, 0), (1.6, 0)), ((1.6, -0.7), (1.6, 0.7)))

GLYPHS = {
    "seed": Glyph(Text("Seed", "种子"), ACCENT, rings=(1.0,)),
    "qualified": Glyph(Text("Qualified", "合格"), ACCENT, rings=(0.6,), filled=True),
    "hill": Glyph(Text("Centre of a hill", "穴中心"), ACCENT, lines=_ROOF, lift=2.0),
    "multiple": Glyph(Text("Multiple", "重播"), MULTIPLE, lines=(_TRIANGLE,), filled=True, lift=2.3),
    "miss": Glyph(Text("Miss", "漏播"), MISS, lines=_CROSS),
    "gap": Glyph(Text("Broken row", "断条"), MISS, lines=_SPAN),
    "doubtful": Glyph(Text("Doubtful, counted", "存疑（已计入）"), _DOUBT, lines=(_box(1.4),)),
    "maybe_two": Glyph(Text("May be two, counted once", "可能为两粒（按一粒计）"), _DOUBT, rings=(1.0, 1.55)),
    "uncertain": Glyph(Text("Doubtful, not counted", "存疑（未计入）"), _DOUBT, lines=_CORNERS),
    "off_row": Glyph(Text("Off the row, not counted", "行外（未计入）"), INK, lines=(_DIAMOND,)),
    "corrected": Glyph(Text("Added or moved by hand", "人工添加或移动"), _PERSON, lines=_PLUS, lift=2.1),
    "bridged": Glyph(Text("Travel inferred", "位移为推算值"), _DOUBT, lines=_WAVE, lift=2.1),
    "break": Glyph(Text("Break: not seen or left out", "中断（未拍到或已剔除）"), INK, lines=_SLASHES),
}
_RING_SIDES = 32
_NEIGHBOURS = 8  # on each side of a ring, that may overlap it
_LEGEND_RADIUS, _LEGEND_LINE = 4.0, 23.0


def outlines(glyph: Glyph, at: Point, radius: float, *, rings: bool = True) -> list[list[Point]]:
    """The glyph's lines at a place, with its rings as polygons unless `rings` is false."""
    turns = [2 * math.pi * n / _RING_SIDES for n in range(_RING_SIDES + 1)] if rings else []
    circles = [[(ring * math.cos(turn), ring * math.sin(turn)) for turn in turns] for ring in glyph.rings if rings]
    return [[(at[0] + x * radius, at[1] + y * radius) for x, y in line] for line in (*glyph.lines, *circles)]


def draw_glyphs(canvas: Canvas, glyph: Glyph, places: Iterable[Point], radius: float, *, halo: bool = False) -> None:
    """The same glyph at many places. A white halo keeps it visible on any picture."""
    path = []
    for x, y in dict.fromkeys(places):
        for size in (ring * radius for ring in glyph.rings):
            arc = f"a{size:.1f},{size:.1f} 0 1 0 "
            path.append(f"M{x - size:.1f},{y:.1f}{arc}{2 * size:.1f},0{arc}{-2 * size:.1f},0")
        for line in outlines(glyph, (x, y), radius, rings=False):
            path.append("M" + " ".join(f"{px:.1f},{py:.1f}" for px, py in line))
    stroke(canvas, glyph, "".join(path), halo=halo)


def joined_rings(places: Sequence[Point], radius: float) -> str:
    """The outline of rings that may overlap. Whole rings would run over touching seeds, and hide them."""
    places, path = sorted(set(places)), []
    for index, (x, y) in enumerate(places):
        hidden = [(0.0, 0.0), (math.tau, math.tau)]
        for other_x, other_y in places[max(index - _NEIGHBOURS, 0) : index + _NEIGHBOURS + 1]:
            if 0 < (apart := math.hypot(other_x - x, other_y - y)) < 2 * radius:
                towards, half = math.atan2(other_y - y, other_x - x), math.acos(apart / (2 * radius))
                hidden += [(towards - half + turn, towards + half + turn) for turn in (0, math.tau)]
        for (_, start), (end, _) in pairwise(merged(hidden)):
            if 0 <= start < end <= math.tau:
                ends = (
                    f"{x + radius * math.cos(at):.1f},{y + radius * math.sin(at):.1f}"
                    for at in (start, (start + end) / 2, end)
                )
                path.append("M" + f"A{radius:.1f},{radius:.1f} 0 0 1 ".join(ends))
    return "".join(path)


def merged(intervals: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    """Intervals in order, those that overlap as one."""
    found: list[tuple[float, float]] = []
    for low, high in sorted(intervals):
        if found and low <= found[-1][1]:
            found[-1] = (found[-1][0], max(high, found[-1][1]))
        else:
            found.append((low, high))
    return found


def stroke(canvas: Canvas, glyph: Glyph, path: str, *, halo: bool) -> None:
    width = 0.7 if glyph.rings else 1.5
    ends = {"stroke_linecap": "round", "stroke_linejoin": "round"}
    if halo:
        canvas.path(path, stroke="#fff", stroke_width=2 * width, **ends)
    canvas.path(path, stroke=glyph.colour, stroke_width=width, fill=glyph.colour if glyph.filled else "none", **ends)


def legend_entries(
    kinds: Collection[str], names: Mapping[str, Text], lang: Lang, width: float = WIDTH
) -> tuple[list[tuple[Glyph, str, Point]], float]:
    """The marks in use with their names and places, wrapped over lines, and the height that they take."""
    entries, x, y = [], 0.0, _LEGEND_LINE / 2
    for kind in filter(kinds.__contains__, GLYPHS):
        name = names.get(kind, GLYPHS[kind].name).to(lang)
        length = text_length(name) + 36
        if x and x + length > width:
            x, y = 0.0, y + _LEGEND_LINE
        entries.append((GLYPHS[kind], name, (x + 10, y)))
        x += length
    return entries, y + _LEGEND_LINE / 2 + 2


def legend(kinds: Collection[str], names: Mapping[str, Text], lang: Lang) -> str:
    """A panel that names the marks in use. `names` replaces the usual ones."""
    entries, height = legend_entries(kinds, names, lang)
    canvas = Canvas(height)
    for glyph, name, (x, y) in entries:
        draw_glyphs(canvas, glyph, [(x, y)], _LEGEND_RADIUS)
        canvas.text((x + 12, y + 4), name, "start")
    return canvas.svg()
