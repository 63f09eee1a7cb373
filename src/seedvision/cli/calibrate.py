"""`seedvision calibrate lens`, `rig` and `print`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seedvision.cli import flags
from seedvision.cli.common import command, output, progress_bar
from seedvision.core.text import Text

if TYPE_CHECKING:
    from seedvision.calibration.lens import Lens
    from seedvision.calibration.rig import Rig

_BOARD_HELP = "chessboard:9x6:25mm (inner corners, square) or charuco:10x7:25mm:18mm (squares, square, marker)."
Board = Annotated[str, typer.Option(metavar="SPEC", help=_BOARD_HELP, show_default=False)]
OutFile = Annotated[Path | None, typer.Option(metavar="FILE", help="File to write. Without it the fit is only shown.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", metavar="", help="Replace a file of the same name.")]


def register(app: typer.Typer) -> None:
    group = typer.Typer(help="Calibrate a lens or a rig, or print boards and marker cards.")
    group.command("lens")(lens)
    group.command("rig")(rig)
    group.command("print")(print_sheets)
    app.add_typer(group, name="calibrate")


@command
def lens(
    inputs: Annotated[list[str], typer.Argument(metavar="IMAGE...", help="Photos, a folder of them, or one video.")],
    board: Board,
    out: OutFile = None,
    overwrite: Overwrite = False,
) -> None:
    """Measure a lens's distortion from 10 to 20 views of a board, tilted and moved about the picture."""
    from seedvision.workflows.calibrate import calibrate_lens

    with progress_bar(Text("Finding the board", "正在查找标定板")) as progress:
        fitted = calibrate_lens(inputs, board=board, out=out, overwrite=overwrite, progress=progress)
    focal = f"{fitted.camera_matrix[0][0]:.1f} px ± {fitted.focal_error_pct:.1f}%"
    lines = [
        Text(
            f"Views: {fitted.views}, covering {fitted.coverage_pct:.0f}% of the picture",
            f"有效照片：{fitted.views} 张，覆盖画面的 {fitted.coverage_pct:.0f}%",
        ),
        Text(f"Focal length: {focal}", f"焦距：{focal}"),
        Text(f"Misfit of the corners: {fitted.rms_px:.2f} px", f"角点重投影误差：{fitted.rms_px:.2f} px"),
    ]
    _finish(fitted, lines, out)


@command
def rig(
    image: Annotated[str, typer.Argument(metavar="IMAGE", help="A photo or video of the board lying on the belt.")],
    board: Board,
    lens: Annotated[Path | None, typer.Option(metavar="FILE", help="The file from `calibrate lens`.")] = None,
    board_thickness: Annotated[
        str | None, typer.Option(metavar="LENGTH", help="From the belt to the printed face, such as 3mm.")
    ] = None,
    camera_height: flags.CameraHeight = None,
    out: OutFile = None,
    overwrite: Overwrite = False,
) -> None:
    """Measure a fixed camera's scale, tilt and height from one picture of a board on the stopped belt."""
    from seedvision.workflows.calibrate import calibrate_rig

    fitted = calibrate_rig(
        image,
        board=board,
        lens=lens,
        board_thickness=board_thickness,
        camera_height=camera_height,
        out=out,
        overwrite=overwrite,
    )
    misfit = f"{fitted.rms_px:.2f} px, {fitted.rms_mm:.3f} mm"
    lines = [
        Text(f"Scale at the centre: {fitted.mm_per_px:.4f} mm/px", f"画面中心比例尺：{fitted.mm_per_px:.4f} mm/px"),
        Text(f"Tilt: {fitted.tilt_deg:.1f}°", f"相机倾角：{fitted.tilt_deg:.1f}°"),
    ]
    if fitted.camera_mm:
        lines.append(Text(f"Camera height: {fitted.camera_mm[2]:.0f} mm", f"相机高度：{fitted.camera_mm[2]:.0f} mm"))
    _finish(fitted, [*lines, Text(f"Misfit of the corners: {misfit}", f"角点拟合误差：{misfit}")], out)


@command
def print_sheets(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Folder for the PDFs.")] = Path("calibration"),
    board: Annotated[str | None, typer.Option(metavar="SPEC", help=f"Only this board: {_BOARD_HELP}")] = None,
    marker: Annotated[str | None, typer.Option(metavar="LENGTH", help="Only cards, with this side (80mm).")] = None,
    cards: Annotated[int | None, typer.Option(metavar="N", help="Only cards, and this many (24).")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Write calibration boards and marker cards as PDFs to print at actual size."""
    from seedvision.workflows.calibrate import write_printables

    paths = write_printables(out, board=board, marker=marker, cards=cards, overwrite=overwrite)
    if output().json:
        output().emit({"files": paths})
        return
    for path in paths:
        output().say(str(path))
    output().say(
        Text("Print at 100%, and measure the check lines with a ruler.", "请按 100% 打印，并用直尺核对校验线的长度。")
    )


def _finish(fitted: "Lens | Rig", lines: list[Text], out: Path | None) -> None:
    output().warn(fitted.warnings)
    if output().json:
        output().emit(fitted, file=out)
        return
    error_pct = max(fitted.error_pct or 0, 0.01)
    error = Text(f"Error of a length, from the fit: ± {error_pct:.2f}%", f"拟合带来的长度误差：± {error_pct:.2f}%")
    unsaved = Text("Not saved: add --out FILE to keep it.", "未保存：如需保存请加上 --out 文件名。")
    for line in (*lines, error, Text(f"Saved: {out}", f"已保存：{out}") if out else unsaved):
        output().say(line)
