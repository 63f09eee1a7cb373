"""`seedvision detect`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seedvision.cli import flags
from seedvision.cli.common import command, output, progress_bar, run_options
from seedvision.core.text import Text

if TYPE_CHECKING:
    from seedvision.detection.photo.listing import DetectedImage


def register(app: typer.Typer) -> None:
    app.command("detect")(detect)


@command
def detect(
    inputs: Annotated[list[str], typer.Argument(metavar="IMAGE...", help="Photos, or a folder of them.")],
    seed: flags.Seed = None,
    seed_size: flags.SeedSize = None,
    example: flags.Example = None,
    scale: flags.Scale = None,
    calibration: flags.Calibration = None,
    out: flags.Out = None,
    overwrite: flags.Overwrite = False,
) -> None:
    """Count and mark the seeds in single photos."""
    options = run_options(locals())
    from seedvision.core.presets import SEEDLING, seed_name
    from seedvision.workflows.detect import detect as run_detection

    with progress_bar(Text("Detecting", "正在识别")) as progress:
        result = run_detection(inputs, out=out, overwrite=overwrite, progress=progress, **options)
    if output().json:
        output().emit(result)
    else:
        for image in result.images:
            output().say(_summary(image, plants=bool(seed and seed_name(seed) == SEEDLING)))
        if out:
            output().say(Text(f"Marked-up pictures and table: {out}", f"标注图和表格：{out}"))
    output().warn(result.warnings)


def _summary(image: "DetectedImage", *, plants: bool) -> Text:
    name, count = Path(image.path).name, len(image.seeds)
    noun = Text("seedling", "株幼苗") if plants else Text("seed", "粒种子")
    en, zh = f"{name}: {count} {noun.en}{'' if count == 1 else 's'}", f"{name}：{count} {noun.zh}"
    if image.mm_per_px is None:
        return Text(en, zh)
    return Text(f"{en}, at {image.mm_per_px:.4g} mm/px", f"{zh}，比例尺 {image.mm_per_px:.4g} mm/px")
