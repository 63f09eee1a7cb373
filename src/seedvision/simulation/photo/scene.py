"""A whole random photograph: ground, clutter, one or more lots of seed, light and camera."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from seedvision.core.arrays import FloatArray, Image
from seedvision.simulation.photo import clutter, ground
from seedvision.simulation.photo.camera import crush_blacks, enlarged_photograph, photograph, uneven_light
from seedvision.simulation.photo.chance import Rng, colour, log_uniform
from seedvision.simulation.photo.lots import (
    Coat,
    Lot,
    Shape,
    random_coat,
    random_colour,
    random_shape,
    silhouette_coat,
    stains_stones,
)
from seedvision.simulation.photo.packing import clusters, settle, sized
from seedvision.simulation.photo.sprites import Light, lay

Bed = Literal["sheet", "light-table", "sand", "soil"]

_MOST_SEEDS = 260
# How far a seed's colour must lie from every colour a stone could have, in log ratios of the channels.
_STONE_COLOUR_MARGIN = 0.17
_SLATE_TINT, _OCHRE_TINT = (-0.15, -0.15), (0.25, 0.25)
_INDOOR_CLUTTER = (
    (clutter.dust, 0.4),
    (clutter.stains, 0.25),
    (clutter.tray_edge, 0.2),
    (clutter.coin, 0.12),
    (clutter.writing, 0.25),
    (clutter.tape, 0.2),
    (clutter.straw, 0.08),
    (clutter.card, 0.04),
)
_OUTDOOR_CLUTTER = ((clutter.straw, 0.25), (clutter.coin, 0.03), (clutter.tape, 0.15), (clutter.card, 0.07))


@dataclass(frozen=True)
class PhotoScene:
    """A picture, and each seed as an ellipse: x, y, half length, half width (pixels) and angle."""

    image: Image
    seeds: FloatArray


def _ground(rng: Rng, bed: Bed, side: int, light: Light, soil_photos: Sequence[Image]) -> FloatArray:
    if bed == "sheet":
        return ground.sheet(rng, side)
    if bed == "light-table":
        return ground.light_table(rng, side)
    if bed == "sand":
        return ground.sand(rng, side, light)
    real = len(soil_photos) > 0 and rng.random() < 0.68
    canvas = ground.photographed_soil(rng, side, soil_photos) if real else ground.rendered_soil(rng, side, light)
    if rng.random() < 0.65:
        ground.scatter_stones(rng, canvas, light)
    return canvas


def _stands_out(seed: FloatArray, soil: FloatArray) -> bool:
    """Stones run from slate through grey to a little beyond the soil's own tint, and to a dull ochre."""
    seed_tint, soil_tint = np.diff(np.log(seed + 0.05)), np.diff(np.log(soil + 0.05))
    stone_tints = np.linspace(0, 1, 8)[:, None, None] * np.array([1.25 * soil_tint, _SLATE_TINT, _OCHRE_TINT])
    return bool(np.linalg.norm(stone_tints - seed_tint, axis=2).min() > _STONE_COLOUR_MARGIN)


def _lot_on_sheet(rng: Rng, shape: Shape, sheet: FloatArray) -> Lot:
    while True:
        coat = random_coat(rng, random_colour(rng))
        if rng.random() < 0.15:  # weathered: blotched, and no two alike
            coat = replace(coat, mottle=rng.uniform(0.7, 1.2), spot=1.0, brightness_spread=0.25, hue_spread=0.07)
        contrast = float(np.abs(np.log((coat.colour + 0.05) / (sheet + 0.05))).max())
        if contrast > 0.2:
            return Lot(shape, coat if contrast > 0.5 else replace(coat, rim=rng.uniform(0.4, 0.8)))


def _undressed_lot(rng: Rng, shape: Shape, earth: FloatArray) -> Lot | None:
    """Seed in its own colour, which some stones share. It must at least differ from the earth and be well formed."""
    if rng.random() < (0.7 if stains_stones(earth) else 0.25):
        pale = colour(rng, (34, 55), (0.02 if stains_stones(earth) else 0.15, 0.45), (0.8, 1.2))
        coat = Coat(pale, 0.6 * pale, spot=rng.random(), gloss=rng.uniform(0, 0.25), relief=rng.uniform(0.1, 0.7))
        smooth = Shape(shape.aspect, shape.end_power, shape.side_power, bend=shape.bend)
        return Lot(smooth, coat) if pale.mean() > 1.3 * earth.mean() else None
    coat = random_coat(rng, colour(rng, (18, 50), (0.36, 0.85), (0.55, 1.05)))
    apart = np.linalg.norm(np.diff(np.log((coat.colour + 0.05) / (earth + 0.05)))) > 0.14
    plain = replace(coat, mottle=0.6 * coat.mottle, wrinkles=coat.wrinkles / 2, hue_spread=coat.hue_spread / 2)
    return Lot(replace(shape, roughness=min(shape.roughness, 0.025)), plain) if apart else None


def _dusty_lot(rng: Rng, shape: Shape, earth: FloatArray) -> Lot | None:
    """Dressed seed whose dye is thin or dark, and dulled by the earth that it fell through."""
    hue_deg = (300, 365) if rng.random() < 0.55 else (130, 300)
    dye = colour(rng, hue_deg, (0.35, 0.85), (0.3, 0.85))
    dull = dye + (earth - dye) * rng.uniform(0.1, 0.5)
    coat = replace(random_coat(rng, dull), marking_colour=(dull + earth) / 2, stripes=0, crease=0, hue_spread=0.03)
    return Lot(shape, replace(coat, brightness_spread=coat.brightness_spread / 2)) if _stands_out(dull, earth) else None


def _lot_on_earth(rng: Rng, shape: Shape, earth: FloatArray) -> Lot:
    """Seed that a person could tell from the stones."""
    if rng.random() < 0.25 and (lot := _dusty_lot(rng, shape, earth)):
        return lot
    if rng.random() < 0.62 and (lot := _undressed_lot(rng, shape, earth)):
        return lot
    while True:
        coat = random_coat(rng, random_colour(rng))
        if _stands_out(coat.colour, earth) and coat.colour.max() > 0.38:
            plain = replace(coat, mottle=coat.mottle / 2, crease=coat.crease / 2, rim=coat.rim * 0.7)
            return Lot(
                shape, replace(plain, brightness_spread=coat.brightness_spread / 2, hue_spread=coat.hue_spread / 2)
            )
        if coat.colour.max() < 0.4 * earth.max() and rng.random() < 0.15:
            return Lot(shape, Coat(coat.colour, gloss=rng.uniform(0.2, 0.5), relief=coat.relief))


def _visible_lot(rng: Rng, bed: Bed, shape: Shape, backdrop: FloatArray) -> Lot:
    if bed == "light-table":
        return Lot(shape, silhouette_coat(rng))
    return _lot_on_sheet(rng, shape, backdrop) if bed == "sheet" else _lot_on_earth(rng, shape, backdrop)


def _places(rng: Rng, bed: Bed, side: int, diameter_px: float) -> FloatArray:
    full = min((side / diameter_px) ** 2, _MOST_SEEDS)
    if bed in ("sand", "soil") and rng.random() < 0.96:
        return clusters(rng, side, 1 + int(full * rng.uniform(0.0, 0.08)), log_uniform(rng, 0.15, 1.6), diameter_px)
    if rng.random() < (0.6 if bed == "light-table" else 0.2):
        reach = min(side, diameter_px * np.sqrt(full))
        return rng.uniform(0, reach, (1 + int(full * rng.uniform(0.4, 1.1)), 2)) + (side - reach) / 2
    return clusters(rng, side, 1 + int(full * log_uniform(rng, 0.02, 0.5)), log_uniform(rng, 0.7, 25), diameter_px)


def render_scene(rng: Rng, bed: Bed, side_px: int, diameter_px: float, soil_photos: Sequence[Image] = ()) -> PhotoScene:
    """A square photograph of seeds whose typical sqrt(length x width) is `diameter_px`."""
    light = Light.random(rng)
    if bed == "light-table":
        light = replace(light, shadow=0.0, contact_shadow=light.contact_shadow / 5)
    canvas = _ground(rng, bed, side_px, light, soil_photos)
    backdrop = np.maximum(np.median(canvas[::6, ::6], axis=(0, 1)), 0)
    for paint, chance in _OUTDOOR_CLUTTER if bed in ("sand", "soil") else _INDOOR_CLUTTER:
        if rng.random() < chance:
            paint(rng, canvas)

    shape = random_shape(rng)
    if bed in ("sand", "soil") and shape.aspect > 2.5:  # mostly left to plain beds: on soil they pass for straw
        shape = random_shape(rng)
    closeness = rng.uniform(0.9, 1.06) if rng.random() < 0.85 else rng.uniform(0.75, 0.9)
    ellipses = settle(sized(rng, shape, _places(rng, bed, side_px, diameter_px), diameter_px), closeness)
    lots = np.array_split(rng.permutation(ellipses), 2 if rng.random() < 0.12 else 1)
    seeds = [lay(rng, canvas, _visible_lot(rng, bed, shape, backdrop), part, light) for part in lots]
    uneven_light(rng, canvas)
    if bed == "sheet" and backdrop.max() < 0.25 and rng.random() < 0.15:
        crush_blacks(rng, canvas, float(backdrop.mean()))
    if 9 < diameter_px < 15 and rng.random() < 0.2:
        image = enlarged_photograph(rng, canvas, rng.uniform(5.5, 9) / diameter_px)
    else:
        image = photograph(rng, canvas, min(diameter_px / 11, 1.8))
    return PhotoScene(image, np.concatenate(seeds))
