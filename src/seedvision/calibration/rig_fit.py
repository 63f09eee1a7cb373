"""Fitting a rig to one picture of a board that lies on the belt."""

from dataclasses import dataclass

import cv2
import numpy as np

from seedvision.calibration import plane
from seedvision.calibration.boards import Board, View
from seedvision.calibration.fitting import Fit, least_squares
from seedvision.calibration.lens import Lens
from seedvision.calibration.lens_fit import max_rms_px
from seedvision.calibration.rig import Rig
from seedvision.calibration.stored import as_matrix
from seedvision.core.arrays import FloatArray, Size
from seedvision.core.errors import InputError
from seedvision.core.notice import Notice, notice

MAX_TILT_DEG = 55.0
MAX_ERROR_PCT, GOOD_ERROR_PCT = 5.0, 0.5
# No corner is trusted to better than this, however well the board fits.
MIN_CORNER_ERROR_PX = 0.05
# How far lenses move the picture's corner, as a share of the half diagonal: the spread assumed with no lens file.
USUAL_BEND = 0.1
# Perspective gives the focal length only to a camera tilted this much, and is used if it is this good.
MIN_TILT_FOR_FOCAL_DEG, MAX_FOCAL_DEVIATION = 8.0, 0.05
MAX_STRETCH_PCT = 1.0
MAX_HEIGHT_MISMATCH = 0.1


@dataclass(frozen=True)
class Setup:
    """What is known of a rig besides the picture of the board."""

    size_px: Size
    board: Board
    lens: Lens | None = None
    focal_px: float | None = None
    thickness_mm: float = 0.0
    camera_height_mm: float | None = None


class _BoardModel:
    """Nine values: a homography from board to picture, both scaled to about one, and a radial bend of the picture."""

    def __init__(self, view: View, setup: Setup) -> None:
        self.setup = setup
        self.radius_px = float(np.hypot(*setup.size_px)) / 2
        self.to_pixels = plane.pinhole_matrix(self.radius_px, setup.size_px)
        self.corners_px = setup.lens.undistort(view.corners_px) if setup.lens else view.corners_px
        self.unit_mm = float(np.ptp(view.board_mm))
        self.on_board = (view.board_mm - view.board_mm.mean(axis=0)) / self.unit_mm

    def fit(self, bend: float) -> tuple[Fit, float]:
        """The fit with a bend of about this size allowed, and its misfit in pixels."""
        seen = plane.transform(np.linalg.inv(self.to_pixels), self.corners_px)

        def misfit_px(values: FloatArray) -> FloatArray:
            ideal = plane.transform(np.append(values[:8], 1).reshape(3, 3), self.on_board)
            return np.ravel(ideal * (1 + values[8] * (ideal**2).sum(axis=1, keepdims=True)) - seen) * self.radius_px

        def solve(start: FloatArray, error_px: float) -> Fit:
            return least_squares(lambda values: np.append(misfit_px(values) / error_px, values[8] / bend), start)

        first = solve(np.append(np.ravel(cv2.findHomography(self.on_board, seen)[0])[:8], 0), MIN_CORNER_ERROR_PX)
        fit = solve(first.values, max(MIN_CORNER_ERROR_PX, float(misfit_px(first.values).std())))
        return fit, float(np.sqrt(2 * np.mean(misfit_px(fit.values) ** 2)))

    def homography(self, values: FloatArray) -> FloatArray:
        to_picture = self.to_pixels @ np.append(values[:8], 1).reshape(3, 3)
        to_board = np.diag([self.unit_mm, self.unit_mm, 1]) @ np.linalg.inv(to_picture)
        return plane.aligned_with_picture(to_board, self.setup.size_px)

    def log_scales(self, values: FloatArray) -> FloatArray:
        grid_px, homography = plane.picture_grid(self.setup.size_px), self.homography(values)
        r2 = ((grid_px - plane.centre_of(self.setup.size_px)) ** 2).sum(axis=1) / self.radius_px**2
        return np.log([plane.local_scale(homography, point) for point in grid_px]) - 2 * values[8] * r2

    def focal_px(self, fit: Fit) -> float | None:
        """The focal length from the photo's own record, the stated height, or the board's perspective."""
        setup, homography = self.setup, self.homography(fit.values)
        if setup.camera_height_mm:
            return plane.focal_for_height_px(homography, setup.size_px, setup.camera_height_mm - setup.thickness_mm)
        if setup.focal_px or plane.tilt_deg(homography, setup.size_px) < MIN_TILT_FOR_FOCAL_DEG:
            return setup.focal_px

        def log_focal(values: FloatArray) -> FloatArray:
            tried = self.homography(values)
            return np.log([np.tan(np.radians(plane.tilt_deg(tried, setup.size_px))) / np.hypot(*tried[2, :2])])

        return float(np.exp(log_focal(fit.values)[0])) if fit.deviation(log_focal)[0] < MAX_FOCAL_DEVIATION else None

    def bent_lens(self, bend: float, focal_px: float | None) -> Lens:
        focal_px = focal_px or self.radius_px
        matrix = as_matrix(plane.pinhole_matrix(focal_px, self.setup.size_px))
        k1 = bend * (focal_px / self.radius_px) ** 2
        return Lens(size_px=self.setup.size_px, camera_matrix=matrix, distortion=(k1, 0, 0, 0, 0))


def fit_rig(view: View, setup: Setup) -> Rig:
    model, lens, straight = _BoardModel(view, setup), setup.lens, 1e-6
    fit, rms_px = model.fit(straight if lens else USUAL_BEND)
    error_pct = float(200 * np.sqrt(np.mean(fit.deviation(model.log_scales) ** 2)))
    matrix: FloatArray | None
    if lens:
        error_pct, matrix = float(np.hypot(error_pct, lens.error_pct or 0)), lens.matrix
    else:
        bend, focal_px = float(fit.values[8]), model.focal_px(fit)
        matrix = plane.pinhole_matrix(focal_px, setup.size_px) if focal_px else None
        if abs(bend) > 3 * np.sqrt(fit.covariance[8, 8]):
            # One term about the picture's centre leaves roughly a tenth of a real lens's bend unexplained.
            lens, error_pct = model.bent_lens(bend, focal_px), float(np.hypot(error_pct, 10 * bend))
        else:
            fit, rms_px = model.fit(straight)
    homography = model.homography(fit.values)
    _refuse_poor(homography, setup, rms_px, error_pct if lens is None or lens.is_invertible() else np.inf)
    homography, camera_mm = _lowered_to_belt(homography, matrix, setup)
    mm_per_px = plane.local_scale(homography, plane.centre_of(setup.size_px))
    rig = Rig(
        size_px=setup.size_px,
        homography=as_matrix(homography),
        lens=lens,
        camera_mm=camera_mm,
        mm_per_px=mm_per_px,
        tilt_deg=plane.tilt_deg(homography, setup.size_px),
        rms_px=rms_px,
        rms_mm=rms_px * mm_per_px,
        error_pct=error_pct,
        board=str(setup.board),
        board_thickness_mm=setup.thickness_mm,
    )
    return rig.model_copy(update={"warnings": (*_doubts(rig, setup), *_lens_doubts(rig, setup))})


def _refuse_poor(homography: FloatArray, setup: Setup, rms_px: float, error_pct: float) -> None:
    if rms_px > (limit_px := max_rms_px(setup.size_px)):
        raise InputError(
            f"the board fits poorly: the error is {rms_px:.2f} px and the limit {limit_px:.1f} px. Lay it flat, stop "
            "the belt, and give --lens a file made with this camera at this zoom.",
            f"标定板拟合较差：误差为 {rms_px:.2f} 像素，上限为 {limit_px:.1f} 像素。请放平标定板、停住输送带，"
            "并用 --lens 提供本相机在当前焦距下的镜头文件。",
        )
    if plane.tilt_deg(homography, setup.size_px) > MAX_TILT_DEG or not plane.shows_only_ground(
        homography, setup.size_px
    ):
        raise InputError(
            "the camera looks at the belt too obliquely. Point it as nearly straight down as you can.",
            "相机相对输送带过于倾斜。请尽量让相机垂直向下。",
        )
    if error_pct > MAX_ERROR_PCT:
        raise InputError(
            "this board does not settle the scale across the picture. Use a larger board, lay it in the middle, "
            "and give --lens.",
            "该标定板无法确定整个画面的比例尺。请换用更大的标定板，放在画面中央，并提供 --lens。",
        )


def _lowered_to_belt(
    homography: FloatArray, matrix: FloatArray | None, setup: Setup
) -> tuple[FloatArray, plane.Position | None]:
    """The map of the belt under the board's printed face, and the camera's position over it."""
    if matrix is None:
        if setup.thickness_mm:
            raise InputError(
                "the board's thickness can be allowed for only when the camera's height is known. "
                "Add --lens or --camera-height.",
                "只有已知相机高度时才能修正标定板厚度。请加上 --lens 或 --camera-height。",
            )
        return homography, None
    x, y, height_mm = plane.camera_position(homography, matrix)
    growth = 1 + setup.thickness_mm / height_mm
    return np.diag([growth, growth, 1]) @ homography, (x * growth, y * growth, height_mm * growth)


def _doubts(rig: Rig, setup: Setup) -> list[Notice]:
    doubts = []
    if rig.error_pct > GOOD_ERROR_PCT:
        doubts.append(
            notice(
                "rig_uncertain",
                f"Lengths may be off by {rig.error_pct:.1f}%, most at the edges of the picture. "
                "A larger board and a lens file that covers the whole picture bring this down.",
                f"长度误差可达 {rig.error_pct:.1f}%，画面边缘处最大。使用更大的标定板和覆盖整个画面的镜头文件可减小误差。",
            )
        )
    if rig.camera_mm is None:
        doubts.append(
            notice(
                "camera_height_unknown",
                "The camera's height is unknown, so the seeds' own height cannot be allowed for (0.5% for maize at "
                "700 mm). Add --lens or --camera-height.",
                "相机高度未知，无法修正种子自身高度的影响（玉米在 700 mm 高度下约 0.5%）。"
                "请加上 --lens 或 --camera-height。",
            )
        )
    elif setup.camera_height_mm and abs(rig.camera_mm[2] / setup.camera_height_mm - 1) > MAX_HEIGHT_MISMATCH:
        doubts.append(
            notice(
                "camera_height_differs",
                f"The board puts the camera {rig.camera_mm[2]:.0f} mm above the belt, not "
                f"{setup.camera_height_mm:.0f} mm. Check the size of the board's squares, and the lens file.",
                f"由标定板算得的相机高度为 {rig.camera_mm[2]:.0f} mm，而不是 {setup.camera_height_mm:.0f} mm。"
                "请核对方格边长和镜头文件。",
            )
        )
    return doubts


def _lens_doubts(rig: Rig, setup: Setup) -> list[Notice]:
    """A known lens can tell a tilted board from one whose squares are not square."""
    if setup.lens is None:
        return []
    axes = np.linalg.inv(np.array(rig.homography) @ setup.lens.matrix)[:, :2]
    longer, shorter = np.linalg.svd(axes, compute_uv=False)
    if (stretch_pct := 100 * (longer / shorter - 1)) <= MAX_STRETCH_PCT:
        return []
    en = (
        f"Through this lens the squares look {stretch_pct:.1f}% longer one way than the other. Check both lines on "
        "the print, and that the lens file belongs to this camera and zoom."
    )
    zh = f"按该镜头文件计算，方格两个方向的边长相差 {stretch_pct:.1f}%。请核对打印件上的两条校验线，并确认镜头文件与相机和焦距相符。"
    return [notice("board_not_square", en, zh)]
