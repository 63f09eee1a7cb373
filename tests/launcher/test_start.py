import os
import platform
import shutil
from pathlib import Path

import pytest

from launcher import start


@pytest.fixture
def project(tmp_path):
    (tmp_path / "src").mkdir()
    (tmp_path / "src/module.py").write_text("")
    (tmp_path / "pyproject.toml").write_text("")
    return tmp_path


@pytest.fixture
def pip(monkeypatch):
    """Records what pip is asked, and answers with `pip.status`."""

    class Pip(list):
        status = 0

    def create(folder, with_pip, clear):
        if clear:
            shutil.rmtree(folder)
        python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
        python.parent.mkdir(parents=True, exist_ok=True)
        python.touch()

    calls = Pip()
    monkeypatch.setattr(start.venv, "create", create)
    monkeypatch.setattr(start.subprocess, "call", lambda command: calls.append(command) or calls.status)
    return calls


def test_it_installs_by_path_once_and_again_when_the_project_changes(project, pip):
    assert start.set_up(project) == start.set_up(project)
    assert [command[-1] for command in pip] == [str(project)]
    (project / "src/module.py").write_text("newer = True")
    start.set_up(project)
    assert len(pip) == 2


def test_with_a_wheels_folder_it_never_asks_the_network(project, pip):
    wheel = project / "wheels/seedvision-1.0.0-py3-none-any.whl"
    wheel.parent.mkdir()
    wheel.touch()
    start.set_up(project)
    assert pip
    assert all("--no-index" in command and command[-1] == str(wheel) for command in pip)


def test_a_failed_install_is_tried_again(project, pip):
    pip.status = 1
    assert start.set_up(project) is None
    pip.status = 0
    assert start.set_up(project)
    assert len(pip) == 2


@pytest.mark.parametrize(("version", "kept"), [(platform.python_version(), True), ("3.1.0", False)])
def test_packages_made_for_another_python_are_not_kept(project, pip, version, kept):
    package = project / ".venv-app/numpy.pyd"
    package.parent.mkdir()
    package.touch()
    package.with_name("pyvenv.cfg").write_text(f"home = C:\\Python\nversion = {version}\n")
    assert start.set_up(project)
    assert package.exists() == kept


def test_a_folder_that_cannot_be_written_gets_advice(project, monkeypatch, capsys):
    (project / ".venv-app").touch()
    monkeypatch.setattr(start, "PROJECT", project)
    assert start.main() == 1
    assert "move the folder" in capsys.readouterr().out


def test_the_batch_file_is_ascii_with_windows_line_ends():
    content = (Path(start.PROJECT) / "start-seedvision.bat").read_bytes()
    assert content.isascii()
    assert content.count(b"\n") == content.count(b"\r\n")
