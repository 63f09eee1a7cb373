"""Live runs that were cut off. A recording carries the options of its run, so it is all that is needed."""

import json
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from seedvision.capture.paths import first_bytes
from seedvision.capture.recording import NOTE_TAG
from seedvision.capture.video import VideoFile
from seedvision.core.errors import InputError
from seedvision.core.model import Model
from seedvision.core.options import FILE_OPTIONS
from seedvision.core.text import Lang
from seedvision.runs.evidence import Progress
from seedvision.runs.folder import load_findings
from seedvision.runs.run import Run
from seedvision.workflows.measure import measure

FORMAT = 1
# Recordings whose runs this process is still working on.
IN_PROGRESS: set[Path] = set()


class RecordingNote(Model):
    """Stored as JSON in a recording's header. It names the run's folder beside it, and the scratch one a crash leaves."""

    format: int = FORMAT
    camera: str
    folder: str
    scratch: str | None = None
    options: dict[str, Any]


def note_for(camera: str, folder: Path, scratch: Path | None, options: Mapping[str, object]) -> str:
    """Files are named in full, since the run may be recovered from another folder."""
    given = {name: value for name, value in options.items() if value is not None}
    files = {name: Path(str(given[name])).resolve() for name in FILE_OPTIONS if name in given}
    kept = given | {name: path for name, path in files.items() if path.is_file()}
    note = RecordingNote(camera=camera, folder=folder.name, scratch=scratch.name if scratch else None, options=kept)
    return json.dumps(note.model_dump(), default=str)


def recover(
    recording: str | Path,
    *,
    out: str | Path | None = None,
    overwrite: bool = False,
    lang: Lang | None = None,
    progress: Progress | None = None,
) -> Run:
    """Measure a live run's recording with the options it was started with, into the folder it was meant for."""
    path = Path(recording)
    note = read_note(path)
    meant, spare = _folders(path, note)
    out = out or (spare if meant.exists() and not _holds(meant, path) else meant)
    options: Any = note.options | {"camera": "fixed"}
    run = measure(path, out=out, overwrite=overwrite, lang=lang, progress=progress, **options)
    for scratch in path.parent.glob(".*.partial"):
        if scratch.name == note.scratch:
            shutil.rmtree(scratch, ignore_errors=True)
    return run


def interrupted(parent: str | Path) -> list[Path]:
    """The recordings in a folder that have no run beside them."""
    found = []
    for path in sorted(Path(parent).glob("*.mkv")):
        with suppress(InputError):
            folders = _folders(path, read_note(path))
            if path.resolve() not in IN_PROGRESS and not any(_holds(folder, path) for folder in folders):
                found.append(path)
    return found


def _folders(recording: Path, note: RecordingNote) -> tuple[Path, Path]:
    """Where the run was to go, and where it goes if another has taken that place."""
    name = Path(note.folder).name
    meant = recording.with_name(name) if name.strip(".") else recording.with_suffix("")
    return meant, recording.with_name(f"{recording.stem}-recovered")


def _holds(folder: Path, recording: Path) -> bool:
    try:
        return any(file.name == recording.name for file in load_findings(folder).inputs)
    except InputError:
        return False


def read_note(recording: Path) -> RecordingNote:
    """What a recording says of its run."""
    first_bytes(recording)
    tags = VideoFile(recording).tags
    try:
        stored = json.loads(tags[NOTE_TAG])
        if stored["format"] <= FORMAT:
            return RecordingNote.model_validate(stored)
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(
            f"{recording}: this is not the recording of a live run. Give it to 'seedvision measure' with its options.",
            f"{recording}：这不是实时测量的录像。请用“seedvision measure”并给出各选项来测量。",
        ) from error
    raise InputError(
        f"{recording} was made by a newer seedvision. Upgrade, or give it to 'seedvision measure' with its options.",
        f"{recording} 由较新版本的 seedvision 生成。请升级，或用“seedvision measure”并给出各选项来测量。",
    )
