"""`seedvision simulate`."""

from pathlib import Path
from typing import Annotated

import typer

from seedvision.cli import flags
from seedvision.cli.common import command, output, progress_bar
from seedvision.cli.flags import flag
from seedvision.core.text import Text


def register(app: typer.Typer) -> None:
    app.command("simulate")(simulate)


_METER, _BELT, _CAMERA = "Sowing", "Belt", "Camera"


@command
def simulate(
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="A video (.mp4), a photo (.jpg) or a table (.csv) to write.")
    ],
    seed: Annotated[str | None, flag(_METER, "NAME", "A seed preset (maize).")] = None,
    colour: Annotated[str | None, flag(_METER, "NAME", "A treatment's colour, such as pink, red or blue.")] = None,
    target: Annotated[str | None, flag(_METER, "LENGTH", "Spacing (250mm); drilled, the mean gap (20mm).")] = None,
    mode: flags.Mode = None,
    per_hill: flags.PerHill = None,
    drops: Annotated[int | None, flag(_METER, "N", "Cells that pass the outlet, in each row (100).")] = None,
    rows: Annotated[int | None, flag(_METER, "N", "Rows on the belt (1).")] = None,
    cells: Annotated[int | None, flag(_METER, "N", "Cells in the disc (26).")] = None,
    miss_pct: Annotated[float | None, flag(_METER, "PERCENT", "Drops with no seed (3).")] = None,
    double_pct: Annotated[float | None, flag(_METER, "PERCENT", "Drops with two seeds (3).")] = None,
    bad_cell: Annotated[int | None, flag(_METER, "N", "A cell that misses half the time.")] = None,
    eccentricity_pct: Annotated[float | None, flag(_METER, "PERCENT", "Swing of the spacing, once a turn.")] = None,
    belt_speed: Annotated[str | None, flag(_BELT, "SPEED", "7.2km/h if not given.")] = None,
    belt: Annotated[str | None, flag(_BELT, "KIND", "rubber, sand or plain; light-rubber and so on.")] = None,
    direction_deg: Annotated[float | None, flag(_BELT, "ANGLE", "0 moves right and 90 down (180).")] = None,
    size: Annotated[str | None, flag(_CAMERA, "WxH", "Picture size in pixels (960x320).")] = None,
    scale: Annotated[str | None, flag(_CAMERA, "SPEC", "0.5mm/px if not given.")] = None,
    fps: Annotated[float | None, flag(_CAMERA, "N", "Frames a second (50).")] = None,
    exposure: Annotated[str | None, flag(_CAMERA, "TIME", "Exposure, which sets motion blur (0.5ms).")] = None,
    lost_pct: Annotated[float | None, flag(_CAMERA, "PERCENT", "Frames lost (0).")] = None,
    noise: Annotated[float | None, flag(_CAMERA, "N", "Sensor noise in grey levels (1.5).")] = None,
    random_seed: Annotated[int, typer.Option(metavar="N", help="Another number gives another run.")] = 0,
    overwrite: flags.Overwrite = False,
) -> None:
    """Render a bench run whose every seed position is known."""
    arguments = dict(locals())
    from seedvision.workflows.simulate import simulate as run_simulation

    with progress_bar(Text("Rendering", "正在渲染")) as progress:
        made = run_simulation(progress=progress, **arguments)
    if output().json:
        output().emit(made)
        return
    output().say(Text(f"Wrote {made.file}, with {made.seeds} seeds.", f"已生成 {made.file}，共 {made.seeds} 粒种子。"))
    if made.truth != made.file:
        output().say(Text(f"True positions: {made.truth}", f"真实位置：{made.truth}"))
    typed = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in made.options.items())
    line = f'seedvision {"analyze" if made.truth == made.file else "measure"} "{made.file}" {typed}'
    output().say(Text(f"Try: {line}", f"可运行：{line}"))
