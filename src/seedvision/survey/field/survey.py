"""One photo, a series of photos or a walking video, to a map of seeds.

A series is read three times, so that only a few pictures are ever in memory: to place them, to find seeds in
them, and to draw the strip.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing

import numpy as np

from seedvision.capture.frame import Frame
from seedvision.capture.source import Source
from seedvision.core.arrays import Image
from seedvision.core.errors import InputError
from seedvision.core.notice import Notice, notice
from seedvision.core.presets import SEEDLING
from seedvision.core.seedmap import Row, SeedMap, Stray
from seedvision.core.settings import Settings
from seedvision.core.survey import Acquisition, Evidence, Survey
from seedvision.detection.detections import WEAKEST_CONFIDENCE
from seedvision.detection.draw import draw_detections
from seedvision.survey.field.pieces import Piece
from seedvision.survey.field.placing import Placed, place_photo, place_series
from seedvision.survey.field.plan import draw_plan
from seedvision.survey.field.quality import disagreement_warnings, measure_quality, quality_warnings
from seedvision.survey.field.search import Search
from seedvision.survey.field.seedmap import as_strays, build_rows
from seedvision.survey.field.settle import faint_seed_warnings, settle
from seedvision.survey.field.shots import Shot
from seedvision.survey.field.sightings import Sightings, sightings_of, typical_length_mm
from seedvision.survey.field.spots import merge
from seedvision.survey.field.tiles import write_tiles
from seedvision.survey.layout import assign_crops
from seedvision.survey.rows import FEWEST_IN_ROW

# More strays than this share of the seeds could be a row that was passed over.
_MANY_STRAYS = 0.1
_DEBUG_SHOTS = 12
_READINGS = 3
# At a wrong scale, seeds of the wrong size are looked for.
_SCALE_DOUBTS = ("tape_unit_differs", "scales_disagree", "pictures_without_scale")


class _Reader:
    """Reads the source as often as needed, and reports the readings as one stretch of progress."""

    def __init__(self, source: Source, evidence: Evidence) -> None:
        self._source, self._evidence = source, evidence
        self.video = source.kind == "video"
        self.photo = source.first() if source.kind == "photos" and source.frame_count == 1 else None
        self.frames_read, self.duration_s = 0, 0.0

    def first(self) -> Frame:
        return self.photo or self._source.first()

    def frames(self, reading: int | None) -> Iterator[Frame]:
        if self.photo:
            self.frames_read = 1
            yield self.photo
            return
        total = self._source.frame_count
        with closing(self._source.frames()) as frames:
            first_s = None
            for done, frame in enumerate(frames, 1):
                first_s = frame.time_s if first_s is None else first_s
                self.frames_read = max(self.frames_read, done)
                self.duration_s = max(self.duration_s, (frame.time_s or 0) - (first_s or 0))
                if reading is not None:
                    self._evidence.progress((reading * self.frames_read + done) // _READINGS, total)
                yield frame

    def pictures(self, shots: Sequence[Shot], reading: int | None) -> Iterator[tuple[Shot, Image]]:
        wanted = {shot.index: shot for shot in shots}
        for frame in self.frames(reading):
            if frame.index in wanted:
                yield wanted.pop(frame.index), frame.bgr()


def survey_field(source: Source, settings: Settings, evidence: Evidence) -> Survey:
    reader = _Reader(source, evidence)
    video = reader.video
    placed = (
        place_photo(reader.photo, settings) if reader.photo else place_series(reader.frames(0), settings, video=video)
    )
    found, faults = _find_spots(reader, placed, settings, evidence)
    pieces = settle(found, settings)
    rows, strays = build_rows(pieces, settings.crop_name)
    _refuse_too_few(rows, source, settings, [*(it for it in placed.warnings if it.code in _SCALE_DOUBTS), *faults])
    rows, strays, row_warnings = _choose_rows(rows, strays, settings)
    length_mm = float(np.median([seed.length_mm or 0 for row in rows for seed in row.seeds]))
    seedlings = settings.seed == SEEDLING
    faults += [] if seedlings else faint_seed_warnings(found, pieces)
    shots = [shot for piece in pieces for shot in piece.shots]
    write_tiles(pieces, ((shot.index, image) for shot, image in reader.pictures(shots, 2)), evidence)
    if evidence.wants_debug:
        evidence.add_debug("plan", draw_plan(pieces))
    acquisition = Acquisition(
        kind="walk" if video else "photo" if reader.photo else "photos",
        subject="seedling" if seedlings else "seed",
        size_px=source.size_px,
        frames=reader.frames_read,
        duration_s=reader.duration_s if video else None,
        seed_length_mm=None if seedlings else round(length_mm, 2),
    )
    warnings = (*placed.warnings, *faults, *row_warnings)
    seed_map = SeedMap(rows=tuple(rows), strays=tuple(strays)).numbered()
    return Survey(seed_map=seed_map, acquisition=acquisition, scale=placed.scale, warnings=warnings)


def _find_spots(
    reader: _Reader, placed: Placed, settings: Settings, evidence: Evidence
) -> tuple[list[Piece], list[Notice]]:
    shots = sorted((shot for piece in placed.pieces for shot in piece), key=lambda shot: shot.index)
    numbers = {shot: number for piece in placed.pieces for number, shot in enumerate(piece)}
    search = _search_for(reader, shots, settings)
    seen: dict[Shot, Sightings] = {}
    qualities = []
    for shot, image in reader.pictures(shots, 1):
        found = search.run(image, shot)
        if evidence.wants_debug and len(seen) % -(-len(shots) // _DEBUG_SHOTS) == 0:
            drawn = draw_detections(image, found[found.confidence >= WEAKEST_CONFIDENCE], shot.not_seeds)
            evidence.add_debug(f"detections-{shot.index + 1:04d}", drawn)
        seen[shot] = sightings = sightings_of(found, image, shot, numbers[shot])
        lengths_mm = [size.length_mm for size in search.sizes]
        typical_mm = typical_length_mm(sightings.length_mm, sightings.confidence)
        qualities.append(measure_quality(image, shot, min(lengths_mm, default=typical_mm)))
    joined = [Sightings.joined([seen[shot] for shot in piece]) for piece in placed.pieces]
    merged = [merge(part, piece, placed.relief_mm) for part, piece in zip(joined, placed.pieces, strict=True)]
    disputed = [name for _, names in merged for name in names]
    faults = quality_warnings(qualities, video=reader.video) + disagreement_warnings(
        disputed, len(shots), video=reader.video
    )
    return [Piece(piece, spots) for piece, (spots, _) in zip(placed.pieces, merged, strict=True)], faults


def _search_for(reader: _Reader, shots: Sequence[Shot], settings: Settings) -> Search:
    search = Search.of(settings)
    if settings.examples_px:
        search = search.like_examples(reader.first().bgr(), shots[0], settings)
    if search.sizes or search.seedlings or settings.layout or len(shots) == 1:
        return search
    return search.sized(reader.pictures(shots, None))


def _choose_rows(
    rows: list[Row], strays: list[Stray], settings: Settings
) -> tuple[list[Row], list[Stray], list[Notice]]:
    counted, aside = sum(len(row.seeds) for row in rows), sum(stray.reason == "off_row" for stray in strays)
    warnings = []
    if aside >= max(_MANY_STRAYS * counted, FEWEST_IN_ROW) and not settings.rows:
        warnings.append(_many_strays(aside, counted))
    if settings.layout:
        chosen, more = assign_crops(rows, settings.layout)
        left_out = [row for row in rows if all(row.seeds is not it.seeds for it in chosen)]
        return chosen, strays + [stray for row in left_out for stray in as_strays(row)], warnings + more
    if settings.rows and len(rows) < settings.rows:
        en = f"--rows asks for {settings.rows} rows, but seeds were found in only {len(rows)}. Check the strip picture."
        zh = f"--rows 指定了 {settings.rows} 行，但只在 {len(rows)} 行中找到种子。请查看条带图。"
        warnings.append(notice("rows_missing", en, zh))
    return rows, strays, warnings


def _many_strays(aside: int, counted: int) -> Notice:
    return notice(
        "many_strays",
        f"{aside} things that look like seeds lie off the rows, against {counted} on them. Either a row was passed "
        "over (give --rows), or stones or weeds pass for seeds and some may have been counted. Check the strip picture.",
        f"有 {aside} 个疑似种子不在种行上（行上有 {counted} 个）。可能漏掉了某一行（请给出 --rows），"
        "也可能是石子或杂草被当成种子且有部分已计入。请查看条带图。",
    )


def _refuse_too_few(rows: list[Row], source: Source, settings: Settings, faults: list[Notice]) -> None:
    count = max((len(row.seeds) for row in rows), default=0)
    if count >= FEWEST_IN_ROW:
        return
    if settings.seed == SEEDLING:
        what, what_zh = "seedlings", "幼苗"
        advice = "Check that green plants are in view.", "请确认画面中有绿色植株。"
    else:
        what, what_zh = "seeds", "种子"
        advice = (
            "Check --seed and the scale, or point at a seed with --example X,Y.",
            "请核对 --seed 和比例尺，或用 --example X,Y 指出一粒种子。",
        )
    en = f"too few {what} in a row to measure: {count} found, {FEWEST_IN_ROW} needed" if count else f"no {what} found"
    zh = f"成行的{what_zh}太少：找到 {count} 个，至少需要 {FEWEST_IN_ROW} 个" if count else f"未找到{what_zh}"
    error = InputError(
        " ".join([f"{en}.", advice[0], *(fault.message for fault in faults)]),
        "".join([f"{zh}。", advice[1], *(fault.message_zh for fault in faults)]),
    )
    if not source.paths:
        raise error
    raise error.within(str(source.paths[0] if len(source.paths) == 1 else source.paths[0].parent))
