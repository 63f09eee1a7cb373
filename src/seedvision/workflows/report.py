"""Making a saved run's reports again."""

from collections.abc import Iterable
from pathlib import Path

from seedvision.core.errors import InputError
from seedvision.core.files import refuse_existing
from seedvision.core.text import Lang, default_lang
from seedvision.report.run import write_run_report
from seedvision.report.save import MARKED_PHOTO, parse_formats
from seedvision.runs.folder import load_run
from seedvision.runs.run import Run


def report(
    run: Run | str | Path,
    formats: str | Iterable[str] = "html",
    *,
    lang: Lang | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
) -> list[Path]:
    """Write a run's reports as any of 'html', 'pdf' and 'xlsx', and return their paths.

    They go in the run's folder, where they replace the earlier ones, or in `out`, where replacing a file takes
    `overwrite`. A run that was never saved needs `out`.
    """
    wanted = parse_formats(formats)
    if not isinstance(run, Run):
        run = load_run(run)
    folder = run.folder if out is None else Path(out)
    if folder is None:
        raise InputError(
            "This run has no folder. Give `out`, a folder for its report.",
            "该结果没有文件夹。请用 `out` 指定报告的文件夹。",
        )
    if run.folder is None or folder.resolve() != run.folder.resolve():
        photo = [MARKED_PHOTO] if run.result.acquisition.kind == "photo" else []
        for name in (*(f"report.{suffix}" for suffix in wanted), *photo):
            refuse_existing(folder / name, overwrite=overwrite)
    return write_run_report(run, folder, wanted, lang or default_lang())
