"""A sample belt run, from a rendered video to its report."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from seedvision.core.text import Lang, Text, default_lang
from seedvision.runs.evidence import Progress
from seedvision.runs.run import Run
from seedvision.simulation.samples import demo_scene
from seedvision.workflows.measure import measure

NAME = Text("Demo (rendered video)", "演示（仿真视频）")


def demo(
    out: str | Path | None = None,
    *,
    overwrite: bool = False,
    lang: Lang | None = None,
    progress: Progress | None = None,
) -> Run:
    """Render a conveyor video of about 100 maize seeds and measure it. With `out`, save the run and its report."""
    scene = demo_scene()
    with TemporaryDirectory() as scratch:
        video = Path(scratch) / "rendered-maize.mp4"
        scene.write(video)
        options: dict[str, Any] = {**scene.options, "name": NAME.to(lang or default_lang())}
        return measure(video, out=out, overwrite=overwrite, lang=lang, progress=progress, **options)
