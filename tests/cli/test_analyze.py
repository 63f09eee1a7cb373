import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cli.running import cli, cli_json

SPACINGS_MM = [250, 240, 30, 230, 505, 262, 247, 255, 238, 270] * 6  # counts 6, 48 and 6: N′ = 60


@pytest.fixture(autouse=True)
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("粒距.csv").write_text("spacing_mm\n" + "\n".join(map(str, SPACINGS_MM)))
    return "粒距.csv"


def shares(result):
    return [result["overall"]["indices"][name] for name in ("qualified_pct", "multiple_pct", "miss_pct")]


def test_the_printed_result_is_the_saved_one_and_its_files_read_back(table):
    printed = cli_json("analyze", table, "--target", "25cm", "--out", "run")
    assert shares(printed) == [80, 10, 10]
    assert json.loads(Path("run/result.json").read_text(encoding="utf-8")).items() <= printed.items()
    for saved in ("run/seeds.csv", "run/spacings.csv", "run"):
        assert shares(cli_json("analyze", saved, "--target", "25cm")) == [80, 10, 10]


def test_wildcards_are_pooled_and_a_copy_is_refused():
    Path("second.csv").write_text("spacing_cm\n" + "25\n" * 40)
    assert shares(cli_json("analyze", "*.csv", "--target", "25cm")) == [88, 6, 6]
    Path("third.csv").write_bytes(Path("second.csv").read_bytes())
    assert "same seeds" in cli("analyze", "*.csv", "--target", "25cm").stderr


def test_a_row_name_is_never_a_formula():
    Path("t.csv").write_text("row,spacing_mm\n=1+1,250\n=1+1,251\n")
    cli_json("analyze", "t.csv", "--target", "25cm", "--out", "run")
    with Path("run/seeds.csv").open(encoding="utf-8-sig") as file:
        assert {line["row"] for line in csv.DictReader(file)} == {"'=1+1"}


def test_flags_override_the_config_file(table):
    Path("rig.toml").write_text(
        'target = "50cm"\nmethod = "tnj1470"\ncamera_height = "700mm"\n[tag]\ndisc = "甲"', "gbk"
    )
    result = cli_json("analyze", table, "--config", "rig.toml", "--target", "25cm")
    assert (result["overall"]["target_mm"], result["overall"]["indices"]["method"]) == (250, "tnj1470")
    assert result["settings"]["tags"] == {"disc": "甲"}


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--target", "250"], "'250' has no unit"),
        (["--target", "250", "--lang", "zh"], "缺少单位"),
        ([], "target spacing is missing"),
        (["gone.csv", "--target", "25cm"], "gone.csv: no such file"),
        (["--config", "typo.toml"], "Did you mean 'target'"),
        (["--config", "typo.toml", "--lang", "zh"], "是否应为“target”"),
        (["--target", "25cm", "--strict"], "--standard"),
        (["--target", "25cm", "--out", "."], "holds other files"),
    ],
)
def test_bad_input_exits_2_with_one_message(table, words, said):
    Path("typo.toml").write_text('traget = "25cm"')
    done = cli("analyze", table, *words, "--json")
    assert (done.exit_code, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)
    assert said in done.stderr


def test_strict_exits_1_only_on_a_failed_item(table):
    """A miss index of 10% is over the 8% for 25 cm."""
    words = ("analyze", table, "--target", "25cm", "--standard", "tnj1387")
    assert (cli(*words).exit_code, cli(*words, "--strict").exit_code) == (0, 1)
    Path("even.csv").write_text("spacing_cm\n" + "25\n" * 60)
    assert cli("analyze", "even.csv", *words[2:], "--strict").exit_code == 0


def test_verify_writes_its_reports(table):
    cli_json("analyze", table, "--target", "25cm", "--out", "run")
    Path("tape.csv").write_text("spacing_mm\n" + "\n".join(str(mm + 1) for mm in SPACINGS_MM))
    found = cli_json("verify", "run", "tape.csv", "--out", "proof", "--format", "html,pdf,xlsx", "--lang", "zh")
    assert (found["paired_seeds"], found["bias_mm"]) == (61, -1)
    assert "一致性界限" in Path("proof/report.html").read_text(encoding="utf-8")
    assert Path("proof/report.pdf").read_bytes().startswith(b"%PDF")


def _python(*words, **environment):
    return subprocess.run(
        [sys.executable, *words], env=os.environ | environment, capture_output=True, check=True
    ).stdout


@pytest.mark.parametrize(("encoding", "said"), [("gbk", "合格指数".encode("gbk")), ("ascii", b"80.0")])
def test_a_console_that_is_not_utf8(table, encoding, said):
    assert said in _python(
        "-m", "seedvision", "analyze", table, "--target", "25cm", "--lang", "zh", PYTHONIOENCODING=encoding
    )


def test_building_the_commands_imports_nothing_heavy():
    code = "import sys; from seedvision.cli.main import build_app; build_app(); print(*sys.modules)"
    assert not {b"numpy", b"pydantic", b"cv2", b"av"} & set(_python("-c", code).split())
