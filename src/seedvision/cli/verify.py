"""`seedvision verify`."""

from pathlib import Path
from typing import Annotated

import typer

from seedvision.cli import flags
from seedvision.cli.common import command, output, run_options
from seedvision.cli.finish import default_folder, say_reports


def register(app: typer.Typer) -> None:
    app.command("verify")(verify)


@command
def verify(
    run: Annotated[Path, typer.Argument(metavar="RUN", help="A run folder.")],
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="Tape readings or spacings of the same seeds.")],
    unit: flags.Unit = None,
    values: flags.Values = None,
    column: flags.Column = None,
    sheet: flags.Sheet = None,
    encoding: flags.Encoding = None,
    out: flags.Out = None,
    overwrite: flags.Overwrite = False,
    formats: flags.Formats = None,
) -> None:
    """Prove a camera run against a tape: bias, RMSE, limits of agreement and the seeds that only one has."""
    options = run_options(locals())
    from seedvision.cli.show import show_table
    from seedvision.report.save import parse_formats
    from seedvision.report.verification import comparison_tables, summary_table
    from seedvision.workflows.verify import verify as run_verification

    speak, wanted = output(), parse_formats(formats or "html")
    if formats and out is None:
        out = default_folder(f"{run.resolve().name}-verified")
    found = run_verification(run, table, out=out, formats=wanted, overwrite=overwrite, lang=speak.lang, **options)
    reports = [out / f"report.{name}" for name in wanted] if out else []
    if speak.json:
        speak.emit(found, folder=out, reports=reports)
    else:
        for shown in (summary_table(found), *comparison_tables(found)):
            show_table(shown, speak.lang)
    speak.warn(found.warnings)
    say_reports(reports)
