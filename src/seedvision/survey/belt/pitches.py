"""Which part of a frame is looked at, and how finely."""

from typing import NamedTuple

from seedvision.core.arrays import Size
from seedvision.core.errors import InputError
from seedvision.core.presets import PRESETS
from seedvision.core.settings import Settings
from seedvision.detection.belt.scan import SEED_WIDTH_PX
from seedvision.survey.belt.grid import Region

# A seed of unknown size is looked for as one this long and wide: the scan then finds anything from millet up.
_UNKNOWN_SEED_MM = (6.0, 4.0)
_USUAL_WIDTH_SHARE = 0.7
# The fewest pixels across a seed and the most along it in a close look, and those along it in the strip picture.
_PATCH_PX = (9, 22)
_TILE_PX = 12
_LONGEST_SCAN_PX = 960
_LEAST_REGION_PX = 32


class Pitches(NamedTuple):
    """Millimetres a pixel: for scanning, for the close look, and for the strip picture."""

    scan_mm: float
    patch_mm: float
    tile_mm: float


def choose_pitches(settings: Settings, mm_per_px: float, region_px: Region) -> Pitches:
    length_mm, width_mm = _smallest_seed_mm(settings)
    x1, y1, x2, y2 = region_px
    scan_mm = max(width_mm / SEED_WIDTH_PX, mm_per_px * max(1, max(x2 - x1, y2 - y1) / _LONGEST_SCAN_PX))
    fewest, most = _PATCH_PX
    patch_mm = min(max(mm_per_px, length_mm / most), max(width_mm / fewest, mm_per_px / 2), scan_mm)
    return Pitches(scan_mm, max(patch_mm, scan_mm / 8), max(mm_per_px, length_mm / _TILE_PX, scan_mm / 4))


def choose_region(settings: Settings, size_px: Size) -> Region:
    width, height = size_px
    x1, y1, x2, y2 = settings.region_px or (0, 0, width, height)
    x1, y1, x2, y2 = max(x1, 0), max(y1, 0), min(x2, width), min(y2, height)
    if min(x2 - x1, y2 - y1) < _LEAST_REGION_PX:
        raise InputError(
            f"Less than {_LEAST_REGION_PX} pixels of the {width} x {height} picture are left to measure in. Give "
            "--region as x1,y1,x2,y2 inside the picture.",
            f"在 {width} × {height} 的画面中，可测量的范围不足 {_LEAST_REGION_PX} 像素。请按 x1,y1,x2,y2 给出位于画面内的 --region。",
        )
    return x1, y1, x2, y2


def _smallest_seed_mm(settings: Settings) -> tuple[float, float]:
    crops = [strip.crop for strip in settings.layout] or [settings.seed or ""]
    sizes = [
        (PRESETS[crop].length_mm, PRESETS[crop].width_mm) if crop in PRESETS else _UNKNOWN_SEED_MM for crop in crops
    ]
    length_mm, width_mm = min(sizes, key=lambda size: size[1])
    if settings.seed_size_mm:
        share = width_mm / length_mm if settings.seed in PRESETS else _USUAL_WIDTH_SHARE
        return settings.seed_size_mm, share * settings.seed_size_mm
    return length_mm, width_mm
