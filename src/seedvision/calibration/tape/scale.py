"""From a tape in a picture to a ground map, or to a plain request for its unit."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from seedvision.calibration import plane
from seedvision.calibration.ground import Calibrated, GroundMap, ScaleNotFoundError
from seedvision.calibration.optics import Optics
from seedvision.calibration.pixels import to_grey
from seedvision.calibration.spec import TapeScale
from seedvision.calibration.tape.band import Band, follow_bands
from seedvision.calibration.tape.locate import candidate_lines
from seedvision.calibration.tape.ticks import Ticks, count_ticks
from seedvision.calibration.tape.unit import INCH_MM, TICK_MM, Pattern, could_be, read_pattern
from seedvision.core.arrays import FloatArray, Image
from seedvision.core.errors import InputError
from seedvision.core.notice import Notice, notice

# The outline that is never seed reaches this far from the tape's middle, and past its ends, in widths.
OUTLINE_REACH, OUTLINE_OVERRUN = 0.6, 1.5
# Two scales on one tape must agree to this share.
SIDES_AGREE = 0.03
# Perspective is extended over the picture only from a tape that spans this share of it.
MIN_SPAN_FOR_PERSPECTIVE = 0.3
# Quarter inches look too much like 5 mm ticks to be read unless the user says that the tape is in inches.
QUARTER_INCHES = 4
# Seeds lie about this many tape widths from it, where a tilt across the tape changes the scale.
ROW_OFFSET_WIDTHS = 3
MAX_ERROR_PCT, GOOD_ERROR_PCT = 12.0, 3.0
_SAY_WHICH = "--scale tape:1mm, tape:2mm, tape:5mm, tape:10mm, tape:in"


class _Search(NamedTuple):
    longest_px: int
    candidates: int
    min_weight: float = 0.0


# A glance must cost little where there is no tape; only the last search sees every pixel.
GLANCE, USUAL_SEARCH, FULL_SEARCH = _Search(1400, 2, 10.0), _Search(2100, 5), _Search(8400, 5)


class Reading(NamedTuple):
    """One edge of a tape."""

    band: Band
    ticks: Ticks
    pattern: Pattern | None

    @property
    def sure(self) -> bool:
        return self.pattern is not None and self.pattern.sure


def ground_from_tape(image: Image, spec: TapeScale, optics: Optics) -> Calibrated:
    readings = _best_readings(image, USUAL_SEARCH)
    if not any(reading.sure for reading in readings) and max(image.shape) > USUAL_SEARCH.longest_px:
        readings = _best_readings(image, FULL_SEARCH) or readings
    if not readings:
        raise ScaleNotFoundError(
            "no tape was found whose ticks can be counted. Lay it straight and clean beside the seeds and come "
            "closer, or give two of its marks and their distance (--scale points:x1,y1,x2,y2,400mm).",
            "未找到刻度可辨的卷尺。请把卷尺拉直、擦净后放在种子旁并靠近拍摄；"
            "或给出尺上两个刻度的像素坐标及距离（--scale points:x1,y1,x2,y2,400mm）。",
        )
    reading, tick_mm, warnings = _settle_unit(readings, spec)
    ground = _ground(reading, tick_mm, optics)
    if (ground.error_pct or 0) > GOOD_ERROR_PCT:
        en = (
            f"The tape is short, uneven or far from the middle of the picture, so lengths may be off by "
            f"{ground.error_pct:.0f}%. Lay it flat and straight, close beside the whole row."
        )
        zh = f"卷尺较短、不平或远离画面中央，长度误差可达 {ground.error_pct:.0f}%。请把卷尺拉直放平，紧靠整行种子。"
        warnings.append(notice("scale_uncertain", en, zh))
    return Calibrated(ground, [_outline(reading.band)], warnings)


def tape_outlines(image: Image) -> list[FloatArray]:
    """The outline of a tape, if there plainly is one, for a picture that takes its scale from elsewhere."""
    return [_outline(reading.band) for reading in _best_readings(image, GLANCE) if reading.sure][:1]


def _readings(image: Image, search: _Search) -> Iterator[list[Reading]]:
    grey = to_grey(image)
    for line in candidate_lines(grey, search.longest_px, search.min_weight)[: search.candidates]:
        for band in follow_bands(image, line):
            sides = (count_ticks(grey, band, side) for side in (-1, 1))
            yield [Reading(band, ticks, read_pattern(ticks)) for ticks in sides if ticks]


def _best_readings(image: Image, search: _Search) -> list[Reading]:
    """The edges of the first tape that is sure of its unit, or else of the first with any pattern; the better first."""
    best: list[Reading] = []
    for readings in _readings(image, search):
        readings = [reading for reading in readings if reading.pattern]
        readings.sort(key=lambda reading: (not reading.sure, -reading.ticks.width_ticks))
        if readings and readings[0].sure:
            return readings
        best = best or readings
    return best


def _settle_unit(readings: list[Reading], spec: TapeScale) -> tuple[Reading, float, list[Notice]]:
    if spec.tick_mm is not None:
        return _stated_metric(readings, spec.tick_mm)
    repeats = INCH_MM.keys() if spec.inches else TICK_MM.keys() - {QUARTER_INCHES}
    scales = [
        (reading, reading.pattern.tick_mm)
        for reading in readings
        if reading.pattern and reading.pattern.sure and reading.pattern.repeat in repeats
    ]
    if scales and _agree(scales):
        return *scales[0], []
    if spec.inches:
        raise InputError(
            "the inches on this tape cannot be made out. Come closer, name a metric tick if it has one, or give two "
            "of its marks and their distance (--scale points:x1,y1,x2,y2,12in).",
            "无法辨认卷尺上的英寸刻度。请靠近拍摄；若为公制卷尺请指明最小刻度；"
            "或给出尺上两个刻度的像素坐标及距离（--scale points:x1,y1,x2,y2,12in）。",
        )
    raise InputError(
        f"a tape was found, but not what its ticks are worth. Name the distance between its finest ticks: {_SAY_WHICH}.",
        f"已找到卷尺，但无法确定刻度值。请指明最小刻度：{_SAY_WHICH}。",
    )


def _agree(scales: list[tuple[Reading, float]]) -> bool:
    """Whether a tape's edges give one length for the part of it where both were read."""
    starts_px, ends_px = np.array([reading.ticks.along_px[[0, -1]] for reading, _ in scales]).T
    shared_px = [starts_px.max(), ends_px.min()]
    lengths_mm = [
        np.ptp(np.interp(shared_px, ticks.along_px, ticks.counted)) * tick_mm for (_, ticks, _), tick_mm in scales
    ]
    return bool(max(lengths_mm) <= min(lengths_mm) * (1 + SIDES_AGREE))


def _stated_metric(readings: list[Reading], tick_mm: float) -> tuple[Reading, float, list[Notice]]:
    """The user's word holds, unless the ticks that show plainly are other ones."""
    patterns = [(reading, reading.pattern) for reading in readings if reading.pattern]
    for reading, pattern in patterns:
        if pattern.tick_mm == tick_mm:
            return reading, tick_mm, []
    reading, pattern = patterns[0]
    if could_be(reading.ticks, tick_mm) and not (pattern.tick_mm >= 5 * tick_mm or pattern.repeat in INCH_MM):
        en = f"The tape's ticks look {pattern.tick_mm:g} mm apart, and {tick_mm:g} mm was used as stated. Check the tape."
        zh = f"卷尺刻度看起来是 {pattern.tick_mm:g} mm，现按指定的 {tick_mm:g} mm 计算。请核对卷尺。"
        return reading, tick_mm, [notice("tape_unit_differs", en, zh)]
    if not pattern.sure:
        raise InputError(
            f"the ticks that show on this tape are not {tick_mm:g} mm apart; the finest may be too small to see. Come "
            "closer, or give two of its marks and their distance (--scale points:x1,y1,x2,y2,400mm).",
            f"画面中可辨的刻度间距不是 {tick_mm:g} mm，最小刻度可能太细而无法分辨。请靠近拍摄，"
            "或给出尺上两个刻度的像素坐标及距离（--scale points:x1,y1,x2,y2,400mm）。",
        )
    en = f"No {tick_mm:g} mm ticks show on the tape. The scale was read from its {pattern.tick_mm:.3g} mm ticks."
    zh = f"卷尺上看不到 {tick_mm:g} mm 刻度，已按其 {pattern.tick_mm:.3g} mm 刻度读取比例尺。"
    return reading, pattern.tick_mm, [notice("tape_unit_differs", en, zh)]


def _ground(reading: Reading, tick_mm: float, optics: Optics) -> GroundMap:
    """Ticks that crowd towards one end show a tilt along the tape, which is removed. A tilt across it cannot be seen."""
    axes, (u, v), x_mm = _tick_places(reading, tick_mm, optics)
    slope, offset, crowding = np.linalg.lstsq(np.column_stack([u, np.ones(len(u)), -u * x_mm]), x_mm)[0]
    # A wave of this height along the tape stretches the parts between its crests.
    uneven_pct = 100 * 4 * np.pi * np.std((slope * u + offset) / (crowding * u + 1) - x_mm) / np.ptp(x_mm)
    unseen_pct = optics.tilt_error_pct(max(abs(v.mean()), ROW_OFFSET_WIDTHS * reading.band.mean_width_px))
    errors_pct = [uneven_pct, unseen_pct, 100 / np.ptp(u)]
    if np.ptp(u) < MIN_SPAN_FOR_PERSPECTIVE * max(optics.size_px):
        reach_px = abs(u.mean()) + max(optics.size_px) / 4
        errors_pct += [200 * crowding * reach_px, optics.tilt_error_pct(reach_px)]
        slope, crowding = np.polyfit(u, x_mm, 1)[0], 0.0
    along_scale = slope - offset * crowding
    across_scale = along_scale / np.hypot(1, crowding * optics.likely_focal_px)
    from_centre = np.vstack([np.column_stack([axes, -axes @ plane.centre_of(optics.size_px)]), [0, 0, 1]])
    homography = np.array([[along_scale, 0, 0], [0, across_scale, 0], [crowding, 0, 1]]) @ from_centre
    error_pct = float(np.linalg.norm(errors_pct))
    if error_pct > MAX_ERROR_PCT or not plane.shows_only_ground(homography, optics.size_px):
        raise InputError(
            "the tape is seen too obliquely, or too little of it can be read. Lay it flat and clean along the whole "
            "row, and hold the camera level.",
            "卷尺的拍摄角度过于倾斜，或可辨认的部分太短。请把卷尺擦净后沿整行放平，并让相机保持水平。",
        )
    homography = plane.aligned_with_picture(homography, optics.size_px)
    return optics.tilted_ground(homography, "tape", error_pct, optics.known_focal_px)


def _tick_places(reading: Reading, tick_mm: float, optics: Optics) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The tape's axes, its ticks along and across them from the picture's centre, and their distances on the ground."""
    band, ticks, _ = reading
    picks = np.flatnonzero(ticks.seen)[:: max(1, len(ticks.seen) // 200)]
    points_px = optics.undistort(band.points(ticks.along_px[picks], np.array([ticks.across]))[0])
    along = (points_px[-1] - points_px[0]) / np.linalg.norm(points_px[-1] - points_px[0])
    axes = np.array([along, [-along[1], along[0]]])
    places_px = axes @ (points_px - plane.centre_of(optics.size_px)).T
    du, dv = np.diff(places_px)
    # A curved tape is longer than the ground it spans.
    x_mm = np.append(0, np.cumsum(np.diff(ticks.counted[picks]) * du / np.hypot(du, dv))) * tick_mm
    return axes, places_px, x_mm - x_mm.mean()


def _outline(band: Band) -> FloatArray:
    overrun_px = OUTLINE_OVERRUN * band.mean_width_px
    along_px = np.linspace(band.span_px[0] - overrun_px, band.span_px[1] + overrun_px, 16)
    one_side, other_side = band.points(along_px, np.array([-OUTLINE_REACH, OUTLINE_REACH]))
    return np.vstack([one_side, other_side[::-1]])
