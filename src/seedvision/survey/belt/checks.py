"""What a belt survey has to admit: each check gives a warning, or nothing."""

import math
from collections.abc import Iterator

import numpy as np

from seedvision.core.notice import Notice, notice
from seedvision.core.settings import Settings
from seedvision.detection.belt.scan import FAINTEST_SD
from seedvision.survey.belt.counting import Tally, stated_rows
from seedvision.survey.belt.grid import Grid
from seedvision.survey.belt.mapping import Mapped

# The limits below are where benchmarks/stress_sweep.py begins to show wrong counts, with some room.
_LEAST_WIDTH_PX = 3.0
_MOST_BLUR_LENGTHS = 2.5
_LEAST_MARGIN = 1.25
_LEAST_STEADINESS = 0.75
_MOST_LOG_AREA_SD = 0.26
_SPEED_TOLERANCE = 0.05
_ENCODER_TOLERANCE = 0.02
_UNEVEN_SCALE = 0.03
_SHUTTER_STRETCH = 0.015
_SLOW_MOTIONS = (2, 4, 8, 16, 32)
_MANY_LOST = 0.01


def picture_warnings(tally: Tally, grid: Grid) -> Iterator[Notice]:
    """Whether the seeds were seen well enough to be counted."""
    mm_per_px = grid.lookout.ground.mm_per_px
    width_px = min(lot.width_mm for lot in tally.lots) / mm_per_px
    if width_px < _LEAST_WIDTH_PX:
        yield notice(
            "seeds_too_small",
            f"A seed is only about {width_px:.0f} pixels wide, so some may be missed and touching ones counted as "
            "one. Move the camera closer, or film at a higher resolution.",
            f"种子宽度只有约 {width_px:.0f} 像素，可能漏检，相互接触的种子也可能被计为一粒。请将相机移近，或提高拍摄分辨率。",
        )
    if blurred := [lot for lot in tally.lots if lot.blur_mm > _MOST_BLUR_LENGTHS * lot.length_mm]:
        yield notice(
            "motion_blur",
            f"Seeds are smeared over {blurred[0].blur_mm:.0f} mm, so two that lie close may be counted as one. "
            "Shorten the exposure and add light.",
            f"种子拖影长达 {blurred[0].blur_mm:.0f} mm，相距很近的两粒可能被计为一粒。请缩短曝光时间并加强照明。",
        )
    log_margins = np.log([item.find.salience / FAINTEST_SD for item in tally.items if not item.stray])
    middle, low = np.quantile(log_margins, [0.5, 0.16])
    if middle - 2.5 * (middle - low) < math.log(_LEAST_MARGIN):
        yield notice(
            "low_contrast",
            "The seeds barely stand out from the belt, so some may have been missed. Add light, or use a belt of another colour.",
            "种子与输送带反差很小，可能有漏检。请加强照明，或换用其他颜色的输送带。",
        )
    if max(lot.log_area_sd for lot in tally.lots) > _MOST_LOG_AREA_SD:
        yield notice(
            "seeds_unlike",
            "What was counted varies too much in size to be one lot of seed. Check the report's picture, clean the belt, and give --seed.",
            "计入的目标大小差异过大，不像同一批种子。请核对报告中的图片，清理输送带，并指定 --seed。",
        )
    if np.mean([item.find.steadiness for item in tally.items if not item.stray]) < _LEAST_STEADINESS:
        yield notice(
            "seeds_unsteady",
            "The seeds do not keep their places as the belt crosses the picture, so some may be missed or counted "
            "twice. If they roll or bounce, film further from the meter. If the camera is tilted, use `seedvision "
            "calibrate rig`.",
            "输送带经过画面时种子的位置不固定，可能漏检或重复计数。若种子滚动或弹跳，请在离排种器更远处拍摄；"
            "若相机倾斜，请使用 `seedvision calibrate rig`。",
        )
    edges_mm = grid.to_mm(np.array([[0, 0], [0, grid.height - 1]]))[:, 1]
    pairs = zip(tally.lanes, tally.lots, strict=True)
    if any(np.abs(edges_mm - lane.y_mm).min() < 2.5 * lane.sd_mm + lot.width_mm for lane, lot in pairs):
        yield notice(
            "row_at_edge",
            "A row runs along the edge of the picture or of --region, so seeds that fell outside it count as "
            "misses. Bring the row nearer the middle.",
            "有一行紧靠画面或 --region 的边缘，落在画面外的种子会被计为漏播。请让种子行靠近画面中央。",
        )


def map_warnings(mapped: Mapped, settings: Settings) -> Iterator[Notice]:
    rows = mapped.seed_map.rows
    if breaks := max(len(row.stretches) for row in rows) - 1:
        yield notice(
            "view_lost",
            f"The belt could not be followed at {breaks} place(s). No spacing is counted across them, so a miss "
            "there is not in the indices. A higher frame rate, a longer view or marks on the belt help.",
            f"有 {breaks} 处无法跟踪输送带。跨越这些位置的粒距未计入，其中的漏播不会反映在指数中。提高帧率、加长视野或在带面上做标记均有帮助。",
        )
    if (stated := stated_rows(settings)) and stated != len(rows):
        yield notice(
            "row_count",
            f"{stated} row(s) were expected and {len(rows)} found. Check that every row is in the picture.",
            f"应有 {stated} 行，实际找到 {len(rows)} 行。请确认各行都在画面内。",
        )
    if mapped.lap_mm:
        yield notice(
            "belt_repeats",
            f"The same seeds come round again after {mapped.lap_mm / 1000:.2f} m of belt. Only the first lap is counted.",
            f"输送带每运行 {mapped.lap_mm / 1000:.2f} m，同一批种子就再次出现。只统计了第一圈。",
        )
    if (uneven := mapped.optics.unevenness) > _UNEVEN_SCALE:
        yield notice(
            "uneven_scale",
            f"The scale changes by {100 * uneven:.0f}% between the middle of the picture and its end: the camera is "
            "tilted or the lens distorts. This was corrected, taking the given scale to hold in the middle. "
            "`seedvision calibrate rig` is more exact.",
            f"画面中央与端部的比例尺相差 {100 * uneven:.0f}%：相机倾斜或镜头有畸变。"
            "已按给定比例尺适用于画面中央进行校正。使用 `seedvision calibrate rig` 更准确。",
        )


def lost_frames_warnings(lost: int, frames: int, unfollowed: int) -> Iterator[Notice]:
    if lost > _MANY_LOST * frames:
        yield notice(
            "frames_lost",
            f"{lost} frame(s) are missing from the video. The belt's travel is measured from the pictures, so this alone does no harm.",
            f"视频中缺少 {lost} 帧。输送带行程由画面测得，仅此一项不影响结果。",
        )
    if unfollowed:
        yield notice(
            "part_not_measured",
            f"In {unfollowed} frame(s) something passed but the belt could not be followed, and they are left out. "
            "A higher frame rate, a longer view or a steadier camera helps.",
            f"有 {unfollowed} 帧画面中有物体经过，但无法跟踪输送带，这些帧未计入。提高帧率、加长视野或固定好相机会有帮助。",
        )


def slow_motion(measured_m_s: float, stated_m_s: float | None) -> int | None:
    """How many times slower than life the video plays, if the stated speed says that it does."""
    ratio = (stated_m_s or 0) / measured_m_s
    return next((times for times in _SLOW_MOTIONS if abs(ratio / times - 1) < _SPEED_TOLERANCE), None)


def speed_warnings(measured_m_s: float, stated_m_s: float | None) -> Iterator[Notice]:
    if times := slow_motion(measured_m_s, stated_m_s):
        yield notice(
            "slow_motion",
            f"By the video's clock the belt runs at {measured_m_s:.2f} m/s, 1/{times} of --belt-speed. If the video "
            "is in slow motion, the spacings are right. If not, check the scale.",
            f"按视频时间计，带速为 {measured_m_s:.2f} m/s，是 --belt-speed 的 1/{times}。若为慢动作视频，粒距不受影响；否则请检查比例尺。",
        )
    elif stated_m_s and abs(measured_m_s / stated_m_s - 1) > _SPEED_TOLERANCE:
        yield notice(
            "belt_speed_differs",
            f"The pictures give a belt speed of {measured_m_s:.2f} m/s, and --belt-speed says {stated_m_s:.2f} m/s. "
            "The spacings come from the pictures. Check the scale and the stated speed.",
            f"由画面测得的带速为 {measured_m_s:.2f} m/s，而 --belt-speed 为 {stated_m_s:.2f} m/s。粒距以画面为准。请检查比例尺和给定带速。",
        )


def encoder_warnings(ratio: float | None) -> Iterator[Notice]:
    if ratio is None:
        yield notice(
            "encoder_unused",
            "The encoder log was not used: it shows no travel at the video's times. Its time must count from the "
            "start of the video, and the frames must have timestamps.",
            "未使用编码器记录：在视频对应的时间内没有行程。记录的时间须从视频开始计，且各帧须带有时间戳。",
        )
    elif abs(ratio - 1) > _ENCODER_TOLERANCE:
        yield notice(
            "encoder_differs",
            f"The travel in the pictures differs from the encoder's by {100 * (ratio - 1):+.1f}%. The spacings come "
            "from the pictures. Check the scale, and the encoder's wheel for slip.",
            f"画面测得的行程与编码器相差 {100 * (ratio - 1):+.1f}%。粒距以画面为准。请检查比例尺，以及编码器轮是否打滑。",
        )


def shutter_warnings(mapped: Mapped, step_mm: float) -> Iterator[Notice]:
    """For a run with no --readout. `step_mm` is the travel a frame: a readout can take all of a frame's time."""
    stretch = abs(step_mm * mapped.optics.lookout.readout_per_mm[0])
    if stretch > _SHUTTER_STRETCH:
        yield notice(
            "rolling_shutter",
            "The belt moves across the sensor's rows, so a rolling shutter could make every spacing wrong by up to "
            f"{100 * stretch:.0f}%. Turn the camera so that the belt runs along the picture's long side, or give "
            "--readout (0ms for a global shutter).",
            f"输送带沿传感器逐行读出的方向运动，卷帘快门可能使所有粒距偏差达 {100 * stretch:.0f}%。请转动相机，"
            "使输送带沿画面长边运动，或指定 --readout（全局快门为 0ms）。",
        )
