"""`seedvision measure` on a live camera, and the flags that set a camera up."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seedvision.cli.common import output
from seedvision.cli.flags import flag
from seedvision.core.text import Text

if TYPE_CHECKING:
    from seedvision.runs.run import Run
    from seedvision.workflows.live import LiveSession, LiveStatus

_REFRESH_S = 0.2
_LIVE = "Live camera"


Seeds = Annotated[
    int | None,
    flag(_LIVE, "N", "Stop once this many seeds are counted, in all rows together. Those already filmed are kept too."),
]
Duration = Annotated[str | None, flag(_LIVE, "TIME", "Stop after this long, such as 30s.")]
Size = Annotated[str | None, flag(_LIVE, "WxH", "The camera's picture size, such as 1280x720.")]
Fps = Annotated[float | None, flag(_LIVE, "N", "The camera's frames a second.")]
Exposure = Annotated[str | None, flag(_LIVE, "TIME", "The camera's exposure, such as 1ms.")]


def run_live(
    camera: str,
    *,
    out: Path | None,
    size: str | None,
    fps: float | None,
    exposure: str | None,
    options: dict[str, Any],
    **run: Any,
) -> "Run":
    """Measure until a limit in `run` is reached, the camera goes away, or Ctrl-C is pressed."""
    from seedvision.cli.finish import default_folder
    from seedvision.workflows.live import LiveSession

    with LiveSession(camera, size=size, fps=fps, exposure=exposure, preview=False) as session:
        output().warn(session.warnings)
        session.start(
            out or default_folder(options.get("name") or time.strftime("live-%Y%m%d-%H%M%S")), **run, **options
        )
        try:
            _follow(session)
        except KeyboardInterrupt:
            _tell(Text("Finishing the run…", "正在结束本次测量……"))
        return session.stop()


def _follow(session: "LiveSession") -> None:
    from rich.console import Console
    from rich.live import Live

    recording = session.status().recording
    _tell(Text(f"Recording to {recording}. Ctrl-C ends the run.", f"正在录制到 {recording}。按 Ctrl-C 结束测量。"))
    with Live(console=Console(stderr=True, markup=False), transient=True, auto_refresh=False) as line:
        while not session.wait(_REFRESH_S):
            line.update(status_line(session.status()).to(output().lang), refresh=True)


def status_line(status: "LiveStatus") -> Text:
    parts = [Text(f"{status.elapsed_s:.0f} s   {status.seeds} seeds", f"{status.elapsed_s:.0f} s   {status.seeds} 粒")]
    if status.figures and (indices := status.figures.indices):
        for name, share in (
            (Text("qualified", "合格"), indices.qualified_pct),
            (Text("multiple", "重播"), indices.multiple_pct),
            (Text("miss", "漏播"), indices.miss_pct),
        ):
            if share is not None:
                parts.append(Text(f"{name.en} {share:.1f}%", f"{name.zh} {share:.1f}%"))
    parts.append(Text(f"lost frames {status.lost_frames}", f"丢帧 {status.lost_frames}"))
    return Text(*("   ".join(words) for words in zip(*parts, strict=True)))


def _tell(text: Text) -> None:
    typer.echo(text.to(output().lang), err=True)
