"""Making the reports of a saved run or evaluation again."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from seedvision.core.errors import InputError
from seedvision.core.files import refuse_existing
from seedvision.core.stored import load_stored
from seedvision.core.text import Lang, default_lang
from seedvision.report.evaluation import write_evaluation_report
from seedvision.report.run import write_run_report
from seedvision.report.save import MARKED_PHOTO, parse_formats
from seedvision.runs.folder import load_run
from seedvision.runs.run import Run
from seedvision.standards.evaluation import FORMAT, Evaluation
from seedvision.workflows.evaluate import EVALUATION_FILE


def write_report(
    run: Run | str | Path,
    formats: str | Iterable[str] = "html",
    *,
    lang: Lang | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
) -> list[Path]:
    """Write the reports of a run, or of a folder that `evaluate` wrote, as any of 'html', 'pdf' and 'xlsx'.

    They go in that folder, where they replace the earlier ones, or in `out`, where replacing a file takes
    `overwrite`. A run that was never saved needs `out`. Returns their paths.
    """
    wanted, lang = parse_formats(formats), lang or default_lang()
    names = [f"report.{suffix}" for suffix in wanted]
    if not isinstance(run, Run):
        path = Path(run)
        stored = path if path.name == EVALUATION_FILE else path / EVALUATION_FILE
        if stored.is_file():
            evaluation = load_stored(stored, Evaluation, FORMAT)
            return write_evaluation_report(evaluation, _destination(stored.parent, out, names, overwrite), wanted, lang)
        run = load_run(path)
    if run.result.acquisition.kind == "photo":
        names.append(MARKED_PHOTO)
    return write_run_report(run, _destination(run.folder, out, names, overwrite), wanted, lang)


def _destination(own: Path | None, out: str | Path | None, names: Sequence[str], overwrite: bool) -> Path:
    folder = own if out is None else Path(out)
    if folder is None:
        raise InputError(
            "This run was not saved. Give `out`, a folder for its report.",
            "该结果未保存。请用 `out` 指定存放报告的文件夹。",
        )
    if folder.is_file():
        raise InputError(f"{folder} is a file. Give --out a folder.", f"{folder} 是文件。请为 --out 指定文件夹。")
    if own is None or folder.resolve() != own.resolve():
        for name in names:
            refuse_existing(folder / name, overwrite=overwrite)
    return folder
