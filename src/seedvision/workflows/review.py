"""Changing a saved run: a person's corrections, and its tags."""

import math
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path

from seedvision.core.errors import InputError
from seedvision.core.files import file_error
from seedvision.core.wildcards import natural_key
from seedvision.report.save import MARKED_PHOTO
from seedvision.runs.assess import assess
from seedvision.runs.corrections import Correction
from seedvision.runs.findings import Findings
from seedvision.runs.folder import (
    is_run,
    load_corrections,
    load_findings,
    load_run,
    run_folder,
    save_corrections,
    save_findings,
    save_result,
)
from seedvision.runs.run import Run

REPORT_FILES = ("report.html", "report.pdf", "report.xlsx", MARKED_PHOTO)


def correct(run: str | Path, correction: Correction) -> Run:
    """Apply one more correction and save it. The reports, now out of date, are removed: `report` makes them again."""
    folder = run_folder(run)
    return _save(folder, load_findings(folder), [*load_corrections(folder), correction])


def undo(run: str | Path) -> Run:
    """Take back the last correction."""
    folder = run_folder(run)
    if not (edits := load_corrections(folder)):
        raise InputError("There is no correction to undo.", "没有可撤销的修正。")
    return _save(folder, load_findings(folder), edits[:-1])


def retag(run: str | Path, tags: Mapping[str, object]) -> Run:
    """Replace a run's tags."""
    folder = run_folder(run)
    findings = load_findings(folder)
    settings = findings.settings.model_copy(update={"tags": {str(key): str(value) for key, value in tags.items()}})
    findings = findings.model_copy(update={"settings": settings})
    saved = _save(folder, findings, load_corrections(folder))
    save_findings(folder, findings)
    return saved


def list_runs(parent: str | Path) -> tuple[list[Run], dict[Path, InputError]]:
    """The runs in a folder, newest first, and those that cannot be opened with the reason.

    Of runs made in the same second, the later name counts as the newer.
    """
    runs, broken = [], {}
    for folder in sorted(Path(parent).glob("[!.]*"), key=lambda path: (natural_key(path.name), path)):
        if folder.is_dir() and is_run(folder):
            try:
                runs.append(load_run(folder))
            except InputError as error:
                broken[folder] = error
    return sorted(runs, key=_made_at_s)[::-1], broken


def _made_at_s(run: Run) -> float:
    try:
        return datetime.fromisoformat(run.result.created).timestamp()
    except ValueError:
        return -math.inf


def _save(folder: Path, findings: Findings, edits: Sequence[Correction]) -> Run:
    result = assess(findings, edits)
    try:
        for name in REPORT_FILES:
            (folder / name).unlink(missing_ok=True)
    except OSError as error:
        raise file_error(error) from error
    save_result(folder, result)
    save_corrections(folder, edits)
    return Run(result, folder)
