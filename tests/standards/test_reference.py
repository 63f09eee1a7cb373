"""Random records against a second, plain implementation of the verdict rules. The limits are those of test_data."""

import random

import pytest

from seedvision.core.units import parse_length_mm
from tests.standards.cases import assess
from tests.standards.test_data import EXPECTED, MINIMUMS

TARGETS = ("5cm", "10cm", "0.1m", "10.1cm", "200mm", "20cm", "8in", "30cm", "300mm", "30.1cm")
CROPS = ("maize", "soybean", "wheat", "millet", "rice", "cotton", "sorghum")
EQUIPMENT = {"film_qualified_pct": "film", "monitor_error_pct": "monitor", "alarm_error_pct": "monitor"}
ORDER = ("fail", "not_covered", "incomplete", "pass")


def band(key, value):
    if key == "target":
        return sum(parse_length_mm(value) > edge for edge in (100, 200, 300))
    return value > 15 if key == "tractor_kw" else value


def limits_for(top, key):
    """One limit a grade, or the result of an item that has none."""
    if top.get(EQUIPMENT.get(key)) is False or (key, top["mode"], top["crop"]) == ("damage_pct", "drill", "millet"):
        return "not_applicable"
    for name, case, limit in EXPECTED[top["standard"], top["mode"]]:
        if name == key and all(band(on, top[on]) == band(on, value) for on, value in case.items()):
            return limit if isinstance(limit, tuple) else (limit,)
    return "not_covered"


def random_machine(rng, top):
    """A machine's figures, its result and its grade."""
    figures, results, grades = {}, ["pass"], []
    for key in sorted({line[0] for line in EXPECTED[top["standard"], top["mode"]]}):
        limits = limits_for(top, key)
        if isinstance(limits, str):
            figures[key] = 1
            results += [limits] if limits == "not_covered" else []
        elif rng.random() < 0.015:
            results.append("incomplete")
        else:
            sign = 1 if key in MINIMUMS else -1
            figures[key] = limits[0] if rng.random() < 0.9 else rng.choice(limits) - sign * rng.choice((0, 0.01))
            met = [grade for grade, limit in enumerate(limits, 1) if sign * figures[key] >= sign * limit]
            grades += met[:1]
            results.append("pass" if met else "fail")
    return figures, min(results, key=ORDER.index), max(grades, default=None)


def batch(machines):
    counted = [*machines[:2], ({}, "incomplete", None)][:2]
    if [result for _, result, _ in counted].count("fail") == 1:
        spare = machines[2] if len(machines) == 3 else ({}, "incomplete", None)
        counted = [spare if one[1] == "fail" else one for one in counted]
    result = min((result for _, result, _ in counted), key=ORDER.index)
    return result, max(grade for _, _, grade in counted) if result == "pass" else None


@pytest.mark.parametrize(("standard", "mode"), EXPECTED)
def test_random_records(standard, mode):
    rng, seen = random.Random(standard + mode), set()
    for _ in range(150):
        top = {"standard": standard, "mode": mode, "target": rng.choice(TARGETS), "crop": rng.choice(CROPS)}
        top |= {"meter": rng.choice(("metal", "non-metal")), "tractor_kw": rng.choice((8, 15, 15.1, 90))}
        top |= {key: rng.random() < 0.5 for key in ("film", "monitor") if rng.random() < 0.7}
        graded = standard == "no-till-grade"
        machines = [random_machine(rng, top) for _ in range(rng.choice((1, 2, 2, 3, 3)) if graded else 1)]
        document = top | {"machine": [figures for figures, _, _ in machines]}
        verdict = assess(document).verdict
        assert (verdict.result, verdict.grade) == (batch(machines) if graded else (machines[0][1], None)), document
        seen.add(verdict.result)
    assert {"pass", "not_covered", "incomplete"} <= seen
