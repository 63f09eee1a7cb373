"""From a source to shots: every usable picture with its place on the ground, in unbroken pieces."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from seedvision.calibration.ground import GroundMap
from seedvision.calibration.plane import tilt_deg, usual_focal_px
from seedvision.calibration.resolve import resolve_ground, resolve_lens
from seedvision.capture.frame import Frame
from seedvision.core.errors import InputError
from seedvision.core.notice import Notice, notice
from seedvision.core.settings import Settings
from seedvision.core.survey import Scale
from seedvision.survey.field.adjust import Adjusted, adjust
from seedvision.survey.field.keyframes import photo_keys, video_keys
from seedvision.survey.field.quality import named
from seedvision.survey.field.scales import ScaleFinder
from seedvision.survey.field.series import Series, read_series
from seedvision.survey.field.shots import Shot, window_of

# About two standard errors. Past this, scale alone can move a spacing into the next class often enough to matter.
_GOOD_SCALE_PCT = 2.0


class Placed(NamedTuple):
    """Each piece is a list of shots that share a plane. `relief_mm` is the SD of the ground about it."""

    pieces: list[list[Shot]]
    scale: Scale
    warnings: list[Notice]
    relief_mm: float = 0.0


def place_photo(frame: Frame, settings: Settings) -> Placed:
    ground, not_seeds, warnings = resolve_ground(settings, frame)
    window = window_of(frame.size_px, settings.region_px)
    shot = Shot(frame.index, frame.name, ground, window, not_seeds, tilt_deg(ground.homography, frame.size_px))
    return Placed([[shot]], ground.scale, [*warnings, _one_photo(ground)] if ground.source == "marker" else warnings)


def place_series(frames: Iterable[Frame], settings: Settings, *, video: bool) -> Placed:
    scales = ScaleFinder(settings)
    keys = (video_keys if video else photo_keys)(_checked(frames, settings), cards=scales.card_mm is not None)
    series = read_series(keys, scales, video=video)
    series, warnings = _usable(series, scales, video=video)
    lens, lens_warnings = resolve_lens(settings, series.views[0].size_px) if settings.scale else (None, [])
    adjusted = adjust(series, scales.card_mm, lens, video=video)
    error_pct = None if scales.is_assumed else round(adjusted.error_pct, 2)
    shots = [
        Shot(
            view.index,
            view.name,
            replace(ground, source=scales.source, error_pct=error_pct),
            window_of(view.size_px, settings.region_px),
            view.not_seeds,
            tilt,
        )
        for view, ground, tilt in zip(series.views, adjusted.grounds, adjusted.tilts_deg, strict=True)
    ]
    mm_per_px = float(np.median([shot.ground.mm_per_px for shot in shots]))
    warnings += [*(scales.warnings | {it.code: it for it in lens_warnings}).values()]
    warnings += [] if scales.is_assumed else _scale_warnings(series, adjusted)
    pieces = [[shots[view] for view in piece] for piece in series.pieces()]
    scale = Scale(mm_per_px=mm_per_px, source=scales.source, error_pct=error_pct)
    return Placed(pieces, scale, warnings, adjusted.relief_mm)


def _checked(frames: Iterable[Frame], settings: Settings) -> Iterator[Frame]:
    """Refuses a wrong region or lens file at the first picture it does not fit, not after the whole series."""
    sizes = set()
    for frame in frames:
        if frame.size_px not in sizes:
            sizes.add(frame.size_px)
            window_of(frame.size_px, settings.region_px)
            if settings.scale and len(sizes) == 1:
                resolve_lens(settings, frame.size_px)
        yield frame


def _usable(series: Series, scales: ScaleFinder, *, video: bool) -> tuple[Series, list[Notice]]:
    """The series without the views that cannot be placed, and a warning for each break in it."""
    views, pieces = series.views, series.pieces()
    scaled = [piece for piece in pieces if any(views[view].markers or views[view].rulers for view in piece)]
    if not scaled:
        raise scales.failure or _NO_CARD
    # A piece that its neighbours reach across shows their ground a second time; so may one blurred frame of a video.
    within = [piece for piece in pieces if any(it[0] < piece[0] and piece[-1] < it[-1] for it in scaled)]
    spanned = [piece for piece in within if series.steps_over(piece)]
    kept = [piece for piece in scaled if piece not in spanned and (len(piece) > 1 or not video)] or scaled[:1]
    unscaled = [piece for piece in pieces if piece not in scaled + spanned and (len(piece) > 1 or not video)]
    warnings = []
    if len(kept) > 1:
        gaps = [f"{views[before[-1]].name} – {views[after[0]].name}" for before, after in pairwise(kept)]
        warnings.append(_view_lost(gaps) if video else _no_overlap(gaps))
    if unscaled:
        spans = [dict.fromkeys((views[piece[0]].name, views[piece[-1]].name)) for piece in unscaled]
        warnings.append(_without_scale([" … ".join(span) for span in spans]))
    if spanned and not video:
        warnings.append(_not_matched([views[view].name for piece in spanned for view in piece]))
    return series.only(sorted(view for piece in kept for view in piece)), warnings


def _scale_warnings(series: Series, adjusted: Adjusted) -> list[Notice]:
    warnings = []
    if adjusted.error_pct > _GOOD_SCALE_PCT:
        warnings.append(
            notice(
                "scale_uncertain",
                f"Lengths may be off by {adjusted.error_pct:.1f}%. Lay a card flat beside the row about every metre, "
                "and let each photo overlap the last by half.",
                f"长度误差可达 {adjusted.error_pct:.1f}%。请在种行旁每隔约 1 m 平放一张标记卡，并使相邻照片重叠一半。",
            )
        )
    if adjusted.odd_scales:
        names = named([series.views[view].name for view in adjusted.odd_scales])
        warnings.append(
            notice(
                "scales_disagree",
                f"The card, tape or coin in {names.en} disagrees with the others by more than 3%. Check that all are "
                "the same size and lie flat on the ground.",
                f"{names.zh} 中的标记卡、卷尺或硬币与其他画面相差超过 3%。请确认其尺寸一致且平放在地面上。",
            )
        )
    return warnings


_NO_CARD = InputError(
    "No marker card is wholly in view in any picture. Lay cards flat beside the row with their white border "
    "showing, or give another --scale.",
    "所有画面中都没有完整的标记卡。请把标记卡平放在种行旁并露出白边，或改用其他 --scale。",
)


def _one_photo(ground: GroundMap) -> Notice:
    """Cards are too wide to lie in a furrow, and one photo cannot show how deep it is."""
    height_mm = ground.camera_mm[2] if ground.camera_mm else usual_focal_px(ground.size_px) * ground.mm_per_px
    return notice(
        "depth_not_seen",
        f"One photo cannot show depth, so the seeds were taken to lie level with the cards. In a furrow, spacings come "
        f"out {1000 / height_mm:.1f}% short for every 10 mm of depth. Two overlapping photos measure the depth.",
        f"单张照片无法判断深度，因此按种子与标记卡等高计算。若种子位于沟底，沟深每增加 10 mm，粒距约偏小 {1000 / height_mm:.1f}%。"
        "拍摄两张相互重叠的照片即可测出深度。",
    )


def _no_overlap(gaps: list[str]) -> Notice:
    names = named(gaps)
    return notice(
        "photos_do_not_overlap",
        f"These photos do not overlap enough to be joined: {names.en}. The stretch ends there, and no spacing is "
        "counted across the gap. Let each photo overlap the last by half.",
        f"以下照片重叠不足，无法拼接：{names.zh}。测量区段在此中断，跨越断口的粒距不计。请使相邻照片重叠一半。",
    )


def _view_lost(gaps: list[str]) -> Notice:
    names = named(gaps)
    return notice(
        "view_lost",
        f"The ground could not be followed at {names.en}. The stretch ends there, and no spacing is counted across "
        "the gap. Walk slowly and keep the camera on the row.",
        f"在 {names.zh} 无法跟踪地面。测量区段在此中断，跨越断口的粒距不计。请放慢步速，使相机始终对准种行。",
    )


def _without_scale(spans: list[str]) -> Notice:
    names = named(spans)
    return notice(
        "pictures_without_scale",
        f"Left out: {names.en}. They do not overlap the other pictures and show no scale of their own. Let each "
        "picture overlap the last by half, and lay cards or a tape along the whole row.",
        f"已排除：{names.zh}。这些画面与其他画面没有重叠，自身也没有比例参照。请使相邻画面重叠一半，并沿整行放置标记卡或卷尺。",
    )


def _not_matched(photos: list[str]) -> Notice:
    names = named(photos)
    return notice(
        "photo_not_matched",
        f"Left out: {names.en}, which could not be matched to the photos on either side. Those overlap each other, "
        "so the row is unbroken.",
        f"已排除 {names.zh}：无法与前后照片匹配。其前后照片彼此重叠，因此种行没有中断。",
    )
