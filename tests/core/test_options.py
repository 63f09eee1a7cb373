import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from seedvision.core.errors import InputError
from seedvision.core.options import OPTION_NAMES, Options, settings_from
from seedvision.core.settings import Settings
from seedvision.core.units import parse_length_mm, parse_speed_m_s, parse_time_s


@pytest.mark.parametrize(
    ("text", "mm"),
    [
        ("250mm", 250),
        ("10.2cm", 102),
        ("6in", 152.4),
        ("0.25 m", 250),
        ("25,5cm", 255),
        ("２５厘米", 250),
        ("25 CM", 250),
    ],
)
def test_lengths(text, mm):
    assert parse_length_mm(text) == mm


@pytest.mark.parametrize(
    ("text", "cause"),
    [("250", "no unit"), ("25kg", "known unit"), ("-3mm", "above zero"), ("0mm", "above zero"), ("1,250mm", "thousands"),
     ("nanmm", "not a number"), ("1e99mm", "too large")],
)  # fmt: skip
def test_bad_lengths_name_their_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_length_mm(text)


def test_speeds_and_times():
    assert parse_speed_m_s("7.2km/h") == pytest.approx(2)
    assert parse_time_s("30ms") == 0.03


def test_options_become_settings():
    settings = settings_from(
        {"seed": "玉米", "camera-height": "70cm", "region": "90,80,10,20", "tag": ["disc=A=1"], "example": ["3,4"],
         "layout": "soybean:4:10cm,corn:2:150mm"}
    )  # fmt: skip
    assert (settings.seed, settings.camera_height_mm, settings.region_px) == ("maize", 700, (10, 20, 90, 80))
    assert (settings.tags, settings.examples_px) == ({"disc": "A=1"}, ((3, 4),))
    assert (settings.target_for_mm("soybean"), settings.target_for_mm("maize")) == (100, 150)


def test_new_options_lie_over_old_ones():
    settings = settings_from(
        {"target": "20cm", "tag": ["b=2"], "seed": None}, settings_from({"seed": "rice", "tag": ["a=1"]})
    )
    assert (settings.target_mm, settings.seed, settings.tags) == (200, "rice", {"a": "1", "b": "2"})


@pytest.mark.parametrize(
    ("options", "said"),
    [({"traget": "1mm"}, "Did you mean 'target'"), ({"seed": "maze"}, "Did you mean 'maize'"), ({"target": 250}, "--target.*no unit"),
     ({"target": "250m"}, "Check the unit"), ({"start": "3s", "end": "2s"}, "after --start"), ({"per_hill": 3}, "--mode hill"),
     ({"rpm": 20}, "--cells"), ({"camera_height": "0.7mm"}, "unit"), ({"cells": 2.5}, "whole")],
)  # fmt: skip
def test_bad_options(options, said):
    with pytest.raises(InputError, match=said):
        settings_from(options)


def test_the_typed_keywords_are_the_parsed_ones():
    assert set(Options.__annotations__) == set(OPTION_NAMES)


_TYPED = st.text("0123456789.,:-+e mcinks/h=％ｍ٣²maize", max_size=14) | st.text(max_size=6)


@given(st.sampled_from(OPTION_NAMES), _TYPED | st.floats() | st.integers() | st.lists(_TYPED | st.floats(), max_size=4))
def test_any_value_gives_storable_settings_or_a_clean_error(name, value):
    with contextlib.suppress(InputError):
        settings = settings_from({name: value})
        assert Settings.model_validate_json(settings.model_dump_json()) == settings
