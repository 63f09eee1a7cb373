"""Whatever is done to a record or a limits file, the outcome is a result or an InputError."""

import copy
import math
import os
import tomllib
from contextlib import suppress
from pathlib import Path

import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st

from seedvision.core.errors import InputError
from seedvision.core.toml import parse_toml
from seedvision.standards.catalogue import BUILTIN_IDS, own_copy
from seedvision.standards.form import record_form
from seedvision.standards.limits_file import parse_standard
from seedvision.standards.listing import list_standard
from seedvision.standards.records.blank import blank_record
from seedvision.workflows.evaluate import evaluate

ROOT = Path(__file__).parents[2]
RECORDS = [path.read_bytes() for path in sorted((ROOT / "examples/records").glob("*.toml"))]
LIMITS = [
    (ROOT / "tests/fixtures/format-1/limits/limits.toml").read_bytes(),
    *(own_copy(n).encode() for n in BUILTIN_IDS),
]
FUZZ = settings(
    max_examples=int(os.environ.get("FUZZ_EXAMPLES", "120")), deadline=None, derandomize=True, database=None
)

WORDS = [
    "",
    "0mm",
    "1e-9mm",
    "999m",
    "all",
    "hill",
    "drill",
    "maize",
    "seedling",
    "depth",
    "crop",
    "like",
    "x.toml",
    "a" * 300,
]
SCALARS = st.one_of(
    st.sampled_from([*WORDS, 0, 1, -1, 5e-324, 1e9, 10**400, math.inf, math.nan, True, False]),
    st.floats(),
    st.text(st.characters(codec="utf-8", exclude_characters="/\\"), max_size=8),
    st.dates(),
)
VALUES = st.recursive(
    SCALARS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(WORDS), inner, max_size=2),
    max_leaves=4,
)


def places(node):
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


@st.composite
def mutated(draw, contents):
    """A real file with up to three of its values replaced, moved or taken out."""
    document = tomllib.loads(draw(st.sampled_from(contents)).decode())
    for _ in range(draw(st.integers(1, 3))):
        found = list(places(document))
        (node, key), (other, other_key) = (found[draw(st.integers(0, len(found) - 1))] for _ in range(2))
        match draw(st.sampled_from(["replace", "replace", "copy", "delete"])):
            case "replace":
                node[key] = draw(VALUES)
            case "copy":
                node[other_key if isinstance(node, dict) and isinstance(other, dict) else key] = copy.deepcopy(
                    other[other_key]
                )
            case "delete":
                del node[key]
    return document


@st.composite
def spliced(draw, contents):
    content = draw(st.sampled_from(contents))
    start = draw(st.integers(0, len(content)))
    return content[:start] + draw(st.binary(max_size=4)) + content[start + draw(st.integers(0, 30)) :]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("empty")


@FUZZ
@given(mutated(RECORDS) | spliced(RECORDS))
def test_a_changed_record_never_passes_with_an_item_open(folder, changed):
    with suppress(InputError):
        verdict = evaluate(parse_toml(changed) if isinstance(changed, bytes) else changed, base=folder).verdict
        counted = {machine.name for machine in verdict.machines if machine.counted}
        results = {item.result for item in verdict.items if item.machine in counted}
        assert verdict.result != "pass" or results <= {"pass", "not_applicable"}
        assert verdict.model_dump_json()


@FUZZ
@given(mutated(LIMITS).map(lambda document: tomli_w.dumps(document).encode()) | spliced(LIMITS))
def test_a_changed_limits_file_that_loads_can_be_shown_and_used(content):
    with suppress(InputError):
        standard = parse_standard(content)
        assert list_standard(standard).limits
        assert tomllib.loads(blank_record(record_form(standard), "own.toml", "zh", standard.crops))


@pytest.mark.parametrize("line", ["name" + ".a" * 3000 + " = 1", "target = 0x" + "f" * 9000, "mode = " + "[" * 3000])
def test_extreme_toml_is_refused_cleanly(line):
    with pytest.raises(InputError):
        evaluate(parse_toml(f'standard = "tnj1470"\n{line}\n[[machine]]'.encode()))
