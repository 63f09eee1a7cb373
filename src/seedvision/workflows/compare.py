"""Runs or a table of results in, their statistics out."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import cast, get_args

import pandas as pd

from seedvision.core.errors import InputError, unknown_name
from seedvision.core.files import atomic_folder, sha256_of, write_atomic
from seedvision.core.text import Lang, Text, default_lang
from seedvision.core.version import __version__
from seedvision.core.wildcards import expand_wildcards
from seedvision.experiments.analysis import Choices, analyse
from seedvision.experiments.batch_record import BATCH_FILE, Batch
from seedvision.experiments.comparison import COMPARISON_FILE, Comparison, Goal, Source, Test
from seedvision.experiments.responses import run_response
from seedvision.experiments.results_table import read_results, trial_of_sheet, with_its_unit
from seedvision.experiments.trial import Trial
from seedvision.report.save import parse_formats
from seedvision.runs.findings import now
from seedvision.runs.run import RESULT_FILE, Run
from seedvision.runs.trial import gather_runs, trial_of_runs
from seedvision.tables.grid import Exact, Line
from seedvision.tables.sheet import Sheet

_ALPHAS = (0.0001, 0.5)


def compare(
    inputs: str | Path | Batch | pd.DataFrame | Sequence[str | Path | Run],
    *,
    responses: str | Sequence[str] | None = None,
    factors: str | Sequence[str] | None = None,
    block: str | None = None,
    test: Test = "tukey",
    alpha: float = 0.05,
    arcsine: bool = False,
    surface: bool = False,
    goals: Mapping[str, Goal] | None = None,
    crop: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    name: str | None = None,
    out: str | Path | None = None,
    formats: str | Sequence[str] = ("html",),
    overwrite: bool = False,
    lang: Lang | None = None,
) -> Comparison:
    """Compare runs, a batch or its folder, or a table with a line for each run.

    For runs, `responses` default to their indices and `factors` to the tags and speeds that vary; `factors=[]` compares them by
    name. `goals` say which responses are better at their "max" or "min", where their names do not.
    `out` gets comparison.json, the reports and the figures.
    """
    wanted, measured, grouped = parse_formats(formats), _names(responses) or [], _names(factors)
    given = [] if isinstance(inputs, pd.DataFrame) else _expanded(inputs)
    paths = [each for each in given if isinstance(each, Path)]
    if isinstance(inputs, pd.DataFrame):
        trial = trial_of_sheet(_sheet_of(inputs), measured, grouped or [], block)
    elif table := _table_among(given):
        columns = [*measured, *(grouped or []), *([block] if block else [])]
        trial = trial_of_sheet(read_results(table, columns, encoding, sheet), measured, grouped or [], block)
        trial = replace(trial, name=table.stem, inputs=(Source(name=table.name, sha256=sha256_of(table)),))
    else:
        entries, warnings = gather_runs(given)
        trial = trial_of_runs(entries, measured, (grouped, block), crop)
        own_name = _folder_name(paths[0]) if len(given) == 1 else " × ".join(trial.factors)
        trial = replace(trial, name=own_name, warnings=(*warnings, *trial.warnings))
    choices = Choices(_test(test), _alpha(alpha), arcsine, surface, _goals(goals or {}, trial))
    comparison = _comparison(replace(trial, name=name or trial.name), choices)
    if out is not None:
        from seedvision.report.comparison.document import write_comparison_report

        with atomic_folder(Path(out), marker=COMPARISON_FILE, overwrite=overwrite, keep=paths) as folder:
            write_atomic(folder / COMPARISON_FILE, comparison.model_dump_json(indent=1))
            write_comparison_report(comparison, folder, wanted, lang or default_lang())
    return comparison


def _comparison(trial: Trial, choices: Choices) -> Comparison:
    outcome = analyse(trial, choices)
    return Comparison(
        version=__version__,
        name=trial.name,
        created=now(),
        analysis=outcome.analysis,
        method=trial.method,
        test=choices.test,
        alpha=choices.alpha,
        factors=trial.factors,
        block=trial.block,
        balanced=trial.balanced,
        responses=outcome.responses,
        optimum=outcome.optimum,
        observations=trial.observations,
        inputs=trial.inputs,
        warnings=(*trial.warnings, *outcome.warnings),
    )


def _names(names: str | Sequence[str] | None) -> list[str] | None:
    return None if names is None else [names] if isinstance(names, str) else list(names)


def _expanded(inputs: str | Path | Batch | Sequence[str | Path | Run]) -> list[Run | Path]:
    if isinstance(inputs, Batch):
        return [inputs.folder]
    given = [inputs] if isinstance(inputs, str | PathLike | Run) else list(inputs)
    runs = [each for each in given if isinstance(each, Run)]
    paths = [each for each in given if not isinstance(each, Run)]
    return [*runs, *(expand_wildcards(paths) if paths or not runs else [])]


def _folder_name(path: Path) -> str:
    return (path.resolve().parent if path.is_file() else path.resolve()).name


def _table_among(given: Sequence[Run | Path]) -> Path | None:
    tables = [p for p in given if isinstance(p, Path) and p.is_file() and p.name not in (RESULT_FILE, BATCH_FILE)]
    if tables and len(given) > 1:
        raise InputError(
            f"{tables[0]} is a file. Give one table of results, or only run folders, or the folder of a batch.",
            f"{tables[0]} 是文件。请只给出一个结果表格，或只给出测量结果文件夹，或给出批处理文件夹。",
        )
    return tables[0] if tables else None


def _sheet_of(frame: pd.DataFrame) -> Sheet:
    def cell(value: object) -> str:
        return Exact(f"{value:.15g}") if isinstance(value, int | float) else str(value)

    filled = frame.astype(object).where(frame.notna(), "")
    lines = tuple(Line(n, tuple(map(cell, row))) for n, row in enumerate(filled.itertuples(index=False), 1))
    return Sheet("DataFrame", (), tuple(map(str, frame.columns)), lines, None, ())


def _test(name: str) -> Test:
    if name.lower() not in get_args(Test):
        raise unknown_name(Text("test", "多重比较方法"), name, get_args(Test))
    return cast(Test, name.lower())


def _alpha(alpha: float) -> float:
    low, high = _ALPHAS
    if not low <= alpha <= high:
        raise InputError(
            f"--alpha must be from {low} to {high}, such as 0.05.", f"--alpha 须在 {low} 至 {high} 之间，如 0.05。"
        )
    return alpha


def _goals(goals: Mapping[str, Goal], trial: Trial) -> dict[str, Goal]:
    named = {with_its_unit(name, trial.responses): goal for name, goal in goals.items()}
    found = {name if name in trial.responses else run_response(name): goal for name, goal in named.items()}
    for name, goal in found.items():
        if name not in trial.responses:
            raise unknown_name(Text("response", "指标"), name, trial.responses).within("--goal")
        if goal not in get_args(Goal):
            raise InputError(
                f"'{name}={goal}' should be NAME=max or NAME=min.", f"“{name}={goal}”应写成 名称=max 或 名称=min。"
            ).within("--goal")
    return found
