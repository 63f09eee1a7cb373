"""`seedvision analyze`."""

from pathlib import Path
from typing import Annotated

import typer

from seedvision.cli import flags
from seedvision.cli.common import command, output, run_options
from seedvision.cli.finish import check_strict, default_folder, finish_run


def register(app: typer.Typer) -> None:
    app.command("analyze")(analyze)


@command
def analyze(
    inputs: Annotated[
        list[str], typer.Argument(metavar="TABLE|RUN...", help="CSV, TSV or XLSX files, or run folders.")
    ],
    target: flags.Target = None,
    seed: flags.Seed = None,
    mode: flags.Mode = None,
    method: flags.Method = None,
    per_hill: flags.PerHill = None,
    hill_gap: flags.HillGap = None,
    hill_tolerance: flags.HillTolerance = None,
    layout: flags.Layout = None,
    row_width: flags.RowWidth = None,
    row_length: flags.RowLength = None,
    cells: flags.Cells = None,
    rpm: flags.Rpm = None,
    belt_speed: flags.BeltSpeed = None,
    standard: flags.Standard = None,
    crop: flags.Crop = None,
    machine_rows: flags.MachineRows = None,
    strict: flags.Strict = False,
    unit: flags.Unit = None,
    values: flags.Values = None,
    column: flags.Column = None,
    sheet: flags.Sheet = None,
    encoding: flags.Encoding = None,
    out: flags.Out = None,
    overwrite: flags.Overwrite = False,
    formats: flags.Formats = None,
    name: flags.Name = None,
    tag: flags.Tag = None,
    info: flags.Info = None,
) -> None:
    """Indices from typed-in spacings or tape readings, or from saved runs under other options."""
    options = run_options(locals())
    from seedvision.report.save import parse_formats
    from seedvision.workflows.analyze import analyze as run_analysis

    wanted = parse_formats(formats or "html")
    if formats and out is None:
        out = default_folder(name or Path(inputs[0]).stem)
    run = run_analysis(inputs, out=out, overwrite=overwrite, lang=output().lang, **options)
    check_strict(strict, run.result.settings.standard)
    finish_run(run, wanted, strict=strict)
