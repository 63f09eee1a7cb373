"""`seedvision compare`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seedvision.cli import flags
from seedvision.cli.common import command, output
from seedvision.cli.finish import default_folder, say_reports
from seedvision.cli.flags import flag
from seedvision.core.text import Lang

if TYPE_CHECKING:
    from seedvision.experiments.comparison import Comparison

_ANALYSIS = "Analysis"


def register(app: typer.Typer) -> None:
    app.command("compare")(compare)


@command
def compare(
    inputs: Annotated[
        list[str], typer.Argument(metavar="TABLE|RUN...", help="Run folders, a batch's folder, or a table of results.")
    ],
    response: Annotated[
        list[str] | None, flag(_ANALYSIS, "NAME", "A column or index. Repeatable. For runs, all indices if not given.")
    ] = None,
    factor: Annotated[
        list[str] | None,
        flag(_ANALYSIS, "NAME", "A column or tag. Repeatable. For runs, the tags that vary if not given."),
    ] = None,
    block: Annotated[str | None, flag(_ANALYSIS, "NAME", "The column or tag that holds the blocks.")] = None,
    test: Annotated[str, flag(_ANALYSIS, "NAME", "tukey (the default), duncan or lsd.")] = "tukey",
    alpha: Annotated[float, flag(_ANALYSIS, "LEVEL", "The level of significance (0.05).")] = 0.05,
    arcsine: Annotated[
        bool, flag(_ANALYSIS, "", "Test the arcsine of the square root of percentages.", "--arcsine")
    ] = False,
    surface: Annotated[
        bool, flag(_ANALYSIS, "", "Fit quadratic surfaces and find the best setting.", "--surface")
    ] = False,
    goal: Annotated[
        list[str] | None, flag(_ANALYSIS, "NAME=max|min", "Whether more or less of a response is better. Repeatable.")
    ] = None,
    crop: Annotated[str | None, flag(_ANALYSIS, "NAME", "The crop to compare, where runs have two.")] = None,
    sheet: flags.Sheet = None,
    encoding: flags.Encoding = None,
    name: Annotated[str | None, flag(_ANALYSIS, "TEXT", "A name for the report.")] = None,
    out: flags.Out = None,
    overwrite: flags.Overwrite = False,
    formats: flags.Formats = None,
) -> None:
    """Compare discs or settings: ANOVA, letters, range analysis and response surfaces."""
    from seedvision.core.units import plain
    from seedvision.report.save import parse_formats
    from seedvision.workflows.compare import compare as run_comparison

    speak, wanted = output(), parse_formats(formats or "html")
    if formats and out is None:
        out = default_folder(f"{name or Path(inputs[0]).resolve().stem}-compared")
    pairs = (each.replace("＝", "=").partition("=") for each in goal or ())
    choices: dict[str, Any] = {"test": test, "goals": {key.strip(): plain(aim).lower() for key, _, aim in pairs}}
    found = run_comparison(
        inputs,
        responses=response,
        factors=factor or None,
        block=block,
        alpha=alpha,
        arcsine=arcsine,
        surface=surface,
        crop=crop,
        sheet=sheet,
        encoding=encoding,
        name=name,
        out=out,
        formats=wanted,
        overwrite=overwrite,
        lang=speak.lang,
        **choices,
    )
    reports = [out / f"report.{ending}" for ending in wanted] if out else []
    if speak.json:
        speak.emit(found, folder=out, reports=reports)
    else:
        _show(found, speak.lang)
    speak.warn(found.warnings)
    say_reports(reports)


def _show(comparison: "Comparison", lang: Lang) -> None:
    from seedvision.cli.show import show_line, show_table
    from seedvision.report.comparison.tables import response_tables
    from seedvision.report.document import Status

    for response in comparison.responses.values():
        for table in response_tables(comparison, response):
            show_table(table, lang)
    for sentence in comparison.conclusions():
        show_line(Status(sentence, "plain"), lang)
