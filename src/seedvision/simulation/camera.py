"""A camera above a belt: its geometry, its clock, and what it does to the picture.

Ground points are complex numbers of millimetres, x + iy, with 0 at the picture's centre and the picture's handedness.
"""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from seedvision.core.arrays import FloatArray, Image, IntArray, Size

ComplexArray = NDArray[np.complexfloating]

# Lamps flicker at twice the mains frequency, which is never exactly 50 Hz.
_FLICKER_HZ = 100.7
_NOISE_POOL = 1 << 18
_UNDISTORT_STEPS = 20
_BLACK, _GREY = 16.0, 128.0


class Shots(NamedTuple):
    """For each frame in the video: the tick of the camera's clock at which it was exposed, and its timestamp."""

    tick: IntArray
    stamp_s: FloatArray


@dataclass(frozen=True)
class Camera:
    """`size_px` is even both ways. `mm_per_px` holds at the picture's centre, across the tilt."""

    size_px: Size = (640, 240)
    mm_per_px: float = 0.8
    fps: float = 60.0
    height_mm: float = 700.0
    tilt_deg: float = 0.0  # about the picture's x axis
    k1: float = 0.0  # radial distortion as OpenCV has it; negative is barrel
    exposure_s: float = 0.0005
    readout_s: float = 0.0  # from the top row to the bottom one; negative reads upwards
    blur_px: float = 0.0  # SD of defocus
    noise: float = 2.0  # SD in grey levels
    colour_noise: float = 0.0  # the same in u and v, at their half size
    contrast: float = 1.0
    flicker: float = 0.0  # share of the light
    vignette: float = 0.15  # share of the light lost in the corners
    glare: float = 0.0  # grey levels at the middle of a still patch
    dirt_specks: int = 0  # still, dark and about a seed's size
    lost_share: float = 0.0
    outages_s: tuple[tuple[float, float], ...] = ()  # (from, to): every frame between is lost
    stamps_show_losses: bool = True
    repeated_share: float = 0.0  # of frames, replaced by a copy of the one before

    @property
    def focal_px(self) -> float:
        return self.height_mm / np.cos(np.radians(self.tilt_deg)) / self.mm_per_px

    @property
    def centre_px(self) -> complex:
        return complex(self.size_px[0] - 1, self.size_px[1] - 1) / 2

    def to_image(self, ground_mm: ComplexArray, height_mm: FloatArray | float = 0.0) -> ComplexArray:
        """Pixels at which points that high above the belt are seen."""
        tilt = np.radians(self.tilt_deg)
        cos, sin = np.cos(tilt), np.sin(tilt)
        depth_mm = self.height_mm / cos - ground_mm.imag * sin - height_mm * cos
        ray = (ground_mm.real + 1j * (ground_mm.imag * cos - height_mm * sin)) / depth_mm
        if self.k1:
            ray = ray * (1 + self.k1 * abs(ray) ** 2)
        return ray * self.focal_px + self.centre_px

    def to_ground(self, points_px: ComplexArray) -> ComplexArray:
        ray = seen = (points_px - self.centre_px) / self.focal_px
        for _ in range(_UNDISTORT_STEPS if self.k1 else 0):
            ray = seen / (1 + self.k1 * abs(ray) ** 2)
        tilt = np.radians(self.tilt_deg)
        depth_mm = self.height_mm / (np.cos(tilt) + ray.imag * np.sin(tilt))
        return depth_mm * (ray.real + 1j * ray.imag / np.cos(tilt))

    def pixels(self) -> ComplexArray:
        width, height = self.size_px
        return np.arange(width) + 1j * np.arange(height)[:, None]

    def delay_s(self, y_px: FloatArray) -> FloatArray:
        """How long after the frame's own time a row is exposed."""
        return (y_px - self.centre_px.imag) * (self.readout_s / self.size_px[1])

    def shots(self, duration_s: float, rng: np.random.Generator) -> Shots:
        tick = np.arange(int(duration_s * self.fps) + 2)
        kept = rng.random(len(tick)) >= self.lost_share
        for from_s, to_s in self.outages_s:
            kept &= (tick < from_s * self.fps) | (tick >= to_s * self.fps)
        kept[[0, -1]] = True
        tick = tick[kept]
        stamp_s = (tick if self.stamps_show_losses else np.arange(len(tick))) / self.fps
        return Shots(np.maximum.accumulate(np.where(rng.random(len(tick)) < self.repeated_share, 0, tick)), stamp_s)


class Sensor:
    """Turns the light from a scene into 8-bit planes. What stands still in the view is a gain and an offset."""

    def __init__(self, camera: Camera, cover: tuple[Image, Image], speck_px: float, rng: np.random.Generator) -> None:
        """`cover` is the opacity and the luma of anything fixed that hides the belt."""
        self._camera = camera
        opacity, luma = cover
        offsets_px = camera.pixels() - camera.centre_px
        reach_px = abs(camera.centre_px)
        light = (1 - camera.vignette * (abs(offsets_px) / reach_px) ** 2) * _dirt(camera, speck_px, rng)
        lamp_px = camera.centre_px.real * rng.uniform(-0.5, 0.5) + 1j * camera.centre_px.imag * rng.uniform(-0.3, 0.3)
        glare = camera.glare * np.exp(-((abs(offsets_px - lamp_px) / (0.2 * reach_px)) ** 2))
        self._gain = (light * (1 - opacity) * camera.contrast).astype(np.float32)
        still = light * (opacity * luma + glare) + (1 - light) * _BLACK
        self._offset = ((still - _GREY) * camera.contrast + _GREY).astype(np.float32)
        pool = rng.standard_normal(_NOISE_POOL, np.float32) * camera.noise
        # Each row takes its noise from a place of its own, so no shift of one frame's noise matches another's.
        self._noise_rows = np.lib.stride_tricks.sliding_window_view(pool, camera.size_px[0])
        self._delays_s = camera.delay_s(np.arange(camera.size_px[1], dtype=np.float32))[:, None]

    def expose(self, luma: Image, chroma: Image, time_s: float, rng: np.random.Generator) -> Image:
        """An I420 picture from float luma and half-size (u, v) about zero. `luma` is used up."""
        camera = self._camera
        width, height = camera.size_px
        luma *= self._gain
        luma += self._offset
        if camera.flicker:
            phase = 2 * np.pi * _FLICKER_HZ * (time_s + self._delays_s.astype(float))
            luma *= (1 + camera.flicker * np.sin(phase)).astype(np.float32)
        if camera.blur_px:
            luma = cv2.GaussianBlur(luma, (0, 0), camera.blur_px)
            chroma = cv2.GaussianBlur(chroma, (0, 0), camera.blur_px / 2)
        if camera.noise:
            luma += self._noise_rows[rng.integers(len(self._noise_rows), size=height)]
        if camera.colour_noise:
            chroma = chroma + rng.standard_normal(chroma.shape, np.float32) * (camera.colour_noise / camera.contrast)
        picture = np.empty((height * 3 // 2, width), np.uint8)
        # Heavy noise must clip at black, where OpenCV would mirror it.
        cv2.convertScaleAbs(np.maximum(luma, 0, out=luma), picture[:height])
        u, v = picture[height:].reshape(2, height // 2, width // 2)
        cv2.split(cv2.convertScaleAbs(chroma, alpha=camera.contrast, beta=_GREY), [u, v])
        return picture


def _dirt(camera: Camera, speck_px: float, rng: np.random.Generator) -> Image:
    """The share of light that gets past the specks, which gather about the row where they do most harm."""
    width, height = camera.size_px
    passed = np.ones((height, width), np.float32)
    for _ in range(camera.dirt_specks):
        centre = (int(rng.uniform(0.1, 0.9) * width), int(rng.normal(0.5, 0.15) * height))
        cv2.circle(passed, centre, max(1, round(speck_px * rng.uniform(0.2, 0.5))), rng.uniform(0.4, 0.7), -1)
    return cv2.GaussianBlur(passed, (0, 0), max(0.5, speck_px / 10))
