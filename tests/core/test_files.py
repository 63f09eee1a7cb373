import errno
import itertools
import os
from contextlib import nullcontext
from pathlib import Path

import pytest

from seedvision.core import files
from seedvision.core.decoding import decode_text
from seedvision.core.errors import InputError
from seedvision.core.files import atomic_folder, free_name, write_atomic


def _make(path, text, **more):
    with atomic_folder(path, marker="mark", **more) as folder:
        (folder / "mark").write_text(text)


def test_a_folder_is_replaced_only_when_asked(tmp_path):
    _make(tmp_path / "run", "old")
    with pytest.raises(InputError, match="--overwrite"):
        _make(tmp_path / "run", "new")
    assert (tmp_path / "run/mark").read_text() == "old"
    _make(tmp_path / "run", "new", overwrite=True)
    assert [path.read_text() for path in tmp_path.glob("*/*")] == ["new"]
    assert free_name(tmp_path / "run").name == "run-2"


def test_a_folder_of_the_users_own_is_never_replaced(tmp_path):
    (tmp_path / "thesis.doc").touch()
    with pytest.raises(InputError, match="other files"):
        _make(tmp_path, "new", overwrite=True)


def test_an_input_is_never_replaced(tmp_path):
    _make(tmp_path / "run", "old")
    with pytest.raises(InputError, match=r"delete the input belt\.mp4"):
        _make(tmp_path / "run", "new", overwrite=True, keep=[tmp_path / "run/belt.mp4"])


def test_files_that_a_user_put_into_a_run_survive_its_replacement(tmp_path):
    _make(tmp_path / "run", "old")
    (tmp_path / "run/signed.pdf").write_text("mine")
    (tmp_path / "run/report.pdf").write_text("stale")
    _make(tmp_path / "run", "new", overwrite=True)
    assert sorted(path.name for path in (tmp_path / "run").iterdir()) == ["mark", "signed.pdf"]


def test_an_empty_folder_is_filled_in_place(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    _make(tmp_path, "new")
    assert os.listdir() == ["mark"]  # noqa: PTH208 (what a shell standing in the folder sees)


@pytest.mark.parametrize(
    ("stop", "raised"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, ""), InputError)]
)
def test_a_stop_leaves_the_old_folder_and_nothing_else(tmp_path, stop, raised):
    _make(tmp_path / "run", "old")
    with pytest.raises(raised), atomic_folder(tmp_path / "run", marker="mark", overwrite=True) as folder:
        (folder / "mark").write_text("half")
        raise stop
    assert [path.name for path in tmp_path.iterdir()] == ["run"]
    assert (tmp_path / "run/mark").read_text() == "old"


@pytest.mark.parametrize(("locked_tries", "kept"), [(2, "new"), (3, "old")])
def test_a_brief_lock_is_waited_for_and_a_lasting_one_is_named(tmp_path, monkeypatch, locked_tries, kept):
    def scanned(source, destination):
        if next(tries) < locked_tries:
            raise PermissionError
        os.rename(source, destination)  # noqa: PTH104

    write_atomic(tmp_path / "a", "old")
    tries = itertools.count()
    monkeypatch.setattr(files, "_LOCK_PAUSES_S", (0, 0))
    monkeypatch.setattr(Path, "replace", scanned)
    with pytest.raises(InputError, match="another program") if kept == "old" else nullcontext():
        write_atomic(tmp_path / "a", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == [kept]


def test_a_full_disk_keeps_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "")

    write_atomic(tmp_path / "a", "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="disk is full"):
        write_atomic(tmp_path / "a", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("粒距\n1", "gbk"), ("序号,粒距cm", "gbk"), ("位置(mm)", "gbk"), ("模式,目录,大豆,系统,状态", "gbk"),
     ("Posição (cm)", "cp1252"), ("Espaçamento;Nº", "cp1252"),
     ("Distância média", "cp1252"), ("spacing\n12", "utf-16-le"), ("spacing\n12", "utf-16-be"), ("粒距", "utf-16"), ("粒距", "utf-8-sig")],
)  # fmt: skip
def test_encodings_are_told_apart(text, encoding):
    assert decode_text(text.encode(encoding)) == text


def test_a_stray_byte_in_utf_8_is_named_and_garbles_nothing():
    content = "disc,miss\nØ4,1\nØ4,2\nØ5,3\nØ5,4\n".encode() + "Ø5,5\n".encode("cp1252")
    with pytest.raises(InputError, match="line 6 holds a character in another encoding"):
        decode_text(content)
