"""`seedvision measure`."""

from pathlib import Path
from typing import Annotated

import typer

from seedvision.cli import flags
from seedvision.cli.common import command, output, progress_bar, run_options
from seedvision.cli.finish import check_strict, default_folder, finish_run
from seedvision.core.text import Text


def register(app: typer.Typer) -> None:
    app.command("measure")(measure)


@command
def measure(
    inputs: Annotated[
        list[str],
        typer.Argument(metavar="INPUT...", help="A video, photos, a folder of photos, camera:0 or a stream URL."),
    ],
    target: flags.Target = None,
    seed: flags.Seed = None,
    scale: flags.Scale = None,
    calibration: flags.Calibration = None,
    camera_height: flags.CameraHeight = None,
    camera: flags.Camera = None,
    seed_size: flags.SeedSize = None,
    example: flags.Example = None,
    rows: flags.Rows = None,
    start: flags.Start = None,
    end: flags.End = None,
    region: flags.Region = None,
    encoder: flags.Encoder = None,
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
    strict: flags.Strict = False,
    out: flags.Out = None,
    overwrite: flags.Overwrite = False,
    formats: flags.Formats = None,
    name: flags.Name = None,
    tag: flags.Tag = None,
    info: flags.Info = None,
    debug: flags.Debug = False,
) -> None:
    """Find the seeds in a video or photos, and give the indices with a report."""
    options = run_options(locals())
    from seedvision.report.save import parse_formats
    from seedvision.workflows.measure import measure as run_measurement

    check_strict(strict, standard)
    wanted = parse_formats(formats or "html")
    out = out or default_folder(name or Path(inputs[0]).stem)
    with progress_bar(Text("Measuring", "正在测量")) as progress:
        run = run_measurement(
            inputs, out=out, overwrite=overwrite, lang=output().lang, debug=debug, progress=progress, **options
        )
    finish_run(run, wanted, strict=strict)
