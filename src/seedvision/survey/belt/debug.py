"""A picture of each step of a belt survey, for --debug."""

import math

import cv2
import numpy as np

from seedvision.core.arrays import FloatArray, Image
from seedvision.core.survey import Evidence
from seedvision.detection.belt.planes import to_bgr
from seedvision.detection.belt.scan import Scanner
from seedvision.survey.belt.counting import Item, Tally
from seedvision.survey.belt.follower import Follower
from seedvision.survey.belt.grid import Grid
from seedvision.survey.belt.travel import Travel
from seedvision.survey.belt.warmup import Heading

_WIDTH_PX = 1280
_CELL_PX = 80
_MOST_CELLS = 160
_GREEN, _AMBER, _RED, _BLACK = (70, 170, 0), (0, 170, 255), (50, 50, 230), (0, 0, 0)


def show_start(evidence: Evidence, follower: Follower, heading: Heading) -> None:
    """One frame turned so that the belt runs to the left, the empty belt, and what stands out between them."""
    coarse = follower.grid
    samples = [coarse.sample(planes) for planes in heading.samples]
    scanner = Scanner(coarse.sample(heading.empty), samples, coarse.valid)
    scans = [scanner.scan(sample) for sample in samples]
    boldest = int(np.argmax([np.exp(scan.marks.log_mass).sum() for scan in scans]))
    zoom = _WIDTH_PX / max(coarse.width, coarse.height)
    grid = Grid(coarse.lookout, coarse.pitch_mm / zoom)
    for name, planes in (("frame", heading.samples[boldest]), ("empty-belt", heading.empty)):
        evidence.add_debug(name, to_bgr(grid.sample(planes)) * grid.valid[..., None])
    scan = scans[boldest]
    # The threshold is mid-grey.
    grey = cv2.convertScaleAbs(scan.salience, alpha=128 / scan.threshold)
    picture = cv2.cvtColor(cv2.resize(grey, None, fx=zoom, fy=zoom), cv2.COLOR_GRAY2BGR)
    for centre_px, firmness in zip(scan.marks.xy_px, scan.marks.firmness, strict=True):
        cv2.circle(picture, _point((centre_px + 0.5) * zoom), round(6 * zoom), _GREEN if firmness > 0.5 else _AMBER, 2)
    evidence.add_debug("salience", picture)


def show_result(evidence: Evidence, tally: Tally, travel: Travel) -> None:
    evidence.add_debug("travel", _speed_plot(travel))
    evidence.add_debug("outlines", _outline_sheet(tally))


def _speed_plot(travel: Travel) -> Image:
    """Speed from zero up, against distance: green where seen, amber where bridged, red where lost."""
    picture = np.full((_WIDTH_PX // 4, _WIDTH_PX, 3), 255, np.uint8)
    height, margin = picture.shape[0], 20
    x = margin + (_WIDTH_PX - 2 * margin) * travel.travel_mm / max(travel.travel_mm.max(), 1)
    y = (height - margin) * (1 - np.clip(travel.speed_mm / (1.5 * (travel.usual_speed_mm or 1)), 0, 0.98))
    cv2.line(picture, (margin, height - margin), (_WIDTH_PX - margin, height - margin), _BLACK)
    for n in range(1, len(x)):
        colour = _GREEN if travel.seen[n] else _AMBER if travel.bridged[n] else _RED
        cv2.circle(picture, _point(np.array([x[n], y[n]])), 2 if travel.seen[n] else 4, colour, -1, cv2.LINE_AA)
    label = f"{travel.travel_mm[-1] / 1000:.1f} m"
    cv2.putText(picture, label, (_WIDTH_PX - 90, height - 4), cv2.FONT_HERSHEY_SIMPLEX, 0.45, _BLACK, 1, cv2.LINE_AA)
    return picture


def _outline_sheet(tally: Tally) -> Image:
    """Outlines with their centres, the doubtful and the split ones first."""
    groups: dict[object, list[Item]] = {}
    for item in tally.items:
        if item.outline:
            groups.setdefault(item.outline, []).append(item)
    shown = sorted(groups.values(), key=lambda items: (min(item.confidence for item in items), -len(items)))[
        :_MOST_CELLS
    ]
    columns = _WIDTH_PX // _CELL_PX
    sheet = np.zeros((math.ceil(len(shown) / columns) * _CELL_PX, _WIDTH_PX, 3), np.uint8)
    for n, items in enumerate(shown):
        top, left = (_CELL_PX * at for at in divmod(n, columns))
        sheet[top : top + _CELL_PX, left : left + _CELL_PX] = _cell(items, tally.lots[items[0].lane].length_mm)
    return sheet


def _cell(items: list[Item], seed_length_mm: float) -> Image:
    outline = items[0].outline
    assert outline is not None
    px_per_mm = _CELL_PX / max(2.8 * seed_length_mm, 1.1 * outline.axes_mm[0])
    corner_px = _CELL_PX / 2 + (outline.corner_mm - outline.centre_mm) * px_per_mm
    matrix = np.column_stack([np.eye(2) * outline.pitch_mm * px_per_mm, corner_px])
    cell = cv2.cvtColor(cv2.warpAffine(outline.cover, matrix, (_CELL_PX, _CELL_PX)), cv2.COLOR_GRAY2BGR)
    for item in items:
        colour = _RED if item.stray else _AMBER if item.flags else _GREEN
        cv2.circle(cell, _point(_CELL_PX / 2 + (item.offset_mm - outline.centre_mm) * px_per_mm), 3, colour, -1)
    return cell


def _point(xy_px: FloatArray) -> tuple[int, int]:
    return round(xy_px[0]), round(xy_px[1])
