"""Calibrating a lens or a rig, and printing what that takes."""

from collections.abc import Callable, Sequence
from pathlib import Path

from seedvision.calibration.boards import Board, View, board_not_found, find_view, parse_board
from seedvision.calibration.lens import Lens, load_lens
from seedvision.calibration.lens_fit import MIN_VIEWS, fit_lens
from seedvision.calibration.printable import board_pdf, cards_pdf
from seedvision.calibration.resolution import check_resolution
from seedvision.calibration.rig import Rig
from seedvision.calibration.rig_fit import Setup, fit_rig
from seedvision.capture.source import Source, open_source
from seedvision.core.arrays import FloatArray, Image
from seedvision.core.errors import InputError, unknown_name
from seedvision.core.files import refuse_existing, write_atomic
from seedvision.core.notice import Notice, notice
from seedvision.core.text import Text
from seedvision.core.units import parse_length_mm
from seedvision.report.fonts import FONT_FILE

Progress = Callable[[int, int | None], None]

BOARDS = {"chessboard": "chessboard:9x6:25mm", "charuco": "charuco:10x7:25mm:18mm"}
CARDS, CARD_SIDE, CARD_COUNT = "marker-cards", "80mm", 24
PRINTABLES = (*BOARDS, CARDS)
# Frames of a video that are searched for the board; neighbours add nothing.
VIDEO_FRAMES = 80
_NAMES_SHOWN = 5


def calibrate_lens(
    inputs: str | Path | Sequence[str | Path],
    *,
    board: str,
    out: str | Path | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Lens:
    """Fit a lens to photos or a video of a board held in many positions, and save it if `out` is given."""
    pattern = parse_board(board)
    _check_free(out, overwrite=overwrite)
    source = open_source([inputs] if isinstance(inputs, str | Path) else inputs)
    views, missed = _collect_views(source, pattern, progress)
    if len(views) < min(MIN_VIEWS, len(views) + len(missed)):
        hint, total = board_not_found(pattern), len(views) + len(missed)
        raise InputError(
            f"The board {pattern} was found in {len(views)} of {total} pictures; at least {MIN_VIEWS} are needed. {hint.en}",
            f"{total} 张图像中只有 {len(views)} 张找到标定板 {pattern}，至少需要 {MIN_VIEWS} 张。{hint.zh}",
        )
    lens = fit_lens(views, source.size_px, pattern)
    unseen = [_unseen(missed)] if missed and source.kind == "photos" else []
    lens = lens.model_copy(update={"warnings": (*source.warnings, *unseen, *lens.warnings)})
    _save(lens, out)
    return lens


def calibrate_rig(
    image: str | Path,
    *,
    board: str,
    lens: Lens | str | Path | None = None,
    board_thickness: str | None = None,
    camera_height: str | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
) -> Rig:
    """Fit a rig to a photo (or the first frame of a video) of a board on the belt, and save it if `out` is given."""
    pattern = parse_board(board)
    thickness_mm = _length_mm("--board-thickness", board_thickness, allow_zero=True) or 0.0
    height_mm = _length_mm("--camera-height", camera_height)
    if height_mm is not None and height_mm <= thickness_mm:
        raise InputError(
            "--camera-height must exceed --board-thickness.", "--camera-height 必须大于 --board-thickness。"
        )
    _check_free(out, overwrite=overwrite)
    frame = open_source([image]).first()
    known, warnings = None, []
    if lens is not None:
        known, name = (lens, "--lens") if isinstance(lens, Lens) else (load_lens(lens), str(lens))
        warnings = check_resolution(name, known.size_px, frame.size_px)
        known = known.resized(frame.size_px)
    try:
        view = find_view(frame.bgr(), pattern)
        if view is None:
            hint = board_not_found(pattern)
            raise InputError(f"the board {pattern} was not found. {hint.en}", f"未找到标定板 {pattern}。{hint.zh}")
        rig = fit_rig(view, Setup(frame.size_px, pattern, known, frame.focal_px, thickness_mm, height_mm))
    except InputError as error:
        raise error.within(str(image)) from error
    rig = rig.model_copy(update={"warnings": (*warnings, *rig.warnings)})
    _save(rig, out)
    return rig


def find_board(image: Image, board: str) -> FloatArray | None:
    """The board's (n, 2) corners in a grey or BGR picture, or None. Quick enough for a live view."""
    view = find_view(image, parse_board(board), thorough=False)
    return None if view is None else view.corners_px


def printable_pdf(name: str) -> bytes:
    """One of `PRINTABLES` at its usual size."""
    if name not in PRINTABLES:
        raise unknown_name(Text("sheet", "打印件"), name, PRINTABLES)
    return _cards_pdf(CARD_SIDE, CARD_COUNT) if name == CARDS else _board_pdf(BOARDS[name])


def write_printables(
    out: str | Path,
    *,
    board: str | None = None,
    marker: str | None = None,
    cards: int | None = None,
    overwrite: bool = False,
) -> list[Path]:
    """Write the usual boards and cards into a folder, or only the board or cards asked for."""
    sheets = {}
    if board is not None:
        sheets[str(parse_board(board)).partition(":")[0]] = _board_pdf(board)
    if marker is not None or cards is not None:
        sheets[CARDS] = _cards_pdf(marker or CARD_SIDE, CARD_COUNT if cards is None else cards)
    sheets = sheets or {name: printable_pdf(name) for name in PRINTABLES}
    paths = [Path(out) / f"{name}.pdf" for name in sheets]
    for path in paths:
        refuse_existing(path, overwrite=overwrite)
    for path, content in zip(paths, sheets.values(), strict=True):
        write_atomic(path, content)
    return paths


def _board_pdf(board: str) -> bytes:
    return board_pdf(parse_board(board), FONT_FILE)


def _cards_pdf(side: str, count: int) -> bytes:
    return cards_pdf(_length_mm("--marker", side) or 0.0, count, FONT_FILE)


def _length_mm(flag: str, text: str | None, *, allow_zero: bool = False) -> float | None:
    try:
        return None if text is None else parse_length_mm(text, allow_zero=allow_zero)
    except InputError as error:
        raise error.within(flag) from error


def _check_free(out: str | Path | None, *, overwrite: bool) -> None:
    if out is not None:
        refuse_existing(Path(out), overwrite=overwrite)


def _save(calibration: Lens | Rig, out: str | Path | None) -> None:
    if out is not None:
        write_atomic(Path(out), calibration.model_dump_json(indent=2) + "\n")


def _collect_views(source: Source, board: Board, progress: Progress | None) -> tuple[list[View], list[str]]:
    """The views of the board, and the names of the pictures without one."""
    photos = source.kind == "photos"
    stride = 1 if photos else max(1, (source.frame_count or 10 * VIDEO_FRAMES) // VIDEO_FRAMES)
    views, missed = [], []
    for frame in source.frames():
        if frame.index % stride:
            continue
        name = frame.name if photos else f"#{frame.index}"
        if frame.size_px != source.size_px:
            this, first = (f"{width} × {height}" for width, height in (frame.size_px, source.size_px))
            raise InputError(
                f"{name} is {this} and the first picture is {first}. Take them all at one resolution and one way up.",
                f"{name} 的分辨率为 {this}，而第一张为 {first}。请用相同的分辨率和方向拍摄所有照片。",
            )
        if (view := find_view(frame.bgr(), board, thorough=photos)) is None:
            missed.append(name)
        else:
            views.append(view._replace(name=name))
        if progress:
            progress(frame.index + 1, source.frame_count)
    return views, missed


def _unseen(names: list[str]) -> Notice:
    shown = ", ".join(names[:_NAMES_SHOWN]) + (", …" if names[_NAMES_SHOWN:] else "")
    return notice(
        "board_not_found",
        f"The board was not found in {len(names)} picture(s): {shown}.",
        f"有 {len(names)} 张照片未找到标定板：{shown}。",
    )
