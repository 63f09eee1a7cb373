"""`seedvision cameras` and `seedvision recover`."""

from pathlib import Path
from typing import Annotated

import typer

from seedvision.cli import flags
from seedvision.cli.common import command, output, progress_bar
from seedvision.cli.finish import finish_run
from seedvision.core.text import Text


def register(app: typer.Typer) -> None:
    app.command("cameras")(cameras)
    app.command("recover")(recover)


@command
def cameras() -> None:
    """List the USB and industrial cameras that can be used."""
    from seedvision.capture.cameras.genicam import what_is_missing
    from seedvision.workflows.live import list_cameras

    found, out = list_cameras(), output()
    if out.json:
        out.emit({"cameras": [camera._asdict() for camera in found]})
        return
    for camera in found:
        out.say(f"{camera.id:<12}{camera.name}")
    if not found:
        out.say(
            Text(
                "No camera was found. Check its cable, and close any program that uses it. "
                "A network camera is not listed: give its address (rtsp://…) to measure.",
                "未找到相机。请检查连线，并关闭正在使用相机的程序。网络相机不会列出，请直接把地址（rtsp://…）交给 measure。",
            )
        )
        if missing := what_is_missing():
            out.say(missing.text)


@command
def recover(
    recording: Annotated[Path, typer.Argument(metavar="RECORDING", help="The .mkv file that a live run left.")],
    out: flags.Out = None,
    overwrite: flags.Overwrite = False,
    formats: flags.Formats = None,
) -> None:
    """Finish a live run that was cut off, from its recording and with the options it was started with."""
    from seedvision.report.save import parse_formats
    from seedvision.workflows.recover import recover as run_recovery

    wanted = parse_formats(formats or "html")
    with progress_bar(Text("Measuring", "正在测量")) as progress:
        run = run_recovery(recording, out=out, overwrite=overwrite, lang=output().lang, progress=progress)
    finish_run(run, wanted)
