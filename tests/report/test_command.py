import json
from pathlib import Path

import pytest

from seedvision.cli.show import show_evaluation, show_run
from seedvision.core.errors import InputError
from seedvision.runs.run import Run
from seedvision.workflows.evaluate import evaluate
from seedvision.workflows.report import write_report
from tests.cli.running import cli
from tests.report.reading import squeezed
from tests.report.runs import POSITIONS_MM, make_run, row_of

LOT = Path(__file__).parents[2] / "examples" / "records" / "lot.toml"


def invoke(*arguments):
    return cli("report", *arguments)


@pytest.fixture
def run(tmp_path):
    rows = [row_of(POSITIONS_MM, "[red]a[/]"), row_of(POSITIONS_MM, ":smile:")]
    return make_run(tmp_path / "试验 1", rows, target_mm=250, seed="maize", standard="tnj1387", name="[/b]\x1b[2J")


def test_report_writes_the_formats_asked_in_the_language_asked(run):
    done = invoke(run.folder, "--format", "html,xlsx", "--lang", "zh", "--json")
    paths = [Path(path) for path in json.loads(done.stdout)["reports"]]
    assert paths == [run.folder / "report.html", run.folder / "report.xlsx"]
    assert "漏播指数" in paths[0].read_text("utf-8")
    assert invoke(run.folder / "result.json", "--lang", "en").exit_code == 0
    assert "Miss index" in paths[0].read_text("utf-8")


def test_a_file_in_another_folder_is_replaced_only_when_asked(run, tmp_path):
    mine = tmp_path / "report.html"
    mine.write_text("mine")
    refused = invoke(run.folder, "--out", tmp_path, "--lang", "en")
    assert (refused.exit_code, mine.read_text()) == (2, "mine")
    assert "--overwrite" in refused.stderr
    assert invoke(run.folder, "--out", tmp_path, "--overwrite").exit_code == 0
    assert mine.read_bytes().startswith(b"<!doctype")


def test_bad_input_is_named(run, tmp_path):
    for arguments, cause in (
        ([tmp_path], "not a run folder"),
        ([tmp_path / "none"], "no such file"),
        ([run.folder, "--format", "docx"], "Unknown report format 'docx'"),
        ([run.folder, "--out", run.folder / "seeds.csv"], "is a file"),
    ):
        done = invoke(*arguments, "--lang", "en")
        assert done.exit_code == 2
        assert cause in done.stderr


def test_a_run_that_was_not_saved_needs_a_folder(run, tmp_path):
    with pytest.raises(InputError, match="not saved"):
        write_report(Run(run.result))
    assert write_report(Run(run.result), out=tmp_path / "new")[0].is_file()


def test_an_evaluation_is_reported_again_as_it_was(tmp_path):
    evaluate(LOT, out=tmp_path / "test", lang="zh")
    first = (tmp_path / "test" / "report.html").read_bytes()
    assert write_report(tmp_path / "test", lang="zh", out=tmp_path / "again")[0].read_bytes() == first


@pytest.mark.parametrize(
    ("lang", "phrases"),
    [("en", ["Qualified index (%) 86.47", "Verdict: Fail"]), ("zh", ["漏播指数/% 9.77", "判定结论：不合格"])],
)
def test_the_terminal_shows_the_indices_and_names_as_they_are(run, capsys, monkeypatch, lang, phrases):
    monkeypatch.setenv("COLUMNS", "120")
    show_run(run, lang)
    text = squeezed(capsys.readouterr().out)
    for phrase in (*phrases, "[red]a[/]", ":smile:", "[/b]?[2J"):
        assert squeezed(phrase) in text


def test_the_terminal_shows_a_lot_beside_the_verdict(capsys):
    evaluation = evaluate(LOT)
    show_evaluation(evaluation, "en")
    text = capsys.readouterr().out
    assert "Performance verdict: Fail" in text
    assert f"{evaluation.lot.title.en}: Pass" in text
