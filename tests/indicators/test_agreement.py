import numpy as np
import pytest

from seedvision.core.errors import InputError
from seedvision.core.options import settings_from
from seedvision.core.seedmap import Stretch
from seedvision.indicators.agreement import compare_with_tape
from seedvision.simulation.meter import Meter
from tests.maps import row_at

SETTINGS = settings_from({"target": "250mm"})


def truth(seed, drops=200):
    return Meter(drops=drops, double_rate=0.06).drop(np.random.default_rng(seed), 11).along_mm


@pytest.mark.parametrize("seed", range(20))
def test_a_partial_reversed_tape_is_paired_seed_for_seed(seed):
    rng = np.random.default_rng(seed)
    camera_mm = truth(seed)
    first = rng.integers(100)
    part_mm = camera_mm[first : first + 60] + rng.normal(0, 0.7, 60)
    tape_mm = np.sort(5000 + (-1) ** seed * part_mm)
    found = compare_with_tape([row_at(camera_mm)], [row_at(tape_mm)], SETTINGS)
    assert (found.paired_seeds, found.lone_seeds, found.camera_seeds_not_compared) == (60, (), len(camera_mm) - 60)
    assert found.rmse_mm == pytest.approx(0.7 * 2**0.5, rel=0.35)


def test_figures_worked_by_hand():
    tape_mm = np.array([0, 240, 510, 700, 990, 1230, 1500.0])
    found = compare_with_tape([row_at(tape_mm + np.array([0, 1, 0, 2, 2, 3, 3]))], [row_at(tape_mm)], SETTINGS)
    differences = [1, -1, 2, 0, 1, 0]
    assert (found.bias_mm, found.rmse_mm, found.largest_mm) == pytest.approx((0.5, (7 / 6) ** 0.5, 2))
    assert found.limits_of_agreement_mm[1] == pytest.approx(0.5 + 1.96 * np.std(differences, ddof=1), abs=1e-3)
    assert found.length_error_pct == pytest.approx(0.2)


def test_lone_seeds_are_listed_and_move_the_indices():
    tape_mm = np.arange(101) * 250 + np.random.default_rng(0).normal(0, 20, 101)
    camera_mm = np.sort([*np.delete(tape_mm, 30), tape_mm[60] + 12]) + 77
    found = compare_with_tape([row_at(camera_mm)], [row_at(tape_mm)], SETTINGS)
    assert [seed.only_in for seed in found.lone_seeds] == ["tape", "camera"]
    assert [seed.tape_mm for seed in found.lone_seeds] == pytest.approx([tape_mm[30], tape_mm[60] + 12])
    differences = {index.index: index.difference_pct for index in found.indices}
    assert (differences["miss_pct"], differences["multiple_pct"], found.rmse_mm) == pytest.approx((1, 1, 0), abs=1e-6)


@pytest.mark.parametrize("scale", [1.03, 0.92])
def test_a_wrong_scale_is_measured_and_named(scale):
    found = compare_with_tape([row_at(truth(1) * scale)], [row_at(truth(1))], SETTINGS)
    assert found.length_error_pct == pytest.approx(100 * (scale - 1)) and not found.lone_seeds
    assert [warning.code for warning in found.warnings] == ["scale_disagrees"]


@pytest.mark.parametrize("seed", range(10))
def test_another_runs_table_is_refused(seed):
    with pytest.raises(InputError, match="do not follow"):
        compare_with_tape([row_at(truth(seed))], [row_at(truth(seed + 50, 30))], SETTINGS)


def test_rows_in_any_order_and_a_break_in_the_view():
    one, two = truth(1, 60), truth(2, 60)
    broken = row_at([*one[:30], *(one[33:] + 4000)])
    seeds = tuple(seed.model_copy(update={"stretch": int(n >= 30)}) for n, seed in enumerate(broken.seeds))
    spans = (Stretch(start_mm=0, end_mm=one[29]), Stretch(start_mm=one[33] + 4000, end_mm=1e5))
    camera = [broken.model_copy(update={"seeds": seeds, "stretches": spans}), row_at(two, name="2")]
    found = compare_with_tape(camera, [row_at(two), row_at(one)], SETTINGS)
    assert (found.paired_seeds, found.tape_seeds_not_compared) == (len(one) + len(two) - 3, 3)
    assert found.rmse_mm == pytest.approx(0, abs=1e-6)
