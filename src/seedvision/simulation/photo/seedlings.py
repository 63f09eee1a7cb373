"""A photograph of emerged plants among weeds and straw, with their stems where they were asked for."""

import cv2
import numpy as np

from seedvision.core.arrays import FloatArray, Image
from seedvision.simulation.photo import clutter, ground
from seedvision.simulation.photo.camera import photograph, uneven_light
from seedvision.simulation.photo.chance import Rng, blend, colour
from seedvision.simulation.photo.sprites import Light

_SUBPIXEL_BITS = 4


def draw_plant(rng: Rng, mask: Image, stem_px: FloatArray, span_px: float) -> None:
    """Two to four arching leaves, on alternate sides of the stem as a grass grows them."""
    along = np.linspace(0, 1, 10)
    facing = rng.uniform(0, 2 * np.pi)
    for leaf in range(rng.integers(2, 5)):
        heading = np.exp(1j * (facing + leaf * np.pi + rng.normal(0, 0.5) + rng.normal(0, 0.3) * along))
        rib = complex(*stem_px) + along * heading * span_px * rng.uniform(0.25, 0.6)
        half_width = 1j * heading * span_px * 0.055 * np.sin(np.pi * (0.15 + 0.85 * along))
        edge = np.concatenate([rib + half_width, (rib - half_width)[::-1]]) * 2**_SUBPIXEL_BITS
        cv2.fillPoly(mask, [np.column_stack([edge.real, edge.imag]).astype(np.int32)], (255,), shift=_SUBPIXEL_BITS)


def render_seedlings(rng: Rng, side_px: int, stems_px: FloatArray, span_px: float, weeds: int = 0) -> Image:
    """Plants about `span_px` across, and weeds a fifth of that."""
    canvas = ground.rendered_soil(rng, side_px, Light.random(rng))
    clutter.straw(rng, canvas)
    mask = np.zeros((side_px, side_px), np.uint8)
    for stem_px in stems_px:
        draw_plant(rng, mask, stem_px, span_px * rng.uniform(0.8, 1.2))
    for stem_px in rng.uniform(0, side_px, (weeds, 2)):
        draw_plant(rng, mask, stem_px, span_px / 5)
    canvas = blend(canvas, colour(rng, (80, 145), (0.35, 0.7), (0.4, 0.8)), mask.astype(np.float32) / 255)
    uneven_light(rng, canvas)
    return photograph(rng, canvas, 0.8)
