"""A whole bench run with exact truth: a meter, a belt and a camera. The same scene always gives the same frames."""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import av
import cv2
import numpy as np

from seedvision.capture.frame import Frame
from seedvision.capture.source import Source
from seedvision.capture.writer import write_video
from seedvision.core.arrays import FloatArray, Image
from seedvision.simulation.belt_render import Layout, Renderer
from seedvision.simulation.belt_seeds import SeedLot
from seedvision.simulation.belt_surface import Belt
from seedvision.simulation.camera import Camera, Shots
from seedvision.simulation.meter import Drops, Meter

__all__ = ["Belt", "BeltScene", "BeltTruth", "Camera", "Meter", "SeedLot"]

# Of the row's length, for parallax at its ends.
_PHOTO_MARGIN = 0.01


@dataclass(frozen=True)
class BeltTruth:
    """Seeds row by row, and the belt frame by frame.

    along_mm grows from the first seed to pass; every seed passes through the whole view. across_mm is from the line
    of travel through the picture's centre, and grows downwards when the belt moves to the right.
    """

    rows: tuple[Drops, ...]
    stamp_s: FloatArray  # what each frame's timestamp says
    time_s: FloatArray  # when it was really exposed
    travel_mm: FloatArray
    lost_frames: int  # exposures that are not in the video, whether left out or replaced by a copy
    loop_mm: float | None


@dataclass(frozen=True)
class BeltScene:
    """Each row has its own meter of the one kind. Vary a scene with `dataclasses.replace`."""

    meter: Meter = field(default_factory=Meter)
    seeds: SeedLot = field(default_factory=SeedLot)
    belt: Belt = field(default_factory=Belt)
    camera: Camera = field(default_factory=Camera)
    rows: int = 1
    row_gap_mm: float = 60.0
    random_seed: int = 0

    @cached_property
    def truth(self) -> BeltTruth:
        tick, stamp_s = self._shots
        time_s = tick / self.camera.fps
        lost = int(tick[-1]) + 1 - len(np.unique(tick))
        layout = self._layout
        return BeltTruth(layout.rows, stamp_s, time_s, layout.travel_mm(time_s), lost, layout.loop_mm)

    @property
    def options(self) -> dict[str, str]:
        """What to tell `measure` about this scene. A tilted or distorting camera needs a calibration instead."""
        options = {
            "seed": self.seeds.crop,
            "scale": f"{self.camera.mm_per_px:g}mm/px",
            "camera_height": f"{self.camera.height_mm:g}mm",
        }
        if self.meter.mode != "single":
            options["mode"] = self.meter.mode
        if self.meter.mode != "drill":
            options["target"] = f"{self.meter.target_mm:g}mm"
        if self.meter.mode == "hill":
            options["per_hill"] = str(self.meter.per_hill)
        if self.seeds.length_mm:
            options["seed_size"] = f"{self.seeds.length_mm:g}mm"
        return options

    def frames(self) -> Generator[Frame, None, None]:
        renderer = Renderer(self._layout, self.random_seed)
        last_tick, picture = None, None
        for index, (tick, stamp_s) in enumerate(zip(*(column.tolist() for column in self._shots), strict=True)):
            if picture is None or tick != last_tick:
                last_tick, picture = tick, renderer.render(tick / self.camera.fps)
            yield Frame(av.VideoFrame.from_numpy_buffer(picture, format="yuv420p"), index, stamp_s, "simulated")

    def source(self) -> Source:
        """The frames as a video that was never compressed."""
        return Source("video", (), self.camera.size_px, len(self._shots.tick), self.frames)

    def write(self, path: str | Path, crf: int = 20, progress: Callable[[int, int | None], None] | None = None) -> Path:
        """An H.264 video in the container that the name's ending says. A lower `crf` is better and larger."""

        def counted() -> Generator[Frame, None, None]:
            for frame in self.source().frames():
                yield frame
                if progress:
                    progress(frame.index + 1, len(self._shots.tick))

        write_video(Path(path), counted(), self.camera.fps, crf)
        return Path(path)

    def photo(self) -> Image:
        """The stopped belt in BGR, first seed on the left, in a picture just long enough for the whole row."""
        margin_mm = 4 * self.seeds.typical_length_mm + _PHOTO_MARGIN * self.length_mm
        width = 2 * math.ceil((self.length_mm / 2 + margin_mm) / self.camera.mm_per_px)
        camera = replace(self.camera, size_px=(width, min(self.camera.size_px)), exposure_s=0, readout_s=0)
        layout = Layout(
            self.drops, self.seeds, replace(self.belt, direction_deg=180, drift=0, ramp_s=0, rest_s=0), camera
        )
        picture = Renderer(layout, self.random_seed).render(layout.duration_s / 2)
        return cv2.cvtColor(picture, cv2.COLOR_YUV2BGR_I420)

    @property
    def length_mm(self) -> float:
        """From the first seed to the last."""
        return max(float(row.along_mm.max(initial=0)) for row in self.drops)

    @cached_property
    def drops(self) -> tuple[Drops, ...]:
        """The seeds of `truth`, with nothing else worked out."""
        rows = []
        for row in range(self.rows):
            drops = self.meter.drop(np.random.default_rng([self.random_seed, row]), self.seeds.typical_length_mm)
            phase_mm = self.meter.target_mm * (0.37 * row % 1)
            offset_mm = (row - (self.rows - 1) / 2) * self.row_gap_mm
            rows.append(Drops(drops.along_mm + phase_mm, drops.across_mm + offset_mm, drops.cell))
        return tuple(rows)

    @cached_property
    def _layout(self) -> Layout:
        return Layout(self.drops, self.seeds, self.belt, self.camera)

    @cached_property
    def _shots(self) -> Shots:
        return self.camera.shots(self._layout.duration_s, np.random.default_rng([self.random_seed, self.rows]))
