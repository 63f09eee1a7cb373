"""Judging a whole test from its record."""

import hashlib
import os
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path

from seedvision.core.errors import InputError
from seedvision.core.files import atomic_folder, file_error, read_bytes, refuse_existing, write_atomic
from seedvision.core.text import Lang, default_lang
from seedvision.core.toml import parse_toml
from seedvision.runs.folder import load_findings, load_run, run_folder
from seedvision.standards.catalogue import builtin_id, own_copy
from seedvision.standards.evaluation import Evaluation, RunReference, SourceFile
from seedvision.standards.fields import crop_name
from seedvision.standards.form import record_form
from seedvision.standards.records.assess import assess_record
from seedvision.standards.records.blank import blank_record
from seedvision.standards.records.pooling import LoadedRun
from seedvision.standards.records.record import parse_record, record_text
from seedvision.standards.toml_table import at

EVALUATION_FILE = "evaluation.json"
RECORD_FILE = "record.toml"


def evaluate(
    record: str | Path | Mapping[str, object],
    *,
    base: str | Path | None = None,
    out: str | Path | None = None,
    formats: str | Iterable[str] = ("html",),
    lang: Lang | None = None,
    overwrite: bool = False,
) -> Evaluation:
    """Judge a test record: a TOML file, or the same keys as a dict.

    Paths in the record start from `base`, by default the record's own folder. With `out`, that folder gets
    evaluation.json, a copy of the record, and the report in each of `formats`.
    """
    if isinstance(record, Mapping):
        start = Path(base or "")
        evaluation = _assess(record, start, "test")
        content = record_text(record).encode(errors="replace")
    else:
        path = Path(record)
        start, content = Path(base or path.parent), read_bytes(path)
        source = SourceFile(name=path.name, sha256=hashlib.sha256(content).hexdigest())
        with at(str(path)):
            evaluation = _assess(parse_toml(content), start, path.stem, source)
    if out is not None:
        from seedvision.report.evaluation import write_evaluation_report

        _refuse_inputs_inside(Path(out), start, evaluation)
        with atomic_folder(Path(out), marker=EVALUATION_FILE, overwrite=overwrite) as folder:
            write_atomic(folder / EVALUATION_FILE, evaluation.model_dump_json(indent=1))
            write_atomic(folder / RECORD_FILE, content)
            write_evaluation_report(evaluation, folder, formats, lang or default_lang())
    return evaluation


def save_record(
    record: Mapping[str, object], path: str | Path, *, base: str | Path | None = None, overwrite: bool = False
) -> None:
    """Check a record's keys and values, and write it as TOML. Its runs are not opened."""
    path = Path(path)
    parse_record(record, Path(base or path.parent))
    refuse_existing(path, overwrite=overwrite)
    write_atomic(path, record_text(record))


def write_blank_record(
    standard: str,
    path: str | Path,
    *,
    mode: str | None = None,
    crops: Iterable[str] = (),
    lang: Lang | None = None,
    overwrite: bool = False,
) -> None:
    """Write a commented record to fill in. With no `crops`, it is for those that the standard tests together."""
    path, form = Path(path), record_form(standard, mode)
    names = list(dict.fromkeys(map(crop_name, crops))) or form.crops
    refuse_existing(path, overwrite=overwrite)
    write_atomic(
        path, blank_record(form, builtin_id(standard) or _seen_from(path, standard), lang or default_lang(), names)
    )


def _seen_from(record: Path, target: str) -> str:
    """A path as the record must write it: from its own folder, unless it lies on another drive."""
    try:
        return Path(os.path.relpath(Path(target).resolve(), record.resolve().parent)).as_posix()
    except ValueError:
        return Path(target).resolve().as_posix()


def write_own_limits(standard: str, path: str | Path, *, overwrite: bool = False) -> None:
    """Write a copy of a built-in standard's limits file to start one's own from."""
    text = own_copy(standard)
    refuse_existing(Path(path), overwrite=overwrite)
    write_atomic(Path(path), text)


def _assess(document: Mapping[str, object], base: Path, name: str, source: SourceFile | None = None) -> Evaluation:
    return assess_record(parse_record(document, base), partial(_load_run, base), name, source)


def _refuse_inputs_inside(out: Path, start: Path, evaluation: Evaluation) -> None:
    """The report's folder is replaced whole, so nothing that the test rests on may lie in it."""
    inputs = [start, *(start / run.path for machine in evaluation.machines for run in machine.runs)]
    if any(path.resolve().is_relative_to(out.resolve()) for path in inputs):
        raise InputError(
            f"{out} holds the record or its runs. Give --out a folder of its own.",
            f"{out} 中存有试验记录或其测量结果。请为 --out 另选一个文件夹。",
        )


def _load_run(base: Path, path: str) -> LoadedRun:
    try:
        folder = run_folder(base / path)
    except OSError as error:
        raise file_error(error, path) from error
    result = load_run(folder).result
    is_hill = result.settings.mode == "hill"
    reference = RunReference(
        name=result.name,
        path=path,
        crops=tuple(crop.crop for crop in result.crops if crop.crop),
        kind=result.acquisition.kind,
        subject=result.acquisition.subject,
        rows=len(result.rows),
        seed_count=result.overall.seed_count,
        corrections=sum(result.corrections.model_dump().values()),
        inputs=tuple(SourceFile(name=source.name, sha256=source.sha256) for source in result.inputs),
    )
    return LoadedRun(
        reference=reference,
        identity=str(folder.resolve()),
        settings=result.settings,
        rows=result.rows,
        hill_counts=load_findings(folder).survey.seed_map.hill_counts if is_hill else (),
        hill_centres=result.hill_centres,
        strip_gap_mm=result.strip_gap_mm,
        warnings=result.warnings,
    )
