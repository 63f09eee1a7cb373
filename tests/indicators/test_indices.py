import statistics
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seedvision.core.options import settings_from
from seedvision.core.seedmap import Stretch
from seedvision.indicators.engine import compute_figures
from seedvision.indicators.indices import compute_indices
from tests.maps import row_at, row_of

WORKED = np.repeat([0.2, 1.0, 2.0, 3.0, 4.0], [10, 220, 15, 4, 1])


def figures(*rows, **options):
    return compute_figures(rows, settings_from(options))


@pytest.mark.parametrize(
    ("method", "shares"),
    [("iso7256", (230 / 266, 10 / 266, 26 / 266)), ("tnj1470", (220 / 266, 10 / 266, 15 / 266)), ("kachman-smith", (0.88, 0.04, 0.08))],
)  # fmt: skip
def test_worked_example(method, shares):
    found = compute_indices(WORKED, method)
    assert (found.qualified_pct, found.multiple_pct, found.miss_pct) == pytest.approx([100 * s for s in shares])


@given(st.lists(st.integers(0, 500), min_size=5, max_size=60), st.sampled_from([102, 153, 250, 67]))
def test_against_exact_fractions(spacings_mm, target_mm):
    """Tape readings in centimetres, so that subtraction and conversion could push a value over an edge."""
    ratios = [Fraction(each, target_mm) for each in spacings_mm]
    counts = [sum(sum(x > Fraction(edge, 2) for edge in (1, 3, 5, 7)) == k for x in ratios) for k in range(5)]
    midpoints = [(-(-10 * x // 1) - 0.5) / 10 for x in ratios if Fraction(1, 2) < x <= Fraction(3, 2)]
    positions_cm = 0.1 + np.cumsum([0, *spacings_mm]) / 10
    found = figures(row_at(positions_cm * 10), target=f"{target_mm / 10}cm")[0].indices
    assert [getattr(found.counts, f"c{k}") for k in range(1, 6)] == counts
    if found.qualified_pct is not None:
        assert found.qualified_pct + found.multiple_pct + found.miss_pct == pytest.approx(100)
        assert all(low <= getattr(found, name) <= high for name, (low, high) in found.ci95.items())
    if found.precision_pct is not None:
        assert found.precision_pct == pytest.approx(100 * statistics.pstdev(midpoints), abs=1e-5)


def test_kachman_smith_precision_is_the_sample_sd():
    found = compute_indices(np.array([0.9, 1.0, 1.23, 2.0, 0.1]), "kachman-smith")
    assert found.precision_pct == pytest.approx(100 * statistics.stdev([0.9, 1.0, 1.23]))


def test_rows_pool_by_counts_and_no_spacing_spans_a_break():
    broken = row_at([0, 100, 200, 900, 1000])
    seeds = tuple(seed.model_copy(update={"stretch": int(seed.along_mm > 500)}) for seed in broken.seeds)
    spans = (Stretch(start_mm=0, end_mm=200), Stretch(start_mm=900, end_mm=1000))
    broken = broken.model_copy(update={"seeds": seeds, "stretches": spans})
    counts = figures(broken, row_at([5000, 5100, 5300]), target="100mm")[0].indices.counts
    assert (counts.c2, counts.c3, counts.spacings) == (4, 1, 5)


def test_a_wrong_target_gives_no_index():
    found, notices = figures(row_of([100] * 30), target="250mm")
    assert found.indices.qualified_pct is None and found.indices.multiple_pct is None
    assert [n.code for n in notices] == ["target_implausible"]


@pytest.mark.parametrize(("target", "warned"), [("200mm", True), ("250mm", False), ("262mm", False), ("310mm", True)])
def test_a_contradicted_target_is_noticed_even_on_a_poor_meter(target, warned):
    rng = np.random.default_rng(0)
    spacings_mm = rng.choice([15, 250, 500], 300, p=[0.2, 0.68, 0.12]) + rng.normal(0, 25, 300)
    assert bool(figures(row_of(abs(spacings_mm)), target=target)[1]) == warned


def test_plain_statistics():
    found = figures(row_of([100, 115, 84, 201]), target="100mm", row_width="50cm")[0].spacing
    assert (found.mean_mm, found.cp3_pct, found.seeds_per_m, found.seeds_per_ha) == (125, 50, 8, 160_000)
    assert found.mean_qualified_mm == pytest.approx(299 / 3)
    assert found.sd_mm == pytest.approx(statistics.stdev([100, 115, 84, 201]))


def test_an_interval_keeps_its_width_at_a_count_of_zero():
    found = compute_indices(np.ones(250), "iso7256")
    assert found.ci95["miss_pct"] == pytest.approx((0, 1.513), abs=0.001)  # Wilson: z² / (n + z²)
    assert found.ci95["precision_pct"][1] > 0


# With 50 cells the counts are a few whole numbers, and an interval that is never too narrow is often wide.
@pytest.mark.parametrize(("cells", "most"), [(50, 1), (250, 0.995)])
def test_intervals_cover_the_truth_in_95_of_100_runs(cells, most):
    rng = np.random.default_rng(1)

    def ratios(cells):
        drops = rng.choice([0, 1, 2], cells, p=[0.05, 0.92, 0.03])
        return np.diff(np.sort(np.repeat(np.arange(cells) + rng.normal(0, 0.1, cells), drops)))

    truth = compute_indices(ratios(400_000), "iso7256", with_intervals=False)
    runs = [compute_indices(ratios(cells), "iso7256") for _ in range(400)]
    for name in ("qualified_pct", "multiple_pct", "miss_pct", "precision_pct"):
        coverage = np.mean([run.ci95[name][0] <= getattr(truth, name) <= run.ci95[name][1] for run in runs])
        assert 0.93 <= coverage <= most, name
