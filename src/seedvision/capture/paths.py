"""From what a user names to the files meant, and which of them are photos."""

import glob
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from seedvision.core.errors import InputError
from seedvision.core.files import file_error

PHOTO_SUFFIXES = frozenset(
    f".{name}"
    for name in "jpg jpeg jpe jfif png tif tiff bmp webp heic heif avif pgm ppm".split()  # noqa: SIM905
)
VIDEO_SUFFIXES = frozenset(
    f".{name}"
    for name in "mp4 m4v mov avi mkv webm wmv mts m2ts ts mpg mpeg flv 3gp mjpeg mjpg h264".split()  # noqa: SIM905
)
_JUNK_NAMES = ("thumbs.db", "ehthumbs.db", "desktop.ini", "__macosx")
# Hidden files, macOS resource forks (._IMG_1.jpg) and Office lock files.
_JUNK_PREFIXES = (".", "~$")
_HEIF = re.compile(rb"....ftyp(heic|heix|heim|heis|hevc|mif1|msf1)", re.DOTALL)
_PHOTO = re.compile(
    rb"\xff\xd8\xff|\x89PNG|II[*+]\0|MM\0[*+]|BM|GIF8|P[56]\s|RIFF....WEBP|....ftypavif|" + _HEIF.pattern, re.DOTALL
)


def expand_inputs(inputs: Sequence[str | Path]) -> list[Path]:
    """Files in the order given, with each wildcard and folder opened out in natural order (IMG_9 before IMG_10).

    A folder stands for its photos, or for its videos when it has no photos.
    """
    try:
        # A shell that opens wildcards out brings the junk along.
        wanted = [path for path in map(Path, inputs) if len(inputs) == 1 or not _is_junk(path)]
        named = [match for path in wanted for match in _matches(path)]
        files = [file for path in named for file in (_folder_contents(path) if path.is_dir() else [path])]
    except OSError as error:
        raise file_error(error) from error
    if not files:
        raise InputError(
            "No input was given. Name a video, a photo or a folder.", "未指定输入。请给出视频、照片或文件夹。"
        )
    return list(dict.fromkeys(files))


def _matches(path: Path) -> list[Path]:
    # Windows shells hand wildcards over as typed. Brackets are common in file names, so they are never a pattern.
    wild = any(mark in str(path) for mark in "*?")
    if not wild or path.exists():
        path.stat()
        return [path]
    found = _in_natural_order(map(Path, glob.glob(str(path).replace("[", "[[]"), recursive=True)))  # noqa: PTH207
    if not found:
        raise InputError(
            f"{path}: no file matches this pattern. Check the folder and the ending.",
            f"{path}：没有与此通配符匹配的文件。请检查文件夹和扩展名。",
        )
    return found


def _folder_contents(folder: Path) -> list[Path]:
    files = _in_natural_order(path for path in folder.iterdir() if path.is_file())
    for suffixes in (PHOTO_SUFFIXES, VIDEO_SUFFIXES):
        if chosen := [path for path in files if path.suffix.lower() in suffixes]:
            return chosen
    raise InputError(
        f"{folder}: this folder holds no photos or videos. Name the folder they are in; subfolders are skipped.",
        f"{folder}：此文件夹中没有照片或视频。请指定它们所在的文件夹（不会搜索子文件夹）。",
    )


def _in_natural_order(paths: Iterable[Path]) -> list[Path]:
    def key(path: Path) -> list[str | int]:
        parts = re.split(r"(\d+)", str(path.with_suffix("")).casefold())
        return [int(part) if place % 2 else part for place, part in enumerate(parts)]

    return sorted(sorted(path for path in paths if not _is_junk(path)), key=key)


def in_taken_order(paths: list[Path]) -> list[Path]:
    """Photos as they were listed, unless that is the alphabet's order, in which a shell puts IMG_10 before IMG_9."""
    names = [str(path) for path in paths]
    as_most_locales_sort = [re.sub(r"[\W_]", "", name).casefold() for name in names]
    alphabetical = any(keys == sorted(keys) for keys in (names, as_most_locales_sort))
    return _in_natural_order(paths) if alphabetical and len(paths) > 1 else paths


def _is_junk(path: Path) -> bool:
    return path.name.lower() in _JUNK_NAMES or (path.name.startswith(_JUNK_PREFIXES) and path.name != "..")


def first_bytes(path: Path) -> bytes:
    """Enough of a file's start to tell its format and a PNG's depth."""
    try:
        with path.open("rb") as file:
            start = file.read(32)
    except OSError as error:
        raise file_error(error, path) from error
    if not start:
        raise InputError(
            f"{path}: the file is empty, so its copy or recording is incomplete. Copy it again from the camera.",
            f"{path}：文件为空，复制或录制未完成。请从相机重新复制。",
        )
    return start


def is_heif(path: Path) -> bool:
    return bool(_HEIF.match(first_bytes(path)))


def is_photo(path: Path) -> bool:
    """Judged by content, since chat programs rename files; only a bare MJPEG stream looks like what it is not."""
    return bool(_PHOTO.match(first_bytes(path))) and path.suffix.lower() not in (".mjpeg", ".mjpg")
