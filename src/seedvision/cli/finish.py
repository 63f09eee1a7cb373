"""How `measure`, `analyze` and `demo` end: further reports, the result, and the exit code."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from seedvision.cli.common import output
from seedvision.core.errors import InputError
from seedvision.core.text import Text

if TYPE_CHECKING:
    from seedvision.runs.run import Run

RUNS_FOLDER = Path("seedvision-runs")
ITEM_FAILED = 1


def default_folder(name: str) -> Path:
    from seedvision.core.files import free_name

    return free_name(
        RUNS_FOLDER / ("".join(c if c.isalnum() or c in " -_()" else "-" for c in name).strip("- ") or "run")
    )


def check_strict(strict: bool, standard: str | None) -> None:
    if strict and not standard:
        raise InputError("--strict needs a --standard to judge by.", "--strict 需与 --standard 一起使用。")


def finish_run(run: "Run", formats: tuple[str, ...] = ("html",), *, strict: bool = False) -> None:
    out = output()
    reports = [run.folder / "report.html"] if run.folder else []
    if run.folder and (more := tuple(name for name in formats if name != "html")):
        from seedvision.report.run import write_run_report

        reports += write_run_report(run, run.folder, more, out.lang)
    if out.json:
        out.emit(run.result, folder=run.folder, reports=reports)
    else:
        from seedvision.cli.show import show_run

        show_run(run, out.lang)
    out.warn(run.result.warnings)
    say_reports(reports)
    if strict and run.result.verdict and run.result.verdict.result == "fail":
        raise typer.Exit(ITEM_FAILED)


def say_reports(reports: Sequence[Path]) -> None:
    out = output()
    if out.json:
        return
    for report in reports:
        out.say(Text(f"Report: {report.resolve()}", f"报告：{report.resolve()}"))
    if not reports:
        out.say(Text("Add --out FOLDER to save this with a report.", "加上 --out 文件夹 可保存结果并生成报告。"))
