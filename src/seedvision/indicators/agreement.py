"""How well a camera's run agrees with a tape's readings of the same seeds."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from seedvision.core.arrays import FloatArray
from seedvision.core.errors import InputError
from seedvision.core.model import Model
from seedvision.core.notice import Notice, notice
from seedvision.core.seedmap import Row, Seed, Stretch
from seedvision.core.settings import Settings
from seedvision.indicators.engine import compute_figures, headline
from seedvision.indicators.figures import Interval
from seedvision.indicators.intervals import Z95
from seedvision.indicators.matching import MIN_PAIRS, Alignment, align
from seedvision.indicators.spacings import stretches_of

NOTABLE_SCALE_ERROR_PCT = 1.0


class LoneSeed(Model):
    """A seed that only one side has, where both looked. It is placed in both sides' millimetres."""

    only_in: Literal["camera", "tape"]
    row: str
    camera_mm: float
    tape_mm: float


class IndexDifference(Model):
    crop: str | None
    index: str
    camera_pct: float
    tape_pct: float
    difference_pct: float


class Agreement(Model):
    """Differences are camera less tape, of spacings between paired seeds."""

    paired_seeds: int
    lone_seeds: tuple[LoneSeed, ...]
    camera_seeds_not_compared: int
    tape_seeds_not_compared: int
    bias_mm: float
    rmse_mm: float
    largest_mm: float
    limits_of_agreement_mm: Interval  # Bland and Altman: bias ± 1.96 SD
    length_error_pct: float
    indices: tuple[IndexDifference, ...]  # over the part that both cover
    spacings_mm: tuple[tuple[float, float], ...]  # (camera, tape)
    warnings: tuple[Notice, ...]


class _Piece(NamedTuple):
    """A stretch of the camera's row paired with consecutive tape readings."""

    row: Row
    camera: list[Seed]
    tape: list[Seed]
    alignment: Alignment


def compare_with_tape(camera_rows: Sequence[Row], tape_rows: Sequence[Row], settings: Settings) -> Agreement:
    """Either side may cover only part of the other, start anywhere and run either way."""
    pieces = _pair_up(camera_rows, tape_rows)
    if not pieces:
        raise InputError(
            "The table's spacings do not follow the run's anywhere. Check that they are the same seeds, the table's "
            f"unit, and the run's scale. At least {MIN_PAIRS} seeds in a row are needed.",
            f"表格中的粒距与本次测量在任何位置都对不上。请确认是同一批种子，并检查表格单位和比例尺。至少需要连续 {MIN_PAIRS} 粒。",
        )
    spacings_mm = np.array([pair for piece in pieces for pair in _paired_spacings(piece)])
    differences_mm = spacings_mm[:, 0] - spacings_mm[:, 1]
    bias_mm, half_mm = float(differences_mm.mean()), Z95 * float(differences_mm.std(ddof=1))
    length_error_pct = float(100 * differences_mm.sum() / spacings_mm[:, 1].sum())
    shared = [_shared_part(piece) for piece in pieces]
    lone = tuple(seed for _, _, own in shared for seed in own)
    tape_parts = [_turned(tape, piece.alignment.direction) for piece, (_, tape, _) in zip(pieces, shared, strict=True)]
    tape_left = sum(len(row.seeds) for row in tape_rows) - sum(len(tape.seeds) for _, tape, _ in shared)
    return Agreement(
        paired_seeds=sum(len(piece.alignment.pairs) for piece in pieces),
        lone_seeds=lone,
        camera_seeds_not_compared=sum(len(row.seeds) for row in camera_rows) - sum(len(c.seeds) for c, _, _ in shared),
        tape_seeds_not_compared=tape_left,
        bias_mm=bias_mm,
        rmse_mm=float(np.sqrt(np.mean(differences_mm**2))),
        largest_mm=float(np.abs(differences_mm).max()),
        limits_of_agreement_mm=(bias_mm - half_mm, bias_mm + half_mm),
        length_error_pct=length_error_pct,
        indices=_index_differences([row for row, _, _ in shared], tape_parts, settings),
        spacings_mm=tuple(map(tuple, spacings_mm.round(6).tolist())),
        warnings=tuple(_warnings(length_error_pct, tape_left)),
    )


def _along(seeds: Sequence[Seed]) -> FloatArray:
    return np.array([seed.along_mm for seed in seeds])


def _pair_up(camera_rows: Sequence[Row], tape_rows: Sequence[Row]) -> list[_Piece]:
    """Best match first. What is left of either side, as beyond a break in the camera's view, is tried again."""
    free = [(row, seeds) for row in camera_rows for seeds in stretches_of(row)]
    waiting = [seeds for row in tape_rows for seeds in stretches_of(row)]
    pieces = []
    while waiting:
        tape = waiting.pop(0)
        tried = [(found, n) for n, (_, seeds) in enumerate(free) if (found := align(_along(tape), _along(seeds)))]
        if not tried:
            continue
        found, index = max(tried, key=lambda each: each[0].score)
        row, camera = free.pop(index)
        piece = _Piece(row, camera, tape, found)
        pieces.append(piece)
        camera_part, tape_part, _ = _shared_part(piece)
        waiting += _outside(tape, tape_part.seeds)
        free += [(row, rest) for rest in _outside(camera, camera_part.seeds)]
    return pieces


def _outside(seeds: Sequence[Seed], part: Sequence[Seed]) -> list[list[Seed]]:
    low_mm, high_mm = part[0].along_mm, part[-1].along_mm
    ends = [seed for seed in seeds if seed.along_mm < low_mm], [seed for seed in seeds if seed.along_mm > high_mm]
    return [end for end in ends if len(end) > 2 * MIN_PAIRS]  # fewer would match somewhere by chance


def _paired_spacings(piece: _Piece) -> list[tuple[float, float]]:
    return [
        (abs(piece.camera[d].along_mm - piece.camera[b].along_mm), piece.tape[c].along_mm - piece.tape[a].along_mm)
        for (a, b), (c, d) in pairwise(piece.alignment.pairs)
    ]


def _shared_part(piece: _Piece) -> tuple[Row, Row, list[LoneSeed]]:
    """Each side's seeds from the first pair to the last, and those of them that have no partner."""
    tape_at, camera_at = (list(each) for each in zip(*piece.alignment.pairs, strict=True))
    tape_mm, camera_mm = _along(piece.tape)[tape_at], _along(piece.camera)[camera_at]
    order = np.argsort(camera_mm)
    lone = []
    for n in sorted(set(range(tape_at[0], tape_at[-1])) - set(tape_at)):
        at_mm = piece.tape[n].along_mm
        lone.append(
            LoneSeed(only_in="tape", row=piece.row.name, camera_mm=np.interp(at_mm, tape_mm, camera_mm), tape_mm=at_mm)
        )
    for n in sorted(set(range(min(camera_at), max(camera_at))) - set(camera_at)):
        at_mm = piece.camera[n].along_mm
        on_tape_mm = np.interp(at_mm, camera_mm[order], tape_mm[order])
        lone.append(LoneSeed(only_in="camera", row=piece.row.name, camera_mm=at_mm, tape_mm=on_tape_mm))
    camera = piece.camera[min(camera_at) : max(camera_at) + 1]
    return _as_row(piece.row, camera), _as_row(piece.row, piece.tape[tape_at[0] : tape_at[-1] + 1]), lone


def _as_row(like: Row, seeds: Sequence[Seed]) -> Row:
    span = Stretch(start_mm=seeds[0].along_mm, end_mm=seeds[-1].along_mm)
    kept = tuple(seed.model_copy(update={"stretch": 0}) for seed in seeds)
    return Row(name=like.name, crop=like.crop, seeds=kept, stretches=(span,))


def _turned(row: Row, direction: int) -> Row:
    """The tape's part run the camera's way, since drilled segments are counted from the first seed."""
    return _as_row(
        row, [seed.model_copy(update={"along_mm": direction * seed.along_mm}) for seed in row.seeds[::direction]]
    )


def _index_differences(camera: Sequence[Row], tape: Sequence[Row], settings: Settings) -> tuple[IndexDifference, ...]:
    settings = settings.model_copy(update={"row_length_mm": None})
    found = []
    for crop in dict.fromkeys(row.crop for row in camera):
        ours, theirs = (
            headline(compute_figures([r for r in rows if r.crop == crop], settings)[0]) for rows in (camera, tape)
        )
        found += [
            IndexDifference(
                crop=crop, index=name, camera_pct=value, tape_pct=theirs[name], difference_pct=value - theirs[name]
            )
            for name, value in ours.items()
            if name in theirs
        ]
    return tuple(found)


def _warnings(length_error_pct: float, tape_left: int) -> list[Notice]:
    warnings = []
    if abs(length_error_pct) > NOTABLE_SCALE_ERROR_PCT:
        warnings.append(
            notice(
                "scale_disagrees",
                f"The camera's lengths differ from the tape's by {length_error_pct:+.1f}%. Check the scale, "
                "the camera's height and its readout time.",
                f"相机测得的长度与卷尺相差 {length_error_pct:+.1f}%。请检查比例尺、相机高度和传感器读出时间。",
            )
        )
    if tape_left:
        warnings.append(
            notice(
                "tape_not_compared",
                f"Seeds of the table that lie beyond the first or last match, and were not compared: {tape_left}. "
                "If the camera was looking there, it missed them.",
                f"表格中有 {tape_left} 粒位于首尾配对种子之外，未参与比较。若该处在相机拍摄范围内，则为相机漏检。",
            )
        )
    return warnings
