"""Rows of seed or seedlings on soil, photographed or filmed by hand, with every position known."""

from collections.abc import Generator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple

import cv2
import numpy as np

from seedvision.capture.frame import Frame
from seedvision.capture.source import Source
from seedvision.core.arrays import FloatArray, Image
from seedvision.core.files import write_atomic
from seedvision.core.presets import CENTRE_HEIGHT_PER_LENGTH
from seedvision.simulation.belt_seeds import SeedLot
from seedvision.simulation.field_camera import Phone, Pose
from seedvision.simulation.field_ground import Ground
from seedvision.simulation.field_render import daylight, expose, in_full, paint_card, paint_plant, paint_seed, trace
from seedvision.simulation.meter import Meter

_CARD_NUMBERS = 50
_JPEG_QUALITY = 88


@dataclass(frozen=True)
class FieldRow:
    """A row `y_mm` to the side of the camera's path. With `plant_mm` it has come up, as plants of that span."""

    meter: Meter = field(default_factory=lambda: Meter(target_mm=150, drops=12))
    seeds: SeedLot = field(default_factory=lambda: SeedLot("maize", "pink"))
    y_mm: float = 0.0
    plant_mm: float | None = None


@dataclass(frozen=True)
class Cards:
    """Marker cards laid on alternate sides, `aside_mm` from the camera's path."""

    side_mm: float = 80.0
    every_mm: float = 600.0
    aside_mm: float = 170.0


class RowTruth(NamedTuple):
    """Distances along the row's curve, and each seed's centre as (x, y, height)."""

    along_mm: FloatArray
    points_mm: FloatArray


@dataclass(frozen=True, eq=False)
class FieldScene:
    """As many photos as the rows' length needs, or a video if the phone has a speed."""

    rows: tuple[FieldRow, ...] = (FieldRow(),)
    ground: Ground = field(default_factory=Ground)
    phone: Phone = field(default_factory=Phone)
    cards: Cards | None = field(default_factory=Cards)
    random_seed: int = 0

    @cached_property
    def truth(self) -> tuple[RowTruth, ...]:
        return tuple(self._sow(number, row) for number, row in enumerate(self.rows))

    @cached_property
    def poses(self) -> list[Pose]:
        poses = self.phone.poses(self._rng(1), self._length_mm)
        return [Pose(place + np.array([0, self.ground.sway_at(place[0]), 0]), rotation) for place, rotation in poses]

    def picture(self, index: int) -> Image:
        pose = self.poses[index]
        x_mm, y_mm = trace(self.phone, pose, self._heights_mm)
        picture = self.ground.colour(in_full(x_mm, self.phone), in_full(y_mm, self.phone))
        for number, corners_mm in enumerate(self._cards_mm):
            if abs(corners_mm[0, 0] - pose.place_mm[0]) < 3 * self.phone.reach_mm:
                paint_card(picture, number % _CARD_NUMBERS, self.phone.project(pose, corners_mm)[0])
        turn = np.exp(-1j * np.arctan2(pose.rotation[1, 0], pose.rotation[0, 0]))
        for number, (row, truth) in enumerate(zip(self.rows, self.truth, strict=True)):
            centres_px, zooms = self.phone.project(pose, truth.points_mm)
            near = np.all(np.abs(centres_px / self.phone.size_px - 0.5) < 0.7, axis=1)
            for seed in np.flatnonzero(near).tolist():
                rng = self._rng(2, number, seed)
                if row.plant_mm:
                    paint_plant(picture, rng, centres_px[seed], row.plant_mm * zooms[seed])
                else:
                    paint_seed(picture, rng, row.seeds, centres_px[seed], zooms[seed] * turn)
        light = in_full(daylight(x_mm, y_mm, self.ground, self._heights_mm), self.phone)
        return expose(cv2.multiply(picture, light, dtype=cv2.CV_8U), self._rng(3, index), self.phone)

    def frames(self) -> Generator[Frame, None, None]:
        for index in range(len(self.poses)):
            time_s = index / self.phone.fps if self.phone.speed_m_s else None
            yield Frame(self.picture(index), index, time_s, f"IMG_{index + 1}.jpg")

    def source(self) -> Source:
        """The pictures with no file. They are rendered once and kept, so this suits small scenes."""
        frames = list(self.frames())
        kind: Literal["video", "photos"] = "video" if self.phone.speed_m_s else "photos"
        return Source(kind, (), self.phone.size_px, len(frames), lambda: (frame for frame in frames))

    def write_photos(self, folder: Path) -> list[Path]:
        paths = []
        for frame in self.frames():
            paths.append(folder / frame.name)
            write_atomic(
                paths[-1], cv2.imencode(".jpg", frame.bgr(), [cv2.IMWRITE_JPEG_QUALITY, _JPEG_QUALITY])[1].tobytes()
            )
        return paths

    def _rng(self, *purpose: int) -> np.random.Generator:
        return np.random.default_rng([self.random_seed, *purpose])

    def _heights_mm(self, x_mm: FloatArray, y_mm: FloatArray) -> FloatArray:
        return self.ground.height_mm(x_mm, y_mm, np.array([row.y_mm for row in self.rows], np.float32))

    @property
    def _length_mm(self) -> float:
        return max(float(truth.points_mm[:, 0].max(initial=0)) for truth in self.truth)

    def _sow(self, number: int, row: FieldRow) -> RowTruth:
        length_mm = row.seeds.typical_length_mm
        drops = row.meter.drop(self._rng(0, number), length_mm)
        x_mm = np.arange(-1.0, drops.along_mm.max(initial=0) + 10, 5.0)
        curve = x_mm + 1j * (row.y_mm + self.ground.sway_at(x_mm))
        heading = np.gradient(curve)
        arc_mm = np.cumsum(np.abs(heading)) - abs(heading[0]) - 1
        sideways = 1j * np.interp(drops.along_mm, arc_mm, heading / np.abs(heading))
        places = np.interp(drops.along_mm, arc_mm, curve) + sideways * drops.across_mm
        above_mm = 0.0 if row.plant_mm else CENTRE_HEIGHT_PER_LENGTH * length_mm
        heights_mm = self._heights_mm(places.real, places.imag) + above_mm
        return RowTruth(drops.along_mm, np.column_stack([places.real, places.imag, heights_mm]))

    @cached_property
    def _cards_mm(self) -> list[FloatArray]:
        """The corners of each card's black square. A card is stiff: it lies on the plane of the ground under it."""
        if self.cards is None:
            return []
        count, rng, cards = max(1, round(self._length_mm / self.cards.every_mm)), self._rng(4), []
        for number in range(count):
            x_mm = np.array([self._length_mm * (number + 0.5) / count])
            centre = x_mm + 1j * (self.ground.sway_at(x_mm) + (-1) ** number * self.cards.aside_mm)
            arms = self.cards.side_mm / np.sqrt(2) * np.exp(1j * (rng.uniform(0, 2 * np.pi) + np.pi / 2 * np.arange(4)))
            under = self._heights_mm((centre + arms).real, (centre + arms).imag)
            slope = np.linalg.lstsq(np.column_stack([arms.real, arms.imag]), under - under.mean())[0]
            normal = np.append(-slope, 1) / np.hypot(np.hypot(*slope), 1)
            axis = np.cross([0, 0, 1], normal)
            tilt = cv2.Rodrigues(axis * np.arccos(normal[2]) / (np.linalg.norm(axis) + 1e-12))[0]
            flat = np.column_stack([arms.real, arms.imag, np.zeros(4)])
            cards.append(flat @ tilt.T + [centre[0].real, centre[0].imag, under.mean()])
        return cards
