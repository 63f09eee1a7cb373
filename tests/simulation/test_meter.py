import numpy as np
import pytest

from seedvision.simulation.meter import Meter


def drop(seed_length_mm=0.0, **settings):
    return Meter(**{"miss_rate": 0, "double_rate": 0, **settings}).drop(np.random.default_rng(1), seed_length_mm)


def test_a_perfect_disc_drops_on_target():
    assert drop(target_mm=200, drops=4, scatter=0).along_mm.tolist() == [0, 200, 400, 600]


def test_misses_and_doubles_come_at_their_rates():
    ratios = np.diff(drop(drops=20_000, scatter=0.01, miss_rate=0.05, double_rate=0.1).along_mm) / 250
    assert (ratios < 0.5).sum() / 20_000 == pytest.approx(0.95 * 0.1, abs=0.006)
    assert (np.round(ratios[ratios > 1.5]) - 1).sum() / 20_000 == pytest.approx(0.05, abs=0.005)


def test_faults_belong_to_their_cells():
    cells = drop(drops=50, cells=10, cell_miss_rates={3: 1}, cell_double_rates={7: 1}).cell
    assert np.bincount(cells).tolist() == [5, 5, 5, 0, 5, 5, 5, 10, 5, 5]


def test_an_eccentric_drive_swings_the_spacing_once_a_turn():
    spacings = np.diff(drop(drops=41, cells=20, scatter=0, eccentricity=0.1).along_mm)
    assert (spacings.min(), spacings.max()) == pytest.approx((225, 275))
    assert spacings[:20] == pytest.approx(spacings[20:])


def test_hills_hold_the_set_number_give_or_take_one():
    along_mm = drop(7, mode="hill", per_hill=3, drops=300, scatter=0.03).along_mm
    counts = np.diff([0, *(np.flatnonzero(np.diff(along_mm) > 100) + 1), len(along_mm)])
    assert len(counts) == 300
    assert set(counts) == {2, 3, 4}


@pytest.mark.parametrize(
    "settings",
    [{"mode": "drill", "target_mm": 10}, {"mode": "hill", "per_hill": 5}, {"double_rate": 1, "touching_share": 1}],
)
def test_seeds_touch_but_never_overlap(settings):
    along_mm, across_mm, _ = drop(7, drops=200, **settings)
    places = along_mm + 1j * across_mm
    apart_mm = abs(places[:, None] - places)[np.triu_indices(len(places), 1)]
    assert 7 <= apart_mm.min() < 7.5
    assert (np.diff(along_mm) >= 0).all()
