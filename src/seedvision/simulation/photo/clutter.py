"""Things in a photograph that are not seeds. Each paints itself on a canvas."""

import cv2
import numpy as np

from seedvision.core.arrays import FloatArray, Image
from seedvision.simulation.photo.chance import Rng, blend, colour, log_uniform, noise_field


def _paint(canvas: FloatArray, mask: Image, paint: FloatArray) -> None:
    canvas[:] = blend(canvas, paint, mask.astype(np.float32) / 255)


def _place(rng: Rng, canvas: FloatArray, picture: FloatArray, cover: FloatArray, zoom: float) -> None:
    side = len(canvas)
    centre = np.array(cover.shape[::-1]) / 2
    turn = cv2.getRotationMatrix2D(tuple(centre), rng.uniform(0, 360), zoom)
    turn[:, 2] += rng.uniform(0.1, 0.9, 2) * side - centre
    smooth = cv2.GaussianBlur(np.dstack([picture * cover[..., None], cover]).astype(np.float32), (0, 0), 0.35 / zoom)
    layer = cv2.warpAffine(smooth, turn, (side, side))
    canvas[:] = canvas * (1 - layer[..., 3:]) + layer[..., :3]


def _stroke(rng: Rng, mask: Image, length_px: float, width_px: int) -> None:
    heading = rng.uniform(0, 2 * np.pi) + np.cumsum(rng.normal(0, rng.uniform(0, 0.3), 5))
    steps = np.column_stack([np.cos(heading), np.sin(heading)]) * length_px / 5
    path = rng.uniform(0, len(mask), 2) + np.cumsum(steps, axis=0)
    cv2.polylines(mask, [path.astype(np.int32)], False, (int(rng.integers(150, 256)),), width_px, cv2.LINE_AA)


def straw(rng: Rng, canvas: FloatArray) -> None:
    mask = np.zeros(canvas.shape[:2], np.uint8)
    for _ in range(rng.integers(1, 10)):
        width_px = int(rng.integers(1, 5))
        _stroke(rng, mask, width_px * rng.uniform(10, 30), width_px)
    _paint(canvas, mask, colour(rng, (30, 55), (0.1, 0.55), (0.6, 1)))


def dust(rng: Rng, canvas: FloatArray) -> None:
    """Specks, chaff and scratches."""
    mask = np.zeros(canvas.shape[:2], np.uint8)
    for _ in range(rng.integers(1, 25)):
        _stroke(rng, mask, log_uniform(rng, 1, 16), int(rng.choice([1, 1, 1, 2])))
    _paint(canvas, (mask * rng.uniform(0.2, 1)).astype(np.uint8), colour(rng, (20, 60), (0, 0.4), (0.1, 1)))


def stains(rng: Rng, canvas: FloatArray) -> None:
    """Smears, faint reflections and ragged patches."""
    side = len(canvas)
    field = noise_field(rng, side, log_uniform(rng, 10, 60)) + rng.uniform(0, 0.7) * noise_field(rng, side, 3)
    share = np.clip((field - rng.uniform(-0.5, 1.8)) * log_uniform(rng, 0.5, 8), 0, 1) * rng.uniform(0.05, 0.25)
    canvas[:] = blend(canvas, colour(rng, (0, 60), (0, 0.4), (0, 1)), share)


def tray_edge(rng: Rng, canvas: FloatArray) -> None:
    """The broken bright or dark line of a tray's wall, or the edge of a sheet."""
    side = len(canvas)
    mask = np.zeros((side, side), np.uint8)
    for _ in range(rng.integers(1, 3)):
        angle = rng.integers(2) * np.pi / 2 + rng.normal(0, rng.choice([0.03, 1]))
        middle, along = rng.uniform(0, side, 2), 2 * side * np.array([np.cos(angle), np.sin(angle)])
        ends = np.array([middle - along, middle + along], np.int32)
        cv2.polylines(mask, [ends], False, (255,), int(log_uniform(rng, 1, 25)), cv2.LINE_AA)
    broken = np.clip(0.7 + rng.uniform(0, 0.5) * noise_field(rng, side, log_uniform(rng, 1.5, 8)), 0, 1)
    _paint(canvas, (mask * broken).astype(np.uint8), colour(rng, (0, 360), (0, 0.2), (0.1, 0.9)))


def _write(rng: Rng, mask: Image, corner: tuple[int, int], height_px: float, letters: int) -> None:
    words = "".join(rng.choice(list("0123456789008960OQDaeobcm "), letters))
    weight = max(1, round(height_px * rng.uniform(0.06, 0.2)))
    cv2.putText(mask, words, corner, cv2.FONT_HERSHEY_SIMPLEX, height_px / 22, (255,), weight, cv2.LINE_AA)


def writing(rng: Rng, canvas: FloatArray) -> None:
    mask = np.zeros((150, 240), np.uint8)
    for line in range(rng.integers(1, 4)):
        _write(rng, mask, (2, 40 + 50 * ((line + 1) % 3)), rng.uniform(20, 30), int(rng.integers(1, 9)))
    ink = (
        colour(rng, (0, 360), (0, 0.8), (0, 0.4)) if canvas.mean() > 0.35 else colour(rng, (0, 360), (0, 0.2), (0.7, 1))
    )
    _place(rng, canvas, np.broadcast_to(ink, (*mask.shape, 3)), mask / 255, log_uniform(rng, 0.25, 1))


def tape(rng: Rng, canvas: FloatArray) -> None:
    mask = np.zeros((48, 640), np.uint8)
    pitch = int(rng.integers(4, 10))
    for number, x in enumerate(range(0, 640, pitch)):
        mask[: 16 if number % 5 == 0 else 9, x : x + 2] = 255
        if number % 10 == 0:
            _write(rng, mask, (x - 8, 42), rng.uniform(12, 24), int(rng.integers(1, 3)))
    blade = colour(rng, (40, 58), (0, 0.95), (0.7, 1))
    ink = colour(rng, (-5, 5), (0.7, 1), (0, 0.8 if rng.random() < 0.3 else 0.15))
    _place(rng, canvas, blend(blade, ink, mask / 255), np.ones(mask.shape), log_uniform(rng, 0.35, 1.6))


def card(rng: Rng, canvas: FloatArray) -> None:
    cells = np.pad(np.pad(rng.integers(2, size=(4, 4)), 1), 1, constant_values=1).repeat(12, 0).repeat(12, 1)
    picture = (rng.uniform(0.03, 0.15) + cells[..., None] * rng.uniform(0.5, 0.85)).repeat(3, 2)
    _place(rng, canvas, picture, np.ones(cells.shape), log_uniform(rng, 0.2, 2.5))


def coin(rng: Rng, canvas: FloatArray) -> None:
    """A true circle, flat, with a raised rim and a stamp. One of a seed's size would be like any plain round seed."""
    steps = np.arange(64) - 31.5
    radius = np.hypot(steps, steps[:, None]) / 30
    stamp = np.zeros((64, 64), np.uint8)
    _write(rng, stamp, (22, 42), 22, 1)
    relief = 0.6 * np.exp(-(((radius - rng.uniform(0.8, 0.9)) / 0.05) ** 2)) + 0.4 * stamp / 255
    relief += 0.25 * noise_field(rng, 64, 2.5) * (np.abs(radius - 0.6) < rng.uniform(0.1, 0.6))
    metal = colour(rng, (25, 60), (0, 0.12 if rng.random() < 0.6 else 0.5), (0.55, 1.1))
    picture = metal * (1 - rng.uniform(0.25, 0.7) * relief[..., None])
    _place(rng, canvas, picture, np.clip((1 - radius) * 30, 0, 1), log_uniform(rng, 0.5, 1))
