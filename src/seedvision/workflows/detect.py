"""Photographs in, the seeds in each out: no rows and no indices."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path

import cv2
import numpy as np

from seedvision.calibration.ground import Calibrated, GroundMap
from seedvision.calibration.resolve import check_seed_size, resolve_ground
from seedvision.capture.frame import Frame
from seedvision.capture.paths import expand_inputs
from seedvision.capture.photo import read_photo
from seedvision.core.errors import InputError
from seedvision.core.files import atomic_folder, write_atomic
from seedvision.core.notice import Notice, notice
from seedvision.core.options import settings_from
from seedvision.core.presets import PRESETS, SEEDLING
from seedvision.core.settings import Settings
from seedvision.detection.detections import SEED_CONFIDENCE, SURE_CONFIDENCE, Detections
from seedvision.detection.draw import draw_detections
from seedvision.detection.photo.detector import Hints, detect_seeds, learn_examples
from seedvision.detection.photo.listing import DetectedImage, DetectedSeed, DetectResult
from seedvision.detection.photo.seedlings import detect_seedlings
from seedvision.detection.photo.sizing import outside
from seedvision.runs.listing import to_csv
from seedvision.workflows.saving import Inputs, as_list

TABLE_FILE = "detections.csv"
# So many seeds of such confidence tell their size; fewer could be pebbles.
_CONVINCING_SEEDS, _CONVINCING_CONFIDENCE = 4, 0.95
_SHORTEST_CLEAR_SEED_PX = 8


def detect(
    inputs: Inputs,
    *,
    seed: str | None = None,
    seed_size: str | None = None,
    example: Sequence[str | tuple[float, float]] | None = None,
    scale: str | None = None,
    calibration: str | Path | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    progress: Callable[[int, int | None], None] | None = None,
) -> DetectResult:
    """Find the seeds, or with seed="seedling" the plants, in each photograph. Finding none is an answer.

    `example` points at seeds in the first photograph. With `out`, that folder gets a marked-up copy of each
    photograph and a table of all the seeds.
    """
    given = {"seed": seed, "seed_size": seed_size, "example": example, "scale": scale, "calibration": calibration}
    job = _Job(_checked(settings_from(given)))
    paths = expand_inputs(as_list(inputs))
    images: list[DetectedImage] = []
    warnings: list[Notice] = []
    writing = atomic_folder(Path(out), marker=TABLE_FILE, overwrite=overwrite, keep=paths) if out else nullcontext()
    with writing as folder:
        for index, (path, name) in enumerate(zip(paths, _picture_names(paths), strict=True)):
            frame = read_photo(path, index)
            found, calibrated = job.look_at(frame)
            image = _listed(path, frame, found, calibrated.ground if calibrated else None)
            if folder and out:
                picture = draw_detections(frame.bgr(), found, calibrated.not_seeds if calibrated else ())
                write_atomic(folder / name, cv2.imencode(".jpg", picture)[1].tobytes())
                image = image.model_copy(update={"picture": str(Path(out) / name)})
            images.append(image)
            doubts = [*(calibrated.warnings if calibrated else ()), *job.doubts(frame, image)]
            warnings += [_about(path.name, doubt) for doubt in doubts]
            if progress:
                progress(index + 1, len(paths))
        if folder:
            lines = [(image.path, *one.model_dump().values()) for image in images for one in image.seeds]
            write_atomic(folder / TABLE_FILE, to_csv(("image", *DetectedSeed.model_fields), lines))
    return DetectResult(images=tuple(images), warnings=tuple(warnings))


def _checked(settings: Settings) -> Settings:
    if settings.seed == SEEDLING and (settings.seed_size_mm or settings.examples_px):
        raise InputError(
            "--seed-size and --example are for seeds. Leave them out with --seed seedling.",
            "--seed-size 和 --example 只适用于种子。使用 --seed seedling 时请去掉它们。",
        )
    if settings.seed_size_mm and not (settings.scale or settings.calibration):
        raise InputError(
            "--seed-size needs --scale or --calibration to turn it into pixels. Or point at a seed with --example X,Y.",
            "--seed-size 需要 --scale 或 --calibration 才能换算为像素。也可以用 --example X,Y 指出一粒种子。",
        )
    return settings


@dataclass
class _Job:
    """What is known about the seeds, which grows when the first photograph's examples have been looked at."""

    settings: Settings
    example: Hints | None = None
    example_length_mm: float | None = None

    def look_at(self, frame: Frame) -> tuple[Detections, Calibrated | None]:
        settings = self.settings
        calibrated = resolve_ground(settings, frame) if settings.scale or settings.calibration else None
        mm_per_px = calibrated.ground.mm_per_px if calibrated else None
        not_seeds = tuple(calibrated.not_seeds) if calibrated else ()
        try:
            if settings.seed == SEEDLING:
                plants = detect_seedlings(frame.bgr(), mm_per_px)
                return plants[outside(plants.xy_px, not_seeds)], calibrated
            return detect_seeds(frame.bgr(), replace(self._hints(frame, mm_per_px), not_seeds=not_seeds)), calibrated
        except InputError as error:
            raise error.within(frame.name) from None

    def _hints(self, frame: Frame, mm_per_px: float | None) -> Hints:
        if self.settings.examples_px and self.example is None:
            pointed = Hints(examples_px=self.settings.examples_px)
            self.example = learn_examples(frame.bgr(), pointed)
            if mm_per_px and self.example.length_px:
                self.example_length_mm = self.example.length_px * mm_per_px
            return pointed
        preset = PRESETS.get(self.settings.seed or "")
        hints = self.example or Hints(aspect=preset.length_mm / preset.width_mm if preset else None)
        length_mm = self.example_length_mm or self.settings.seed_length_mm
        return replace(hints, length_px=length_mm / mm_per_px if length_mm and mm_per_px else None)

    def doubts(self, frame: Frame, image: DetectedImage) -> list[Notice]:
        doubts = [*_close_calls(image), *self._size_doubts(frame, image)]
        if self.settings.seed == SEEDLING:
            return doubts
        if not image.seeds:
            en = "no seed was found. If there are some, point at one with --example X,Y, or move closer."
            zh = "未发现种子。如果图中确有种子，请用 --example X,Y 指出一粒，或靠近后重拍。"
            doubts.append(notice("no_seeds", en, zh))
        elif np.median([one.length_px for one in image.seeds]) < _SHORTEST_CLEAR_SEED_PX:
            en = f"the seeds are under {_SHORTEST_CLEAR_SEED_PX} pixels long, so the count is unsure. Move closer."
            zh = f"种子长度不足 {_SHORTEST_CLEAR_SEED_PX} 像素，计数不可靠。请靠近后重拍。"
            doubts.append(notice("seeds_too_small", en, zh))
        return doubts

    def _size_doubts(self, frame: Frame, image: DetectedImage) -> list[Notice]:
        """A wrong scale or preset hides seeds in silence, so a poor find is checked by a search at every size."""
        if self.settings.seed_length_mm is None or image.mm_per_px is None:
            return []
        lengths_px = np.array([one.length_px for one in image.seeds])
        if len(lengths_px) < _CONVINCING_SEEDS:
            any_size = detect_seeds(frame.bgr())
            lengths_px = any_size.length_px[any_size.confidence > _CONVINCING_CONFIDENCE]
        if len(lengths_px) < _CONVINCING_SEEDS:
            return []
        return check_seed_size(self.settings, float(np.median(lengths_px)) * image.mm_per_px)


def _picture_names(paths: Sequence[Path]) -> list[str]:
    """Numbered where two photographs share a name, even in another case or with another ending."""
    distinct = len({path.stem.casefold() for path in paths}) == len(paths)
    return [f"{'' if distinct else f'{number}-'}{path.stem}-marked.jpg" for number, path in enumerate(paths, 1)]


def _listed(path: Path, frame: Frame, found: Detections, ground: GroundMap | None) -> DetectedImage:
    found = found[np.lexsort(found.xy_px.T)]
    lengths_mm: list[float | None] = [None] * len(found)
    if ground and len(found):
        centres = ground.to_ground(found.xy_px)
        right, down = (np.linalg.norm(ground.to_ground(found.xy_px + step) - centres, axis=1) for step in np.eye(2))
        lengths_mm = (found.length_px * np.sqrt(right * down)).round(1).tolist()
    columns = found.xy_px.round(2), found.length_px.round(1), lengths_mm, found.confidence.round(3)
    everything = [
        DetectedSeed(x_px=x, y_px=y, length_px=length_px, length_mm=length_mm, confidence=confidence)
        for (x, y), length_px, length_mm, confidence in zip(*columns, strict=True)
    ]
    return DetectedImage(
        path=str(path),
        size_px=frame.size_px,
        mm_per_px=ground.mm_per_px if ground else None,
        seeds=tuple(one for one in everything if one.confidence >= SEED_CONFIDENCE),
        passed_over=tuple(one for one in everything if one.confidence < SEED_CONFIDENCE),
    )


def _close_calls(image: DetectedImage) -> list[Notice]:
    counted = sum(one.confidence < SURE_CONFIDENCE for one in image.seeds)
    left_out = sum(one.confidence > 1 - SURE_CONFIDENCE for one in image.passed_over)
    en = f"close calls: {counted} counted and {left_out} left out. Check the marked-up picture (--out)."
    zh = f"有存疑目标：{counted} 个已计入，{left_out} 个未计入。请查看标注图（--out）。"
    return [notice("doubtful_seeds", en, zh)] if counted or left_out else []


def _about(name: str, doubt: Notice) -> Notice:
    if name in doubt.message:
        return doubt
    return notice(doubt.code, f"{name}: {doubt.message}", f"{name}：{doubt.message_zh}")
