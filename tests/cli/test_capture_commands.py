"""`simulate`, `check`, `cameras` and `recover`, as typed."""

import json
import shlex
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

from seedvision.capture.cameras.genicam import PRODUCER_PATH
from seedvision.cli.main import build_app


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SEEDVISION_LANG", "en")
    return lambda line: CliRunner().invoke(build_app(), shlex.split(line))


def test_the_command_that_simulate_suggests_finds_its_seeds(run):
    said = run("simulate --out '试验 1.mp4' --drops 12 --target 120mm --size 400x128 --scale 0.8mm/px").stdout
    measured = json.loads(run(said.partition("Try: seedvision ")[2] + " --json").stdout)
    assert f"with {measured['overall']['seed_count']} seeds" in said


def test_check_advises_in_the_language_asked_for_and_strict_fails_on_a_bad_item(run):
    run("simulate --out a.jpg --drops 5 --target 50mm")
    line = "check a.jpg --seed rapeseed --scale 0.5mm/px"
    advised = run(f"{line} --lang zh")
    assert (advised.exit_code, "请降低相机高度" in advised.stdout) == (0, True)
    strict = run(f"{line} --strict --json")
    assert (strict.exit_code, json.loads(strict.stdout)["ok"]) == (1, False)


def test_recover_saves_the_run_beside_its_recording(run, tmp_path):
    shutil.copy(Path(__file__).parents[1] / "fixtures/format-1/recording/run.mkv", tmp_path)
    assert json.loads(run("recover run.mkv --json").stdout)["overall"]["seed_count"] == 8
    assert (tmp_path / "run/report.html").is_file()
    assert run("recover absent.mkv").exit_code == 2


def test_no_cameras_is_an_answer_with_advice(run, monkeypatch):
    monkeypatch.delenv(PRODUCER_PATH, raising=False)
    monkeypatch.setattr("seedvision.workflows.live.list_usb_cameras", list)
    assert json.loads(run("cameras --json").stdout) == {"cameras": []}
    assert "Check its cable" in run("cameras").stdout
