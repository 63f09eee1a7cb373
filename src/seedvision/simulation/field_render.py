"""Painting one view of a field: soil, then cards, then seeds or plants, then the camera's own faults."""

from collections.abc import Callable

import cv2
import numpy as np

from seedvision.calibration.markers import CELLS, DICTIONARY
from seedvision.core.arrays import FloatArray, Image
from seedvision.core.presets import PRESETS
from seedvision.simulation.belt_seeds import SeedLot
from seedvision.simulation.field_camera import Phone, Pose
from seedvision.simulation.field_ground import SUN, Ground
from seedvision.simulation.photo.lots import Coat, Lot, Shape
from seedvision.simulation.photo.seedlings import draw_plant
from seedvision.simulation.photo.sprites import lay

Heights = Callable[[FloatArray, FloatArray], FloatArray]

# Rays are followed to the ground on a grid this coarse.
_CELL_PX = 8
_RAY_STEPS = 10
_INK, _PAPER = 25, 230
_CARD_CELL_PX = 24
_LEAF = (60, 150, 80)
_SHADOW_EVERY_MM = 1300.0
_SHADOW_BGR = np.array([0.88, 1.0, 1.08])
_SIZE_SPREAD = 0.05


def trace(phone: Phone, pose: Pose, heights: Heights) -> tuple[FloatArray, FloatArray]:
    """The x and y at which a coarse grid of the picture's rays meets the ground."""
    xs, ys = ((np.arange(side // _CELL_PX + 3) - 0.5) * _CELL_PX - 0.5 for side in phone.size_px)
    rays = phone.rays(pose, np.stack(np.meshgrid(xs, ys), axis=-1)).astype(np.float32)
    foot, above = pose.place_mm[:2].astype(np.float32), float(pose.place_mm[2])
    level = np.zeros(rays.shape[:2], np.float32)
    for _ in range(_RAY_STEPS):
        met = foot + rays * (above - level)[..., None]
        level += 0.7 * (heights(met[..., 0], met[..., 1]) - level)
    return met[..., 0], met[..., 1]


def in_full(coarse: FloatArray, phone: Phone) -> FloatArray:
    """Values on the grid of `trace`, at every pixel."""
    width, height = phone.size_px
    full = np.asarray(cv2.resize(coarse, None, fx=_CELL_PX, fy=_CELL_PX), np.float32)
    return full[_CELL_PX : _CELL_PX + height, _CELL_PX : _CELL_PX + width]


def daylight(x_mm: FloatArray, y_mm: FloatArray, ground: Ground, heights: Heights) -> FloatArray:
    """The light at each place, in BGR: more on slopes that face the sun, and less and bluer in bands of shadow."""
    slope = np.clip(1 + 0.3 * (heights(x_mm + 1, y_mm + 1) - heights(x_mm, y_mm)), 0.6, 1.3)
    shaded = np.clip(4 * np.sin(2 * np.pi * (x_mm + 0.7 * y_mm) / _SHADOW_EVERY_MM) - 1.5, 0, 1)
    return (slope[..., None] * (1 - ground.shadow * shaded[..., None] * _SHADOW_BGR)).astype(np.float32)


def paint_card(picture: Image, number: int, corners_px: FloatArray) -> None:
    """A card with a white border one cell wide, given the corners of its black square."""
    low, high = (np.rint(corners_px.mean(axis=0) + side * np.ptp(corners_px, axis=0)).astype(int) for side in (-1, 1))
    (left, top), (right, bottom) = np.clip([low, high], 0, picture.shape[1::-1])
    if right <= left or bottom <= top:
        return
    dictionary = cv2.aruco.getPredefinedDictionary(DICTIONARY)
    cells = np.pad(cv2.aruco.generateImageMarker(dictionary, number, CELLS), 1, constant_values=255)
    face = np.where(cells, _PAPER, _INK).repeat(_CARD_CELL_PX, 0).repeat(_CARD_CELL_PX, 1).astype(np.float32)
    square = (np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * CELLS + 1) * _CARD_CELL_PX - 0.5
    onto = cv2.getPerspectiveTransform(square.astype(np.float32), (corners_px - (left, top)).astype(np.float32))
    soften = 0.5 * CELLS * _CARD_CELL_PX / np.linalg.norm(corners_px[1] - corners_px[0])
    layers = np.dstack([cv2.GaussianBlur(face, (0, 0), float(soften)), np.ones_like(face)])
    grey, cover = cv2.split(cv2.warpPerspective(layers, onto, (int(right - left), int(bottom - top))))
    part = picture[top:bottom, left:right]
    part[:] = np.rint(part * (1 - cover[..., None]) + grey[..., None])


def paint_seed(picture: Image, rng: np.random.Generator, lot: SeedLot, centre_px: FloatArray, zoom: complex) -> None:
    """`zoom` is the pixels to a millimetre, turned as the picture is. The same `rng` gives the same seed."""
    preset = PRESETS[lot.crop]
    half_px = abs(zoom) * lot.typical_length_mm / 2 * np.exp(rng.normal(0, _SIZE_SPREAD))
    left, top = np.maximum(centre_px - 4 * half_px, 0).astype(int)
    part = picture[top : max(int(centre_px[1] + 4 * half_px), 0), left : max(int(centre_px[0] + 4 * half_px), 0)]
    if min(part.shape[:2]) < 2:
        return
    angle = rng.uniform(0, 2 * np.pi) + np.angle(zoom)
    ellipse = [*(centre_px - (left, top)), half_px, half_px * preset.width_mm / preset.length_mm, angle]
    canvas = part.astype(np.float32) / 255
    lay(rng, canvas, Lot(Shape(), Coat(np.array(lot.bgr, np.float32) / 255)), np.array([ellipse]), SUN)
    part[:] = np.clip(255 * canvas + 0.5, 0, 255)


def paint_plant(picture: Image, rng: np.random.Generator, stem_px: FloatArray, span_px: float) -> None:
    left, top = np.maximum(stem_px - span_px, 0).astype(int)
    part = picture[top : max(int(stem_px[1] + span_px), 0), left : max(int(stem_px[0] + span_px), 0)]
    if part.size:
        mask = np.zeros(part.shape[:2], np.uint8)
        draw_plant(rng, mask, stem_px - (left, top), span_px)
        part[mask > 0] = _LEAF


def expose(picture: Image, rng: np.random.Generator, phone: Phone) -> Image:
    """Blur, noise, and an exposure of the picture's own."""
    blurred = cv2.GaussianBlur(picture, (0, 0), phone.blur_px)
    grain = rng.standard_normal(picture.shape[:2], np.float32) * phone.noise
    gain = np.exp(rng.normal(0, 0.01 if phone.speed_m_s else 0.08))
    return cv2.addWeighted(blurred, gain, cv2.merge([grain] * 3), 1, 0, dtype=cv2.CV_8U)
