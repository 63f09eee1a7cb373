"""The scale from a coin: the one thing in the picture that is truly round and unlike the rest in size."""

from typing import NamedTuple

import cv2
import numpy as np

from seedvision.calibration.fitting import robust_linear
from seedvision.calibration.ground import Calibrated, ScaleNotFoundError
from seedvision.calibration.optics import Optics
from seedvision.calibration.pixels import enlarge_points, sample, shrink, to_grey
from seedvision.core.arrays import FloatArray, Image
from seedvision.core.errors import InputError
from seedvision.core.notice import notice

SEARCH_PX = 1100
MIN_RADIUS_PX = 7  # in the shrunken picture
MAX_CANDIDATES = 40
# A coin's rim follows an ellipse this closely (share of the radius, plus pixels), along this share of its length.
RIM_TOLERANCE, RIM_TOLERANCE_PX, MIN_RIM_SHARE = 0.012, 0.3, 0.7
# Short axis over long. Below the first it is no coin seen from above; below the second the camera is tilted.
MIN_ROUNDNESS, LEVEL_ROUNDNESS = 0.9, 0.945
MIN_COIN_RADIUS_PX, CLEAR_RADIUS_PX, CLEAR_RIM_SHARE, MAX_PEERS = 15, 35, 0.8, 2
# A circle inside a disc is one of its own rings down to this share of its radius; a smaller one lies on a dish.
SMALLEST_RING = 0.35
# The coin must be this much larger than the next round thing.
SIZE_LEAD = 1.25
# The outline that is never seed takes in the coin's side and its shadow.
OUTLINE_GROWTH = 1.15
# An edge counts for more where the tint changes, and less where it may be a shadow's.
TINT_WEIGHT, SHADOW_WEIGHT = 3.0, 0.35
SHARP_SHARE = 0.55  # of the sharpest edge on a ray
# The coin's side and shadow blur its rim by about this share of the radius, plus pixels.
EDGE_ERROR, EDGE_ERROR_PX = 0.015, 0.7
GOOD_ERROR_PCT = 4.5
_ANGLES = np.linspace(0, 2 * np.pi, 90, endpoint=False)
_RAYS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
# A nearly round ellipse, as radius against angle: its size, a shift of the centre, and a squash.
_HARMONICS = np.column_stack([np.ones(len(_ANGLES)), _RAYS, np.cos(2 * _ANGLES), np.sin(2 * _ANGLES)])
_REACH, _STEPS = 0.22, 56


class Disc(NamedTuple):
    """`squash` is half the difference of the semi-axes, over the radius; `rim_share` is the share of rim that fits."""

    centre_px: FloatArray
    radius_px: float
    squash: float = 0.0
    rim_share: float = 0.0

    @property
    def roundness(self) -> float:
        return (1 - self.squash) / (1 + self.squash)

    def holds(self, other: "Disc") -> bool:
        return bool(np.linalg.norm(self.centre_px - other.centre_px) < self.radius_px)


def ground_from_coin(image: Image, diameter_mm: float, optics: Optics) -> Calibrated:
    small, factor = shrink(image, SEARCH_PX)
    rough = [Disc(enlarge_points(centre_px, factor), radius_px * factor) for centre_px, radius_px in _candidates(small)]
    coin = _choose(_true_discs(image, rough), rough)
    outline_px = coin.centre_px + coin.radius_px * _RAYS
    rim_px = optics.undistort(outline_px)
    radius_px = coin.radius_px if optics.lens is None else np.linalg.norm(rim_px - rim_px.mean(axis=0), axis=1).mean()
    errors_pct = (
        100 * (EDGE_ERROR + EDGE_ERROR_PX / radius_px),
        100 * coin.squash,
        optics.tilt_error_pct(optics.offset_px(coin.centre_px)),
    )
    error_pct = float(np.linalg.norm(errors_pct))
    ground = optics.level_ground(float(diameter_mm / (2 * radius_px)), "coin", error_pct)
    doubt = notice(
        "scale_uncertain",
        f"The coin is small in the picture, far from its centre or seen at a slant, so lengths may be off by "
        f"{error_pct:.0f}% or more. Hold the camera level and closer, or use a tape or marker cards.",
        f"硬币在画面中过小、远离中心或拍摄角度倾斜，长度误差可达 {error_pct:.0f}% 以上。"
        "请让相机保持水平并靠近，或改用卷尺或标记卡。",
    )
    unsure = error_pct > GOOD_ERROR_PCT or coin.roundness < LEVEL_ROUNDNESS
    return Calibrated(ground, [coin.centre_px + OUTLINE_GROWTH * coin.radius_px * _RAYS[::3]], [doubt] * unsure)


def _true_discs(image: Image, rough: list[Disc]) -> list[Disc]:
    """Things with an elliptical, nearly round rim, largest first. A ring inside another is left out."""
    discs: list[Disc] = []
    for circle in rough:
        disc = _fit_rim(image, circle)
        if disc.rim_share > MIN_RIM_SHARE / 2:
            disc = _fit_rim(image, disc)
        if disc.rim_share >= MIN_RIM_SHARE and disc.roundness > MIN_ROUNDNESS - 0.1:
            discs.append(disc)
    discs.sort(key=lambda disc: -disc.radius_px)
    apart: list[Disc] = []
    for disc in discs:
        if not any(larger.holds(disc) and disc.radius_px > SMALLEST_RING * larger.radius_px for larger in apart):
            apart.append(disc)
    # What is left holding others is a dish or a plate.
    return [disc for index, disc in enumerate(apart) if not any(map(disc.holds, apart[index + 1 :]))]


def _stands_out(disc: Disc, rough: list[Disc]) -> bool:
    """Among many seeds or pebbles one will be round by chance, so a flawed disc must have none of its size about it."""
    if disc.radius_px >= CLEAR_RADIUS_PX and disc.rim_share >= CLEAR_RIM_SHARE and disc.roundness >= LEVEL_ROUNDNESS:
        return True
    peers = [other for other in rough if not disc.holds(other) and 0.7 < other.radius_px / disc.radius_px < 1.4]
    return disc.radius_px >= MIN_COIN_RADIUS_PX and len(peers) <= MAX_PEERS


def _choose(discs: list[Disc], rough: list[Disc]) -> Disc:
    round_ones = [disc for disc in discs if disc.roundness >= MIN_ROUNDNESS and _stands_out(disc, rough)]
    if not round_ones:
        raise ScaleNotFoundError(
            "no coin was found. Lay it flat and whole in view, clear of the seeds, on ground of another shade, "
            "and hold the camera level and close. Or give the scale as two points (--scale points:…).",
            "未找到硬币。请把硬币平放在与其颜色不同的地面上，完整入镜、不与种子相碰，相机保持水平并靠近；"
            "或改用两点比例尺（--scale points:…）。",
        )
    # Nothing that grows is as round as a coin, so a clearly rounder disc outranks a larger one.
    true_ones = [disc for disc in round_ones if disc.roundness >= LEVEL_ROUNDNESS]
    coin = round_ones[0]
    if true_ones and true_ones[0].radius_px * SIZE_LEAD > coin.radius_px:
        coin, discs = true_ones[0], true_ones
    rivals = [disc for disc in discs if disc is not coin and disc.radius_px * SIZE_LEAD > coin.radius_px]
    if rivals:
        raise InputError(
            f"{len(rivals) + 1} round things could be the coin. Leave one coin in view, clearly larger than the "
            "seeds, or give the scale as two points (--scale points:…).",
            f"有 {len(rivals) + 1} 个圆形物体都可能是硬币。请只保留一枚明显大于种子的硬币，"
            "或改用两点比例尺（--scale points:…）。",
        )
    return coin


def _candidates(small: Image) -> list[tuple[FloatArray, float]]:
    """Rough circles, largest first: from edges that face one centre, and from round patches of one shade."""
    grey = cv2.GaussianBlur(to_grey(small), (0, 0), 1.0)
    largest = min(grey.shape) // 3
    if largest <= MIN_RADIUS_PX:
        return []
    found = cv2.HoughCircles(
        grey,
        cv2.HOUGH_GRADIENT_ALT,
        1.5,
        MIN_RADIUS_PX,
        param1=150,
        param2=0.7,
        minRadius=MIN_RADIUS_PX,
        maxRadius=largest,
    )
    circles = [] if found is None else found.reshape(-1, 3).tolist()
    circles += _round_patches(grey, largest)
    if small.ndim == 3:
        circles += _round_patches(cv2.GaussianBlur(np.ptp(small, axis=2), (0, 0), 1.5), largest)
    kept: list[tuple[FloatArray, float]] = []
    for x, y, radius in sorted(circles, key=lambda circle: -circle[2]):
        if all(np.hypot(x - centre[0], y - centre[1]) + other - radius > 0.12 * other for centre, other in kept):
            kept.append((np.array([x, y]), radius))
        if len(kept) == MAX_CANDIDATES:
            break
    return kept


def _round_patches(shade: Image, largest_px: int) -> list[list[float]]:
    circles = []
    lowest, highest = np.percentile(shade[::4, ::4], [0.02, 99.98])
    for level in np.linspace(lowest, highest, 8)[1:-1]:
        mask = cv2.medianBlur((shade > level).astype(np.uint8), 3)
        for contour in cv2.findContours(mask, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]:
            if len(contour) > 5 * MIN_RADIUS_PX and (area := cv2.contourArea(contour)) > 3 * MIN_RADIUS_PX**2:
                (x, y), radius = cv2.minEnclosingCircle(contour)
                if radius < largest_px and area > 0.72 * np.pi * radius**2:
                    circles.append([x, y, float(np.sqrt(area / np.pi))])
    return circles


def _fit_rim(image: Image, disc: Disc) -> Disc:
    """The ellipse that the most edge lies on, near a rough circle."""
    radii = disc.radius_px * (1 + np.linspace(-_REACH, _REACH, _STEPS))
    step_px = radii[1] - radii[0]
    profiles = sample(image, disc.centre_px + _RAYS[:, None] * radii[:, None]).reshape(len(_RAYS), _STEPS, -1)
    smooth = cv2.GaussianBlur(profiles, (9, 1), max(1.0, 0.5 / step_px)).reshape(profiles.shape) + 1
    change = np.gradient(smooth, axis=1)
    shade = smooth / np.linalg.norm(smooth, axis=2, keepdims=True)
    lightening = (change * shade).sum(axis=2)
    tinting = np.linalg.norm(change - lightening[..., None] * shade, axis=2)
    # The far edge of a shadow grows lighter and keeps its tint. A coin on lighter ground of its own tint does too,
    # so the rim is tried both ways.
    ways = [np.hypot(TINT_WEIGHT * tinting, np.minimum(lightening, share * lightening)) for share in (SHADOW_WEIGHT, 1)]
    shadowless, plain = (_ellipse_on(slopes, radii, disc) for slopes in ways)
    return plain if plain.rim_share > shadowless.rim_share + 0.15 else shadowless


def _ellipse_on(slopes: FloatArray, radii: FloatArray, disc: Disc) -> Disc:
    """A coin has rings inside its rim, so on each ray the outermost of the sharp edges is taken."""
    peaks = (slopes[:, 1:-1] > slopes[:, :-2]) & (slopes[:, 1:-1] >= slopes[:, 2:])
    peaks &= slopes[:, 1:-1] > np.maximum(SHARP_SHARE * slopes.max(axis=1, keepdims=True), 0.5)
    at = _STEPS - 2 - peaks[:, ::-1].argmax(axis=1)
    before, here, after = (slopes[np.arange(len(at)), at + shift] for shift in (-1, 0, 1))
    between = np.clip((after - before) / (2 * (2 * here - before - after) + 1e-6), -1, 1)
    edges_px = radii[at] + (radii[1] - radii[0]) * between
    terms, close = robust_linear(_HARMONICS, edges_px, RIM_TOLERANCE * disc.radius_px + RIM_TOLERANCE_PX)
    if not radii[0] < terms[0] < radii[-1]:
        return disc._replace(rim_share=0.0)
    rim_share = float((close & peaks.any(axis=1)).mean())
    return Disc(disc.centre_px + terms[1:3], float(terms[0]), float(np.hypot(*terms[3:]) / terms[0]), rim_share)
