"""`seedvision report`."""

from pathlib import Path
from typing import Annotated

import typer

from seedvision.cli import flags
from seedvision.cli.common import command, output
from seedvision.core.text import Text


def register(app: typer.Typer) -> None:
    app.command("report")(report)


@command
def report(
    run: Annotated[Path, typer.Argument(metavar="RUN", help="A folder that `measure`, `analyze` or `evaluate` wrote.")],
    formats: flags.Formats = None,
    out: flags.Out = None,
    overwrite: flags.Overwrite = False,
) -> None:
    """Make a saved run's reports again, as HTML, PDF or XLSX, in English or Chinese."""
    from seedvision.workflows.report import write_report

    speak = output()
    paths = write_report(run, "html" if formats is None else formats, lang=speak.lang, out=out, overwrite=overwrite)
    if speak.json:
        speak.emit({"reports": paths})
        return
    for path in paths:
        speak.say(Text(f"Report: {path.resolve()}", f"报告：{path.resolve()}"))
