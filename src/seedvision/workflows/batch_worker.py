"""One process of a batch: it reads a job from stdin, measures it or finds it done, and answers on stdout."""

import hashlib
import json
import os
import pickle
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from seedvision.capture.paths import expand_inputs
from seedvision.core.errors import InputError
from seedvision.core.files import file_error, sha256_of
from seedvision.core.options import FILE_OPTIONS, settings_from
from seedvision.core.text import Lang, Text
from seedvision.core.wildcards import expand_wildcards
from seedvision.experiments.batch_record import BatchRun
from seedvision.experiments.batch_sheet import Job
from seedvision.indicators.engine import headline
from seedvision.runs.folder import CORRECTIONS_FILE, is_run, load_corrections, load_run, run_folder
from seedvision.runs.run import FINDINGS_FILE, Run

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


class Order(NamedTuple):
    job: Job
    folder: Path  # the run's
    lang: Lang
    overwrite: bool


def carry_out(order: Order) -> BatchRun:
    """Never raises: whatever goes wrong with one line is its `error`."""
    try:
        return _finished(order)
    except InputError as error:
        text = error.text
    except OSError as error:
        text = file_error(error).text
    except Exception as error:
        if os.environ.get("SEEDVISION_TRACEBACK"):
            sys.excepthook(type(error), error, error.__traceback__)
        fault = f"{type(error).__name__}: {error}"
        text = Text(f"seedvision stopped on a fault of its own ({fault}).", f"seedvision 自身出错（{fault}）。")
    return order.job.run.model_copy(update={"status": "failed", "error": text})


def _finished(order: Order) -> BatchRun:
    line, path, options = order.job
    paths = expand_wildcards([path])
    pictures = not all(is_run(each) or each.suffix.lower() in _TABLE_SUFFIXES for each in paths)
    made_from = _made_from(expand_inputs(paths) if pictures else _read_files(paths), options, tagged=not pictures)
    saved = _saved(order.folder)
    if saved and _fingerprint(made_from, saved) == line.fingerprint:
        run, status = _retagged(saved, order) if pictures else saved, "kept"
    else:
        _spare_corrections(order, paths)
        run, status = _make(order, pictures=pictures), "measured"
    crops = run.result.crops
    indices = {
        f"{crop.crop}_{key}" if len(crops) > 1 else key: value
        for crop in crops
        for key, value in headline(crop).items()
    }
    found = {"status": status, "indices": indices, "warnings": run.result.warnings}
    method = next((crop.indices.method for crop in crops if crop.indices), None)
    return line.model_copy(update={**found, "method": method, "fingerprint": _fingerprint(made_from, run)})


def _read_files(paths: Sequence[Path]) -> list[Path]:
    """The tables, and of a saved run the files that its result follows from."""
    own = (FINDINGS_FILE, CORRECTIONS_FILE)
    files = [file for path in paths for file in ([run_folder(path) / name for name in own] if is_run(path) else [path])]
    return [file for file in files if file.name != CORRECTIONS_FILE or file.exists()]


def _made_from(files: Sequence[Path], options: dict[str, object], *, tagged: bool) -> str:
    """Contents and not paths or dates, so that a batch can be moved or copied. Pictures are retagged in place."""
    settings = settings_from(options).model_dump(
        mode="json", exclude_defaults=True, exclude=None if tagged else {"tags"}
    )
    settings |= {key: sha256_of(Path(settings[key])) for key in FILE_OPTIONS if Path(settings.get(key, "")).is_file()}
    return json.dumps([settings, *map(sha256_of, files)], sort_keys=True)


def _fingerprint(made_from: str, run: Run) -> str:
    """With the run's date, so that another run put in its folder does not pass for it."""
    return hashlib.sha256(f"{made_from}{run.result.created}".encode()).hexdigest()


def _saved(folder: Path) -> Run | None:
    try:
        return load_run(folder)
    except InputError:
        return None


def _retagged(run: Run, order: Order) -> Run:
    if run.result.settings.tags == order.job.run.tags:
        return run
    from seedvision.report.run import write_run_report
    from seedvision.workflows.review import retag

    run = retag(order.folder, order.job.run.tags)
    write_run_report(run, order.folder, ("html",), order.lang)
    return run


def _spare_corrections(order: Order, inputs: Sequence[Path]) -> None:
    """Those that came with a saved run are not lost, since it still has them."""
    if order.overwrite:
        return
    inherited = [edit for path in inputs if is_run(path) for edit in load_corrections(run_folder(path))]
    if any(edit not in inherited for edit in load_corrections(order.folder)):
        raise InputError(
            "its input or options have changed, and measuring it again would discard the corrections made by hand. "
            "Change them back, or add --overwrite.",
            "其输入文件或选项已改变，重新测量会丢弃人工修正。请改回原样，或加上 --overwrite。",
        ).within(order.folder.name)


def _make(order: Order, *, pictures: bool) -> Run:
    keywords: dict[str, Any] = {**order.job.options, "out": order.folder, "overwrite": True, "lang": order.lang}
    if pictures:
        from seedvision.workflows.measure import measure

        return measure(order.job.path, **keywords)
    from seedvision.workflows.analyze import analyze

    return analyze(order.job.path, **keywords)


def main() -> None:
    # Ctrl-C reaches every process of a terminal. Only the batch acts on it, and ends its workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not get among the answers.
    with suppress(EOFError, BrokenPipeError), answers:
        while True:
            pickle.dump(carry_out(pickle.load(sys.stdin.buffer)), answers)
            answers.flush()


if __name__ == "__main__":
    main()
