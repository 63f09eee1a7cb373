"""What seeds lie on: plain sheets, light tables, sand, rendered soil and photographed soil."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from seedvision.core.arrays import FloatArray, Image
from seedvision.simulation.photo.chance import Rng, colour, log_uniform, noise_field, sometimes
from seedvision.simulation.photo.lots import stone_lot
from seedvision.simulation.photo.packing import sized
from seedvision.simulation.photo.sprites import Light, lay


def sheet(rng: Rng, side: int) -> FloatArray:
    """Paper, card, cloth, wood, rubber or a scanner's lid."""
    kinds = (
        ((0, 360), (0, 0.3), (0.0, 0.07)),
        ((0, 360), (0, 0.3), (0.08, 0.45)),
        ((0, 360), (0, 0.25), (0.1, 0.5)),
        ((0, 360), (0, 0.2), (0.5, 1.0)),
        ((0, 360), (0.1, 0.8), (0.2, 0.9)),
    )
    texture = log_uniform(rng, 0.003, 0.07) * noise_field(rng, side, rng.uniform(1, 3))
    texture += sometimes(rng, 0.4, 0, 0.06) * noise_field(rng, side, log_uniform(rng, 4, 60))
    if rng.random() < 0.15:  # weave, grain or ribs
        steps = np.arange(side, dtype=np.float32)
        for _ in range(rng.integers(1, 3)):
            texture += rng.uniform(0.02, 0.12) * np.sin(
                steps * rng.normal(0, 0.7) + steps[:, None] * rng.normal(0, 0.7)
            )
    return colour(rng, *kinds[rng.integers(len(kinds))]) * (1 + texture[..., None])


def light_table(rng: Rng, side: int) -> FloatArray:
    return colour(rng, (0, 360), (0, 0.06), (0.8, 1.05)) * (1 + 0.01 * noise_field(rng, side, 40)[..., None])


def _earth_colour(rng: Rng) -> FloatArray:
    red = rng.random() < 0.25
    return colour(rng, (6, 20), (0.4, 0.68), (0.4, 0.85)) if red else colour(rng, (14, 42), (0.05, 0.52), (0.22, 0.85))


def sand(rng: Rng, side: int, light: Light) -> FloatArray:
    base = _earth_colour(rng)
    grains = rng.uniform(0.08, 0.24) * noise_field(rng, side, rng.uniform(1.2, 2.8))
    grains += rng.uniform(0, 0.07) * noise_field(rng, side, rng.uniform(3, 8))
    canvas = base * np.exp(grains[..., None] * np.array([rng.uniform(1, 1.6), 1.1, 1], np.float32))
    for diameter_px, most in ((2.5, 150), (rng.uniform(4, 7), 40), (rng.uniform(6, 11), 6)):
        grit = stone_lot(rng, base)
        tint = (base / base.max()) ** rng.uniform(0.3, 3.5) * base.max() * rng.uniform(0.55, 1.15)
        tint[1] *= rng.uniform(0.85, 1.25)
        grit = replace(
            grit, shape=replace(grit.shape, roughness=rng.uniform(0.07, 0.15)), coat=replace(grit.coat, colour=tint)
        )
        places = rng.uniform(0, side, (rng.integers(most), 2))
        lay(rng, canvas, grit, sized(rng, grit.shape, places, diameter_px), replace(light, shadow=light.shadow / 3))
    return canvas


def _sunlit(rng: Rng, height_px: FloatArray, light: Light) -> FloatArray:
    """The light that falls on a height field: the sun where nothing shades it, and a bluer sky in open places."""
    to_x, to_y, rise = float(np.cos(light.azimuth)), float(np.sin(light.azimuth)), rng.uniform(0.4, 1.5)
    slope_y, slope_x = np.gradient(height_px)
    facing = np.maximum(rise - slope_x * to_x - slope_y * to_y, 0) / np.sqrt(1 + slope_x**2 + slope_y**2) / rise
    blocked = np.zeros_like(height_px)
    for step in (1.5, 3, 5, 8, 12):
        shift = np.array([[1, 0, -step * to_x], [0, 1, -step * to_y]])
        ahead = cv2.warpAffine(height_px, shift, height_px.shape, borderMode=cv2.BORDER_REFLECT)
        blocked = np.maximum(blocked, ahead - step * rise - height_px)
    sun = np.sqrt(facing) * np.clip(1 - blocked, 0, 1)
    sky = np.clip(1 + 0.3 * (height_px - cv2.GaussianBlur(height_px, (0, 0), 3)), 0.25, 1.25)
    sunny, blueness = rng.uniform(0.1, 0.85), rng.uniform(-0.1, 0.25)
    blueness *= sunny
    sky_colour = (1 - sunny) * np.array([1 + blueness, 1, 1 - blueness], np.float32)
    return 1.15 * sunny * sun[..., None] + sky[..., None] * sky_colour


def rendered_soil(rng: Rng, side: int, light: Light) -> FloatArray:
    """Crumbs, clods and holes of several sizes, under sun or cloud."""
    height_px = rng.uniform(0.1, 0.5) * noise_field(rng, side, 2)
    paleness = rng.uniform(0.02, 0.1) * noise_field(rng, side, 2.5)
    for size_px in (rng.uniform(3, 5), rng.uniform(6, 10), rng.uniform(11, 24)):
        field = noise_field(rng, side, size_px) + 0.25 * noise_field(rng, side, size_px / 2.5)
        lumps = np.sqrt(np.clip(field - rng.uniform(0.3, 1.8), 0, 1))
        holes = np.clip(-field - rng.uniform(1, 2.5), 0, 1)
        height_px += size_px * (rng.uniform(0.1, 0.5) * (lumps - holes) + 0.06 * field)
        paleness += rng.uniform(0, 0.3) * np.minimum(3 * lumps, 1)
    return (_earth_colour(rng) * (1 + paleness[..., None]) * _sunlit(rng, height_px, light)).astype(np.float32)


def photographed_soil(rng: Rng, side: int, photos: Sequence[Image]) -> FloatArray:
    """A turned, zoomed and often recoloured part of one of the photographs."""
    photo = photos[int(rng.integers(len(photos)))]
    zoom = log_uniform(rng, 0.4, 1.8)
    if zoom < 1:
        photo, zoom = cv2.resize(photo, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA), 1.0
    centre = rng.uniform(0.2, 0.8, 2) * photo.shape[1::-1]
    turn = cv2.getRotationMatrix2D(tuple(centre), rng.uniform(0, 360), zoom)
    turn[:, 2] = turn[:, 2] + (side / 2 - centre)
    part = cv2.warpAffine(photo, turn, (side, side), flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REFLECT)
    canvas = (part.astype(np.float32) / 255) ** rng.uniform(0.85, 1.5)
    canvas *= (part.mean() / 255 / canvas.mean()) ** rng.uniform(0.3, 1.1)
    if rng.random() < 0.4:  # stones of more varied colour than these few fields have
        canvas *= (canvas / (canvas.mean(axis=2, keepdims=True) + 0.01) + 0.01) ** rng.uniform(-0.3, 0.7)
    if rng.random() < 0.35:
        canvas *= (_earth_colour(rng) / canvas.mean((0, 1))) ** 0.9
        canvas /= np.maximum(canvas.max(axis=2, keepdims=True), 1)  # a stained stone does not burn out to white
    return canvas


def scatter_stones(rng: Rng, canvas: FloatArray, light: Light) -> None:
    soil = np.maximum(np.median(canvas[::6, ::6], axis=(0, 1)), 0.03)
    if soil[1] > soil[2]:  # mostly leaves
        soil = soil[1] * np.array([0.85, 1, 1.12], np.float32)
    for _ in range(rng.integers(2, 6)):
        stones, diameter_px = stone_lot(rng, soil), log_uniform(rng, 6, 20)
        places = rng.uniform(0, len(canvas), (1 + int(rng.uniform(0, 150) / diameter_px), 2))
        lay(rng, canvas, stones, sized(rng, stones.shape, places, diameter_px), light)
