"""A sheet of inputs, factors and options in, a folder of runs out."""

import os
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Unpack

from seedvision.core.errors import InputError
from seedvision.core.files import write_atomic
from seedvision.core.notice import Notice, notice
from seedvision.core.options import Options
from seedvision.core.stored import load_stored
from seedvision.core.text import Lang, Text, default_lang
from seedvision.experiments.batch_record import BATCH_FILE, FORMAT, Batch, BatchRun
from seedvision.experiments.batch_sheet import read_jobs
from seedvision.experiments.trial import listed
from seedvision.runs.evidence import Progress
from seedvision.runs.listing import to_csv
from seedvision.workflows.batch_pool import carry_out_all, core_count
from seedvision.workflows.batch_worker import Order

RESULTS_FILE = "results.csv"
_MOST_WORKERS = 256


def batch(
    plan: str | Path,
    *,
    out: str | Path,
    workers: int | None = None,
    overwrite: bool = False,
    lang: Lang | None = None,
    progress: Progress | None = None,
    **options: Unpack[Options],
) -> Batch:
    """Measure each line of the sheet `plan` into a run folder inside `out`, on every core.

    `options` are those of `measure`, for lines that do not give their own. Called again, it keeps the runs whose
    input and options are unchanged. A line that cannot be measured raises nothing: it has the status "failed".
    `overwrite` lets it replace another sheet's batch, or a changed run that has corrections made by hand.
    `progress` is called with the runs done and their total.
    """
    plan, folder = Path(plan), Path(out).absolute()
    if workers is not None and not 1 <= workers <= _MOST_WORKERS:
        raise InputError(f"--workers must be from 1 to {_MOST_WORKERS}.", f"--workers 须在 1 至 {_MOST_WORKERS} 之间。")
    earlier = _earlier(folder, plan, overwrite=overwrite)
    jobs, warnings = read_jobs(plan, options, earlier)
    fingerprints = {run.name: run.fingerprint for run in earlier}
    runs = {job.run.name: job.run.model_copy(update={"fingerprint": fingerprints.get(job.run.name)}) for job in jobs}
    factors = tuple(dict.fromkeys(name for run in runs.values() for name in run.tags))
    record = Batch(sheet=plan.name, factors=factors, runs=(), warnings=warnings, folder=Path(out))

    def finished(run: BatchRun) -> None:
        # Files are named as the sheet names them.
        error = run.error and Text(*(words.replace(f"{plan.parent.absolute()}{os.sep}", "") for words in run.error))
        runs[run.name] = run.model_copy(update={"error": error})
        _save(folder, record, runs)
        if progress:
            progress(sum(each.status != "waiting" for each in runs.values()), len(runs))

    _save(folder, record, runs)
    speak = lang or default_lang()
    orders = [Order(job._replace(run=runs[job.run.name]), folder / job.run.name, speak, overwrite) for job in jobs]
    try:
        carry_out_all(orders, min(workers or core_count(), len(orders)), finished)
    finally:
        for leftover in folder.glob(".*.partial"):  # of a worker that was ended
            shutil.rmtree(leftover, ignore_errors=True)
        record = _save(folder, record, runs)
        unwritten = _write_results(folder, record)
    closing = (*warnings, *_unfinished(record.runs), *unwritten)
    return _save(folder, record.model_copy(update={"warnings": closing}), runs)


def _earlier(folder: Path, plan: Path, *, overwrite: bool) -> tuple[BatchRun, ...]:
    if not (folder / BATCH_FILE).is_file():
        if folder.is_file() or any(folder.glob("[!.]*")):
            raise InputError(
                f"{folder} holds other files. Give --out a new or empty folder, or that of an earlier batch.",
                f"{folder} 中已有其他文件。请为 --out 指定新的或空的文件夹，或此前批处理的文件夹。",
            )
        return ()
    record = load_stored(folder / BATCH_FILE, Batch, FORMAT)
    if record.sheet != plan.name and not overwrite:
        raise InputError(
            f"{folder} holds the batch of {record.sheet}. Choose another --out, or add --overwrite: "
            "runs that are the same in both sheets are then kept.",
            f"{folder} 中是 {record.sheet} 的批处理结果。请用 --out 另选文件夹，或加上 --overwrite（两表中相同的试验将保留）。",
        )
    return record.runs


def _save(folder: Path, record: Batch, runs: Mapping[str, BatchRun]) -> Batch:
    record = record.model_copy(update={"runs": tuple(runs.values())})
    write_atomic(folder / BATCH_FILE, record.model_dump_json(indent=1))
    return record


def _write_results(folder: Path, record: Batch) -> list[Notice]:
    """Excel may hold the file open, which is no reason to fail a finished batch."""
    try:
        write_atomic(folder / RESULTS_FILE, to_csv(*record.listing()))
    except InputError as error:
        en, zh = error.text
        return [notice("results_not_written", f"{en} Then run the batch again.", f"{zh}然后请重新运行批处理。")]
    return []


def _unfinished(runs: Sequence[BatchRun]) -> list[Notice]:
    failed = [run.name for run in runs if not run.is_done]
    en = f"{len(failed)} of {len(runs)} runs failed: {listed(failed).en}. Put them right and run the batch again."
    zh = f"{len(runs)} 次试验中有 {len(failed)} 次失败：{listed(failed).zh}。请更正后重新运行批处理。"
    return [notice("batch_unfinished", en, zh)] if failed else []
