"""The ground plane from marker cards: the view of it in which every card is a square of the right size."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seedvision.calibration import plane
from seedvision.calibration.fitting import Fit, least_squares
from seedvision.calibration.ground import Calibrated, ScaleNotFoundError
from seedvision.calibration.markers import UNIT_SQUARE, Marker
from seedvision.calibration.optics import Optics
from seedvision.core.arrays import FloatArray
from seedvision.core.errors import InputError
from seedvision.core.notice import notice

CORNER_ERROR_PX, CORNER_ERROR_PER_SIDE = 0.1, 0.0005
# Glare and ink move each edge of the black square by about this much, the same way on every card.
EDGE_BIAS_PX = 0.15
# How far a card leans from the ground's own plane, in radians: on a bench, and dropped on soil.
LEAN_FLAT, LEAN_ROUGH = np.radians(0.2), np.radians(2.0)
# Past this misfit per degree of freedom the cards do not lie flat in one plane.
FLAT_CHI2 = 2.0
# Past this no lean explains them: they differ in size, or one is bent or raised.
MAX_ROUGH_CHI2 = 5.0
# Two cards can agree by luck; three seldom do.
CARDS_TO_PROVE_FLAT = 3
USUAL_TILT = 0.5  # radians
KNOWN_FOCAL_SPREAD, UNKNOWN_FOCAL_SPREAD = 0.03, 0.35  # of its logarithm
USABLE_FOCAL_SPREAD = 0.15
MAX_ERROR_PCT, GOOD_ERROR_PCT = 15.0, 2.5
_SQUARE = (UNIT_SQUARE - 0.5) @ [1, 1j]


@dataclass(frozen=True)
class _Cards:
    """Values: the logarithms of camera height (in card sides) and focal length, the ground's slope as the camera
    sees it, and then each card's own lean."""

    corners_px: FloatArray  # (cards, 4, 2), undistorted
    optics: Optics

    def homography(self, values: FloatArray) -> FloatArray:
        """Pixels to card sides, from the point under the camera."""
        down = np.array([values[2], values[3], 1]) / np.sqrt(1 + values[2] ** 2 + values[3] ** 2)
        right = np.cross([0, 1, 0], down) / np.hypot(down[0], down[2])
        axes = np.array([right * np.exp(values[0]), np.cross(down, right) * np.exp(values[0]), down])
        return axes @ np.linalg.inv(self.optics.matrix(np.exp(values[1])))

    def fit(self, lean: float) -> Fit:
        sides_px = np.linalg.norm(self.corners_px - np.roll(self.corners_px, 1, axis=1), axis=2).mean(axis=1)
        errors = (CORNER_ERROR_PX / sides_px + CORNER_ERROR_PER_SIDE)[:, None]
        focal_px = self.optics.likely_focal_px
        start = np.concatenate([np.log([focal_px / sides_px.mean(), focal_px]), np.zeros(2 + 2 * len(sides_px))])
        focal_spread = KNOWN_FOCAL_SPREAD if self.optics.known_focal_px else UNKNOWN_FOCAL_SPREAD
        spreads = np.concatenate([[np.inf, focal_spread, USUAL_TILT, USUAL_TILT], np.full(2 * len(sides_px), lean)])

        def residuals(values: FloatArray) -> FloatArray:
            seen = plane.transform(self.homography(values), self.corners_px)
            rise = ((seen - seen.mean(axis=1, keepdims=True)) * values[4:].reshape(-1, 1, 2)).sum(axis=2)
            shapes = (seen @ [1, 1j]) * (1 - rise / np.exp(values[0]))
            shapes -= shapes.mean(axis=1, keepdims=True)
            turns = np.exp(1j * np.angle(shapes @ _SQUARE.conj()))
            misfit = np.ravel((shapes - turns[:, None] * _SQUARE) / errors)
            return np.concatenate([misfit.real, misfit.imag, (values - start) / spreads])

        return least_squares(residuals, start)

    def chi2_per_freedom(self, fit: Fit) -> float:
        return fit.chi2 / (5 * len(self.corners_px) - 3)

    def error_pct(self, fit: Fit) -> float:
        grid_px = plane.picture_grid(self.optics.size_px)

        def log_lengths(values: FloatArray) -> FloatArray:
            return np.log(np.linalg.norm(np.diff(plane.transform(self.homography(values), grid_px), axis=0), axis=1))

        return float(200 * np.sqrt(np.mean(fit.deviation(log_lengths) ** 2) * max(1, self.chi2_per_freedom(fit))))


def ground_from_cards(markers: Sequence[Marker], side_mm: float, optics: Optics) -> Calibrated:
    if not markers:
        raise ScaleNotFoundError(
            "no marker card was found. The whole card must be in view, clean, sharp and with its white margin. "
            "`seedvision calibrate print` makes cards.",
            "未找到标记卡。标记卡须完整入镜、干净、清晰，并保留白边。可用 `seedvision calibrate print` 生成标记卡。",
        )
    cards = _Cards(np.array([optics.undistort(marker.corners_px) for marker in markers]), optics)
    flat, rough = cards.fit(LEAN_FLAT), cards.fit(LEAN_ROUGH)
    fit = flat if cards.chi2_per_freedom(flat) < FLAT_CHI2 else rough
    bias_pct = 200 * EDGE_BIAS_PX / np.mean([marker.side_px for marker in markers])
    error_pct = float(np.hypot(cards.error_pct(fit if len(markers) >= CARDS_TO_PROVE_FLAT else rough), bias_pct))
    homography = np.diag([side_mm, side_mm, 1]) @ cards.homography(fit.values)
    disagree = cards.chi2_per_freedom(rough) > MAX_ROUGH_CHI2
    if disagree or not error_pct < MAX_ERROR_PCT or not plane.shows_only_ground(homography, optics.size_px):
        raise InputError(
            "the cards do not settle the scale. Use cards of one size, press them flat, spread them over the "
            "picture, and hold the camera level and closer.",
            "标记卡无法确定比例尺。请使用同一尺寸的标记卡，压平并分散放置，相机保持水平并靠近一些。",
        )
    focal_px = float(np.exp(fit.values[1])) if fit.covariance[1, 1] < USABLE_FOCAL_SPREAD**2 else None
    ground = optics.tilted_ground(plane.aligned_with_picture(homography, optics.size_px), "marker", error_pct, focal_px)
    doubt = notice(
        "scale_uncertain",
        f"With {len(markers)} card(s) in view, lengths may be off by {error_pct:.1f}% away from them. "
        "Lay three or more cards flat, far apart, on both sides of the seeds.",
        f"画面中有 {len(markers)} 张标记卡，远离标记卡处的长度误差可达 {error_pct:.1f}%。"
        "请在种子两侧分散平放三张以上标记卡。",
    )
    return Calibrated(ground, [marker.outline_px for marker in markers], [doubt] if error_pct > GOOD_ERROR_PCT else [])
