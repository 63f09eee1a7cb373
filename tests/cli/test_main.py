"""The program as a shell starts it."""

import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from seedvision.cli import main

SAMPLES = Path(__file__).parents[2] / "sample_images"
TABLE = str(SAMPLES / "tape-readings.csv")


@pytest.fixture
def run(monkeypatch, capsys):
    def typed(*words):
        monkeypatch.setattr(sys, "argv", ["seedvision", *words])
        monkeypatch.setattr(signal, "signal", lambda *_: None)
        with pytest.raises(SystemExit) as ended:
            main.main()
        return ended.value.code or 0, *capsys.readouterr()

    return typed


@pytest.mark.parametrize(
    ("words", "en", "zh"),
    [
        (("analyze", TABLE, "--taget", "25cm"), "--target", "是否应为 --target"),
        (("analyse", TABLE), "analyse", "没有 analyse 这个命令"),
        (("analyze",), "TABLE", "缺少 TABLE"),
        (("analyze", TABLE, "--per-hill", "two"), "--per-hill", "--per-hill 的取值无效"),
        (("analyze", TABLE, "--target", "25", "cm"), "unit", "单位"),
        (("calibrate", "rig", "board.png"), "--board", "缺少 --board"),
    ],
)
def test_a_mistyped_line_exits_2_with_one_message_in_the_users_language(run, words, en, zh):
    for lang, expected in (("en", en), ("zh", zh)):
        code, out, error = run(*words, "--lang", lang)
        assert (code, out, error.count("\n")) == (2, "", 1)
        assert expected in error


def test_exit_codes(run):
    assert run()[0] == 0
    judged = ("analyze", TABLE, "--mode", "单粒", "--standard", "tnj1470", "--strict", "--target")
    assert [run(*judged, target)[0] for target in ("250mm", "150mm")] == [0, 1]


def test_a_fault_of_ours_shows_no_traceback(run, monkeypatch):
    monkeypatch.delenv("SEEDVISION_TRACEBACK", raising=False)
    monkeypatch.setattr("seedvision.workflows.analyze.read_seed_table", lambda *_: 1 / 0)
    code, _, error = run("analyze", TABLE, "--target", "25cm")
    assert (code, "ZeroDivisionError" in error, "Traceback (" in error) == (3, True, False)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process without telling it")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_stopped_run_leaves_nothing(tmp_path, stop):
    # Held once its folder is begun, so that the signal cannot come too late.
    held = "import time, seedvision.workflows.measure as m; m._survey = lambda *_: time.sleep(60)"
    # A shell's background job inherits Ctrl-C as ignored.
    heeding = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    script = f"{heeding}; {held}; from seedvision.cli.main import main; main()"
    words = ("measure", SAMPLES / "belt-maize.mp4", "--target", "15cm", "--scale", "0.6mm/px", "--out", tmp_path / "a")
    with subprocess.Popen([sys.executable, "-c", script, *words], stderr=subprocess.PIPE, text=True) as process:
        while not any(tmp_path.iterdir()) and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(stop)
        assert process.communicate()[1] == "Stopped.\n"
    assert (process.returncode, list(tmp_path.iterdir())) == (130, [])


def test_help_loads_nothing_heavy():
    script = "import sys; from seedvision.cli.main import build_app; build_app(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert {"numpy", "cv2", "av", "pandas", "scipy", "matplotlib", "fastapi"}.isdisjoint(loaded)
