"""`seedvision evaluate`."""

from pathlib import Path
from typing import Annotated

import typer

from seedvision.cli import flags
from seedvision.cli.common import command, output
from seedvision.cli.finish import ITEM_FAILED, default_folder
from seedvision.core.text import Text


def register(app: typer.Typer) -> None:
    app.command("evaluate")(evaluate)


@command
def evaluate(
    record: Annotated[
        Path,
        typer.Argument(
            metavar="RECORD.toml", help="A test record. `seedvision standards ID --record FILE` writes a blank one."
        ),
    ],
    strict: flags.Strict = False,
    out: flags.Out = None,
    overwrite: flags.Overwrite = False,
    formats: flags.Formats = None,
) -> None:
    """Judge a whole test against its standard: runs, items measured by hand, and conditions."""
    from seedvision.report.save import parse_formats
    from seedvision.workflows.evaluate import evaluate as judge_record

    speak = output()
    wanted = parse_formats("html" if formats is None else formats)
    if formats and out is None:
        out = default_folder(record.stem)
    evaluation = judge_record(record, out=out, formats=wanted, lang=speak.lang, overwrite=overwrite)
    reports = [out.resolve() / f"report.{name}" for name in wanted] if out else []
    if speak.json:
        speak.emit(evaluation, folder=out, reports=reports)
        speak.warn(evaluation.warnings)
    else:
        from seedvision.cli.show import show_evaluation

        show_evaluation(evaluation, speak.lang)
        speak.warn(evaluation.warnings)
        for report in reports:
            speak.say(Text(f"Report: {report}", f"报告：{report}"))
        if not reports:
            speak.say(Text("Add --out FOLDER to write a report.", "加上 --out 文件夹 可生成报告。"))
    if strict and evaluation.failed:
        raise typer.Exit(ITEM_FAILED)
