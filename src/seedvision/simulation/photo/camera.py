"""From a lit scene to the file a phone would save."""

import cv2
import numpy as np

from seedvision.core.arrays import FloatArray, Image
from seedvision.simulation.photo.chance import Rng, log_uniform, noise_field


def uneven_light(rng: Rng, canvas: FloatArray) -> None:
    """Falling-off light, and now and then the photographer's shadow."""
    side = len(canvas)
    gain = np.exp(rng.uniform(0, 0.15) * noise_field(rng, side, side))
    if rng.random() < 0.25:
        gain *= 1 - rng.uniform(0.2, 0.65) * np.clip(noise_field(rng, side, side) * log_uniform(rng, 1, 12) + 0.5, 0, 1)
    canvas *= gain[..., None]


def photograph(rng: Rng, canvas: Image, blur_limit_px: float) -> Image:
    """Defocus, shake, sharpening, noise and compression, each in a random amount."""
    if rng.random() < 0.6:
        canvas = cv2.GaussianBlur(canvas, (0, 0), log_uniform(rng, 0.35, max(0.4, blur_limit_px)))
    if rng.random() < 0.12:
        streak = np.zeros((9, 9), np.float32)
        steps = np.linspace(-1, 1, 16)[:, None] * np.clip(rng.normal(0, 1.2 * blur_limit_px, 2), -4, 4)
        np.add.at(streak, tuple(np.rint(4 + steps).astype(int).T), 1 / 16)
        canvas = cv2.filter2D(canvas, -1, streak)
    if rng.random() < 0.25:
        canvas = canvas + rng.uniform(0.2, 1) * (canvas - cv2.GaussianBlur(canvas, (0, 0), rng.uniform(0.8, 2.5)))
    canvas = canvas + log_uniform(rng, 0.001, 0.018) * noise_field(rng, len(canvas), rng.uniform(1, 1.5))[..., None]
    image = np.clip(canvas * 255 + 0.5, 0, 255).astype(np.uint8)
    if rng.random() < 0.5:
        _, saved = cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(45, 96))])
        return np.asarray(cv2.imdecode(saved, cv2.IMREAD_COLOR))
    return image


def enlarged_photograph(rng: Rng, canvas: FloatArray, zoom: float) -> Image:
    """Taken from too far, and enlarged again as the detector does with small seeds."""
    side = len(canvas)
    small = cv2.resize(canvas, (round(side * zoom),) * 2, interpolation=cv2.INTER_AREA)
    return cv2.resize(photograph(rng, small, 0.6), (side, side), interpolation=cv2.INTER_CUBIC)


def crush_blacks(rng: Rng, canvas: FloatArray, level: float) -> None:
    """Scanners clip the darkest tones, which breaks a dark lid into ragged patches."""
    side = len(canvas)
    wobble = 0.2 * noise_field(rng, side, 50) + 0.1 * noise_field(rng, side, rng.uniform(1.5, 4))
    canvas[canvas.mean(axis=2) < level * (1 + wobble)] = 0
