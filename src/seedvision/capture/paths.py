"""From what a user names to the files meant, and which of them are photos."""

import re
from collections.abc import Sequence
from pathlib import Path

from seedvision.core.errors import InputError
from seedvision.core.files import file_error
from seedvision.core.wildcards import expand_wildcards, in_natural_order

PHOTO_SUFFIXES = frozenset(
    f".{name}"
    for name in "jpg jpeg jpe jfif png tif tiff bmp webp heic heif avif pgm ppm".split()  # noqa: SIM905
)
VIDEO_SUFFIXES = frozenset(
    f".{name}"
    for name in "mp4 m4v mov avi mkv webm wmv mts m2ts ts mpg mpeg flv 3gp mjpeg mjpg h264".split()  # noqa: SIM905
)
_HEIF = re.compile(rb"....ftyp(heic|heix|heim|heis|hevc|mif1|msf1)", re.DOTALL)
_PHOTO = re.compile(
    rb"\xff\xd8\xff|\x89PNG|II[*+]\0|MM\0[*+]|BM|GIF8|P[56]\s|RIFF....WEBP|....ftypavif|" + _HEIF.pattern, re.DOTALL
)


def expand_inputs(inputs: Sequence[str | Path]) -> list[Path]:
    """Files in the order given, with each wildcard and folder opened out in natural order (IMG_9 before IMG_10).

    A folder stands for its photos, or for its videos when it has no photos.
    """
    try:
        files = [
            file for path in expand_wildcards(inputs) for file in (_folder_contents(path) if path.is_dir() else [path])
        ]
    except OSError as error:
        raise file_error(error) from error
    return list(dict.fromkeys(files))


def _folder_contents(folder: Path) -> list[Path]:
    files = in_natural_order(path for path in folder.iterdir() if path.is_file())
    for suffixes in (PHOTO_SUFFIXES, VIDEO_SUFFIXES):
        if chosen := [path for path in files if path.suffix.lower() in suffixes]:
            return chosen
    raise InputError(
        f"{folder}: this folder holds no photos or videos. Name the folder they are in; subfolders are skipped.",
        f"{folder}：此文件夹中没有照片或视频。请指定它们所在的文件夹（不会搜索子文件夹）。",
    )


def in_taken_order(paths: list[Path]) -> list[Path]:
    """Photos as they were listed, unless that is the alphabet's order, in which a shell puts IMG_10 before IMG_9."""
    names = [str(path) for path in paths]
    as_most_locales_sort = [re.sub(r"[\W_]", "", name).casefold() for name in names]
    alphabetical = any(keys == sorted(keys) for keys in (names, as_most_locales_sort))
    return in_natural_order(paths) if alphabetical and len(paths) > 1 else paths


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
