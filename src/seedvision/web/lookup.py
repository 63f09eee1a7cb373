"""What a request names (runs, uploads, standards, rigs), found in the workspace and nowhere else."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from seedvision.core.errors import InputError
from seedvision.core.options import FILE_OPTIONS, settings_from
from seedvision.runs.folder import run_folder
from seedvision.standards.catalogue import builtin_id
from seedvision.web.workspace import Shelf, Workspace


def standard_source(workspace: Workspace, name: str) -> str | Path:
    """A built-in standard's id, or the path of a limits file in the standards folder."""
    return builtin_id(name) or workspace.find(Shelf.STANDARDS, name)


def saved_run(workspace: Workspace, run: str) -> Path:
    return run_folder(workspace.whole_folder(Shelf.RUNS, run))


def uploaded_files(workspace: Workspace, upload: str) -> list[Path]:
    folder = workspace.whole_folder(Shelf.UPLOADS, upload)
    files = [path for path in sorted(folder.iterdir()) if path.is_file() and not path.name.startswith(".")]
    if not files:
        raise InputError("No file has arrived. Choose the files again.", "尚未收到文件，请重新选择。")
    return files


_FINDERS: dict[str, Callable[[Workspace, str], str | Path]] = {
    "standard": standard_source,
    "calibration": lambda workspace, name: workspace.find(Shelf.CALIBRATIONS, f"{name}.json"),
    "encoder": lambda workspace, upload: uploaded_files(workspace, upload)[0],
}


def confined_options(workspace: Workspace, options: Mapping[str, Any]) -> dict[str, Any]:
    """Keywords for a workflow. Parsing them first refuses bad values at once, and any other keyword, such as `out`."""
    settings_from(options)
    given = {name.replace("-", "_"): value for name, value in options.items() if value not in (None, "")}
    return {
        name: _FINDERS[name](workspace, str(value)) if name in FILE_OPTIONS else value for name, value in given.items()
    }
