"""Drawing one moment of a belt scene, straight into video planes.

The view's axes are complex millimetres too: the real part runs with the belt, from the picture's centre.
"""

import math
from functools import lru_cache

import cv2
import numpy as np

from seedvision.core.arrays import FloatArray, Image
from seedvision.core.presets import CENTRE_HEIGHT_PER_LENGTH
from seedvision.simulation.belt_seeds import SeedLot, Sprite
from seedvision.simulation.belt_surface import PIECE, Belt, BeltTexture, rail_cover, smeared
from seedvision.simulation.camera import Camera, ComplexArray, Sensor
from seedvision.simulation.meter import TOUCHING, Drops

# Rails hide this share of the view's half width.
_RAIL_SHARE = 0.2
# A row's exposure time depends on where the seed is, and that on the time: a few rounds settle both.
_ROLLING_ROUNDS = 4
_PROBES = np.array([[0], [1], [1j]])
_SPRITES_KEPT = 1024


class Layout:
    """Where everything is at any time. The run starts and ends with no seed in view."""

    def __init__(self, rows: tuple[Drops, ...], lot: SeedLot, belt: Belt, camera: Camera) -> None:
        self.rows, self.lot, self.belt, self.camera = rows, lot, belt, camera
        self.heading = np.exp(1j * np.radians(belt.direction_deg))
        pixels = camera.pixels()
        edge_mm = self.to_view(np.concatenate([pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]]))
        smear_mm = 1000 * belt.speed_m_s * (1 + belt.drift) * (camera.exposure_s + abs(camera.readout_s))
        margin_mm = 1.5 * lot.typical_length_mm + smear_mm
        self.entry_mm, self.exit_mm = edge_mm.real.min() - margin_mm, edge_mm.real.max() + margin_mm
        self.sides_mm = (edge_mm.imag.min(), edge_mm.imag.max())
        lap_mm = max(row.along_mm.max(initial=0) for row in rows) + self.exit_mm - self.entry_mm
        self.loop_mm = float(lap_mm) if belt.laps > 1 else None
        self._motion = belt.motion(lap_mm * belt.laps)
        self.duration_s = float(self._motion[0][np.searchsorted(self._motion[1], lap_mm * belt.laps)])

    def to_view(self, points_px: ComplexArray) -> ComplexArray:
        return self.camera.to_ground(points_px) / self.heading

    def travel_mm(self, time_s: FloatArray) -> FloatArray:
        return np.interp(time_s, *self._motion)


class Renderer:
    """Frames of one layout, in order of time."""

    def __init__(self, layout: Layout, random_seed: int) -> None:
        self._layout, self._random_seed = layout, random_seed
        camera, belt = layout.camera, layout.belt
        # Streams that the meters and the camera's clock, seeded by small numbers, do not use.
        self._rng = np.random.default_rng([random_seed, 1 << 20])
        loop_pieces = max(1, round(layout.loop_mm / camera.mm_per_px / PIECE)) if layout.loop_mm else None
        self._texel_mm = layout.loop_mm / loop_pieces / PIECE if layout.loop_mm and loop_pieces else camera.mm_per_px
        width = math.ceil((layout.sides_mm[1] - layout.sides_mm[0]) / self._texel_mm) + 2
        self._texture = BeltTexture(belt, width, loop_pieces, int(self._rng.integers(1 << 32)))
        view_mm = layout.to_view(camera.pixels())
        self._columns = ((view_mm.real - layout.entry_mm) / self._texel_mm).astype(np.float32)
        self._lines = ((view_mm.imag - layout.sides_mm[0]) / self._texel_mm).astype(np.float32)
        self._delays_s = camera.delay_s(np.arange(camera.size_px[1], dtype=np.float32))[:, None]
        speck_px = layout.lot.typical_length_mm / camera.mm_per_px
        self._sensor = Sensor(camera, self._cover(view_mm), speck_px, self._rng)
        self._chroma = np.full((camera.size_px[1] // 2, camera.size_px[0] // 2, 2), belt.colour[1:], np.float32)
        places_mm = np.concatenate([-row.along_mm + 1j * row.across_mm for row in layout.rows])
        self._places_mm = places_mm[np.argsort(places_mm.real, kind="stable")]
        self._sprite = lru_cache(maxsize=_SPRITES_KEPT)(self._make_sprite)

    def render(self, time_s: float) -> Image:
        """An I420 picture."""
        step_s = 0.001
        travel_mm, after_mm = self._layout.travel_mm(np.array([time_s, time_s + step_s])).tolist()
        speed_mm_s = (after_mm - travel_mm) / step_s
        smear = round(speed_mm_s * self._layout.camera.exposure_s / self._texel_mm, 0)
        luma, chroma = self._belt(travel_mm, speed_mm_s, smear), self._chroma.copy()
        for number, (centre, along, across) in self._seeds_in_view(travel_mm, speed_mm_s):
            _paint(luma, chroma, self._sprite(number, smear), (centre, along - centre, across - centre))
        return self._sensor.expose(luma, chroma, time_s, self._rng)

    def _cover(self, view_mm: ComplexArray) -> tuple[Image, Image]:
        if not self._layout.belt.rails:
            return np.zeros(view_mm.shape), np.zeros(view_mm.shape)
        half_width_mm = abs(view_mm.imag[abs(view_mm.real) < 2 * self._texel_mm]).max()
        return rail_cover(view_mm.real, view_mm.imag, (1 - _RAIL_SHARE) * half_width_mm)

    def _belt(self, travel_mm: float, speed_mm_s: float, smear: float) -> Image:
        layout = self._layout
        if layout.belt.surface == "plain":
            return np.full(self._lines.shape, layout.belt.colour[0], np.float32)
        start = -travel_mm / self._texel_mm
        first = math.floor(start)
        window = self._texture.window(first, math.ceil((layout.exit_mm - layout.entry_mm) / self._texel_mm) + 1)
        columns = self._columns + (start - first - self._delays_s * (speed_mm_s / self._texel_mm)).astype(np.float32)
        return cv2.remap(smeared(window, smear), columns, self._lines, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)

    def _seeds_in_view(self, travel_mm: float, speed_mm_s: float) -> list[tuple[int, list[complex]]]:
        """Each seed's number, with the pixels of its centre and of points one texel along and across from it."""
        layout, camera = self._layout, self._layout.camera
        travel_mm %= layout.loop_mm or math.inf
        first, last = np.searchsorted(self._places_mm.real, (-travel_mm, layout.exit_mm - layout.entry_mm - travel_mm))
        view_mm = self._places_mm[first:last] + (layout.entry_mm + travel_mm) + _PROBES * self._texel_mm
        height_mm = CENTRE_HEIGHT_PER_LENGTH * layout.lot.typical_length_mm
        seen_px = camera.to_image(view_mm * layout.heading, height_mm)
        for _ in range(_ROLLING_ROUNDS if camera.readout_s else 0):
            seen_px = camera.to_image((view_mm + speed_mm_s * camera.delay_s(seen_px.imag)) * layout.heading, height_mm)
        return list(enumerate(seen_px.T.tolist(), int(first)))

    def _make_sprite(self, number: int, smear: float) -> Sprite:
        lot = self._layout.lot
        to_others_mm = np.delete(self._places_mm[max(0, number - 1) : number + 2], min(1, number))
        to_others_mm = to_others_mm - self._places_mm[number]
        touched = to_others_mm[abs(to_others_mm) < 1.001 * TOUCHING * lot.typical_length_mm]
        heading = float(np.angle(-touched[0])) if len(touched) else None
        layers, centre = lot.sprite(self._texel_mm, heading, np.random.default_rng([self._random_seed, number, 1]))
        margin = math.ceil(smear / 2)
        padded = cv2.copyMakeBorder(layers, 0, 0, margin, margin, cv2.BORDER_CONSTANT, value=(0, 0, 0, 0))
        return Sprite(smeared(padded, smear), centre + margin)


def _paint(luma: Image, chroma: Image, sprite: Sprite, placing: tuple[complex, complex, complex]) -> None:
    """Lay a sprite on the planes. `placing` is its centre's pixel, and a step along its x and y in pixels."""
    centre, along, across = placing
    height, width = sprite.layers.shape[:2]
    origin = centre - sprite.centre.real * along - sprite.centre.imag * across
    corners = [origin + x * along + y * across for x in (-1, width) for y in (-1, height)]
    xs, ys = [corner.real for corner in corners], [corner.imag for corner in corners]
    # In chroma pixels, so that both planes' patches cover the same ground.
    left, right = max(0, math.floor(min(xs) / 2)), min(chroma.shape[1], math.ceil(max(xs) / 2))
    top, bottom = max(0, math.floor(min(ys) / 2)), min(chroma.shape[0], math.ceil(max(ys) / 2))
    if left >= right or top >= bottom:
        return
    warp = np.array(
        [[along.real, across.real, origin.real - 2 * left], [along.imag, across.imag, origin.imag - 2 * top]]
    )
    patch = cv2.warpAffine(sprite.layers, warp, (2 * (right - left), 2 * (bottom - top)))
    under = luma[2 * top : 2 * bottom, 2 * left : 2 * right]
    under += patch[..., 0] - under * patch[..., 3]
    half = cv2.resize(patch, (right - left, bottom - top), interpolation=cv2.INTER_AREA)
    under = chroma[top:bottom, left:right]
    under += half[..., 1:3] - under * half[..., 3:]
