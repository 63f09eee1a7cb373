"""A belt scene from options as users write them."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import cast, get_args

from seedvision.calibration.spec import FixedScale, parse_scale
from seedvision.capture.live import CameraSetup
from seedvision.core.errors import InputError, unknown_name
from seedvision.core.options import settings_from
from seedvision.core.presets import PRESETS
from seedvision.core.text import Text
from seedvision.simulation.belt import Belt, BeltScene, Camera, Meter, SeedLot
from seedvision.simulation.belt_seeds import COLOURS
from seedvision.simulation.belt_surface import Surface

_DRILL_GAP_MM = 20.0
_SEED_LENGTHS_PX = (2, 300)
_MAX_SIDE_PX = 4096
_RANGES = {
    "drops": (3, 100_000),
    "rows": (1, 12),
    "miss_pct": (0, 90),
    "double_pct": (0, 100),
    "eccentricity_pct": (0, 50),
    "direction_deg": (-360, 360),
    "lost_pct": (0, 50),
    "noise": (0, 50),
    "random_seed": (0, 2**32),
}


@dataclass(frozen=True)
class Recipe:
    """The options of `simulate`. `bad_cell`, counted from 1, misses half the time."""

    seed: str = "maize"
    colour: str | None = None
    target: str | None = None
    mode: str = "single"
    per_hill: int | None = None
    drops: int = 100
    rows: int = 1
    cells: int = 26
    miss_pct: float = 3.0
    double_pct: float = 3.0
    bad_cell: int | None = None
    eccentricity_pct: float = 0.0
    belt_speed: str = "7.2km/h"
    belt: str = "rubber"
    direction_deg: float = 180.0
    size: str = "960x320"
    scale: str = "0.5mm/px"
    fps: float = 50.0
    exposure: str = "0.5ms"
    lost_pct: float = 0.0
    noise: float = 1.5
    random_seed: int = 0

    def scene(self) -> BeltScene:
        """Raises InputError for an option that cannot be drawn."""
        for name, (low, high) in _RANGES.items():
            _check_range(name, getattr(self, name), low, high)
        shared = ("seed", "target", "mode", "per_hill", "cells", "belt_speed")
        settings = settings_from({name: getattr(self, name) for name in shared})
        meter = Meter(
            target_mm=settings.target_mm or (_DRILL_GAP_MM if settings.mode == "drill" else Meter.target_mm),
            drops=self.drops,
            mode=settings.mode,
            cells=self.cells,
            miss_rate=self.miss_pct / 100,
            double_rate=self.double_pct / 100,
            touching_share=0.2,
            cell_miss_rates=self._bad_cells(),
            eccentricity=self.eccentricity_pct / 100,
            per_hill=settings.per_hill or Meter.per_hill,
        )
        lot = SeedLot(_known(Text("seed", "种子"), settings.seed, PRESETS), self._colour())
        camera = self._camera(lot)
        belt = self._belt(settings.belt_speed_m_s or Belt.speed_m_s)
        row_gap_mm = 0.8 * min(camera.size_px) * camera.mm_per_px / self.rows
        return BeltScene(meter, lot, belt, camera, self.rows, row_gap_mm, self.random_seed)

    def _bad_cells(self) -> dict[int, float]:
        if self.bad_cell is None:
            return {}
        _check_range("bad_cell", self.bad_cell, 1, self.cells)
        return {self.bad_cell - 1: 0.5}

    def _colour(self) -> str | None:
        return self.colour and _known(Text("colour", "颜色"), self.colour, COLOURS)

    def _belt(self, speed_m_s: float) -> Belt:
        _check_range("belt_speed", speed_m_s, 0.05, 15, " m/s")
        names = [shade + surface for shade in ("", "light-") for surface in get_args(Surface)]
        shade, _, surface = _known(Text("belt", "输送带"), self.belt, names).rpartition("-")
        return Belt(speed_m_s, self.direction_deg, cast(Surface, surface), light=bool(shade), drift=0.02)

    def _camera(self, lot: SeedLot) -> Camera:
        setup, scale = CameraSetup.parse(self.size, self.fps, self.exposure), parse_scale(self.scale)
        if not isinstance(scale, FixedScale):
            raise InputError("--scale must be like 0.5mm/px here.", "此处 --scale 须写成 0.5mm/px 的形式。")
        finest, coarsest = (round(lot.typical_length_mm / length_px, 3) for length_px in reversed(_SEED_LENGTHS_PX))
        _check_range("scale", scale.mm_per_px, finest, coarsest, " mm/px")
        width, height = setup.size_px or Camera.size_px
        for side_px in (width, height):
            _check_range("size", side_px, 64, _MAX_SIDE_PX)
        exposure_s = setup.exposure_s or Camera.exposure_s
        _check_range("exposure", exposure_s * 1000, 0, 1000 / self.fps, " ms")
        return Camera(
            size_px=(width - width % 2, height - height % 2),
            mm_per_px=scale.mm_per_px,
            fps=self.fps,
            exposure_s=exposure_s,
            noise=self.noise,
            lost_share=self.lost_pct / 100,
        )


def _known(kind: Text, name: str | None, known: Collection[str]) -> str:
    if name is None or name not in known:
        raise unknown_name(kind, name or "", known)
    return name


def _check_range(name: str, value: float, low: float, high: float, unit: str = "") -> None:
    if not low <= value <= high:
        flag = "--" + name.replace("_", "-")
        raise InputError(
            f"{flag} must be from {low:.10g} to {high:.10g}{unit}.",
            f"{flag} 须在 {low:.10g} 至 {high:.10g}{unit} 之间。",
        )
