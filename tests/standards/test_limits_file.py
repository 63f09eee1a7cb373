from pathlib import Path

import pytest

from seedvision.core.errors import InputError
from seedvision.standards.catalogue import BUILTIN_IDS, load_standard, own_copy
from seedvision.standards.limits_file import parse_standard
from tests.standards.cases import assess, judge, row, spacings

FIXTURE = Path(__file__).parents[1] / "fixtures/format-1/limits/limits.toml"
HEAD = 'id = "mine"\nmodes = ["single"]\n'
MISS = '[[item]]\nkey = "miss_pct"\n'


def test_a_format_1_file_judges_with_its_own_items_and_grades():
    machine = {"qualified_pct": 95, "noise_db": 85}
    verdict = assess({"standard": str(FIXTURE), "target": "40cm", "machine": [machine]}).verdict
    assert (verdict.result, verdict.grade, verdict.standard.method) == ("pass", 2, "kachman-smith")
    assert "not a published standard" in verdict.standard.status.en


@pytest.mark.parametrize(("more", "result"), [("", "pass"), ("machines = 2\n", "incomplete")])
def test_a_run_passes_limits_that_ask_for_nothing_else(tmp_path, more, result):
    path = tmp_path / "指标.toml"
    path.write_bytes(f'title = "企业标准"\n{more}{HEAD}{MISS}max = 2'.encode("gbk"))
    verdict, _ = judge(path, [row(spacings(300))])
    assert (verdict.result, verdict.standard.title.zh) == (result, "企业标准")


@pytest.mark.parametrize("name", BUILTIN_IDS)
def test_a_copy_has_the_limits_but_not_the_name(name):
    copy, original = parse_standard(own_copy(name).encode()), load_standard(name)
    assert copy.rules == original.rules
    assert (copy.id, copy.title, copy.status) != (original.id, original.title, original.status)
    assert "draft" not in copy.status.en


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format = 2\nnew_key = 1", "Update seedvision"),
        (HEAD, "'item' is missing"),
        (f"{HEAD}{MISS}maxx = 2", "Did you mean 'max'"),
        (f'{HEAD}[[item]]\nkey = "mis_pct"\nmax = 2', "Did you mean 'miss_pct'"),
        (f"{HEAD}{MISS}", "give min or max"),
        (f"{HEAD}{MISS}min = 1\nmax = 2", "one of min, max"),
        (f"{HEAD}{MISS}max = 120", "from 0 to 100"),
        (f"{HEAD}{MISS}max = nan", "from 0 to 100"),
        (f"{HEAD}{MISS}max = [8, 5]", "strictest to the loosest"),
        (f"{HEAD}{MISS}max = 2\n{MISS}max = 3", "given twice"),
        (
            f"{HEAD}{MISS}limits = [{{ target_cm = [0, 20], max = 2 }}, {{ target_cm = [10, 30], max = 3 }}]",
            "same case",
        ),
        (f"{HEAD}{MISS}limits = [{{ target_cm = [20, 10], max = 2 }}]", r"\[above, up to\]"),
        (f'{HEAD}{MISS}max = [1, 2]\n[[item]]\nkey = "multiple_pct"\nmax = [1, 2, 3]', "numbers of grades"),
        (f'id = "a"\nmodes = ["single", "hill"]\n{MISS}modes = ["hill"]\nmax = 2', "no item is for the mode 'single'"),
        (f'id = "tnj1387"\nmodes = ["single"]\n{MISS}max = 50', "belongs to a built-in standard"),
        (
            f'{HEAD}{MISS}max = 2\n[[condition]]\nkey = "slip_pct"\nmax = 9\nwhen = {{ fertiliser_form = "wet" }}',
            "granular",
        ),
        (f'{HEAD}{MISS}max = 2\n[[readings]]\nof = "depth"\nsamples = 9', "Unknown key 'samples'"),
    ],
)
def test_a_faulty_file_is_refused_by_name(tmp_path, text, message):
    (tmp_path / "mine.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=f"mine.toml: .*{message}"):
        load_standard("mine.toml", tmp_path)


def test_a_misspelt_id_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'tnj1470'"):
        load_standard("tnj1407")
