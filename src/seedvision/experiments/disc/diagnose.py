"""A map of seeds into the diagnosis of each row's disc."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from seedvision.core.arrays import BoolArray, IntArray
from seedvision.core.seedmap import SeedMap
from seedvision.core.settings import Settings
from seedvision.experiments.disc import gathering
from seedvision.experiments.disc.diagnosis import ALPHA, Cell, Disc, RowDiagnosis, Wave
from seedvision.experiments.disc.folding import Drops, Passes, drops_of, fold
from seedvision.experiments.disc.numbering import typical_pitch_mm
from seedvision.experiments.disc.waves import find_waves
from seedvision.indicators.intervals import known, ratio

Spans = Sequence[tuple[float, float]]

# How the 5% chance of accusing a sound disc is shared out. Misses, the commonest fault of a cell, get most.
_MISSES, _DOUBLES, _ONCE_A_TURN, _OTHER_WAVES, _OTHER_COUNTS = 0.65, 0.2, 0.08, 0.05, 0.02
# A disc is called sound only if a cell that fails half the time would have been named this surely.
SURE_POWER = 0.9
# Further from the target than this factor, a spacing may as well be of two cells or of half a one.
_PITCH_FACTOR = 1.5
_MOST_COUNTED_PCT = 80
_TURNS_ADVISED = (10, 15, 20, 25, 30, 40, 50, 75, 100, 150, 200)


def diagnose(seed_map: SeedMap, settings: Settings, left_out_mm: Sequence[Spans] = ()) -> Disc:
    """`left_out_mm` holds each row's spans that a person left out. Their seeds must still be in the map."""
    if settings.mode == "drill" or not seed_map.rows or (settings.cells or 0) < 2:
        return Disc(status="not_applicable")
    if seed_map.hill_centres:
        settings = settings.model_copy(update={"mode": "single"})
    rows = tuple(
        diagnose_row(
            row.name,
            drops_of(row, settings),
            settings.model_copy(update={"target_mm": settings.target_for_mm(row.crop)}),
            share=1 / len(seed_map.rows),
            spans_mm=left_out_mm[number] if left_out_mm else (),
        )
        for number, row in enumerate(seed_map.rows)
    )
    found = {row.status for row in rows}
    return Disc(status="faulty" if "faulty" in found else "unknown" if "unknown" in found else "sound", rows=rows)


def diagnose_row(
    name: str, stretches: Sequence[Drops], settings: Settings, *, share: float = 1.0, spans_mm: Spans = ()
) -> RowDiagnosis:
    """One row, which has this share of the run's ALPHA."""
    cells, target_mm = settings.cells or 0, settings.target_mm
    gaps_mm = np.concatenate([[], *(np.diff(drops.along_mm) for drops in stretches)])
    if not target_mm or len(gaps_mm) < cells:
        return RowDiagnosis(row=name, caveat="too_few_turns")
    pitch_mm = typical_pitch_mm(gaps_mm, target_mm) or float(np.median(gaps_mm))
    if not 1 / _PITCH_FACTOR <= pitch_mm / target_mm <= _PITCH_FACTOR:
        return RowDiagnosis(row=name, caveat="other_pitch", pitch_mm=round(pitch_mm, 2))
    if (passes := fold(stretches, pitch_mm, cells, spans_mm)) is None:
        return RowDiagnosis(row=name, caveat="count_lost")
    counted_pct = min(100 * int(passes.seeds.sum()) / max(_seeds_kept(stretches, spans_mm), 1), 100)
    turns = len(passes.numbers) / cells
    found: dict[str, Any] = {"turns": round(turns, 2), "counted_pct": round(counted_pct, 1), "doubts": passes.doubts}
    short = "too_few_turns" if counted_pct >= _MOST_COUNTED_PCT else "count_lost"
    if turns < gathering.FEWEST_TURNS:
        return RowDiagnosis(row=name, caveat=short, **found)
    failed = _failed(passes.seeds, settings)
    tally = _tally(passes, failed, cells, share)
    named = tuple(c.cell for c in tally if c.miss_p < ALPHA), tuple(c.cell for c in tally if c.double_p < ALPHA)
    pitch_mm, waves = _waves(passes, cells, share) or (pitch_mm, [])
    rates = [float(each.mean()) for each in failed]
    power = _power(round(turns), cells, rates, share)
    if passes.doubts:
        found["caveat"] = "count_doubtful"
    elif not any(named) and (repeat := _other_repeat(passes, failed, cells, share)):
        found |= {"caveat": "other_cell_count", "repeat_cells": repeat}
    elif not any(named) and power < SURE_POWER:
        enough = (more for more in _TURNS_ADVISED if more > turns and _power(more, cells, rates, share) >= 1 - ALPHA)
        found |= {"caveat": short, "turns_needed": next(enough, None)}
    return RowDiagnosis(
        row=name,
        status="faulty" if any(named) or waves else "unknown" if "caveat" in found else "sound",
        miss_cells=named[0],
        double_cells=named[1],
        waves=tuple(waves),
        first_seed_id=passes.first_id,
        first_seed_mm=passes.first_mm,
        pitch_mm=round(pitch_mm, 2),
        power_pct=round(100 * power, 1),
        cells=tally,
        **found,
    )


def _seeds_kept(stretches: Sequence[Drops], spans_mm: Spans) -> int:
    along_mm = np.concatenate([np.repeat(drops.along_mm, drops.seeds) for drops in stretches])
    for start_mm, end_mm in spans_mm:
        along_mm = along_mm[(along_mm < start_mm) | (along_mm > end_mm)]
    return len(along_mm)


def _failed(seeds: IntArray, settings: Settings) -> tuple[BoolArray, BoolArray]:
    """The passes with too few seeds, and those with too many."""
    if settings.mode != "hill":
        return seeds < 1, seeds > 1
    usual = settings.per_hill or round(float(np.median(seeds[seeds > 0])))
    return seeds < max(usual - settings.hill_tolerance, 1), seeds > usual + settings.hill_tolerance


def _tally(passes: Passes, failed: tuple[BoolArray, BoolArray], cells: int, share: float) -> tuple[Cell, ...]:
    cell = passes.numbers % cells
    counts, misses, doubles = (np.bincount(each, minlength=cells) for each in (cell, cell[failed[0]], cell[failed[1]]))
    miss_p = gathering.cell_p_values(misses, counts, share * _MISSES)
    double_p = gathering.cell_p_values(doubles, counts, share * _DOUBLES)
    gaps_mm = np.diff(passes.along_mm)
    plain = np.isfinite(gaps_mm) & (np.diff(passes.numbers) == 1)
    ending = cell[1:][plain]
    sums_mm, ended = np.bincount(ending, gaps_mm[plain], cells), np.bincount(ending, minlength=cells)
    means_mm = ratio(sums_mm.astype(float), ended.astype(float))
    return tuple(
        Cell(
            cell=n + 1,
            passes=int(counts[n]),
            misses=int(misses[n]),
            doubles=int(doubles[n]),
            miss_p=float(miss_p[n]),
            double_p=float(double_p[n]),
            spacing_mm=known(round(means_mm[n], 2)),
        )
        for n in range(cells)
    )


def _waves(passes: Passes, cells: int, share: float) -> tuple[float, list[Wave]] | None:
    """The mean pitch and its waves. A gap is shared evenly among its passes, so that a miss is no long spacing."""
    part = np.cumsum(np.diff(passes.numbers, prepend=0) > 1)  # A span that was left out would damp the wave.
    plain = np.isfinite(passes.along_mm) & (part == np.argmax(np.bincount(part)))
    numbers, along_mm = passes.numbers[plain], passes.along_mm[plain]
    if len(numbers) < cells:
        return None
    spacings_mm = np.diff(np.interp(np.arange(numbers[0], numbers[-1] + 1), numbers, along_mm))
    return float(spacings_mm.mean()), find_waves(spacings_mm, cells, share * _ONCE_A_TURN, share * _OTHER_WAVES)


def _power(turns: int, cells: int, rates: Sequence[float], share: float) -> float:
    """For the kind of fault that is harder to find."""
    turns = min(turns, _TURNS_ADVISED[-1])
    parts = zip(rates, (_MISSES, _DOUBLES), strict=True)
    return min(gathering.power(turns, cells, rate, share * part) for rate, part in parts)


def _other_repeat(passes: Passes, failed: Sequence[BoolArray], cells: int, share: float) -> int | None:
    repeats = (gathering.other_repeat(passes.numbers, each, cells, share * _OTHER_COUNTS / 2) for each in failed)
    return next(filter(None, repeats), None)
