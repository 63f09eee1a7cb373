import numpy as np
import pytest

from seedvision.core.errors import InputError
from seedvision.core.seedmap import Stray
from seedvision.runs.assess import assess
from tests.maps import codes, findings_of, row_at

EVEN = np.arange(101) * 100.0


def test_a_clean_run_has_no_warning():
    assert codes(assess(findings_of(row_at(EVEN), target="100mm"))) == []


def test_doubts_of_opposite_effect_do_not_cancel():
    """Seed 20 fills what would be a miss; the one at 5010 makes a multiple."""
    positions = np.sort([*EVEN, 5010])
    result = assess(findings_of(row_at(positions, flags={20: ("doubtful",), 51: ("doubtful",)}), target="100mm"))
    indices = result.overall.indices
    assert indices.qualified_pct == 99
    assert {name: indices.doubt[name] for name in ("qualified_pct", "multiple_pct", "miss_pct")} == {
        "qualified_pct": (98, 100),
        "multiple_pct": (0, 1),
        "miss_pct": (0, 1),
    }
    assert "qualified 98.0 to 100.0%" in result.warnings[0].message


def test_what_was_not_counted_widens_the_doubt_too():
    row = row_at(np.delete(EVEN, 40), flags={7: ("maybe_two",), 9: ("bridged",)})
    strays = (Stray(x_mm=4000, y_mm=3, reason="uncertain"), Stray(x_mm=600, y_mm=300, reason="off_row"))
    result = assess(findings_of(row, strays=strays, target="100mm"))
    assert (result.overall.indices.doubt["miss_pct"], result.overall.indices.doubt["multiple_pct"]) == ((0, 1), (0, 1))
    assert codes(result) == ["spacings_bridged", "doubtful_seeds"]


def test_the_target_follows_from_the_disc():
    """20 cells at 60 rpm drop 20 seeds a second."""
    assert assess(findings_of(row_at(EVEN), cells=20, rpm=60, belt_speed="7.2km/h")).overall.target_mm == 100
    assert assess(findings_of(row_at(EVEN), speed_m_s=2.0, cells=20, rpm=60)).overall.target_mm == 100
    both = assess(findings_of(row_at(EVEN), speed_m_s=2.2, cells=20, rpm=60, target="100mm"))
    assert (both.overall.target_mm, codes(both)) == (100, ["target_differs_from_disc"])


def test_two_crops_are_never_pooled():
    rows = [row_at(EVEN, y_mm=0), row_at(EVEN, name="2", y_mm=300), row_at(EVEN * 1.5, name="3", y_mm=900)]
    result = assess(findings_of(*rows, layout="soybean:2:100mm,maize:1:150mm"))
    assert result.overall.indices is None
    assert [(c.crop, c.indices.counts.c2) for c in result.crops] == [("soybean", 200), ("maize", 100)]
    assert (result.row_widths_mm, result.strip_gap_mm) == ((300, 600), 600)
    with pytest.raises(InputError, match="names 4 rows, but there are 3"):
        assess(findings_of(*rows, layout="soybean:2:100mm,maize:2:150mm"))


def test_a_standard_brings_its_method():
    result = assess(findings_of(row_at(EVEN), target="100mm", standard="tnj1470"))
    assert (result.overall.indices.method, result.overall.iso7256.method) == ("tnj1470", "iso7256")
    assert result.verdict.result == "incomplete"


def test_hills_that_hang_on_the_gap_are_named():
    def hills(spread_mm):
        positions = np.sort([*(EVEN * 2), *(EVEN * 2 + spread_mm)])
        return codes(assess(findings_of(row_at(positions), target="200mm", mode="hill", per_hill=3)))

    assert (hills(20), hills(70)) == ([], ["hills_not_distinct"])
