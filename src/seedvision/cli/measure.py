"""`seedvision measure`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from seedvision.cli import flags, live
from seedvision.cli.common import command, output, progress_bar, run_options
from seedvision.cli.finish import check_strict, default_folder, finish_run
from seedvision.core.errors import InputError
from seedvision.core.text import Text


def register(app: typer.Typer) -> None:
    app.command("measure")(measure)


@command
def measure(
    ctx: typer.Context,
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
    seeds: live.Seeds = None,
    duration: live.Duration = None,
    size: live.Size = None,
    fps: live.Fps = None,
    exposure: live.Exposure = None,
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
    from seedvision.capture.live import is_live
    from seedvision.report.save import parse_formats
    from seedvision.workflows.measure import measure as run_measurement

    check_strict(strict, standard)
    wanted = parse_formats(formats or "html")
    saving: dict[str, Any] = {"overwrite": overwrite, "lang": output().lang, "debug": debug}
    if len(inputs) == 1 and is_live(inputs[0]):
        limits = {"seeds": seeds, "duration": duration}
        run = live.run_live(
            inputs[0], out=out, size=size, fps=fps, exposure=exposure, options=options, **limits, **saving
        )
    else:
        _refuse_typed(ctx, "seeds", "duration", "size", "fps", "exposure")
        out = out or default_folder(name or Path(inputs[0]).stem)
        with progress_bar(Text("Measuring", "正在测量")) as progress:
            run = run_measurement(inputs, out=out, progress=progress, **saving, **options)
    finish_run(run, wanted, strict=strict)


def _refuse_typed(ctx: typer.Context, *names: str) -> None:
    """A rig's config file may hold live settings, but one that was typed must not be ignored."""
    for name in names:
        if (source := ctx.get_parameter_source(name)) and source.name == "COMMANDLINE":
            raise InputError(
                f"--{name} is for a live camera. To measure part of a video, use --start and --end.",
                f"--{name} 仅用于实时相机。如只测视频的一部分，请用 --start 和 --end。",
            )
