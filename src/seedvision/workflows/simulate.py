"""A rendered bench run, written with its truth."""

from dataclasses import fields
from pathlib import Path
from typing import Any

import cv2

from seedvision.core.errors import InputError, unknown_name
from seedvision.core.files import refuse_existing, write_atomic
from seedvision.core.model import Model
from seedvision.core.text import Text
from seedvision.runs.evidence import Progress
from seedvision.simulation.belt import BeltScene
from seedvision.simulation.recipe import Recipe

_VIDEOS, _PHOTOS, _TABLE = (".mp4", ".mov", ".mkv"), (".jpg", ".png"), ".csv"
# Over an hour at 50 frames a second; the video is built in memory.
_MAX_FRAMES = 200_000
_MAX_PHOTO_LENGTH_PX = 16_000


class Simulated(Model):
    """What was written. `options` are those to measure it with; a table is its own truth."""

    file: Path
    truth: Path
    seeds: int
    options: dict[str, str]


def simulate(
    out: str | Path, *, overwrite: bool = False, progress: Progress | None = None, **options: Any
) -> Simulated:
    """Render a belt video (.mp4, .mov, .mkv), a photo of the stopped belt (.jpg, .png) or only a table (.csv).

    `options` are those of the command, such as `seed="soybean", target="80mm", miss_pct=5`. The true positions go
    beside the file as NAME.truth.csv, which `analyze` and `verify` read. The same options give the same scene.
    """
    path = Path(out)
    kind = path.suffix.lower()
    if kind not in (endings := (*_VIDEOS, *_PHOTOS, _TABLE)):
        listed = ", ".join(endings)
        raise InputError(f"{path}: the name must end in one of {listed}.", f"{path}：扩展名须为 {listed} 之一。")
    scene = _recipe(options).scene()
    truth = path if kind == _TABLE else path.with_suffix(".truth.csv")
    for file in (path, truth):
        refuse_existing(file, overwrite=overwrite)
    measured_with = scene.options
    if kind in _VIDEOS:
        _write_video(scene, path, progress)
    elif kind in _PHOTOS:
        _write_photo(scene, path)
    else:
        del measured_with["scale"], measured_with["camera_height"]
    write_atomic(truth, _positions_csv(scene))
    return Simulated(file=path, truth=truth, seeds=sum(len(row.cell) for row in scene.drops), options=measured_with)


def _recipe(options: dict[str, Any]) -> Recipe:
    known = [field.name for field in fields(Recipe)]
    for name in options:
        if name not in known:
            raise unknown_name(Text("option", "选项"), name, known)
    return Recipe(**{name: value for name, value in options.items() if value is not None})


def _write_video(scene: BeltScene, path: Path, progress: Progress | None) -> None:
    if scene.length_mm / (1000 * scene.belt.speed_m_s) * scene.camera.fps > _MAX_FRAMES:
        raise InputError(
            f"The video would have over {_MAX_FRAMES} frames. Lower --drops or --fps, or raise --belt-speed.",
            f"视频将超过 {_MAX_FRAMES} 帧。请减小 --drops 或 --fps，或提高 --belt-speed。",
        )
    scene.write(path, progress=progress)


def _write_photo(scene: BeltScene, path: Path) -> None:
    if scene.length_mm / scene.camera.mm_per_px > _MAX_PHOTO_LENGTH_PX:
        raise InputError(
            "The row is too long for one photo. Lower --drops or --target.",
            "种行过长，一张照片放不下。请减小 --drops 或 --target。",
        )
    write_atomic(path, cv2.imencode(path.suffix.lower(), scene.photo())[1].tobytes())


def _positions_csv(scene: BeltScene) -> str:
    lines = [
        f"{number},{along_mm:.2f}\n" for number, row in enumerate(scene.drops, 1) for along_mm in row.along_mm.tolist()
    ]
    return "row,position_mm\n" + "".join(lines)
