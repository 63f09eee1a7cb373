"""The whole path as a user runs it, on the rendered samples."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import seedvision
from seedvision.simulation.samples import demo_scene
from tests.cli.running import cli, cli_json

SAMPLES = Path(__file__).parents[2] / "sample_images"
BELT = (SAMPLES / "belt-maize.mp4", "--seed", "maize", "--target", "150mm", "--scale", "0.6mm/px")


def along_mm(result):
    return np.array([seed["along_mm"] for seed in result["rows"][0]["seeds"]])


def test_a_belt_video_gives_a_run_folder_that_agrees_with_its_truth(tmp_path):
    result = cli_json("measure", *BELT, "--camera-height", "700mm", "--out", tmp_path / "run", "--debug")
    with (SAMPLES / "belt-maize.truth.csv").open(encoding="utf-8-sig") as file:
        truth_mm = np.array([float(line["position_mm"]) for line in csv.DictReader(file)])
    assert np.diff(along_mm(result)) == pytest.approx(np.diff(truth_mm), abs=0.7)
    assert result["warnings"] == []
    stored = json.loads((tmp_path / "run/result.json").read_text("utf-8"))
    assert stored == {key: result[key] for key in stored}
    written = {path.name for path in (tmp_path / "run").iterdir()}
    assert written == {"result.json", "survey.json", "seeds.csv", "spacings.csv", "report.html", "strip", "debug"}


def test_the_demo_finds_every_rendered_seed_and_names_its_report(tmp_path):
    done = cli("demo", "--out", tmp_path / "demo")
    assert f"Report: {tmp_path / 'demo/report.html'}" in done.stdout
    found_mm = seedvision.load_run(tmp_path / "demo").seeds()["along_mm"]
    assert np.diff(found_mm) == pytest.approx(np.diff(demo_scene().truth.rows[0].along_mm), abs=0.7)


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        (("nowhere.mp4", *BELT[1:]), "no such file"),
        ((SAMPLES / "tape-readings.csv", *BELT[1:]), "`analyze`"),
        (BELT[:5], "--scale"),
        ((*BELT[:4], "150", *BELT[5:]), "unit"),
        ((*BELT, "--end", "0.05s"), "seeds"),
    ],
)
def test_bad_input_exits_2_with_advice_and_writes_nothing(tmp_path, words, advice):
    done = cli("measure", *words, "--out", tmp_path / "run")
    assert (done.exit_code, done.stdout) == (2, "")
    assert advice in done.stderr
    assert list(tmp_path.iterdir()) == []
