"""Raw readings against sums worked by hand."""

import pytest

from seedvision.core.errors import InputError
from tests.standards.cases import BY_HAND, INDICES, assess, codes, item, record


def figures(readings, standard="tnj1387", **top):
    evaluation = assess(record(standard, readings, **top))
    found = {one.key: one.value for one in (*evaluation.verdict.items, *evaluation.machines[0].reported)}
    return {key: value for key, value in found.items() if value is not None}


def depth(target, *plots, unit="cm"):
    return {"depth": {"target": target, "unit": unit, "plots": list(plots)}}


RATE = {"caught_kg": [2, 3, 4], "wheel_diameter": "0.5m", "slip_pct": 25, "working_width": "1.2m"}
FILM = {"width": "1.2m", "buried": "20cm", "punched_rows": 2, "unit": "cm", "plots": [[80, 79.9, 81, 90], [80, 70]]}
MONITOR = {"misses_shown": 41, "misses_counted": 40, "multiples_shown": 18, "multiples_counted": 20}
GAPS = {"rows": 2, "row_length": "10m", "unit": "cm", "plots": [[10, 9.9, 30], []]}


@pytest.mark.parametrize(
    ("readings", "expected"),
    [
        (depth("5.1cm", [4.1, 6.1, 6.11, 4.09], [5.1]), {"depth_qualified_pct": 75}),
        (depth("3cm", [2, 4]), {"depth_qualified_pct": 100}),
        (depth("29mm", [24, 34, 35, 23], unit="mm"), {"depth_qualified_pct": 50}),
        ({"damage": {"sample_g": [100, 200], "damaged_g": [1, 4], "original_pct": 0.4}}, {"damage_pct": 1.1}),
        ({"damage": {"sample_g": [100], "damaged_g": [0.1], "original_pct": 0.4}}, {"damage_pct": 0}),
        (
            {"fertiliser_discharge": {"repeats_g": [[80, 90, 100], [90, 100, 110], [100, 110, 120]]}},
            {"fertiliser_row_cv_pct": 10, "fertiliser_total_cv_pct": 10},
        ),
        (
            {"seed_discharge": {"rows_g": [48, 50, 52], "totals_g": [99, 100, 101]}},
            {"seed_row_cv_pct": 4, "seed_total_cv_pct": 1},
        ),
        ({"seed_discharge": {"repeats_g": [[48, 50, 52]]}}, {"seed_row_cv_pct": 4}),
        # The plots' means are 4 and 6, so the mean is 5 and not 16/3; the squares sum to 4 + 0 + 1 + 1 + 1 + 1.
        ({"uniformity": {"rows": 1, "plots": [[3, 5], [6, 6, 6, 6]]}}, {"uniformity_cv_pct": 100 * (8 / 5) ** 0.5 / 5}),
        ({"broken_row": GAPS}, {"broken_row_pct": 1}),
        ({"soil_disturbance": {"disturbed_width": "96cm", "working_width": "2.4m"}}, {"soil_disturbance_pct": 40}),
        ({"film": FILM}, {"film_qualified_pct": 62.5}),
        ({"monitor": MONITOR}, {"monitor_error_pct": 10}),
        ({"monitor": MONITOR | {"multiples_shown": 1, "multiples_counted": 0}}, {"monitor_error_pct": 100}),
        ({"alarm": {"blockages": 40, "missed_alarms": 1, "false_alarms": 2}}, {"alarm_error_pct": 7.5}),
        ({"seed_to_fertiliser": {"unit": "cm", "rows": [[3, 2.9], [5, 4]]}}, {"seed_to_fertiliser_pct": 75}),
        ({"fertiliser_rate": RATE}, {"fertiliser_rate_kg_ha": 500}),
        ({"fertiliser_rate": RATE | {"turns": 20}}, {"fertiliser_rate_kg_ha": 636.61977}),
        ({"tillage_depth": {"unit": "cm", "points": [10, 11, 13.5]}}, {"tillage_depth_mm": 115}),
    ],
)
def test_readings_give_the_figure(readings, expected):
    assert figures(readings) == pytest.approx(expected)


@pytest.mark.parametrize(("standard", "share"), [("tnj1470", 100), ("tnj1387", 50)])
def test_only_tnj1470_keeps_the_wide_tolerance_for_shallow_hills(standard, share):
    assert figures(depth("2cm", [2, 3]), standard, mode="hill") == {"depth_qualified_pct": share}


def test_readings_that_land_on_a_limit_pass():
    damage = {"sample_g": [100] * 3, "damaged_g": [0.7, 0.8, 0.9], "original_pct": 0.3}
    assert item(assess(record("tnj1387", {"damage": damage}, meter="non-metal")).verdict, "damage_pct").result == "pass"


@pytest.mark.parametrize(
    ("readings", "message"),
    [
        (depth("5cm", [48, 52]), "Check the unit"),
        (depth("5cm", [5], []), "list is empty"),
        (depth("5cm", 5.1, 4.9), "list of lists"),
        (depth("5cm", [-1]), "0 or more"),
        (depth(5, [5]), "has no unit"),
        ({"depth": {"target": "5cm", "plots": [[5]]}}, "'unit' is missing"),
        ({"damage": {"sample_g": [1], "damaged_g": [100], "original_pct": 0}}, "no less than its damaged"),
        ({"damage": {"sample_g": [100, 100], "damaged_g": [1], "original_pct": 0}}, "one damaged_g for each"),
        ({"seed_discharge": {"repeats_g": [[1, 2], [1]]}}, "a mass for each row"),
        ({"seed_discharge": {"rows_g": [0, 0]}}, "above zero"),
        ({"seed_discharge": {"rows_g": [1, 2], "repeats_g": [[1, 2]]}}, "or else"),
        ({"uniformity": {"rows": 1, "plots": [[1.5, 2]]}}, "whole numbers"),
        ({"broken_row": GAPS | {"unit": "m"}}, "longer than the rows"),
        ({"soil_disturbance": {"disturbed_width": "80m", "working_width": "2.4m"}}, "cannot be"),
        ({"film": FILM | {"punched_rows": 10}}, "no lit width"),
        ({"monitor": dict.fromkeys(MONITOR, 0)}, "untested"),
        ({"alarm": {"blockages": 1, "missed_alarms": 2, "false_alarms": 0}}, "more than blockages"),
        (depth("5cm", [5]) | {"depth_qualified_pct": 90}, "given twice"),
    ],
)
def test_impossible_readings_are_refused(readings, message):
    with pytest.raises(InputError, match=message):
        figures(readings)


@pytest.mark.parametrize(
    ("mode", "plots", "result", "warned"),
    [("hill", 5, "pass", []), ("hill", 4, "incomplete", ["sample_too_small"]), ("single", 4, "pass", ["few_readings"])],
)
def test_too_few_readings_warn_and_bind_only_where_the_text_counts_them(mode, plots, result, warned):
    machine = INDICES | BY_HAND | {"precision_pct": 9, "count_qualified_pct": 90, "empty_pct": 0}
    machine |= {"depth_qualified_pct": None} | depth("5cm", *[[5]] * plots)
    evaluation = assess(record("tnj1470", machine, mode=mode, crop="maize"))
    assert (evaluation.verdict.result, codes(evaluation)) == (result, warned)


@pytest.mark.parametrize(("machine_rows", "warned"), [(None, ["sample_too_small"]), (3, [])])
def test_a_machine_with_fewer_rows_needs_only_all_of_them(machine_rows, warned):
    machine = {"seed_discharge": {"rows_g": [50, 51, 52]}}
    assert codes(assess(record("tnj1470", machine, mode="drill", crop="wheat", machine_rows=machine_rows))) == warned
