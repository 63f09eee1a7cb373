"""Calibration boards: how they are written after --board, and finding their corners."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from seedvision.calibration.pixels import enlarge_points, shrink, to_grey
from seedvision.core.arrays import FloatArray, Image
from seedvision.core.errors import InputError, unknown_name
from seedvision.core.text import Text
from seedvision.core.units import parse_length_mm, plain

DICTIONARIES = {
    name.removeprefix("DICT_").lower(): getattr(cv2.aruco, name)
    for name in dir(cv2.aruco)
    if name.startswith("DICT_") and name.isupper()
}
# The smaller dictionaries of a family are the first markers of its largest, so these four cover bought boards.
USUAL_DICTIONARIES = ("4x4_1000", "5x5_1000", "6x6_1000", "7x7_1000")
COUNT_RANGE = (3, 60)
SEARCH_PX = 1400
MIN_CORNERS = 10
# Corners of a rightly matched board lie on one plane's image to this share of a square, even through a wide lens.
MAX_GRID_MISFIT = 0.25
_REFINE_UNTIL = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 50, 0.001)


@dataclass(frozen=True)
class Board:
    """A chessboard counted by inner corners, or with `marker_mm` a ChArUco board counted by squares."""

    columns: int
    rows: int
    square_mm: float
    marker_mm: float | None = None
    dictionary: str | None = None

    def __str__(self) -> str:
        grid = f"{self.columns}x{self.rows}:{self.square_mm:g}mm"
        if self.marker_mm is None:
            return f"chessboard:{grid}"
        return f"charuco:{grid}:{self.marker_mm:g}mm" + (f":{self.dictionary}" if self.dictionary else "")


class View(NamedTuple):
    """A board's corners in one picture, and where they lie on the board."""

    corners_px: FloatArray
    board_mm: FloatArray
    name: str = ""


def parse_board(text: str) -> Board:
    try:
        return _parse(plain(text).lower())
    except InputError as error:
        raise error.within(f"--board {text}") from error


def _parse(text: str) -> Board:
    kind, *parts = (part.strip() for part in text.split(":"))
    grid = re.fullmatch(r"([0-9]{1,3})\s*[x×*]\s*([0-9]{1,3})", parts[0]) if parts else None
    if grid is None or (kind, len(parts)) not in (("chessboard", 2), ("charuco", 3), ("charuco", 4)):
        raise InputError(
            "write the board as chessboard:9x6:25mm (inner corners, square) or charuco:10x7:25mm:18mm "
            "(squares, square, marker).",
            "标定板的写法为 chessboard:9x6:25mm（内角点数、方格边长）或 charuco:10x7:25mm:18mm"
            "（方格数、方格边长、标记边长）。",
        )
    columns, rows, square_mm = int(grid[1]), int(grid[2]), parse_length_mm(parts[1])
    fewest, most = COUNT_RANGE
    corners = columns * rows if kind == "chessboard" else (columns - 1) * (rows - 1)
    if min(columns, rows) < fewest or max(columns, rows) > most or corners < MIN_CORNERS:
        raise InputError(
            f"a board needs {fewest} to {most} each way, and at least {MIN_CORNERS} inner corners.",
            f"标定板每个方向的数量应为 {fewest}～{most}，且内角点不少于 {MIN_CORNERS} 个。",
        )
    if kind == "chessboard":
        return Board(columns, rows, square_mm)
    marker_mm = parse_length_mm(parts[2])
    if not 0.1 * square_mm < marker_mm < 0.99 * square_mm:
        raise InputError(
            "the marker must fit its square. Give the square's side first, then the marker's.",
            "标记必须小于方格。请先写方格边长，再写标记边长。",
        )
    dictionary = parts[3].removeprefix("dict_") if parts[3:] else None
    if dictionary is not None and dictionary not in DICTIONARIES:
        raise unknown_name(Text("marker dictionary", "标记字典"), dictionary, DICTIONARIES)
    return Board(columns, rows, square_mm, marker_mm, dictionary)


def find_view(image: Image, board: Board, *, thorough: bool = True) -> View | None:
    """The board's corners to a fraction of a pixel. Without `thorough`, a hard picture is given up quickly."""
    grey = to_grey(image)
    for longest_px in (SEARCH_PX, 3 * SEARCH_PX) if thorough and max(grey.shape) > SEARCH_PX else (SEARCH_PX,):
        small, factor = shrink(grey, longest_px)
        if min(small.shape) < 4 * MIN_CORNERS:
            return None
        view = _charuco(small, board) if board.marker_mm else _chessboard(small, board, thorough=thorough)
        if view is not None:
            return view._replace(corners_px=_refine(grey, enlarge_points(view.corners_px, factor), board))
    return None


def board_not_found(board: Board) -> Text:
    """What to check when a board is not seen."""
    if board.marker_mm:
        return Text(
            "A ChArUco board is counted in squares; check --board, and that the markers are sharp and free of glare.",
            "ChArUco 标定板按方格数计；请核对 --board，并确保标记清晰、无反光。",
        )
    squares = f"{board.columns + 1} × {board.rows + 1}"
    return Text(
        f"A chessboard is counted in inner corners, so this one should have {squares} squares. "
        "All of it must be in view, sharp, and have a white margin.",
        f"棋盘格按内角点数计，因此该标定板应有 {squares} 个方格。标定板须完整入镜、清晰，且四周留有白边。",
    )


def _chessboard(grey: Image, board: Board, *, thorough: bool) -> View | None:
    size = (board.columns, board.rows)
    flags = cv2.CALIB_CB_ADAPTIVE_THRESH | cv2.CALIB_CB_NORMALIZE_IMAGE | cv2.CALIB_CB_FAST_CHECK
    found, corners = cv2.findChessboardCorners(grey, size, flags=flags)
    if not found and thorough:
        found, corners = cv2.findChessboardCornersSB(grey, size, flags=cv2.CALIB_CB_NORMALIZE_IMAGE)
    if not found:
        return None
    grid_mm = np.mgrid[: board.columns, : board.rows].T.reshape(-1, 2) * board.square_mm
    view = View(corners.reshape(-1, 2).astype(np.float64), grid_mm)
    return view if _is_a_grid(view, board) else None


def _charuco(grey: Image, board: Board) -> View | None:
    """Bought boards differ in dictionary, in which way they are counted and in their first square: try each."""
    for name in (board.dictionary,) if board.dictionary else USUAL_DICTIONARIES:
        dictionary = cv2.aruco.getPredefinedDictionary(DICTIONARIES[name])
        quads, ids, _ = cv2.aruco.ArucoDetector(dictionary).detectMarkers(grey)
        if ids is None or len(ids) < MIN_CORNERS // 2:
            continue
        for size in ((board.columns, board.rows), (board.rows, board.columns)):
            for legacy in (False, True):
                layout = cv2.aruco.CharucoBoard(size, board.square_mm, board.marker_mm or 0, dictionary)
                layout.setLegacyPattern(legacy)
                corners, numbers, _, _ = cv2.aruco.CharucoDetector(layout).detectBoard(grey, None, None, quads, ids)
                if numbers is None or len(numbers) < MIN_CORNERS:
                    continue
                board_mm = np.reshape(layout.getChessboardCorners(), (-1, 3))[np.ravel(numbers), :2]
                view = View(corners.reshape(-1, 2).astype(np.float64), board_mm.astype(np.float64))
                if _is_a_grid(view, board):
                    return view
    return None


def _is_a_grid(view: View, board: Board) -> bool:
    if min(len(np.unique(axis)) for axis in view.board_mm.T) < COUNT_RANGE[0]:
        return False
    homography, _ = cv2.findHomography(view.corners_px, view.board_mm)
    if homography is None:
        return False
    misfit_mm = cv2.perspectiveTransform(view.corners_px[None], homography)[0] - view.board_mm
    return bool(np.linalg.norm(misfit_mm, axis=1).mean() < MAX_GRID_MISFIT * board.square_mm)


def _refine(grey: Image, corners_px: FloatArray, board: Board) -> FloatArray:
    apart_px = np.linalg.norm(corners_px[:, None] - corners_px, axis=2)
    square_px = np.sort(apart_px, axis=1)[:, 1].min()
    # The window must hold no other corner, and no part of a marker.
    share = 0.3 if board.marker_mm is None else 0.35 * (1 - board.marker_mm / board.square_mm)
    reach = int(np.clip(share * square_px, 2, 25))
    start = corners_px.astype(np.float32).reshape(-1, 1, 2)
    return cv2.cornerSubPix(grey, start, (reach, reach), (-1, -1), _REFINE_UNTIL).reshape(-1, 2).astype(np.float64)
