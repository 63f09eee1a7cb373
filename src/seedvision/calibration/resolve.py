"""From a run's settings and one of its pictures to a ground map."""

from dataclasses import replace

import numpy as np

from seedvision.calibration.cards import ground_from_cards
from seedvision.calibration.coin import ground_from_coin
from seedvision.calibration.ground import Calibrated, GroundMap
from seedvision.calibration.lens import Lens
from seedvision.calibration.markers import find_markers
from seedvision.calibration.optics import Optics
from seedvision.calibration.plane import centre_of
from seedvision.calibration.resolution import check_resolution
from seedvision.calibration.rig import Rig, load_calibration
from seedvision.calibration.spec import (
    EXAMPLES,
    CoinScale,
    FixedScale,
    MarkerScale,
    PointsScale,
    ScaleSpec,
    TapeScale,
    parse_scale,
)
from seedvision.calibration.tape.scale import ground_from_tape, tape_outlines
from seedvision.capture.frame import Frame
from seedvision.core.arrays import Size
from seedvision.core.errors import InputError
from seedvision.core.notice import Notice, notice
from seedvision.core.settings import Settings

# Doubts about a rig that hold for every run made with it.
LASTING_DOUBTS = ("rig_uncertain", "board_not_square", "camera_height_differs")
CLICK_ERROR_PX = 1.0
GOOD_POINTS_ERROR_PCT = 1.5
# Varieties and grades of a crop differ in length by less than this factor; a misread tape differs by 2 or more.
SEED_SIZE_FACTOR = 1.6


def resolve_ground(settings: Settings, frame: Frame) -> Calibrated:
    """The ground map that --scale and --calibration give for this picture."""
    if settings.scale is None:
        return _from_rig(settings, frame.size_px)
    spec = parse_scale(settings.scale)
    lens, warnings = resolve_lens(settings, frame.size_px)
    try:
        found = _from_spec(spec, frame, Optics(frame.size_px, lens, frame.focal_px, settings.camera_height_mm))
    except InputError as error:
        placed = error.within(frame.name or f"--scale {settings.scale}")
        raise type(error)(*placed.text) from error
    return found._replace(warnings=warnings + found.warnings)


def resolve_lens(settings: Settings, size_px: Size) -> tuple[Lens | None, list[Notice]]:
    """The lens file that goes with --scale, if there is one, for pictures of this size."""
    if settings.calibration is None:
        return None, []
    stored = load_calibration(settings.calibration)
    if isinstance(stored, Rig):
        raise InputError(
            f"{settings.calibration} is a rig file and holds its own scale. Leave out --scale or --calibration.",
            f"{settings.calibration} 是台架标定文件，已包含比例尺。请去掉 --scale 或 --calibration 中的一个。",
        )
    return stored.resized(size_px), check_resolution(settings.calibration, stored.size_px, size_px)


def check_seed_size(settings: Settings, measured_length_mm: float | None) -> list[Notice]:
    """Cross-check the scale with the seeds' median length. A tape whose unit was only inferred is refused."""
    expected_mm = settings.seed_length_mm
    if not expected_mm or not measured_length_mm:
        return []
    if 1 / SEED_SIZE_FACTOR < measured_length_mm / expected_mm < SEED_SIZE_FACTOR:
        return []
    en = f"At this scale the seeds are {measured_length_mm:.1f} mm long, and about {expected_mm:g} mm is expected."
    zh = f"按此比例尺，种子长 {measured_length_mm:.1f} mm，而预期约为 {expected_mm:g} mm。"
    if settings.scale is not None and parse_scale(settings.scale) == TapeScale():
        raise InputError(
            f"{en} The tape may be misread. Name its finest tick (--scale tape:1mm, tape:2mm, tape:5mm or tape:in), "
            "or correct --seed or --seed-size.",
            f"{zh}卷尺可能读错。请指明最小刻度（--scale tape:1mm、tape:2mm、tape:5mm 或 tape:in），"
            "或更正 --seed、--seed-size。",
        )
    return [notice("scale_seed_mismatch", f"{en} Check the scale and --seed.", f"{zh}请核对比例尺和 --seed。")]


def _from_rig(settings: Settings, size_px: Size) -> Calibrated:
    if settings.calibration is None:
        raise InputError(
            f"There is no scale to turn pixels into millimetres. Give --scale ({EXAMPLES}) or --calibration rig.json.",
            f"缺少比例尺，无法把像素换算为毫米。请给出 --scale（{EXAMPLES}）或 --calibration rig.json。",
        )
    rig = load_calibration(settings.calibration)
    if isinstance(rig, Lens):
        raise InputError(
            f"{settings.calibration} is a lens file, which holds no scale. Add --scale, or make a rig file with "
            "`seedvision calibrate rig`.",
            f"{settings.calibration} 是镜头文件，不含比例尺。请加上 --scale，或用 `seedvision calibrate rig` 生成台架标定文件。",
        )
    warnings = check_resolution(settings.calibration, rig.size_px, size_px)
    ground = rig.ground(size_px)
    if ground.camera_mm is None and settings.camera_height_mm:
        x, y = ground.to_ground(centre_of(size_px)).tolist()
        ground = replace(ground, camera_mm=(x, y, settings.camera_height_mm))
    return Calibrated(ground, [], warnings + [doubt for doubt in rig.warnings if doubt.code in LASTING_DOUBTS])


def _from_spec(spec: ScaleSpec, frame: Frame, optics: Optics) -> Calibrated:
    if isinstance(spec, MarkerScale):
        return ground_from_cards(find_markers(frame.bgr()), spec.side_mm, optics)
    if isinstance(spec, CoinScale):
        return ground_from_coin(frame.bgr(), spec.diameter_mm, optics)
    if isinstance(spec, TapeScale):
        return ground_from_tape(frame.bgr(), spec, optics)
    ground = optics.level_ground(spec.mm_per_px, "mm/px") if isinstance(spec, FixedScale) else _two_points(spec, optics)
    warnings = []
    if (ground.error_pct or 0) > GOOD_POINTS_ERROR_PCT:
        en = f"The two points are close, so lengths may be off by {ground.error_pct:.1f}%. Choose points farther apart."
        zh = f"两点距离较近，长度误差可达 {ground.error_pct:.1f}%。请选择相距更远的两点。"
        warnings.append(notice("scale_uncertain", en, zh))
    # A video is spared the search: a belt run has no time for it, and what lies still is no seed anyway.
    return Calibrated(ground, tape_outlines(frame.bgr()) if frame.time_s is None else [], warnings)


def _two_points(spec: PointsScale, optics: Optics) -> GroundMap:
    points_px = np.array([spec.first_px, spec.second_px])
    if (points_px < -CLICK_ERROR_PX).any() or (points_px > optics.size_px).any():
        size = "{} × {}".format(*optics.size_px)
        raise InputError(
            f"a point of --scale lies outside the picture, which is {size} pixels. Count x from the left and y from the top.",
            f"--scale 中有一点位于图像（{size} 像素）之外。x 从左边起算，y 从上边起算。",
        )
    first, second = optics.undistort(points_px)
    apart_px = float(np.linalg.norm(second - first))
    return optics.level_ground(spec.length_mm / apart_px, "points", 200 * CLICK_ERROR_PX / apart_px)
