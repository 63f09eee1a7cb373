"""The one folder that the server reads and writes. Every name from a request becomes a path here."""

import itertools
import re
import shutil
import time
from enum import StrEnum
from pathlib import Path

from seedvision.core.errors import InputError
from seedvision.core.files import file_error, free_name, move
from seedvision.core.text import Text
from seedvision.web.refusal import RefusalError

UPLOADS_KEPT_DAYS = 7
# In UTF-8. File systems allow 255, and a name must leave room for "-2" and a suffix.
_LONGEST_NAME_BYTES = 200
_FORBIDDEN = re.compile(r'[\x00-\x1f\x7f<>:"/\\|?*\ud800-\udfff]')
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|com[0-9¹²³]|lpt[0-9¹²³]) *(\..*)?", re.IGNORECASE)


class Shelf(StrEnum):
    """Where each kind of thing is kept. Runs lie at the top, where the command line also puts them."""

    RUNS = "."
    UPLOADS = "_uploads"
    CALIBRATIONS = "_calibrations"
    STANDARDS = "_standards"
    RECORDS = "_records"
    TRASH = "_trash"


def _is_plain(name: str) -> bool:
    """Whether this is one visible file name, on Windows too."""
    return not (
        not name
        or _FORBIDDEN.search(name)
        or _WINDOWS_DEVICE.fullmatch(name)
        or name.startswith(".")
        or name.endswith((".", " "))
        or len(name.encode()) > _LONGEST_NAME_BYTES
    )


def _plain_name(title: str, fallback: str) -> str:
    """A file name as near to a user's title as file systems allow."""
    name = _FORBIDDEN.sub("-", title)[: _LONGEST_NAME_BYTES // 4].strip("._ -")
    return name if _is_plain(name) else fallback


class Workspace:
    def __init__(self, root: Path) -> None:
        try:
            root.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise file_error(error, root) from error
        self.root = root.resolve()

    def path(self, shelf: Shelf, *names: str) -> Path:
        """The place for something, whether or not it exists."""
        for name in names:
            if not _is_plain(name):
                shown = name[:80]
                raise InputError(
                    f"'{shown}' cannot be used as a name. Give a short name with no folder and no punctuation.",
                    f"“{shown}”不能用作名称。请使用不含文件夹和特殊符号的简短名称。",
                )
        if shelf is Shelf.RUNS and names and names[0].lower() in set(Shelf):
            raise _not_found(names[0])
        return self.confine(self.root.joinpath(shelf, *names))

    def find(self, shelf: Shelf, *names: str) -> Path:
        """Something that must exist."""
        path = self.path(shelf, *names)
        if not path.exists():
            raise _not_found(names[-1])
        return path

    def fresh(self, shelf: Shelf, title: str, fallback: str, suffix: str = "") -> Path:
        """A place named after a user's title. No file shares its stem, so a live run's recording is free too."""
        stem = _plain_name(title, fallback)
        taken = {name.casefold() for path in self.path(shelf).glob("*") for name in (path.name, path.stem)}
        names = (stem if number == 1 else f"{stem}-{number}" for number in itertools.count(1))
        return self.path(shelf, next(name for name in names if name.casefold() not in taken) + suffix)

    def holds(self, path: Path) -> bool:
        """Whether a path, with its links followed, lies in the workspace."""
        return path.resolve().is_relative_to(self.root)

    def confine(self, path: Path) -> Path:
        if not self.holds(path):
            raise RefusalError(
                403,
                f"'{path.name}' lies outside the workspace. Copy it into the workspace first.",
                f"“{path.name}”位于工作文件夹之外。请先将其复制到工作文件夹中。",
            )
        return path

    def whole_folder(self, shelf: Shelf, name: str) -> Path:
        """A folder whose files others will open by their own names, so none of them may be a link that leads out."""
        folder = self.find(shelf, name)
        if not folder.is_dir():
            raise _not_found(name)
        for path in folder.rglob("*"):
            if path.is_symlink():
                self.confine(path)
        return folder

    def entries(self, shelf: Shelf, pattern: str = "*") -> list[Path]:
        return [path for path in sorted(self.path(shelf).glob(pattern)) if _is_plain(path.name) and self.holds(path)]

    def discard(self, path: Path) -> None:
        """Move something to the trash folder, from which a person can still fetch it."""
        trash = self.path(Shelf.TRASH)
        trash.mkdir(exist_ok=True)
        move(path, free_name(trash / path.name))

    def shorten(self, text: Text) -> Text:
        """A message with the workspace's own folders taken off the files that it names."""
        shelves = rf"{Shelf.UPLOADS}[\\/][^\\/]+|{Shelf.RECORDS}[\\/]\.\.|{Shelf.CALIBRATIONS}"
        # A record names its runs as ../NAME.
        folders = rf"{re.escape(str(self.root))}[\\/](({shelves})[\\/])?|(?<![\w.\\/])\.\.[\\/]"
        return Text(*(re.sub(folders, "", part) for part in text))

    def drop_old_uploads(self) -> None:
        """Uploads are copies of the user's files, and large."""
        oldest_s = time.time() - UPLOADS_KEPT_DAYS * 24 * 3600
        for folder in self.entries(Shelf.UPLOADS):
            if folder.stat().st_mtime < oldest_s:
                shutil.rmtree(folder, ignore_errors=True)


def _not_found(name: str) -> RefusalError:
    return RefusalError(
        404,
        f"'{name}' is not in the workspace. It may have been moved or deleted.",
        f"工作文件夹中没有“{name}”，可能已被移动或删除。",
    )
