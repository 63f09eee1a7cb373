"""Seeds as they lie on a belt: small shaded pictures whose outline's centroid is known exactly."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from seedvision.capture.frame import BGR_TO_YUV
from seedvision.core.arrays import Image
from seedvision.core.presets import PRESETS

Colour = tuple[int, int, int]  # BGR

COLOURS: dict[str, Colour] = {
    "yellow": (55, 180, 240),
    "cream": (140, 195, 225),
    "tan": (95, 145, 190),
    "brown": (50, 80, 140),
    "black": (38, 36, 40),
    "white": (228, 234, 238),
    "pink": (140, 95, 230),
    "red": (50, 45, 195),
    "blue": (200, 120, 50),
    "green": (95, 165, 55),
    "purple": (160, 65, 125),
}
# For each crop: its untreated colour, how much it narrows to one end, and how square its outline is (2 is an ellipse).
_NATURAL = {
    "maize": ("yellow", 0.28, 2.7),
    "soybean": ("cream", 0.0, 2.0),
    "wheat": ("tan", 0.08, 2.2),
    "rice": ("cream", 0.05, 1.8),
    "sorghum": ("brown", 0.1, 2.0),
    "cotton": ("brown", 0.3, 2.0),
    "peanut": ("tan", 0.08, 2.4),
    "sunflower": ("black", 0.35, 2.0),
    "sugar-beet": ("blue", 0.0, 2.0),
    "rapeseed": ("black", 0.0, 2.0),
    "millet": ("yellow", 0.08, 2.0),
}
_SIZE_SPREAD = 0.07
# Seeds are drawn at least this many texels long and then shrunk, so that small ones have true edges.
_DRAWN_LENGTH = 24
# Where the light comes from, in the belt's own axes, and how far a shadow falls, in seed widths.
_LIGHT = (-0.3, -0.35, 0.89)
_SHADOW_REACH = 0.14


class Sprite(NamedTuple):
    """Luma, u, v (each times opacity) and opacity, with the place of the outline's centroid in it."""

    layers: Image
    centre: complex


@dataclass(frozen=True)
class SeedLot:
    """`colour` is a name from COLOURS or a BGR triple. Unsaid, colour and length are the crop's own."""

    crop: str = "maize"
    colour: str | Colour | None = None
    length_mm: float | None = None
    shadow: float = 0.35  # share of the light that a seed's shadow takes

    @property
    def typical_length_mm(self) -> float:
        return self.length_mm or PRESETS[self.crop].length_mm

    @property
    def bgr(self) -> Colour:
        colour = self.colour or _NATURAL[self.crop][0]
        return COLOURS[colour] if isinstance(colour, str) else colour

    def sprite(self, texel_mm: float, heading: float | None, rng: np.random.Generator) -> Sprite:
        """One seed, turned at random unless `heading` (radians) points it at a neighbour that it touches."""
        size = 1 + rng.uniform(-_SIZE_SPREAD, _SIZE_SPREAD) if heading is None else 1 + _SIZE_SPREAD
        length = self.typical_length_mm * size / texel_mm
        zoom = int(np.ceil(_DRAWN_LENGTH / length))
        side = int(1.5 * length) + 4
        axis = (np.arange(side * zoom, dtype=np.float32) - (side * zoom - 1) / 2) / (zoom * length / 2)
        turn = rng.uniform(0, 2 * np.pi) if heading is None else heading
        layers, outline = self._drawn(axis, float(turn), rng)
        moments = cv2.moments(outline)
        centre = complex(moments["m10"], moments["m01"]) / moments["m00"]
        shrunk = cv2.resize(layers, (side, side), interpolation=cv2.INTER_AREA)
        return Sprite(shrunk, (centre + 0.5 + 0.5j) / zoom - 0.5 - 0.5j)

    def _drawn(self, axis: Image, turn: float, rng: np.random.Generator) -> tuple[Image, Image]:
        """Layers and outline on a square grid whose coordinates, in half lengths, are `axis`."""
        _, taper, squareness = _NATURAL[self.crop]
        slimness = PRESETS[self.crop].width_mm / PRESETS[self.crop].length_mm * rng.uniform(0.94, 1.06)
        cos, sin, step = float(np.cos(turn)), float(np.sin(turn)), float(axis[1] - axis[0])
        x, y = axis[None, :], axis[:, None]
        tip = x * cos + y * sin
        side = (y * cos - x * sin) / (slimness * (1 - taper * tip.clip(-1, 1)))
        radius = (abs(tip) ** squareness + abs(side) ** squareness) ** (1 / squareness)
        outline = ((1 - radius) * (slimness / step) + 0.5).clip(0, 1)
        rise = np.sqrt(1 - radius.clip(0, 1) ** 3)
        shade = 0.62 + 0.42 * (_LIGHT[0] * x + _LIGHT[1] * y + _LIGHT[2] * rise)
        paleness = (taper * 1.6 * (tip - 0.25).clip(0, 1))[..., None]
        own = np.array(self.bgr, np.float32) * rng.uniform(0.92, 1.05)
        bgr = (own + (235 - own) * paleness) * (shade * outline)[..., None]
        y_u_v = cv2.transform(bgr, BGR_TO_YUV[:, :3])
        fall = max(1, round(2 * _SHADOW_REACH * slimness / step))
        shadow = self.shadow * cv2.blur(np.roll(outline, (fall, fall), (0, 1)), (fall + 1 | 1, fall + 1 | 1))
        opacity = outline + (1 - outline) * shadow
        y_u_v[..., 0] += BGR_TO_YUV[0, 3].item() * opacity
        return np.dstack([y_u_v, opacity]), outline
