import subprocess
import sys

import pytest

from seedvision.core.errors import InputError
from seedvision.core.settings import Settings, Strip
from seedvision.indicators.engine import compute_figures
from seedvision.standards.catalogue import load_standard
from seedvision.standards.judge import hill_gap_notices, judge_run
from seedvision.standards.limits import seeds_to_settle
from seedvision.standards.verdict import Verdict
from tests.standards.cases import item, judge, row, spacings

GOOD = spacings(245, 2, 3)


def test_a_good_run_is_incomplete_and_leads_with_what_it_shows():
    verdict, warnings = judge("tnj1470", [row(GOOD, "maize")] * 2)
    assert (verdict.result, verdict.grade, warnings) == ("incomplete", None, {})
    assert verdict.summary.en == "All four spacing items pass; damage, depth and fertiliser not measured."
    assert verdict.summary.zh == "4 个粒（穴）距项目全部合格；种子破损率、播深、排肥性能未测定。"
    assert item(verdict, "miss_pct").value == pytest.approx(100 * 3 / 251)
    assert Verdict.model_validate_json(verdict.model_dump_json()) == verdict


def test_a_failed_item_fails_the_run():
    verdict, _ = judge("tnj1387", [row(spacings(200, 0, 25), "maize")] * 2)
    assert verdict.result == "fail"
    assert verdict.summary.en.startswith("Miss index fails; two other items pass;")
    assert "maize alone" in verdict.summary.en


def test_an_index_exactly_on_its_limit_passes():
    # 14 misses in 175 intervals are 8%, which floating point makes 8.000000000000002 by some routes.
    assert item(judge("tnj1387", [row(spacings(147, 0, 14))])[0], "miss_pct").result == "pass"
    assert item(judge("tnj1387", [row(spacings(146, 0, 14))])[0], "miss_pct").result == "fail"


def test_a_failing_value_is_never_shown_as_its_limit():
    failing = item(judge("tnj1387", [row(GOOD)])[0], "miss_pct").model_copy(update={"value": 8.0004})
    assert (failing.value_text, failing.limit_text) == ("8.0004", "≤ 8")


def test_a_run_earns_item_grades_but_no_grade():
    verdict, _ = judge("no-till-grade", [row(spacings(880, 0, 60))])
    assert (item(verdict, "miss_pct").grade, verdict.grade, verdict.result) == (2, None, "incomplete")
    assert "at grade 2" in verdict.summary.en


@pytest.mark.parametrize(
    ("standard", "sizes", "options", "enough"),
    [
        ("tnj1387", [50, 50], {"crop": "maize"}, True),
        ("tnj1387", [50, 49], {"crop": "maize"}, False),
        ("tnj1387", [50, 50, 5], {"crop": "玉米"}, True),
        ("tnj1387", [500], {"crop": "maize"}, False),
        ("tnj1387", [50], {"crop": "maize", "machine_rows": 1}, True),
        ("tnj1387", [50] * 3, {"crop": "soybean"}, False),
        ("tnj1387", [50] * 3, {"crop": "soybean", "machine_rows": 3}, True),
        ("tnj1387", [50] * 4, {"machine_rows": 12}, True),
        ("tnj1470", [150] * 4, {}, True),
        ("tnj1470", [150, 150, 150, 149], {}, False),
        ("tnj1470", [49] * 4, {"mode": "hill"}, True),
        ("tnj1470", [48] * 4, {"mode": "hill"}, False),
        ("no-till-grade", [50], {}, True),
        ("no-till-grade", [49], {}, False),
    ],
)
def test_the_smallest_sample(standard, sizes, options, enough):
    verdict, warnings = judge(standard, [row(spacings(size)) for size in sizes], **options)
    assert all(check.enough for check in verdict.samples) == enough
    assert ("sample_too_small" in warnings) == ("sample is smaller" in verdict.summary.en) == (not enough)


@pytest.mark.parametrize(
    ("rows", "segments", "enough"), [(6, 30, True), (18, 10, True), (6, 29, False), (5, 99, False)]
)
def test_uniformity_takes_180_segments_from_six_rows(rows, segments, enough):
    verdict, _ = judge("tnj1470", [row([20] * 5 * segments)] * rows, mode="drill")
    assert all(check.enough for check in verdict.samples if check.clause.en == "5.2.1") == enough


def test_a_target_that_makes_no_sense_gives_no_item():
    verdict, _ = judge("tnj1387", [row([20] * 100)])
    assert {one.result for one in verdict.items} == {"missing"}


def test_a_close_call_is_settled_by_about_the_seeds_it_names():
    def miss(times):
        return item(judge("tnj1387", [row(spacings(88 * times, 0, 6 * times))])[0], "miss_pct")

    first = miss(1)
    assert (first.result, first.close_call) == ("pass", True)
    times = 1 + first.more_seeds / 95
    assert miss(round(times / 2.5)).close_call
    assert not miss(round(times * 1.2)).close_call


@pytest.mark.parametrize(
    ("value", "interval", "limit", "more"),
    [
        (6, (3, 10), 8, 300),
        (82, (76, 86), 80, 800),
        (0, (0, 4), 2, 100),
        (8, (5, 11), 8, None),
        (7.99, (5, 11), 8, None),
    ],
)
def test_seeds_to_settle(value, interval, limit, more):
    assert seeds_to_settle(value, interval, limit, seeds=100) == more


def test_doubles_that_only_tnj1470_forgives_earn_a_warning():
    verdict, warnings = judge("tnj1470", [row(spacings(860, 140, 70))])
    assert item(verdict, "qualified_pct").value == 86
    assert item(verdict, "qualified_pct").result == "pass"
    assert "79.00% and would fail" in warnings["iso7256_would_fail"].message


@pytest.mark.parametrize(
    ("subject", "gap_mm", "result"),
    [("seed", 20, "pass"), ("seed", 900, "fail"), ("seedling", 20, "pass"), ("seedling", 900, "fail")],
)
def test_the_broken_row_rate_says_what_was_seen(subject, gap_mm, result):
    verdict, warnings = judge("tnj1470", [row([20] * 500 + [gap_mm, 20])], subject, mode="drill")
    found = item(verdict, "broken_row_pct")
    assert found.result == result
    assert found.note.en.startswith("Counted on seeds" if subject == "seed" else "Counted on emerged")
    assert ("judged_on_seedlings" in warnings) == (subject == "seedling")
    assert ("judged_on_seeds" in warnings) == ((subject, result) == ("seed", "pass"))


def test_two_crops_are_judged_each_at_its_own_target():
    layout = (Strip(crop="soybean", rows=3, target_mm=100), Strip(crop="maize", rows=2, target_mm=150))
    rows = [row(spacings(76, 0, 12, 100), "soybean")] * 3 + [row(spacings(76, 0, 12, 150), "maize")] * 2
    verdict, _ = judge("tnj1387", rows, layout=layout, target_mm=None)
    assert [item(verdict, "miss_pct", crop).result for crop in ("soybean", "maize")] == ["pass", "fail"]
    assert item(verdict, "availability_pct").result == "missing"
    assert all(check.enough for check in verdict.samples)
    assert "maize miss index fail" in verdict.summary.en.lower()


def test_a_hill_tolerance_that_the_standard_lacks_cannot_pass():
    hills = [row([5, 245] * 60)]
    results = [
        item(judge(standard, hills, mode="hill", per_hill=5, hill_tolerance=3)[0], "count_qualified_pct").result
        for standard in ("tnj1387", "tnj1470")
    ]
    assert results == ["not_covered", "pass"]
    assert item(judge("tnj1387", hills, mode="hill")[0], "count_qualified_pct").result == "missing"


def test_a_hill_gap_that_decides_an_item_is_named():
    by_gap = {gap: judge("tnj1387", [row([90, 160] * 60)], mode="hill", hill_gap=gap)[0] for gap in (0.3, 0.4, 0.5)}
    (warning,) = hill_gap_notices(by_gap.pop(0.4), by_gap)
    assert "0.3" in warning.message


def test_doubtful_seeds_that_could_cross_a_limit_earn_a_warning():
    settings = Settings(target_mm=250)
    figures = compute_figures([row(GOOD)], settings)[0]
    unsure = figures.model_copy(update={"indices": figures.indices.model_copy(update={"doubt": {"miss_pct": (1, 9)}})})
    _, notices = judge_run(load_standard("tnj1387"), settings, [unsure], [unsure])
    assert "doubt_spans_limit" in [notice.code for notice in notices]


@pytest.mark.parametrize("options", [{"mode": "drill"}, {"method": "kachman-smith"}])
def test_settings_that_the_standard_cannot_judge_are_refused(options):
    with pytest.raises(InputError, match="tnj1387"):
        judge("tnj1387", [row(GOOD)], **options)


def test_judging_a_run_loads_no_heavy_library():
    code = "import sys, seedvision.standards.judge, seedvision.standards.catalogue; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"pandas", "scipy", "matplotlib"} & set(loaded)
