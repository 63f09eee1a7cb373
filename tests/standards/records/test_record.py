import re
import tomllib

import pytest

from seedvision.core.errors import InputError
from seedvision.standards.catalogue import builtin_standards
from seedvision.standards.form import record_form
from seedvision.standards.records.blank import blank_record
from seedvision.standards.records.record import parse_record, record_text
from tests.standards.cases import assess, item, record

CROPS = {"target": None, "crops": {"maize": {"target": "15cm"}, "soybean": {"target": "10cm"}}}
PARTS = [(standard.id, mode) for standard in builtin_standards() for mode in standard.modes]


@pytest.mark.parametrize(
    ("machine", "top", "message"),
    [
        ({"qualifed_pct": 90}, {}, "machine 1: Unknown key 'qualifed_pct'. Did you mean 'qualified_pct'"),
        ({}, {"targte": "25cm"}, "Did you mean 'target'"),
        ({"depth": {"plot": [[5]]}}, {}, "depth: Unknown key 'plot'. Did you mean 'plots'"),
        ({"inspection": {"gaurds": "pass"}}, {}, "Did you mean 'guards'"),
        ({"inspection": {"guards": "not_applicable"}}, {}, "Choose from: pass, fail"),
        ({"soybeen": {"miss_pct": 1}}, CROPS, "Did you mean 'soybean'"),
        ({}, {"conditions": {"slip": 3}}, "Did you mean 'slip_pct'"),
        ({}, {"info": {"modle": "x"}}, "Did you mean 'model'"),
        ({}, {"meter": "metall"}, "Did you mean 'metal'"),
        ({"miss_pct": 101}, {}, "miss_pct: .* from 0 to 100"),
        ({"miss_pct": -1}, {}, "from 0 to 100"),
        ({"miss_pct": float("nan")}, {}, "from 0 to 100"),
        ({"miss_pct": True}, {}, "a number"),
        ({"miss_pct": "1,5"}, {}, "point for decimals"),
        ({}, {"target": 25}, "has no unit"),
        ({}, {"target": ""}, "'target' is missing"),
        (
            {},
            CROPS | {"crops": {"maize": {"target": "15cm"}, "soybean": {"target": ""}}},
            "crops.soybean: 'target' is missing",
        ),
        ({}, CROPS | {"target": "25cm"}, "cannot stand at the top"),
        ({}, {"mode": "drill"}, "no limits for drilled rows"),
        ({}, {"format": 2, "later": 1}, "Update seedvision"),
        ({}, {"standard": "tnj1470", "mode": "drill", "crop": "rye", "like": "maize"}, "Unknown crop 'maize'"),
        ({}, {"mode": "hill", "hill_tolerance": 3}, "allows only 1"),
        ({"meter": "metal"}, {}, "Move it above"),
        ({"film": False}, {}, "Move it above"),
        ({"damage": {"miss_pct": 3}}, {}, "Move it above"),
        ({"miss_pct": 3}, CROPS, "measured for each crop"),
        ({"maize": {"availability_pct": 99}}, CROPS, "whole machine"),
        ({"runs": ["runs\row-1"]}, {}, "with / rather"),
        ({}, {"machine": [{"name": "A"}, {"name": "A"}]}, "same name"),
        ({}, {"machine": [{}] * 3, "lot": True}, "on 2 machines"),
        ({}, {"machine": [{}] * 4, "standard": "no-till-grade"}, "one spare"),
        ({}, {"standard": "tnj1470", "lot": True}, "no inspection table"),
        ({}, {"machine": []}, "'machine' is missing"),
    ],
)
def test_a_faulty_record_is_refused_with_its_place(machine, top, message):
    with pytest.raises(InputError, match=message):
        parse_record(record("tnj1387", machine) | top)


def test_values_may_be_typed_in_quotes_and_in_chinese():
    verdict = assess(
        record("T/NJ 1387", {"damage_pct": "０.６"}, meter="非金属材料排种器", film="否", target="２５厘米")
    ).verdict
    assert [item(verdict, key).result for key in ("damage_pct", "film_qualified_pct")] == ["fail", "not_applicable"]


def test_a_form_s_record_is_saved_as_it_was_judged():
    machine = {"name": '=1+1 "甲"\n', "miss_pct": None, "wheat": {"depth": {"unit": ""}, "uniformity_cv_pct": 0}}
    document = record("tnj1470", machine, mode="drill", target="", crops={"wheat": {}, "millet": {"like": ""}})
    assert parse_record(tomllib.loads(record_text(document))) == parse_record(document)


@pytest.mark.parametrize("lang", ["en", "zh"])
@pytest.mark.parametrize(("standard", "mode"), PARTS)
def test_a_blank_record_measures_nothing_and_its_examples_work(standard, mode, lang):
    form = record_form(standard, mode)
    text = blank_record(form, standard, lang, form.crops or ["soybean"]).replace('target = ""', 'target = "25cm"')
    assert {one.value for one in assess(tomllib.loads(text)).verdict.items} == {None}

    filled = re.sub(r"(?m)^#   (?!\S*(rows_g|totals_g))(\S+ = )", r"\2", text)
    worked = {one.key for one in assess(tomllib.loads(filled)).verdict.items if one.origin == "readings"}
    assert {"depth_qualified_pct", "fertiliser_row_cv_pct", "fertiliser_total_cv_pct"} <= worked
