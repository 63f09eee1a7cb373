"""What `measure`, `analyze` and a live run share: the life of a run folder."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from seedvision.core.files import atomic_folder
from seedvision.core.text import Lang, default_lang
from seedvision.runs.assess import assess
from seedvision.runs.corrections import Correction
from seedvision.runs.findings import Findings
from seedvision.runs.folder import save_corrections, save_findings, save_result
from seedvision.runs.run import RESULT_FILE, Run

Inputs = str | Path | Sequence[str | Path]


def as_list(inputs: Inputs) -> list[str | Path]:
    return [inputs] if isinstance(inputs, str | PathLike) else list(inputs)


@contextmanager
def new_run_folder(out: str | Path | None, *, overwrite: bool, keep: Sequence[Path] = ()) -> Iterator[Path | None]:
    """A scratch folder that becomes `out` if all goes well. `keep` are inputs, which overwriting must not destroy."""
    if out is None:
        yield None
        return
    with atomic_folder(Path(out), marker=RESULT_FILE, overwrite=overwrite, keep=keep) as scratch:
        yield scratch


def complete_run(folder: Path | None, findings: Findings, lang: Lang | None, edits: Sequence[Correction] = ()) -> Run:
    """Work out the result and, given a folder, write every file of the run with its HTML report."""
    run = Run(assess(findings, edits), folder)
    if folder is not None:
        from seedvision.report.run import write_run_report

        save_findings(folder, findings)
        if edits:
            save_corrections(folder, edits)
        save_result(folder, run.result)
        write_run_report(run, folder, ("html",), lang or default_lang())
    return run
