"""Whole tests: batches, lots, two crops, conditions and pooled runs."""

import pytest

from seedvision.core.errors import InputError
from seedvision.core.notice import notice
from seedvision.core.settings import Strip
from seedvision.standards.form import record_form
from tests.standards.cases import BY_HAND, INDICES, WHOLE_MACHINE, assess, codes, item, record, row, run, spacings

CROP = INDICES | BY_HAND
INSPECTED = {field.key.removeprefix("inspection."): "pass" for field in record_form("tnj1387").inspection}
TWO_CROPS = {
    "target": None,
    "crops": {"maize": {"target": "15cm"}, "大豆": {"target": "10cm"}},
    "film": False,
    "monitor": False,
}
DEPTH_FOR_GRADE = {"1": 95, "2": 85, "3": 80, "x": 79, "?": None}


@pytest.mark.parametrize(
    ("grades", "result", "grade", "strict"),
    [
        ("11", "pass", 1, False),
        ("31", "pass", 3, False),
        ("1", "incomplete", None, False),
        ("1?", "incomplete", None, False),
        ("x", "incomplete", None, True),
        ("1x", "incomplete", None, True),
        ("x12", "pass", 2, False),
        ("3x1", "pass", 3, False),
        ("1x?", "incomplete", None, False),
        ("1xx", "fail", None, True),
        ("?xx", "fail", None, True),
        ("xx1", "fail", None, True),
        ("12x", "pass", 2, False),
        ("1?1", "incomplete", None, False),
    ],
)
def test_a_batch_and_its_spare(grades, result, grade, strict):
    best = CROP | WHOLE_MACHINE | {"area_before_failure_ha_per_m": 40}
    machines = [best | {"depth_qualified_pct": DEPTH_FOR_GRADE[one]} for one in grades]
    evaluation = assess(record("no-till-grade", *machines, tractor_kw=40))
    assert (evaluation.verdict.result, evaluation.verdict.grade, evaluation.failed) == (result, grade, strict)


def planter(maize=None, soybean=None, **inspection):
    crops = {"maize": CROP | (maize or {}), "soybean": CROP | (soybean or {})}
    return WHOLE_MACHINE | crops | {"inspection": INSPECTED | inspection}


SHALLOW = {"depth_qualified_pct": 50}
UNEVEN = {"fertiliser_row_cv_pct": 20, "fertiliser_total_cv_pct": 20}


@pytest.mark.parametrize(
    ("machines", "lot", "factory"),
    [
        ([planter(), planter(fan="not_applicable")], "pass", "pass"),
        ([planter()], "incomplete", "pass"),
        ([planter(guards="不合格")], "fail", "fail"),
        ([planter(SHALLOW, SHALLOW), planter()], "pass", "pass"),
        ([planter(UNEVEN), planter()], "pass", "pass"),
        ([planter(SHALLOW), planter(SHALLOW)], "fail", "pass"),
        ([planter(SHALLOW), planter(separate_control="fail")], "fail", "pass"),
        ([planter(welds="fail"), planter(welds="fail")], "pass", "fail"),
        ([planter(welds="fail", finish="fail"), planter(welds="fail")], "fail", "fail"),
        ([planter(), planter(manual=None)], "incomplete", "incomplete"),
        ([planter(), planter({"damage_pct": None})], "incomplete", "pass"),
        (
            [
                planter(),
                planter({"damage_pct": None, "damage": {"sample_g": [9], "damaged_g": [0], "original_pct": 0}}),
            ],
            "incomplete",
            "pass",
        ),
    ],
)
def test_lot_and_factory_inspection(machines, lot, factory):
    evaluation = assess(record("tnj1387", *machines, lot=True, factory=True, **TWO_CROPS))
    assert (evaluation.lot.result, evaluation.factory.result) == (lot, factory)


def test_a_lot_is_judged_only_when_asked_for():
    evaluation = assess(record("tnj1387", planter(), **TWO_CROPS))
    assert (evaluation.verdict.result, evaluation.lot, codes(evaluation)) == ("pass", None, ["inspection_not_judged"])


def test_each_crop_has_its_own_limits_and_must_be_measured():
    twelve = {"qualified_pct": 86, "miss_pct": 12}
    verdict = assess(record("tnj1387", planter(twelve, twelve), **TWO_CROPS)).verdict
    assert [item(verdict, "miss_pct", crop).result for crop in ("maize", "soybean")] == ["fail", "pass"]
    assert assess(record("tnj1387", planter() | {"soybean": {}}, **TWO_CROPS)).verdict.result == "incomplete"
    one_sided = planter(soybean={"fertiliser_row_cv_pct": None})
    assert assess(record("tnj1387", one_sided, **TWO_CROPS)).verdict.result == "incomplete"


@pytest.mark.parametrize(("fitted", "result"), [(False, "pass"), (None, "incomplete"), (True, "incomplete")])
def test_film_and_monitor_are_excused_only_when_the_record_says_so(fitted, result):
    verdict = assess(record("tnj1387", CROP | WHOLE_MACHINE, crop="maize", film=fitted, monitor=False)).verdict
    assert verdict.result == result
    assert "maize alone" in verdict.summary.en


@pytest.mark.parametrize(
    ("changes", "result"), [({"damage_pct": 9, "miss_pct": None}, "fail"), ({"damage_pct": None}, "not_covered")]
)
def test_fail_comes_before_not_covered_and_that_before_incomplete(changes, result):
    assert assess(record("tnj1470", CROP | changes, target="33cm")).verdict.result == result


def test_indices_typed_as_fractions_earn_a_warning():
    machine = {"qualified_pct": 90, "multiple_pct": 0.01, "miss_pct": 0.09}
    assert codes(assess(record("tnj1387", machine))) == ["indices_do_not_sum"]


@pytest.mark.parametrize(
    ("standard", "top", "conditions", "outside"),
    [
        ("tnj1387", {}, {"ambient_c": 5, "soil_moisture_pct": 30, "lot_size": 5, "straw_chopped_pct": 85}, 0),
        ("tnj1387", {}, {"ambient_c": 4.9, "soil_moisture_pct": 30.1, "lot_size": 4, "straw_chopped_pct": 84}, 4),
        ("tnj1387", {}, {"previous_crop": "小麦", "residue_cover_pct": 41}, 1),
        ("tnj1387", {}, {"previous_crop": "corn", "residue_cover_pct": 80}, 0),
        ("tnj1387", {}, {"previous_crop": "wheat", "residue_cover_pct": 41, "residue_kg_m2": 0.6}, 0),
        ("tnj1470", {}, {"fertiliser_moisture_pct": 12, "fertiliser_setting_kg_ha": 300}, 0),
        ("tnj1470", {"mode": "hill"}, {"fertiliser_setting_kg_ha": 181}, 1),
        ("tnj1470", {}, {"fertiliser_moisture_pct": 2.1, "fertiliser_form": "powder"}, 1),
        ("tnj1470", {"mode": "drill", "crop": "wheat"}, {"speed_kmh": 7, "wheat": {"seed_rate_kg_ha": 149}}, 2),
        ("tnj1470", {"mode": "drill", "crop": "millet"}, {"speed_kmh": 7, "seed_rate_kg_ha": 9}, 0),
    ],
)
def test_conditions_outside_the_text_are_warned_of(standard, top, conditions, outside):
    assert codes(assess(record(standard, conditions=conditions, **top))) == ["condition_outside_range"] * outside


def test_runs_are_pooled_by_their_counts_in_the_standards_own_method():
    runs = {
        "a": run(
            [row(spacings(170, 10, 15), "maize")],
            method="kachman-smith",
            extra={"warnings": (notice("blur", "x", "x"),)},
        ),
        "b": run(
            [row(spacings(590, 0, 5))], target_mm=251, extra={"warnings": (notice("sample_too_small", "x", "x"),)}
        ),
    }
    evaluation = assess(record("tnj1470", BY_HAND | {"runs": ["a", "b"]}), **runs)
    assert item(evaluation.verdict, "qualified_pct").value == pytest.approx(100 * 760 / 800)
    assert (evaluation.verdict.result, codes(evaluation)) == ("pass", ["blur"])


def test_a_small_sample_of_runs_is_incomplete():
    evaluation = assess(record("tnj1470", BY_HAND | {"runs": "a"}, machine_rows=1), a=run([row(spacings(149))]))
    assert (evaluation.verdict.result, codes(evaluation)) == ("incomplete", ["sample_too_small"])


@pytest.mark.parametrize("machine", [{"runs": "a"}, {"maize": {"runs": "a"}, "soybean": {"runs": "a"}}])
def test_a_run_of_two_crops_gives_each_its_rows(machine):
    layout = (Strip(crop="soybean", rows=1, target_mm=100), Strip(crop="maize", rows=1, target_mm=150))
    rows = [row(spacings(90, 0, 5, 100), "soybean"), row(spacings(50, 0, 0, 150), "maize")]
    evaluation = assess(
        record("tnj1387", machine, **TWO_CROPS), a=run(rows, layout=layout, extra={"strip_gap_mm": 600})
    )
    assert [item(evaluation.verdict, "miss_pct", crop).value for crop in ("soybean", "maize")] == [5, 0]
    assert [fact.text.en for fact in evaluation.machines[0].reported] == ["600 mm"]
    assert len(evaluation.machines[0].runs) == 1


def test_seeds_give_the_uniformity_and_seedlings_the_broken_row_rate():
    runs = {"a": run([row([20] * 500)], mode="drill"), "b": run([row([20] * 495 + [100])], "seedling", mode="drill")}
    for machine, broken_pct in (({"runs": ["a", "b"]}, 1), ({"runs": ["a"], "broken_row_pct": 1.5}, 1.5)):
        verdict = assess(record("tnj1470", machine, mode="drill"), **runs).verdict
        assert [item(verdict, key).value for key in ("uniformity_cv_pct", "broken_row_pct")] == [0, broken_pct]
        assert item(verdict, "broken_row_pct").result == "pass"


@pytest.mark.parametrize(("holes", "enough"), [(100, True), (99, False)])
def test_typed_hill_counts_join_typed_hill_spacings(holes, enough):
    runs = {
        "centres": run([row(spacings(60))] * 2, mode="hill", extra={"hill_centres": True}),
        "counts": run([], mode="hill", extra={"hill_counts": (2,) * (holes - 10) + (4,) * 10}),
    }
    verdict = assess(record("tnj1387", {"runs": list(runs)}, mode="hill", crop="maize", per_hill=2), **runs).verdict
    assert item(verdict, "count_qualified_pct").value == pytest.approx(100 * (holes - 10) / holes)
    assert all(check.enough for check in verdict.samples) == enough


def test_a_hill_gap_that_decides_a_test_is_named():
    evaluation = assess(record("tnj1387", {"runs": "a"}, mode="hill"), a=run([row([90, 160] * 60)], mode="hill"))
    assert "hill_gap_decides" in codes(evaluation)


ROWS = [row(spacings(60))]


@pytest.mark.parametrize(
    ("machines", "top", "b", "message"),
    [
        ([{"runs": ["a", "a"]}], {}, {}, "listed twice"),
        ([{"runs": "a"}, {"runs": "a"}], {}, {}, "listed twice"),
        ([{"runs": ["a", "b"]}], {}, {"source": "video"}, "from the same file"),
        ([{"runs": "b"}], {}, {"target_mm": 200}, "target of 200 mm"),
        ([{"runs": "b"}], {}, {"mode": "hill"}, "in hill mode"),
        ([{"runs": ["a", "b"]}], {}, {"hill_gap": 0.3}, "different --hill-gap"),
        ([{"runs": "b"}], {"crop": "maize"}, {"rows": [row([250], "soybean")]}, "a run of soybean"),
        ([{"runs": "b"}], {}, {"rows": [row([250], "soybean"), row([250], "maize")]}, "never pooled"),
        ([{"runs": "a"}], TWO_CROPS, {}, "does not say which crop"),
        ([{"runs": "a", "miss_pct": 1}], {}, {}, "miss_pct is given twice"),
    ],
)
def test_runs_that_do_not_belong_are_refused(machines, top, b, message):
    with pytest.raises(InputError, match=message):
        assess(record("tnj1387", *machines, **top), a=run(ROWS, source="video"), b=run(**{"rows": ROWS} | b))
