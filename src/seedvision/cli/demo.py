"""`seedvision demo`."""

import typer

from seedvision.cli import flags
from seedvision.cli.common import command, output, progress_bar
from seedvision.cli.finish import default_folder, finish_run
from seedvision.core.text import Text


def register(app: typer.Typer) -> None:
    app.command("demo")(demo)


@command
def demo(out: flags.Out = None, overwrite: flags.Overwrite = False, formats: flags.Formats = None) -> None:
    """Measure a rendered sample belt run, through to its report."""
    from seedvision.report.save import parse_formats
    from seedvision.workflows.demo import demo as run_demo

    wanted = parse_formats(formats or "html")
    with progress_bar(Text("Rendering and measuring a sample", "正在生成并测量示例")) as progress:
        run = run_demo(out or default_folder("demo"), overwrite=overwrite, lang=output().lang, progress=progress)
    finish_run(run, wanted)
