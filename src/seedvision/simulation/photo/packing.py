"""Where seeds come to rest: apart, in touching pairs and clusters, or packed."""

import numpy as np

from seedvision.core.arrays import FloatArray, IntArray
from seedvision.simulation.photo.chance import Rng
from seedvision.simulation.photo.lots import Shape

_SETTLING_STEPS = 14
_MIXES = np.array([0.25, 0.5, 0.75])[:, None]


def sized(rng: Rng, shape: Shape, xy_px: FloatArray, diameter_px: float) -> FloatArray:
    """Ellipses (x, y, half length, half width, angle) of a lot whose typical sqrt(length x width) is given."""
    count = len(xy_px)
    radius = diameter_px / 2 * np.exp(shape.size_spread * np.clip(rng.normal(size=count), -2.5, 2))
    stretch = np.sqrt(np.maximum(shape.aspect * np.exp(rng.normal(0, 0.04 + 0.15 * np.log(shape.aspect), count)), 1))
    angle = rng.uniform(0, 2 * np.pi, count)
    if shape.aspect > 2 and rng.random() < 0.6:  # long seeds settle side by side
        angle = xy_px @ rng.normal(0, 0.2 / diameter_px, 2) + rng.uniform(0, np.pi) + rng.normal(0, 0.3, count)
        angle += np.pi * rng.integers(2, size=count)
    return np.column_stack([xy_px, radius * stretch, radius / stretch, angle])


def clusters(rng: Rng, side_px: int, count: int, per_cluster: float, diameter_px: float) -> FloatArray:
    """Starting places, bunched so tightly that the members of a cluster end up touching."""
    centres = rng.uniform(0, side_px, (max(1, round(count / per_cluster)), 2))
    spread = 0.33 * diameter_px * np.sqrt(max(per_cluster, 1.5)) * np.exp(rng.normal(0, 0.25) * np.array([1, -1]))
    return centres[rng.integers(len(centres), size=count)] + rng.normal(size=(count, 2)) * spread


def _contact_forms(ellipses: FloatArray, first: IntArray, second: IntArray) -> FloatArray:
    """Perram and Wertheim's contact function, as a quadratic form for each mix and pair."""
    _, _, a, b, angle = ellipses.T
    cos, sin = np.cos(angle), np.sin(angle)
    spread = np.array([(a * cos) ** 2 + (b * sin) ** 2, (a * sin) ** 2 + (b * cos) ** 2, (a * a - b * b) * cos * sin])
    xx, yy, xy = (1 - _MIXES) * spread[:, None, first] + _MIXES * spread[:, None, second]
    return np.array([yy, xx, -2 * xy]) * _MIXES * (1 - _MIXES) / (xx * yy - xy * xy)


def settle(ellipses: FloatArray, closeness: float) -> FloatArray:
    """Push overlapping ellipses apart, and drop those left on top of another. At closeness 1 they just touch."""
    count = len(ellipses)
    place = ellipses[:, 0] + 1j * ellipses[:, 1]
    near = np.abs(place[:, None] - place) < 1.6 * (ellipses[:, 2, None] + ellipses[:, 2])
    first, second = np.nonzero(np.triu(near, 1))
    if not len(first):
        return ellipses
    forms = _contact_forms(ellipses, first, second)
    for _ in range(_SETTLING_STEPS):
        apart = place[second] - place[first]
        dx, dy = apart.real, apart.imag
        gap = np.sqrt((forms[0] * dx * dx + forms[1] * dy * dy + forms[2] * dx * dy).max(0)) + 1e-6
        push = 0.45 * apart * np.maximum(closeness / gap - 1, 0)
        for ends, sign in ((first, -1), (second, 1)):
            place += sign * (np.bincount(ends, push.real, count) + 1j * np.bincount(ends, push.imag, count))
    settled = np.column_stack([place.real, place.imag, ellipses[:, 2:]])
    first, second = np.nonzero(np.triu(np.abs(place[:, None] - place) < ellipses[:, 2, None] + ellipses[:, 2], 1))
    forms, apart = _contact_forms(ellipses, first, second), place[second] - place[first]
    gap = np.sqrt((forms[0] * apart.real**2 + forms[1] * apart.imag**2 + forms[2] * apart.real * apart.imag).max(0))
    return np.delete(settled, second[gap < 0.8 * closeness], axis=0)
