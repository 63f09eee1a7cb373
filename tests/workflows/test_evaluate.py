import json
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

from seedvision.cli.main import build_app
from seedvision.core.errors import InputError
from seedvision.core.stored import load_stored
from seedvision.standards.evaluation import FORMAT, Evaluation
from seedvision.workflows.analyze import analyze
from seedvision.workflows.evaluate import evaluate, save_record

ROOT = Path(__file__).parents[2]
EXAMPLES, FIXTURES = ROOT / "examples/records", ROOT / "tests/fixtures/format-1"


def cli(*words):
    return CliRunner().invoke(build_app(), [str(word) for word in words], catch_exceptions=False)


@pytest.mark.parametrize(
    ("name", "result", "grade", "lot"),
    [
        ("two-crops", "pass", None, None),
        ("raw-readings", "pass", None, None),
        ("grades", "pass", 2, None),
        ("lot", "fail", None, "pass"),
    ],
)
def test_the_examples(name, result, grade, lot):
    evaluation = evaluate(EXAMPLES / f"{name}.toml")
    assert (evaluation.verdict.result, evaluation.verdict.grade, evaluation.lot and evaluation.lot.result) == (
        result,
        grade,
        lot,
    )


def test_saved_runs_are_found_from_the_record_s_folder(tmp_path):
    folder = shutil.copytree(EXAMPLES, tmp_path / "试验")
    with pytest.raises(InputError, match=r"with-runs.toml: M1: .*no such file"):
        evaluate(folder / "with-runs.toml")
    run = analyze(folder / "maize-rows.csv", target="25cm", seed="maize", out=folder / "runs/maize")
    evaluation = evaluate(folder / "with-runs.toml")
    assert evaluation.verdict.result == "pass"
    assert evaluation.machines[0].figures[0].iso7256 == run.result.overall.indices
    assert evaluation.machines[0].runs[0].inputs[0].sha256 == run.result.inputs[0].sha256
    for out in (folder, folder / "runs"):
        with pytest.raises(InputError, match="folder of its own"):
            evaluate(folder / "with-runs.toml", out=out, overwrite=True)


def test_format_1_files_open():
    stored = load_stored(FIXTURES / "evaluation/evaluation.json", Evaluation, FORMAT)
    fresh = evaluate(FIXTURES / "record/record.toml")
    assert [(i.key, i.crop, i.value, i.result) for i in fresh.verdict.items] == [
        (i.key, i.crop, i.value, i.result) for i in stored.verdict.items
    ]
    assert (stored.verdict.result, stored.lot.result) == ("incomplete", "incomplete")


def test_a_dict_is_checked_before_it_is_saved(tmp_path):
    path, record = tmp_path / "a.toml", {"standard": "tnj1470", "target": "25cm", "machine": [{"miss_pct": 9}]}
    with pytest.raises(InputError, match="no unit"):
        save_record(record | {"target": 25}, path)
    save_record(record, path)
    assert evaluate(path).verdict == evaluate(record).verdict
    with pytest.raises(InputError, match="already exists"):
        save_record(record, path)


def test_the_command_writes_its_folder_once(tmp_path):
    words = ("evaluate", EXAMPLES / "lot.toml", "--out", tmp_path / "报告", "--format", "html,xlsx", "--lang", "zh")
    printed = json.loads(cli(*words, "--json").stdout)
    assert all(Path(path).stat().st_size for path in printed["reports"])
    assert {path.name for path in (tmp_path / "报告").iterdir()} == {
        "evaluation.json",
        "record.toml",
        "report.html",
        "report.xlsx",
    }
    assert (cli(*words).exit_code, cli(*words, "--overwrite").exit_code) == (2, 0)


@pytest.mark.parametrize(
    ("name", "flags", "code"), [("lot", [], 0), ("lot", ["--strict"], 1), ("grades", ["--strict"], 0), ("none", [], 2)]
)
def test_exit_codes(name, flags, code):
    assert cli("evaluate", EXAMPLES / f"{name}.toml", *flags).exit_code == code


def test_standards_are_listed_and_shown():
    listed = json.loads(cli("standards", "--json").stdout)["standards"]
    assert [one["id"] for one in listed] == ["tnj1387", "tnj1470", "no-till-grade"]
    shown = cli("standards", "tnj1470", "--mode", "hill", "--lang", "zh").stdout
    assert "穴距合格率" in shown
    assert "断条率" not in shown


def test_own_limits_go_from_a_copy_to_a_verdict(tmp_path):
    limits, record = tmp_path / "limits/own.toml", tmp_path / "tests/one.toml"
    cli("standards", "tnj1470", "--limits", limits)
    limits.write_text(limits.read_text("utf-8").replace("max = 45", "max = 30"), "utf-8")
    cli("standards", limits, "--record", record, "--mode", "drill", "--crop", "小麦")
    record.write_text(record.read_text("utf-8").replace('uniformity_cv_pct = ""', 'uniformity_cv_pct = "31"'), "utf-8")
    verdict = evaluate(record).verdict
    assert (verdict.result, verdict.standard.id) == ("fail", "own-limits")
    assert cli("standards", limits, "--record", record).exit_code == 2
