import numpy as np
import pytest
from scipy import stats

from seedvision.core.seedmap import Stretch
from seedvision.experiments.disc import gathering
from seedvision.experiments.disc.numbering import longest_count
from seedvision.runs.assess import assess
from seedvision.runs.corrections import Correction
from seedvision.simulation.meter import Meter
from tests.maps import findings_of, row_at

CELLS = 24
BAD = {6: 0.7}  # cell 7


def dropped(seed=1, turns=20, **meter):
    drops = Meter(drops=CELLS * turns, cells=CELLS, **meter).drop(np.random.default_rng(seed))
    assert drops.cell[0] == 0
    return drops


def disc_of(*rows, edits=(), **options):
    rows = [row_at(row, name=str(n)) if isinstance(row, np.ndarray) else row for n, row in enumerate(rows, 1)]
    return assess(findings_of(*rows, **{"target": "250mm", "cells": CELLS, **options}), edits).disc


def row_of(along_mm, **options):
    return disc_of(along_mm, **options).rows[0]


def test_the_tail_is_fishers():
    for faults, passes, all_faults, all_passes in [(6, 20, 21, 520), (0, 20, 5, 100), (19, 20, 90, 100), (3, 3, 3, 9)]:
        expected = stats.hypergeom.sf(faults - 1, all_passes, all_faults, passes)
        assert gathering.tail(faults, passes, all_faults, all_passes) == pytest.approx(expected)


def test_a_hand_made_row_is_tallied_exactly():
    # Four cells and ten turns; the third cell drops only in the last turn, and the second doubles once.
    along_mm = np.sort([250.0 * n for n in range(40) if n % 4 != 2 or n == 38] + [5 * 250 + 20])
    row = row_of(along_mm, cells=4)
    assert [(c.passes, c.misses, c.doubles) for c in row.cells] == [(10, 0, 0), (10, 0, 1), (10, 9, 0), (10, 0, 0)]
    assert (row.miss_cells, row.double_cells, row.waves, row.turns, row.pitch_mm) == ((3,), (), (), 10, 250)


@pytest.mark.parametrize(
    "meter", [{"scatter": 0.15}, {"miss_rate": 0.3}, {"double_rate": 0.4}, {"eccentricity": 0.12}], ids=str
)
def test_the_count_never_slips(meter):
    for seed in range(5):
        along_mm, _, cell = Meter(drops=500, cells=CELLS, **meter).drop(np.random.default_rng(seed))
        count = longest_count(along_mm + along_mm**2 / 2e6, 265, CELLS)  # The belt gains 12% in speed.
        assert (count.first, len(count.passes), count.doubts) == (0, len(cell), 0)
        assert np.mean((count.passes + cell[0]) % CELLS == cell) > 0.97


def test_each_faulty_cell_is_named_with_its_kind():
    row = row_of(dropped(cell_miss_rates={2: 1.0, 6: 0.6}, cell_double_rates={15: 0.7}).along_mm)
    assert (row.status, row.miss_cells, row.double_cells, row.waves) == ("faulty", (3, 7), (16,), ())


def test_sound_discs_are_seldom_accused():
    rows = [Meter(drops=480, cells=CELLS).drop(np.random.default_rng(seed)).along_mm for seed in range(40)]
    assert [row_of(along_mm).status for along_mm in rows].count("sound") >= 37


def test_rows_share_the_chance_of_a_false_alarm():
    bad, sound = dropped(cell_miss_rates=BAD).along_mm, dropped(2).along_mm
    both = disc_of(bad, sound)
    assert (both.status, [row.status for row in both.rows]) == ("faulty", ["faulty", "sound"])
    assert both.rows[0].cells[6].miss_p / row_of(bad).cells[6].miss_p == pytest.approx(2)


@pytest.mark.parametrize("target", ["190mm", "320mm"])
def test_a_wrong_target_does_not_shift_the_count(target):
    assert row_of(dropped(cell_miss_rates=BAD).along_mm, target=target).miss_cells == (7,)


@pytest.mark.parametrize(
    ("along_mm", "options", "caveat"),
    [
        (dropped(turns=6).along_mm, {}, "too_few_turns"),
        (dropped(turns=2).along_mm, {}, "too_few_turns"),
        (np.array([0.0]), {}, "too_few_turns"),
        (np.zeros(40), {}, "other_pitch"),
        (dropped().along_mm, {"target": "125mm"}, "other_pitch"),
        (dropped().along_mm, {"target": "500mm"}, "other_pitch"),
        (dropped(scatter=0.35).along_mm, {}, "count_lost"),
        (dropped(cell_miss_rates=BAD).along_mm, {"cells": 25}, "other_cell_count"),
        (250 * (np.arange(480) + 0.5 * (np.arange(480) > 240)), {}, "count_doubtful"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_told_is_not_called_sound(along_mm, options, caveat):
    disc = disc_of(along_mm, **options)
    assert (disc.status, disc.rows[0].caveat) == ("unknown", caveat)
    assert disc.rows[0].repeat_cells == (CELLS if caveat == "other_cell_count" else None)


def test_the_turns_advised_are_enough():
    short = row_of(dropped(turns=6).along_mm)
    assert short.power_pct < 90 <= row_of(dropped(turns=short.turns_needed).along_mm).power_pct


def test_stretches_are_never_joined_and_cell_1_is_in_the_longest():
    along_mm, _, cell = dropped(turns=25, cell_miss_rates=BAD)
    along_mm[100:] += 750  # Three cells of travel that never happened
    row = row_at(along_mm)
    seeds = tuple(seed.model_copy(update={"stretch": int(n >= 100)}) for n, seed in enumerate(row.seeds))
    stretches = tuple(Stretch(start_mm=part[0], end_mm=part[-1]) for part in np.split(along_mm, [100]))
    found = row_of(row.model_copy(update={"seeds": seeds, "stretches": stretches}))
    assert (found.first_seed_id, found.miss_cells) == (101, ((6 - cell[100]) % CELLS + 1,))
    assert found.counted_pct == pytest.approx(100 * (1 - 100 / len(cell)), abs=0.1)


def test_a_span_left_out_is_not_tallied_but_the_count_runs_through_it():
    along_mm = dropped(turns=22, cell_miss_rates=BAD).along_mm
    whole = row_of(along_mm)
    row = row_of(along_mm, edits=[Correction(action="exclude", start_mm=62_125, end_mm=50_125)])
    assert (row.miss_cells, row.first_seed_id, row.counted_pct) == ((7,), 1, 100)
    assert whole.turns - row.turns == pytest.approx(2, abs=0.05)


def test_an_eccentric_drive_is_measured():
    row = row_of(dropped(eccentricity=0.06).along_mm)
    [wave] = row.waves
    assert (row.status, wave.period_turns, wave.amplitude_mm) == ("faulty", 1, pytest.approx(15, abs=1))


def test_a_wave_of_another_period_is_measured():
    along_mm = Meter(drops=480, cells=9, eccentricity=0.08).drop(np.random.default_rng(1)).along_mm
    [wave] = row_of(along_mm).waves
    assert (wave.period_cells, wave.amplitude_mm) == (pytest.approx(9, abs=0.05), pytest.approx(20, abs=3))


def test_hills_are_judged_by_their_count_of_seeds():
    along_mm, _, cell = dropped(mode="hill", cell_miss_rates=BAD, scatter=0.05)
    extra_mm = np.repeat(along_mm[cell == 10], 2) + 1
    row = row_of(np.sort([*along_mm, *extra_mm]), mode="hill", per_hill=3)
    assert (row.miss_cells, row.double_cells) == ((7,), (11,))


def test_it_is_made_only_when_asked_and_never_for_a_drilled_row():
    along_mm = dropped().along_mm
    assert disc_of(along_mm, cells=None) is None
    assert {disc_of(along_mm, **options).status for options in ({"mode": "drill"}, {"cells": 1})} == {"not_applicable"}
