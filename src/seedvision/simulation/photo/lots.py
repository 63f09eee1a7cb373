"""What the seeds of one lot, or the stones of one field, have in common."""

from dataclasses import dataclass, field, replace

import numpy as np

from seedvision.core.arrays import FloatArray
from seedvision.simulation.photo.chance import Rng, colour, log_uniform, sometimes


@dataclass(frozen=True)
class Shape:
    """An outline: a superellipse, tapered, bent and roughened."""

    aspect: float = 1.1
    end_power: float = 2.0  # above 2 the ends are blunt
    side_power: float = 2.0  # below 2 the ends are pointed
    taper: float = 0.0
    bend: float = 0.0
    beak: float = 0.0
    roughness: float = 0.01
    facets: float = 0.0
    size_spread: float = 0.06


@dataclass(frozen=True)
class Coat:
    """A surface. Each marking is a strength from 0 to 1."""

    colour: FloatArray
    marking_colour: FloatArray = field(default_factory=lambda: np.zeros(3, np.float32))
    brightness_spread: float = 0.05
    hue_spread: float = 0.02
    mottle: float = 0.0
    stripes: float = 0.0
    tip: float = 0.0
    spot: float = 0.0
    crease: float = 0.0
    grain: float = 0.02
    wrinkles: float = 0.0
    gloss: float = 0.1
    relief: float = 0.5  # 0 is a silhouette, 1 is fully shaded
    rim: float = 0.2  # darkening towards the outline
    buried: float = 0.0


@dataclass(frozen=True)
class Lot:
    shape: Shape
    coat: Coat


def random_shape(rng: Rng) -> Shape:
    u = rng.uniform
    kinds = (
        (0.24, Shape(u(1.0, 1.25), beak=sometimes(rng, 0.25, 0.05, 0.2))),  # soybean, rapeseed
        (0.16, Shape(u(1.1, 1.6), 2, u(1.5, 2), u(0, 0.2), beak=sometimes(rng, 0.6, 0.05, 0.25))),  # sorghum
        (0.22, Shape(u(1.25, 1.9), u(2, 2.7), u(2, 2.5), u(0, 0.08), sometimes(rng, 0.6, 0.05, 0.25))),  # beans
        (0.16, Shape(u(1.1, 1.7), u(2, 3.2), u(1.8, 2.8), u(0.1, 0.4), 0, sometimes(rng, 0.5, 0.05, 0.25))),  # maize
        (0.08, Shape(u(1.7, 2.6), 2, u(1.4, 2.2), u(0, 0.3), u(0, 0.1))),  # wheat, sunflower
        (0.14, Shape(u(2.5, 4.8), u(2, 2.8), u(1.2, 2), u(0, 0.15), u(0, 0.2), u(0, 0.12))),  # rice, oats
    )
    shape = kinds[rng.choice(len(kinds), p=[share for share, _ in kinds])][1]
    facets = sometimes(rng, 0.5, 0.1, 0.6) if shape.taper > 0.2 else 0.0
    return replace(shape, roughness=log_uniform(rng, 0.006, 0.045), facets=facets, size_spread=u(0.03, 0.15))


def random_colour(rng: Rng) -> FloatArray:
    kinds = (
        (0.27, (0, 360), (0.4, 0.95), (0.4, 1.0)),  # dressed
        (0.22, (30, 52), (0.38, 0.85), (0.65, 1.0)),  # yellow
        (0.18, (25, 60), (0.03, 0.4), (0.7, 1.05)),  # cream and white
        (0.13, (5, 35), (0.35, 0.8), (0.35, 0.8)),  # tan and red
        (0.13, (5, 35), (0.15, 0.65), (0.1, 0.4)),  # dark brown
        (0.07, (0, 360), (0.0, 0.4), (0.05, 0.25)),  # black
    )
    return colour(rng, *kinds[rng.choice(len(kinds), p=[kind[0] for kind in kinds])][1:])


def random_coat(rng: Rng, base: FloatArray) -> Coat:
    markings = (
        base * colour(rng, (-25, 40), (0.1, 0.6), (0.25, 0.8)),
        0.5 * base + 0.5 * colour(rng, (25, 55), (0.05, 0.4), (0.7, 1.0)),
    )
    return Coat(
        colour=base,
        marking_colour=markings[rng.integers(2)],
        brightness_spread=log_uniform(rng, 0.03, 0.3),
        hue_spread=log_uniform(rng, 0.01, 0.09),
        mottle=sometimes(rng, 0.35, 0.2, 1),
        stripes=sometimes(rng, 0.08, 0.3, 1),
        tip=sometimes(rng, 0.35, 0.4, 1),
        spot=sometimes(rng, 0.35, 0.4, 1),
        crease=sometimes(rng, 0.6 if base.max() < 0.5 else 0.15, 0.4, 0.95),
        grain=log_uniform(rng, 0.005, 0.09),
        wrinkles=sometimes(rng, 0.4, 0.03, 0.3),
        gloss=sometimes(rng, 0.6, 0.03, 0.45),
        relief=rng.uniform(0.05, 0.9),
        rim=rng.uniform(0, 0.35) + sometimes(rng, 0.3, 0, 0.45),
    )


def silhouette_coat(rng: Rng) -> Coat:
    """Seeds against a light table."""
    dark = colour(rng, (-30, 50), (0, 0.35), (0.05, 0.4))
    return Coat(dark, dark * 1.5, 0.08, mottle=rng.random(), gloss=0, relief=0, rim=rng.uniform(-0.4, 0.15))


def stains_stones(soil: FloatArray) -> bool:
    """Red earth leaves no stone white, so a pale grain on it is a seed."""
    return bool(soil[2] > 1.35 * soil[1])


def stone_lot(rng: Rng, soil: FloatArray) -> Lot:
    """Pebbles and clods: the soil's colour, grey, slate or ochre, of every brightness, seldom regular."""
    u = rng.uniform
    roughness = log_uniform(rng, 0.035, 0.13)
    shape = Shape(u(1.1, 1.9), u(1.8, 2.8), u(1.8, 2.8), u(0, 0.3), u(0, 0.15), 0, roughness, u(0, 1), 0.35)
    tint, kind = soil / soil.max(), rng.random()
    if kind < 0.5 or stains_stones(soil):
        tint = tint ** u(0.75, 1.15)
    elif kind < 0.78:
        tint = tint ** u(-0.2, 0.8)
    elif kind < 0.91:
        tint = tint ** u(0, 0.7) * colour(rng, (200, 230), (0.05, 0.3), (0.7, 0.9))
    else:
        tint = tint ** u(0, 0.3) * colour(rng, (10, 36), (0.15, 0.4), (0.8, 1))
        shape = replace(shape, facets=u(0.5, 1.2))
    base = tint * min(0.95, float(soil.max()) * log_uniform(rng, 0.7, 2.4))
    coat = Coat(base, soil, 0.2, 0.025, mottle=u(0, 0.7), grain=u(0.01, 0.1), wrinkles=u(0.03, 0.45), gloss=0)
    return Lot(shape, replace(coat, relief=u(0.2, 1), rim=u(0, 0.45), buried=sometimes(rng, 0.4, 0.3, 1)))
