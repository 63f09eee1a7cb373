"""Fitting a lens to views of a board, and refusing views that cannot settle it."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from seedvision.calibration.boards import Board, View
from seedvision.calibration.lens import Lens
from seedvision.calibration.plane import picture_grid, transform
from seedvision.calibration.stored import as_matrix
from seedvision.core.arrays import FloatArray, Size
from seedvision.core.errors import InputError
from seedvision.core.notice import Notice, notice

MIN_VIEWS = 6
MAX_VIEWS = 40
# Views closer than this share of the picture's diagonal are one view.
SAME_VIEW = 0.015
MIN_TILT_SPREAD_DEG = 12.0
MAX_FOCAL_ERROR_PCT = 5.0
MIN_COVERAGE_PCT, GOOD_COVERAGE_PCT = 20.0, 35.0
MAX_LENGTH_ERROR_PCT, GOOD_LENGTH_ERROR_PCT = 3.0, 0.5
# A richer model must cut the error by this share: needless terms run wild where the board never was.
WORTHWHILE_GAIN = 0.02
_MODELS = (
    cv2.CALIB_FIX_K2 | cv2.CALIB_FIX_K3 | cv2.CALIB_ZERO_TANGENT_DIST,
    cv2.CALIB_FIX_K3 | cv2.CALIB_ZERO_TANGENT_DIST,
    cv2.CALIB_FIX_K3,
    0,
)
_RETAKE = (
    "Take 10 to 20 pictures, tilting the board by about 30° in different directions and bringing it to every corner "
    "of the picture.",
    "请拍摄 10～20 张照片，让标定板朝不同方向倾斜约 30°，并移到画面的各个角落。",
)


class _Fit(NamedTuple):
    lens: Lens
    flags: int
    view_rms_px: FloatArray
    normals: FloatArray


def max_rms_px(size_px: Size) -> float:
    """The largest misfit of a usable calibration: one pixel, or more in a picture larger than 1080p."""
    return max(1.0, max(size_px) / 1920)


def fit_lens(views: Sequence[View], size_px: Size, board: Board) -> Lens:
    views = _distinct(views, size_px)
    if len(views) < MIN_VIEWS:
        raise _refusal(
            f"The board is seen in only {len(views)} different position(s); at least {MIN_VIEWS} are needed.",
            f"只拍到标定板的 {len(views)} 个不同位置，至少需要 {MIN_VIEWS} 个。",
        )
    views, warnings = _without_outliers(views, size_px)
    fit = _simplest_fit(views, size_px)
    lens = fit.lens.model_copy(
        update={"coverage_pct": _coverage_pct(views, size_px), "views": len(views), "board": str(board)}
    )
    _refuse_poor(lens, fit.normals)
    error_pct = _length_error_pct(views, fit)
    if not error_pct <= MAX_LENGTH_ERROR_PCT or not lens.is_invertible():
        raise _refusal(
            "The views do not settle the distortion near the edges of the picture.", "这些照片无法确定画面边缘的畸变。"
        )
    if (lens.coverage_pct or 0) < GOOD_COVERAGE_PCT or error_pct > GOOD_LENGTH_ERROR_PCT:
        warnings.append(
            notice(
                "lens_edges_unsure",
                f"The board covered {lens.coverage_pct:.0f}% of the picture, and lengths may be off by "
                f"{error_pct:.2f}%, more at the edges. Add views with the board in the corners.",
                f"标定板覆盖了画面的 {lens.coverage_pct:.0f}%，长度误差可达 {error_pct:.2f}%，边缘处更大。"
                "请补拍标定板位于画面四角的照片。",
            )
        )
    return lens.model_copy(update={"error_pct": error_pct, "warnings": tuple(warnings)})


def _refusal(en: str, zh: str) -> InputError:
    return InputError(f"{en} {_RETAKE[0]}", zh + _RETAKE[1])


def _distinct(views: Sequence[View], size_px: Size) -> list[View]:
    """The views that differ most from one another, in their own order."""
    if not views:
        return []
    directions = np.array([[1, 0], [1, 1], [0, 1], [-1, 1]]) / np.sqrt([[1], [2], [1], [2]])
    # A board's reach in eight directions does not depend on which corner was counted first.
    outlines = np.array([(view.corners_px @ np.vstack([directions, -directions]).T).max(axis=0) for view in views])
    chosen, apart_px = [0], np.full(len(views), np.inf)
    while len(chosen) < MAX_VIEWS:
        apart_px = np.minimum(apart_px, np.abs(outlines - outlines[chosen[-1]]).max(axis=1))
        if apart_px.max() < SAME_VIEW * np.hypot(*size_px):
            break
        chosen.append(int(apart_px.argmax()))
    return [views[index] for index in sorted(chosen)]


def _fit(views: Sequence[View], size_px: Size, flags: int) -> _Fit:
    on_board = [np.pad(view.board_mm, ((0, 0), (0, 1))).astype(np.float32) for view in views]
    in_picture = [view.corners_px.astype(np.float32) for view in views]
    try:
        rms_px, matrix, distortion, turns, _, deviations, _, view_rms_px = cv2.calibrateCameraExtended(
            on_board, in_picture, size_px, np.eye(3), np.zeros(5), flags=flags
        )
        lens = Lens(
            size_px=size_px,
            camera_matrix=as_matrix(matrix),
            distortion=np.ravel(distortion).tolist(),
            rms_px=rms_px,
            focal_error_pct=float(200 * np.ravel(deviations)[0] / matrix[0, 0]),
        )
    except (cv2.error, ValueError) as error:
        raise _refusal("The views are too alike to fit a lens.", "各张照片过于相似，无法标定镜头。") from error
    return _Fit(lens, flags, np.ravel(view_rms_px), np.array([cv2.Rodrigues(turn)[0][:, 2] for turn in turns]))


def _without_outliers(views: list[View], size_px: Size) -> tuple[list[View], list[Notice]]:
    """Leave out, worst first, up to a quarter of the views: those that were shaken or bent."""
    kept, dropped = list(views), []
    while len(kept) > max(MIN_VIEWS, 0.75 * len(views)):
        errors_px = _fit(kept, size_px, _MODELS[-1]).view_rms_px
        if errors_px.max() < max(2.5 * float(np.median(errors_px)), max_rms_px(size_px) / 2):
            break
        dropped.append(kept.pop(int(errors_px.argmax())).name)
    if not dropped:
        return kept, []
    names = ", ".join(dropped)
    en = f"Left out because the board fits badly, as when it is blurred or bent: {names}."
    return kept, [notice("lens_views_dropped", en, f"以下照片拟合较差（可能模糊或标定板弯曲），已排除：{names}。")]


def _simplest_fit(views: Sequence[View], size_px: Size) -> _Fit:
    fits = [_fit(views, size_px, flags) for flags in _MODELS]
    fits = [fit for fit in fits if fit.lens.is_invertible()] or fits
    best_px = min(fit.lens.rms_px for fit in fits)
    return next(fit for fit in fits if fit.lens.rms_px <= best_px * (1 + WORTHWHILE_GAIN))


def _coverage_pct(views: Sequence[View], size_px: Size) -> float:
    hull = cv2.convexHull(np.vstack([view.corners_px for view in views]).astype(np.float32))
    return 100 * cv2.contourArea(hull) / (size_px[0] * size_px[1])


def _refuse_poor(lens: Lens, normals: FloatArray) -> None:
    if lens.rms_px > (limit_px := max_rms_px(lens.size_px)):
        raise InputError(
            f"The lens fits poorly: the error is {lens.rms_px:.2f} px and the limit {limit_px:.1f} px. Glue the board "
            "to something flat, hold it still, and lock the focus and zoom. A fisheye lens cannot be used.",
            f"镜头拟合较差：误差为 {lens.rms_px:.2f} 像素，上限为 {limit_px:.1f} 像素。请把标定板贴在平板上，"
            "拍摄时保持静止，并锁定对焦和变焦。不支持鱼眼镜头。",
        )
    spread_deg = np.degrees(np.arccos(min(1.0, np.abs(normals @ normals.T).min())))
    if spread_deg < MIN_TILT_SPREAD_DEG or (lens.focal_error_pct or 0) > MAX_FOCAL_ERROR_PCT:
        raise _refusal(
            "The views are too alike: the board faces nearly the same way in all of them.",
            "各张照片过于相似：标定板的朝向几乎相同。",
        )
    if (lens.coverage_pct or 0) < MIN_COVERAGE_PCT:
        raise _refusal(
            f"The board covered only {lens.coverage_pct:.0f}% of the picture.",
            f"标定板只覆盖了画面的 {lens.coverage_pct:.0f}%。",
        )


def _length_error_pct(views: Sequence[View], fit: _Fit) -> float:
    """Two standard errors of a length, by a jackknife over groups of views. Tilt is left to the rig's fit."""
    grid_px = picture_grid(fit.lens.size_px)
    straight = fit.lens.undistort(grid_px)
    groups, strains = min(len(views), MIN_VIEWS), []
    for group in range(groups):
        others = [view for index, view in enumerate(views) if index % groups != group]
        again = _fit(others, fit.lens.size_px, fit.flags).lens.undistort(grid_px)
        homography, _ = cv2.findHomography(again, straight)
        if homography is None:
            return np.inf
        again = transform(homography.astype(np.float64), again)
        strains.append(
            np.linalg.norm(np.diff(again, axis=0), axis=1) / np.linalg.norm(np.diff(straight, axis=0), axis=1)
        )
    return float(200 * np.sqrt((groups - 1) * np.var(strains, axis=0).mean()))
