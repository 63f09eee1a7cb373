"""Drawing the members of a lot, all at once, and laying them on the ground."""

from dataclasses import dataclass

import cv2
import numpy as np

from seedvision.core.arrays import FloatArray
from seedvision.simulation.photo.chance import Rng, blend, noise_at, sometimes
from seedvision.simulation.photo.lots import Coat, Lot, Shape


@dataclass(frozen=True)
class Light:
    """The lamp or sun. Shadow lengths are shares of an object's width."""

    azimuth: float
    tilt: float
    shadow: float
    softness: float
    contact_shadow: float

    @classmethod
    def random(cls, rng: Rng) -> "Light":
        shadow, contact = sometimes(rng, 0.65, 0.1, 0.75), sometimes(rng, 0.6, 0.1, 0.8)
        return cls(rng.uniform(0, 2 * np.pi), rng.uniform(0, 1), shadow, rng.uniform(0.03, 0.25), contact)

    @property
    def direction(self) -> tuple[float, float, float]:
        lean = float(np.sin(self.tilt))
        return lean * float(np.cos(self.azimuth)), lean * float(np.sin(self.azimuth)), float(np.cos(self.tilt))


def _each(rng: Rng, like: FloatArray, low: float, high: float) -> FloatArray:
    """One uniform draw for each sprite."""
    return rng.uniform(low, high, (len(like), 1, 1)).astype(np.float32)


def _radius(rng: Rng, shape: Shape, u: FloatArray, v: FloatArray) -> FloatArray:
    """0 at the centre and 1 on the outline."""
    v = v - shape.bend * _each(rng, u, -1.5, 1.5) * (np.minimum(u * u, 1.5) - 0.3)
    v = v / np.maximum(1 - shape.taper * _each(rng, u, 0.4, 1.3) * u, 0.3)
    radius = np.sqrt(np.abs(u) ** shape.end_power + np.abs(v) ** shape.side_power)
    for _ in range(5 if shape.facets else 0):
        angle = _each(rng, u, 0, 2 * np.pi)
        radius = np.maximum(
            radius, (u * np.cos(angle) + v * np.sin(angle)) * (1 + _each(rng, u, 0, 0.45) * shape.facets)
        )
    if shape.beak:
        radius = radius * (1 - shape.beak * _each(rng, u, 0, 1.2) * np.exp(-14 * v * v) * np.clip(u, 0, 1))
    wave = np.sin(u * _each(rng, u, -4, 4) + v * _each(rng, u, -4, 4) + _each(rng, u, 0, 7))
    return radius * (1 + shape.roughness * (wave + 0.6 * noise_at(rng, 1.5 * u, 1.5 * v)))


def _albedo(rng: Rng, coat: Coat, u: FloatArray, v: FloatArray) -> FloatArray:
    marks = np.zeros_like(u)
    if coat.mottle:
        fineness = rng.uniform(0.7, 3.0)
        marks += coat.mottle * np.clip(noise_at(rng, fineness * u, fineness * v) + _each(rng, u, -1, 0.9), 0, 1)
    if coat.stripes:
        marks += coat.stripes * np.clip(noise_at(rng, 0.3 * u, 3 * v), 0, 1)
    if coat.tip:
        marks += coat.tip * np.clip(3 * (u - _each(rng, u, 0.1, 0.9)), 0, 1)
    if coat.spot:
        distance = (u - _each(rng, u, -0.3, 0.7)) ** 2 + 2 * (v - _each(rng, u, -0.8, 0.8)) ** 2
        marks += coat.spot * np.clip(2 - 2 * distance / _each(rng, u, 0.02, rng.uniform(0.08, 0.6)), 0, 1)
    spread = coat.brightness_spread * rng.normal(size=(len(u), 1)) + coat.hue_spread * rng.normal(size=(len(u), 3))
    tint = np.exp(spread).astype(np.float32)[:, None, None]
    albedo = blend(coat.colour * tint, coat.marking_colour * tint, np.minimum(marks, 1))
    if coat.crease:
        line = v - _each(rng, u, -0.3, 0.3) - _each(rng, u, -0.2, 0.2) * u - 0.06 * np.sin(4 * u + _each(rng, u, 0, 7))
        groove = coat.crease * (_each(rng, u, 0, 1) < 0.6) * np.exp(-((line / _each(rng, u, 0.08, 0.22)) ** 2))
        albedo = albedo * (1 - groove)[..., None]
        chaff = (
            (_each(rng, u, 0, 1) < 0.25) * np.exp(-(((line - 0.15) / 0.09) ** 2)) * groove.max((1, 2), keepdims=True)
        )
        albedo = albedo + 0.6 * chaff[..., None] * np.array([0.3, 0.5, 0.65], np.float32)
    return albedo


def _draw(rng: Rng, lot: Lot, ellipses: FloatArray, light: Light) -> tuple[FloatArray, FloatArray]:
    """Colour (n, side, side, 3) and cover (n, side, side), each about the pixel that holds its centre."""
    coat = lot.coat
    x, y, a, b, angle = ellipses.astype(np.float32).T[:, :, None, None]
    reach = int(1.25 * a.max()) + 2
    steps = np.arange(-reach, reach + 1, dtype=np.float32)
    dx, dy = steps - x % 1, steps[:, None] - y % 1
    u, v = (dx * np.cos(angle) + dy * np.sin(angle)) / a, (dy * np.cos(angle) - dx * np.sin(angle)) / b
    radius = _radius(rng, lot.shape, u, v)
    out_y, out_x = np.gradient(radius, axis=(1, 2))
    steepness = np.sqrt(out_x * out_x + out_y * out_y) + 1e-4
    cover = np.clip((1 - radius) / np.minimum(steepness, 2 / b) + 0.5, 0, 1)
    if coat.buried:
        cover *= np.clip(1.2 - coat.buried * _each(rng, u, 0, 1) * (v + 0.5), 0, 1)

    lean = np.minimum(radius, 1) ** _each(rng, u, 1, rng.uniform(1, 3))
    normal_x, normal_y = out_x / steepness * lean, out_y / steepness * lean
    if coat.wrinkles:
        normal_x += coat.wrinkles * noise_at(rng, 2.5 * u, 2.5 * v)
        normal_y += coat.wrinkles * noise_at(rng, 2.5 * u, 2.5 * v)
    normal_z = np.sqrt(np.maximum(1 - normal_x * normal_x - normal_y * normal_y, 0.04))
    to_x, to_y, to_z = light.direction
    lit = np.maximum(normal_x * to_x + normal_y * to_y + normal_z * to_z, 0)
    shade = (1 + coat.relief * (1.15 * lit - 1)) * (1 - coat.rim * lean**3)
    shade *= 1 + coat.grain * noise_at(rng, 4 * u, 4 * v)
    picture = _albedo(rng, coat, u, v) * shade[..., None]
    if coat.gloss:
        off_glint = (normal_x - to_x / 2) ** 2 + (normal_y - to_y / 2) ** 2
        picture += (coat.gloss * _each(rng, u, 0.2, 1) * np.exp(-off_glint * rng.uniform(4, 40)))[..., None]
    return picture, cover


def _measure(cover: FloatArray, corners: FloatArray) -> FloatArray:
    """The ellipses with the same centroids and second moments as the outlines drawn."""
    steps = np.arange(cover.shape[1], dtype=np.float32)
    weight = cover / (cover.sum((1, 2), keepdims=True) + 1e-6)
    columns, rows = weight.sum(1), weight.sum(2)
    x, y = columns @ steps, rows @ steps
    xx, yy, xy = columns @ steps**2 - x * x, rows @ steps**2 - y * y, weight @ steps @ steps - x * y
    split = np.hypot((xx - yy) / 2, xy)
    a, b = (2 * np.sqrt(np.maximum((xx + yy) / 2 + sign * split, 0.01)) for sign in (1, -1))
    return np.column_stack([x + corners[:, 0], y + corners[:, 1], a, b, np.arctan2(2 * xy, xx - yy) / 2])


def _cast_shadows(canvas: FloatArray, cover: FloatArray, width_px: float, light: Light) -> None:
    to_x, to_y, to_z = light.direction
    throw = -0.45 * width_px / to_z
    shift = np.array([[1, 0, to_x * throw], [0, 1, to_y * throw]])
    cast = cv2.GaussianBlur(cv2.warpAffine(cover, shift, cover.shape[::-1]), (0, 0), light.softness * width_px + 0.3)
    contact = np.minimum(1.6 * cv2.GaussianBlur(cover, (0, 0), 0.16 * width_px + 0.3), 1)
    canvas *= ((1 - light.shadow * cast) * (1 - light.contact_shadow * contact))[..., None]


def lay(rng: Rng, canvas: FloatArray, lot: Lot, ellipses: FloatArray, light: Light) -> FloatArray:
    """Paint one member of the lot at each ellipse (x, y, half length, half width, angle); return the true ones."""
    if not len(ellipses):
        return ellipses
    pictures, covers = _draw(rng, lot, ellipses, light)
    side = covers.shape[1]
    corners = np.floor(ellipses[:, :2].astype(np.float32)).astype(int) - side // 2
    layer = np.zeros((*canvas.shape[:2], 4), np.float32)
    sprites = np.concatenate([pictures, np.ones_like(covers)[..., None]], axis=3)
    for (x, y), sprite, cover in zip(corners.tolist(), sprites, covers, strict=True):
        target = layer[max(y, 0) : max(y + side, 0), max(x, 0) : max(x + side, 0)]
        part = np.s_[max(-y, 0) : max(-y, 0) + target.shape[0], max(-x, 0) : max(-x, 0) + target.shape[1]]
        target += (sprite[part] - target) * cover[part][..., None]
    _cast_shadows(canvas, layer[..., 3].copy(), 2 * float(np.median(ellipses[:, 3])), light)
    canvas *= 1 - layer[..., 3:]
    canvas += layer[..., :3]
    return _measure(covers, corners)
