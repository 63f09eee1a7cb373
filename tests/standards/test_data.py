"""Every limit of the three texts, typed here apart from the data files, and tried on it and just past it."""

import pytest

from seedvision.standards.catalogue import builtin_standards, load_standard
from tests.standards.cases import assess, codes, item, record

STEP = 0.001
MINIMUMS = {
    *("qualified_pct", "count_qualified_pct", "depth_qualified_pct", "film_qualified_pct", "availability_pct"),
    "area_before_failure_ha_per_m",
}
# Each band is tried at both of its ends.
BANDS = (("1cm", "10cm"), ("100.01mm", "20cm"), ("200.01mm", "0.3m"))
METAL, NON_METAL = {"meter": "metal"}, {"meter": "non-metal"}
FERTILISER = [("fertiliser_row_cv_pct", {}, 13), ("fertiliser_total_cv_pct", {}, 7.8)]


def banded(key, *limits):
    return [(key, {"target": end}, limit) for ends, limit in zip(BANDS, limits, strict=True) for end in ends]


def by_crop(key, **limits):
    return [(key, {"crop": crop}, limit) for crop, limit in limits.items()]


QUALIFIED = banded("qualified_pct", 60, 75, 80)
SINGLE = [*QUALIFIED, *banded("multiple_pct", 30, 20, 15), *banded("miss_pct", 15, 10, 8)]
HILL = [*QUALIFIED, ("count_qualified_pct", {}, 85), ("empty_pct", {}, 2)]
DAMAGE = [("damage_pct", METAL, 1.5), ("damage_pct", NON_METAL, 0.5)]
STRIP_PLANTER = [
    *DAMAGE,
    *FERTILISER,
    ("depth_qualified_pct", {}, 80),
    ("soil_disturbance_pct", {}, 40),
    ("film_qualified_pct", {}, 80),
    ("availability_pct", {}, 98),
    ("monitor_error_pct", {}, 5),
    ("alarm_error_pct", {}, 5),
]
EVERY_GRADE = [
    *((key, case, (limit,) * 3) for key, case, limit in [*FERTILISER, ("soil_disturbance_pct", {}, 40)]),
    ("availability_pct", {}, (95, 93, 90)),
    ("area_before_failure_ha_per_m", {"tractor_kw": 15}, (25, 22, 20)),
    ("area_before_failure_ha_per_m", {"tractor_kw": 15.01}, (30, 27, 25)),
]
GRADED_SINGLE = [
    *banded("qualified_pct", (80, 65, 60), (85, 78, 75), (90, 87, 80)),
    *banded("multiple_pct", (18, 20, 30), (15, 17, 20), (11, 13, 15)),
    *banded("miss_pct", (11, 13, 15), (7.5, 8.5, 10), (5.6, 6.8, 8)),
    ("depth_qualified_pct", {}, (95, 85, 80)),
    *EVERY_GRADE,
]
EXPECTED = {
    ("tnj1387", "single"): [*SINGLE, *STRIP_PLANTER],
    ("tnj1387", "hill"): [*HILL, *STRIP_PLANTER],
    ("tnj1470", "single"): [
        *SINGLE,
        *banded("precision_pct", 40, 35, 30),
        *DAMAGE,
        *FERTILISER,
        ("depth_qualified_pct", {}, 80),
    ],
    ("tnj1470", "hill"): [
        *HILL,
        *by_crop("damage_pct", maize=1.5, soybean=1.5, wheat=0.5, rice=0.5, cotton=0.5),
        *FERTILISER,
        ("depth_qualified_pct", {}, 75),
    ],
    ("tnj1470", "drill"): [
        ("uniformity_cv_pct", {}, 45),
        *by_crop("damage_pct", wheat=0.5, soybean=1.0),
        *by_crop("seed_row_cv_pct", wheat=3.9, millet=5.2, soybean=6.5),
        *by_crop("seed_total_cv_pct", wheat=1.3, millet=2.6, soybean=3.9),
        *FERTILISER,
        ("depth_qualified_pct", {}, 75),
        ("broken_row_pct", {}, 2),
    ],
    ("no-till-grade", "single"): GRADED_SINGLE,
    ("no-till-grade", "hill"): GRADED_SINGLE,
    ("no-till-grade", "drill"): [
        *by_crop("broken_row_pct", wheat=(1.2, 1.5, 2.0)),
        *by_crop("seed_row_cv_pct", wheat=(3.0, 3.6, 3.9)),
        *by_crop("seed_total_cv_pct", wheat=(1.3, 1.3, 1.3)),
        *by_crop("uniformity_cv_pct", wheat=(35, 40, 45)),
        *by_crop("depth_qualified_pct", wheat=(90, 83, 80)),
        *EVERY_GRADE,
    ],
}


def judged(standard, mode, key, value, case):
    document = {"standard": standard, "mode": mode, "target": "25cm", **case, "machine": [{key: value}]}
    return item(assess(document).verdict, key)


@pytest.mark.parametrize(
    ("standard", "mode", "key", "case", "limit"), [(*part, *line) for part in EXPECTED for line in EXPECTED[part]]
)
def test_a_limit_holds_on_it_and_not_just_past_it(standard, mode, key, case, limit):
    past = -STEP if key in MINIMUMS else STEP
    limits = limit if isinstance(limit, tuple) else (limit,)
    for figure in limits:
        on, beyond = (judged(standard, mode, key, value, case) for value in (figure, figure + past))
        grade = limits.index(figure) + 1
        next_grade = grade + limits.count(figure)
        assert (on.result, on.grade) == ("pass", grade if len(limits) > 1 else None)
        assert (beyond.result, beyond.grade) == (("pass", next_grade) if next_grade <= len(limits) else ("fail", None))


def test_the_standards_judge_these_items_and_no_others():
    found = {(s.id, mode): {rule.key for rule in s.rules_for(mode)} for s in builtin_standards() for mode in s.modes}
    assert found == {part: {key for key, _, _ in lines} for part, lines in EXPECTED.items()}


@pytest.mark.parametrize(("standard", "mode"), [part for part in EXPECTED if part[1] != "drill"])
def test_no_spacing_limit_is_given_above_30_cm(standard, mode):
    for key in {key for key, case, _ in EXPECTED[standard, mode] if "target" in case}:
        assert judged(standard, mode, key, 50, {"target": "300.01mm"}).result == "not_covered"


@pytest.mark.parametrize(
    ("standard", "mode", "key", "case", "result"),
    [
        ("tnj1470", "drill", "damage_pct", {"crop": "millet"}, "not_applicable"),
        ("tnj1470", "drill", "damage_pct", {"crop": "barley"}, "not_covered"),
        ("tnj1470", "drill", "damage_pct", {"crop": "barley", "like": "小麦"}, "pass"),
        ("tnj1470", "drill", "damage_pct", {}, "not_covered"),
        ("tnj1470", "drill", "damage_pct", {"crop": "millet", "like": "wheat"}, "not_applicable"),
        ("tnj1470", "single", "damage_pct", {}, "missing"),
        ("tnj1387", "single", "film_qualified_pct", {"film": False}, "not_applicable"),
        ("no-till-grade", "drill", "broken_row_pct", {"crop": "rice"}, "not_covered"),
        ("no-till-grade", "single", "area_before_failure_ha_per_m", {}, "missing"),
    ],
)
def test_a_good_figure_does_not_pass_without_a_limit_for_its_case(standard, mode, key, case, result):
    found = judged(standard, mode, key, 99 if key in MINIMUMS else 0.1, case)
    assert found.result == result
    assert result == "pass" or found.note


def test_every_limit_names_its_table_or_clause():
    for standard in builtin_standards():
        for rule in (*standard.rules, *standard.samples, *standard.readings, *standard.conditions):
            assert any(character.isdigit() for character in rule.clause.zh)


def test_the_inspection_table_has_its_32_lines():
    plan = load_standard("T/NJ 1387").inspection
    assert [line.group for line in plan.lines] == ["A"] * 4 + ["B"] * 13 + ["C"] * 15
    assert all(line.factory == (line.group != "B") for line in plan.lines)
    assert (plan.machines, plan.accept) == (2, {"A": 0, "B": 1, "C": 2})


@pytest.mark.parametrize("standard", ["tnj1387", "no-till-grade"])
@pytest.mark.parametrize("crop", ["maize", "sorghum"])
def test_a_crop_that_the_table_does_not_head_is_judged_with_a_warning(standard, crop):
    evaluation = assess(record(standard, {"miss_pct": 3}, crop=crop))
    assert item(evaluation.verdict, "miss_pct").result == "pass"
    assert ("crop_outside_scope" in codes(evaluation)) == (crop == "sorghum")


def test_a_figure_for_equipment_that_is_not_fitted_gets_a_warning():
    assert codes(assess(record("tnj1387", {"alarm_error_pct": 50}, monitor=False))) == ["figure_not_judged"]
