"""A single photo with its marks and their legend, as a picture file to pass around."""

from collections.abc import Iterable, Mapping, Sequence

import cv2
import numpy as np
from PIL import Image, ImageColor, ImageDraw, ImageFont

from seedvision.core.arrays import Image as Pixels
from seedvision.core.text import Lang, Text
from seedvision.report import terms
from seedvision.report.figures.marks import GLYPHS, Glyph, legend_entries, outlines
from seedvision.report.figures.scene import Scene, seed_length_mm
from seedvision.report.figures.svg import FONT_SIZE, Point, text_length
from seedvision.report.figures.tiles import Mosaic, jpeg_within
from seedvision.report.fonts import FACE_INDEX, FONT_FILE
from seedvision.report.style import INK
from seedvision.runs.result import Result

_LONG_SIDE_PX, _NARROWEST_PX, _MOST_BYTES = 2400, 1000, 3_000_000
_UNIT_PX = 2.2  # pixels to a unit of the report's own drawings
_RING_PER_LENGTH, _SMALLEST_RADIUS_PX, _LEGEND_RADIUS_PX = 0.85, 10.0, 9.0
_RING_PER_SPACING = 0.2
_SUBPIXEL_BITS = 4
_WHITE = (255, 255, 255)


def marked_photo(result: Result, scene: Scene, mosaic: Mosaic, names: Mapping[str, Text], lang: Lang) -> bytes:
    """The photo as a JPEG. `names` replaces the usual names of marks."""
    box = mosaic.bounds
    mm_per_px = max(box.width, box.height) / _LONG_SIDE_PX
    photo = mosaic.picture(box, mm_per_px)
    row_names = _row_names(result, lang)
    left = round(max((text_length(name) + 16 for name in row_names), default=0) * _UNIT_PX)
    width = max(left + photo.width, _NARROWEST_PX)
    entries, legend_height = legend_entries(scene.kinds, names, lang, width / _UNIT_PX)
    page = Image.new("RGB", (width, photo.height + round(legend_height * _UNIT_PX)), _WHITE)
    page.paste(photo, (left, 0))

    def place(x_mm: float, y_mm: float) -> Point:
        return left + (x_mm - box.left) / mm_per_px - 0.5, (y_mm - box.top) / mm_per_px - 0.5

    radius = max(_radius_mm(result, scene) / mm_per_px, _SMALLEST_RADIUS_PX)
    pen, font = ImageDraw.Draw(page), ImageFont.truetype(FONT_FILE, FONT_SIZE * _UNIT_PX, index=FACE_INDEX)
    for row, name in enumerate(row_names):
        if first := min((mark for mark in scene.marks if mark.row == row), key=lambda mark: mark.x_mm, default=None):
            pen.text((left - 8 * _UNIT_PX, place(first.x_mm, first.y_mm)[1]), name, INK, font, "rm")
    unit = " mm"  # on the first label that has room for it
    for span in scene.labels:
        (x0, y0), (x1, y1), text = place(*span.start), place(*span.end), f"{span.spacing_mm:.0f}"
        if abs(x1 - x0) > text_length(text + unit) * _UNIT_PX:
            text, unit = text + unit, ""
        if abs(x1 - x0) > text_length(text) * _UNIT_PX:
            at = ((x0 + x1) / 2, (y0 + y1) / 2 + 1.7 * radius)
            pen.text(at, text, _WHITE, font, "mt", stroke_width=2, stroke_fill=INK)
    legend = [(glyph, name, (x * _UNIT_PX, photo.height + y * _UNIT_PX)) for glyph, name, (x, y) in entries]
    for _, name, (x, y) in legend:
        pen.text((x + 12 * _UNIT_PX, y), name, INK, font, "lm")

    pixels = np.array(page)
    for span in scene.gaps:
        _draw(pixels, GLYPHS["gap"], [[place(*span.start), place(*span.end)]])
    for kind, glyph in GLYPHS.items():
        places = [place(mark.x_mm, mark.y_mm) for mark in scene.marks if mark.kind == kind]
        _draw(
            pixels, glyph, (line for x, y in places for line in outlines(glyph, (x, y - glyph.lift * radius), radius))
        )
    for glyph, _, at in legend:
        _draw(pixels, glyph, outlines(glyph, at, _LEGEND_RADIUS_PX))
    return jpeg_within(Image.fromarray(pixels), _MOST_BYTES)


def _row_names(result: Result, lang: Lang) -> list[str]:
    """For several rows, each one's name, with its crop where there are two."""
    if len(result.rows) < 2:
        return []
    two_crops = len({row.crop for row in result.rows}) > 1
    names = [[terms.row_name(row.name), *[terms.crop_name(row.crop)] * two_crops] for row in result.rows]
    return [" · ".join(getattr(part, lang) for part in parts) for parts in names]


def _radius_mm(result: Result, scene: Scene) -> float:
    """Around a seed. A plant can be as wide as its spacing, and marks of that size would hide its neighbours."""
    spacing_mm = float(np.median([span.spacing_mm for span in scene.labels] or [np.inf]))
    return min((seed_length_mm(result) or 0) * _RING_PER_LENGTH, spacing_mm * _RING_PER_SPACING)


def _draw(pixels: Pixels, glyph: Glyph, lines: Iterable[Sequence[Point]]) -> None:
    points = [np.round(np.array(line) * 2**_SUBPIXEL_BITS).astype(np.int32) for line in lines]
    colour, thickness = ImageColor.getrgb(glyph.colour), 2 if glyph.rings else 3
    cv2.polylines(pixels, points, False, _WHITE, thickness + 3, cv2.LINE_AA, _SUBPIXEL_BITS)
    cv2.polylines(pixels, points, False, colour, thickness, cv2.LINE_AA, _SUBPIXEL_BITS)
    for polygon in points if glyph.filled else ():
        cv2.fillConvexPoly(pixels, polygon, colour, cv2.LINE_AA, _SUBPIXEL_BITS)
