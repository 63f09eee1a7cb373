"""Writing files so that a crash or a full disk never leaves half of one."""

import errno
import hashlib
import os
import re
import secrets
import shutil
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from seedvision.core.errors import InputError

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
# What an earlier run may have written that a new one need not, and that would mislead if it stayed.
_OUR_FILES = re.compile(r"report\.(html|pdf|xlsx)|marked\.jpg|corrections\.json|standard\.toml|strip|debug|figures")
_LOCK_PAUSES_S = (0.02, 0.05, 0.1, 0.3, 0.5, 1.0) if os.name == "nt" else ()


def file_error(error: OSError, path: Path | str | None = None) -> InputError:
    """An operating-system error in words that say what to do."""
    name = path or error.filename or ""
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        en, zh = "the disk is full. Free some space or choose another folder.", "磁盘已满。请清理空间或另选文件夹。"
    elif isinstance(error, FileNotFoundError):
        en, zh = "no such file or folder. Check the name.", "文件或文件夹不存在。请检查名称。"
    elif isinstance(error, PermissionError):
        en = "permission denied. Close the file if it is open in another program, or choose another folder."
        zh = "没有访问权限。如文件已在其他程序中打开，请先关闭，或另选文件夹。"
    elif isinstance(error, IsADirectoryError):
        en, zh = "this is a folder, and a file is needed.", "这是文件夹，此处需要文件。"
    else:
        en, zh = f"{error.strerror or error}.", f"无法读写（{error.strerror or error}）。"
    return InputError(en, zh).within(str(name)) if name else InputError(en[0].upper() + en[1:], zh)


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise file_error(error, path) from error


def refuse_existing(path: Path, *, overwrite: bool) -> None:
    if path.exists() and not overwrite:
        raise InputError(
            f"{path} already exists. Choose another name with --out, or add --overwrite.",
            f"{path} 已存在。请用 --out 另选名称，或加上 --overwrite。",
        )


def _partial(path: Path) -> Path:
    return path.with_name(f".{path.name[:40]}.{secrets.token_hex(4)}.partial")


def move(source: Path, destination: Path) -> None:
    """Rename in one step, over a file if there is one. Waits a little for a lock on Windows, where virus scanners
    and the indexer open whatever has just been written."""
    for pause_s in _LOCK_PAUSES_S:
        try:
            source.replace(destination)
        except PermissionError:
            time.sleep(pause_s)
        else:
            return
    source.replace(destination)


def write_atomic(path: Path, content: bytes | str) -> None:
    """Replace a file in one step. Text is written as UTF-8."""
    partial = _partial(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("wb") as file:
                file.write(content.encode(errors="replace") if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            move(partial, path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise file_error(error, path) from error


@contextmanager
def atomic_folder(path: Path, *, marker: str, overwrite: bool = False, keep: Sequence[Path] = ()) -> Iterator[Path]:
    """A scratch folder that becomes `path` when the block ends well, and vanishes otherwise.

    `marker` names a file that every folder of this kind holds: no other folder is ever replaced, so a mistyped
    `--out` cannot cost the user their documents. Nor is one that holds a path of `keep`.
    """
    path = path.resolve()
    if path.is_file() or (path.is_dir() and any(path.iterdir())):
        if not (path / marker).is_file():
            raise InputError(
                f"{path} holds other files. Give --out a new or empty folder.",
                f"{path} 中已有其他文件。请为 --out 指定新的或空的文件夹。",
            )
        refuse_existing(path, overwrite=overwrite)
        if inside := next((kept for kept in keep if kept.resolve().is_relative_to(path)), None):
            raise InputError(
                f"Replacing {path} would delete the input {inside.name}. Give --out another folder.",
                f"覆盖 {path} 会删除输入文件 {inside.name}。请为 --out 另选文件夹。",
            )
    partial = _partial(path)
    try:
        partial.mkdir(parents=True)
        yield partial
        _move_in(partial, path, marker)
    except OSError as error:
        ours = error.filename is None or Path(str(error.filename)).is_relative_to(partial)
        raise file_error(error, path if ours else None) from error
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def _move_in(partial: Path, path: Path, marker: str) -> None:
    """An existing folder is filled in place, since a shell may stand in it and the user may keep files there."""
    if not path.exists():
        move(partial, path)
        return
    # The marker leaves first and arrives last, so that the folder never passes for whole while it is not.
    new = sorted(partial.iterdir(), key=lambda entry: entry.name == marker)
    names = {entry.name for entry in new}
    stale = [entry for entry in path.iterdir() if entry.name in names or _OUR_FILES.fullmatch(entry.name)]
    old = _partial(path)
    old.mkdir()
    moves = [(entry, old / entry.name) for entry in sorted(stale, key=lambda entry: entry.name != marker)]
    done: list[tuple[Path, Path]] = []
    try:
        for source, destination in [*moves, *((entry, path / entry.name) for entry in new)]:
            move(source, destination)
            done.append((source, destination))
    except BaseException:
        for source, destination in reversed(done):
            move(destination, source)
        old.rmdir()
        raise
    shutil.rmtree(old, ignore_errors=True)


def free_name(path: Path) -> Path:
    """`path`, or the first of `path-2`, `path-3`, … that does not exist."""
    candidate, number = path, 1
    while candidate.exists():
        number += 1
        candidate = path.with_name(f"{path.name}-{number}")
    return candidate


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
