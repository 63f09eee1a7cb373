"""`seedvision check`."""

from typing import Annotated

import typer

from seedvision.cli import flags, live
from seedvision.cli.common import command, output, run_options
from seedvision.cli.finish import ITEM_FAILED
from seedvision.core.text import Text

_STATES = {
    "ok": Text("good   ", "良好   "),
    "warn": Text("weak   ", "欠佳   "),
    "bad": Text("BAD    ", "不可用 "),
    "unknown": Text("unknown", "未知   "),
}


def register(app: typer.Typer) -> None:
    app.command("check")(check)


@command
def check(
    source: Annotated[str, typer.Argument(metavar="INPUT", help="camera:0, a stream URL, or a trial video or photo.")],
    seed: flags.Seed = None,
    belt_speed: flags.BeltSpeed = None,
    scale: flags.Scale = None,
    calibration: flags.Calibration = None,
    seed_size: flags.SeedSize = None,
    region: flags.Region = None,
    size: live.Size = None,
    fps: live.Fps = None,
    exposure: live.Exposure = None,
    strict: Annotated[bool, typer.Option("--strict", metavar="", help="Exit with 1 if an item is bad.")] = False,
) -> None:
    """Check focus, light, blur, detail and overlap before a run. Lay a few seeds on the stopped belt first."""
    options = run_options(locals())
    from seedvision.workflows.check import check_setup

    result, out = check_setup(source, size=size, fps=fps, exposure=exposure, **options), output()
    if out.json:
        out.emit(result, ok=result.ok)
    else:
        for item in result.items:
            reading = Text(": ", "：").to(out.lang) + item.value if item.value else ""
            out.say(f"{_STATES[item.state].to(out.lang)}  {item.title.to(out.lang)}{reading}")
            if item.state != "ok":
                out.say(f"         {item.advice.to(out.lang)}")
    out.warn(result.warnings)
    if strict and not result.ok:
        raise typer.Exit(ITEM_FAILED)
