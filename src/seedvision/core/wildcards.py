"""Wildcards that Windows does not expand, natural order, and the junk that folders collect."""

import glob
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from seedvision.core.errors import InputError
from seedvision.core.files import file_error

_JUNK_NAMES = ("thumbs.db", "ehthumbs.db", "desktop.ini", "__macosx")
# Hidden files, macOS resource forks (._IMG_1.jpg) and Office lock files.
_JUNK_PREFIXES = (".", "~$")


def expand_wildcards(inputs: Sequence[str | Path]) -> list[Path]:
    """Existing files and folders in the order given, each once, with wildcards opened out in natural order."""
    try:
        # A shell that opens wildcards out brings the junk along.
        wanted = [path for path in map(Path, inputs) if len(inputs) == 1 or not _is_junk(path)]
        paths = [match for path in wanted for match in _matches(path)]
    except OSError as error:
        raise file_error(error) from error
    if not paths:
        raise InputError("No input was given. Name a file or a folder.", "未指定输入。请给出文件或文件夹。")
    return list(dict.fromkeys(paths))


def _matches(path: Path) -> list[Path]:
    # Brackets are common in file names, so they are never a pattern.
    wild = any(mark in str(path) for mark in "*?")
    if not wild or path.exists():
        path.stat()
        return [path]
    found = in_natural_order(map(Path, glob.glob(str(path).replace("[", "[[]"), recursive=True)))  # noqa: PTH207
    if not found:
        raise InputError(
            f"{path}: no file matches this pattern. Check the folder and the ending.",
            f"{path}：没有与此通配符匹配的文件。请检查文件夹和扩展名。",
        )
    return found


def in_natural_order(paths: Iterable[Path]) -> list[Path]:
    """IMG_9 before IMG_10, with junk left out."""
    kept = sorted(path for path in paths if not _is_junk(path))
    return sorted(kept, key=lambda path: natural_key(str(path.with_suffix(""))))


def natural_key(name: str) -> list[str | int]:
    parts = re.split(r"(\d+)", name.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]


def _is_junk(path: Path) -> bool:
    return path.name.lower() in _JUNK_NAMES or (path.name.startswith(_JUNK_PREFIXES) and path.name != "..")
