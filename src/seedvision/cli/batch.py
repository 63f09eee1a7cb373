"""`seedvision batch`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seedvision.cli import flags
from seedvision.cli.common import BAD_INPUT, command, output, progress_bar, run_options
from seedvision.cli.finish import RUNS_FOLDER
from seedvision.cli.flags import flag
from seedvision.core.text import Text

if TYPE_CHECKING:
    from seedvision.experiments.batch_record import Batch


def register(app: typer.Typer) -> None:
    app.command("batch")(batch)


@command
def batch(
    plan: Annotated[
        Path,
        typer.Argument(metavar="SHEET", help="A CSV or XLSX file with a line for each run: input, factors, options."),
    ],
    target: flags.Target = None,
    seed: flags.Seed = None,
    scale: flags.Scale = None,
    calibration: flags.Calibration = None,
    camera_height: flags.CameraHeight = None,
    camera: flags.Camera = None,
    seed_size: flags.SeedSize = None,
    rows: flags.Rows = None,
    start: flags.Start = None,
    end: flags.End = None,
    region: flags.Region = None,
    readout: flags.Readout = None,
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
    unit: flags.Unit = None,
    values: flags.Values = None,
    column: flags.Column = None,
    sheet: flags.Sheet = None,
    encoding: flags.Encoding = None,
    workers: Annotated[
        int | None, flag("Output", "N", "Runs measured at once. One for each core if not given.")
    ] = None,
    out: flags.Out = None,
    overwrite: flags.Overwrite = False,
    tag: flags.Tag = None,
    info: flags.Info = None,
) -> None:
    """Measure every line of a sheet, for `compare`. Run again, it does only what is new or changed."""
    options = run_options(locals())
    from seedvision.workflows.batch import batch as run_batch

    speak, out = output(), out or RUNS_FOLDER / plan.stem
    with progress_bar(Text("Measuring", "正在测量")) as progress:
        done = run_batch(
            plan, out=out, workers=workers, overwrite=overwrite, lang=speak.lang, progress=progress, **options
        )
    if speak.json:
        speak.emit(done, folder=out)
    else:
        _show(done)
    _warn(done)
    if not all(run.is_done for run in done.runs):
        raise typer.Exit(BAD_INPUT)


def _show(done: "Batch") -> None:
    from seedvision.cli.show import show_table
    from seedvision.report.comparison.batch import batch_table

    speak = output()
    show_table(batch_table(done), speak.lang)
    speak.say(
        Text(f"Runs and results.csv: {done.folder.resolve()}", f"测量结果及 results.csv：{done.folder.resolve()}")
    )
    if sum(run.is_done for run in done.runs) > 1:
        line = f'seedvision compare "{done.folder}"'
        speak.say(Text(f"Next: {line}", f"下一步：{line}"))


def _warn(done: "Batch") -> None:
    """The failures come last, where they are seen."""
    from seedvision.core.notice import notice

    own = [
        notice(each.code, f"{run.name}: {each.message}", f"{run.name}：{each.message_zh}")
        for run in done.runs
        for each in run.warnings
    ]
    failures = [
        notice(
            "failed", f"line {run.line}, {run.name}: {run.error.en}", f"第 {run.line} 行（{run.name}）：{run.error.zh}"
        )
        for run in done.runs
        if run.error
    ]
    output().warn([*own, *done.warnings, *failures])
