import statistics

import pytest

from seedvision.core.errors import InputError
from seedvision.core.options import settings_from
from seedvision.indicators.drill import compute_drill
from seedvision.indicators.engine import compute_figures
from tests.maps import row_at

# Hills of 2, 3, 1, 5 and 2 seeds, centred on 5, 205, 400, 1000 and 1200: two holes are empty.
HILLS = row_at([0, 10, 195, 200, 215, 400, 980, 990, 1000, 1010, 1020, 1195, 1205])


def hill_figures(rows=(HILLS,), counts=(), centres=False, **options):
    settings = settings_from({"mode": "hill", "target": "200mm", **options})
    return compute_figures(rows, settings, counts, hill_centres=centres)[0]


def test_hills_worked_by_hand():
    found = hill_figures(per_hill=2)
    hills = found.hills
    assert (hills.found, hills.empty, hills.histogram) == (5, 2, {0: 2, 1: 1, 2: 2, 3: 1, 5: 1})
    assert (hills.empty_pct, hills.count_qualified_pct) == pytest.approx((200 / 7, 400 / 7))
    assert (hills.seeds_per_hill_mean, hills.length_mean_mm, hills.diameter_mean_mm) == (2.6, 16, 16)
    assert (found.indices.counts.c2, found.indices.counts.c4) == (3, 1)


def test_an_empty_hole_never_qualifies():
    assert hill_figures(per_hill=1).hills.count_qualified_pct == pytest.approx(300 / 7)
    assert hill_figures(per_hill=2, hill_tolerance=3).hills.count_qualified_pct == pytest.approx(500 / 7)


def test_a_gap_of_exactly_the_share_stays_inside_a_hill():
    assert hill_figures([row_at([0.1, 80.1, 300])]).hills.found == 2
    assert hill_figures([row_at([0.1, 80.2, 300])]).hills.found == 3


def test_typed_counts_need_no_positions():
    hills = hill_figures((), counts=(2, 0, 3, 5), per_hill=2).hills
    assert (hills.found, hills.empty, hills.count_qualified_pct) == (3, 1, 50)


def test_hill_centres_say_nothing_of_the_seeds_in_a_hill():
    found = hill_figures([row_at([0, 50, 250, 650])], centres=True, per_hill=2)
    assert (found.hills.found, found.hills.empty, found.hills.count_qualified_pct) == (4, 1, None)
    assert found.indices.counts.c1 == 1 and found.spacing.seeds_per_m is None


def test_drill_worked_by_hand():
    # Segments from 10.1 hold 3, 2, 0 and 1 seeds; the one that starts at 410.1 is not whole.
    drill = compute_drill([row_at([10.1, 40, 90, 110.1, 210, 350, 450, 460])])
    assert (drill.segments, drill.histogram) == (4, {0: 1, 1: 1, 2: 1, 3: 1})
    assert drill.uniformity_cv_pct == pytest.approx(100 * statistics.stdev([3, 2, 0, 1]) / 1.5)
    assert (drill.gaps, drill.broken_row_pct) == (2, pytest.approx(100 * 240 / 449.9))


def test_a_given_row_length_is_used_and_checked():
    row = row_at([0, 50, 200, 250])
    assert compute_drill([row, row], 1000).broken_row_pct == 15
    with pytest.raises(InputError, match="span 250 mm"):
        compute_drill([row], 200)
