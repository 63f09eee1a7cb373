"""Boards and marker cards as PDFs at exact size. Everything is drawn as rectangles, so edges print sharp."""

from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np

from seedvision.calibration.boards import DICTIONARIES, USUAL_DICTIONARIES, Board
from seedvision.calibration.markers import CARD_MARGIN, DICTIONARY
from seedvision.core.errors import InputError

PAPERS_MM = {"A4": (210, 297), "A3": (297, 420), "A2": (420, 594), "A1": (594, 841), "A0": (841, 1189)}
# Room for a white border, a check line, and the strip that printers cannot reach.
BOARD_MARGIN_MM = 17.0
CARD_SIDES_MM = (60.0, 400.0)
MAX_CARDS = 50
CHECK_MM = 100
_AT_FULL_SIZE = "Print at 100% (actual size) on matt paper. 请用哑光纸按 100%（实际大小）打印。"


def board_pdf(board: Board, font: Path) -> bytes:
    """A board on the smallest paper that holds it."""
    extra = 0 if board.marker_mm else 1
    columns, rows, side = board.columns + extra, board.rows + extra, board.square_mm
    paper, (width, height) = _paper_for(columns * side + 2 * BOARD_MARGIN_MM, rows * side + 2 * BOARD_MARGIN_MM)
    left, top = (width - columns * side) / 2, (height - rows * side) / 2
    squares = [(left + c * side, top + r * side, (r + c) % 2) for r in range(rows) for c in range(columns)]
    items = [_black([(x, y, side, side) for x, y, white in squares if not white])]
    if board.marker_mm:
        dictionary = cv2.aruco.getPredefinedDictionary(DICTIONARIES[board.dictionary or USUAL_DICTIONARIES[0]])
        inset = (side - board.marker_mm) / 2
        places = [(x + inset, y + inset) for x, y, white in squares if white]
        if len(places) > len(dictionary.bytesList):
            raise InputError(
                "This dictionary has too few markers for the board.", "该字典的标记数量不足以生成此标定板。"
            )
        items += [_marker(dictionary, number, place, board.marker_mm) for number, place in enumerate(places)]
    items += [
        _words(f"seedvision   --board {board}   {paper}   {_AT_FULL_SIZE}", (0, 6), width),
        _check_line((width / 2 - CHECK_MM, height - 8), CHECK_MM),
        _words(_must_measure(CHECK_MM, "Both lines", "两条线"), (width / 2, height - 9), CHECK_MM),
        _check_line((8, (height - CHECK_MM) / 2), CHECK_MM, upright=True),
    ]
    return _compile([items], (width, height), font)


def cards_pdf(side_mm: float, count: int, font: Path) -> bytes:
    """Cards numbered from 0, two to a page."""
    if not CARD_SIDES_MM[0] <= side_mm <= CARD_SIDES_MM[1] or not 1 <= count <= MAX_CARDS:
        sides = "{:g}–{:g} mm".format(*CARD_SIDES_MM)
        raise InputError(
            f"Ask for 1 to {MAX_CARDS} cards with a side of {sides}.", f"标记卡应为 1～{MAX_CARDS} 张，边长为 {sides}。"
        )
    card_mm = side_mm * (1 + 2 * CARD_MARGIN)
    per_page = 2 if 2 * (card_mm + BOARD_MARGIN_MM) <= PAPERS_MM["A4"][1] else 1
    paper, (width, height) = _paper_for(card_mm + 2 * BOARD_MARGIN_MM, per_page * card_mm + 2 * BOARD_MARGIN_MM)
    left, top = (width - card_mm) / 2, (height - per_page * card_mm) / 2
    pages = []
    for first in range(0, count, per_page):
        items = [
            _words(f"{paper}   {_AT_FULL_SIZE}", (0, 8), width),
            _words("Cut along the dashes and glue to stiff card. 沿虚线剪下，贴在硬纸板上。", (0, height - 12), width),
        ]
        for number in range(first, min(count, first + per_page)):
            items += _card(number, (left, top + (number - first) * card_mm), side_mm)
        pages.append(items)
    return _compile(pages, (width, height), font)


def _card(number: int, corner: tuple[float, float], side_mm: float) -> list[str]:
    (left, top), margin = corner, side_mm * CARD_MARGIN
    card_mm = side_mm + 2 * margin
    dashes = '(paint: luma(150), thickness: 0.2mm, dash: "dashed")'
    return [
        _place(corner, f"square(size: {card_mm}mm, stroke: {dashes})"),
        _marker(cv2.aruco.getPredefinedDictionary(DICTIONARY), number, (left + margin, top + margin), side_mm),
        _words(f"seedvision   {number}   --scale marker:{side_mm:g}mm", (left, top + 3), card_mm),
        _check_line((left + margin, top + card_mm - 7), side_mm),
        _words(_must_measure(side_mm, "This line", "此线"), (left, top + card_mm - 4.5), card_mm),
    ]


def _must_measure(length_mm: float, en: str, zh: str) -> str:
    return f"{en} must measure {length_mm:g} mm. {zh}的长度应为 {length_mm:g} mm。"


def _paper_for(width_mm: float, height_mm: float) -> tuple[str, tuple[int, int]]:
    for name, (short, long) in PAPERS_MM.items():
        paper = (long, short) if width_mm > height_mm else (short, long)
        if width_mm <= paper[0] and height_mm <= paper[1]:
            return name, paper
    raise InputError("This does not fit on A0 paper. Choose smaller squares.", "A0 纸也容纳不下。请减小方格尺寸。")


def _place(corner: tuple[float, float], content: str) -> str:
    return f"#place(dx: {corner[0]:.4f}mm, dy: {corner[1]:.4f}mm, {content})"


def _black(rectangles: list[tuple[float, float, float, float]]) -> str:
    """Rectangles (x, y, width, height) as one shape, so that no hairline shows between neighbours."""
    steps = []
    for x, y, width, height in rectangles:
        corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
        first, *others = (f"(({a:.4f}mm, {b:.4f}mm))" for a, b in corners)
        steps += [f"curve.move{first}", *(f"curve.line{point}" for point in others), "curve.close()"]
    return _place((0, 0), f"curve(fill: black, stroke: none, {', '.join(steps)})")


def _marker(dictionary: cv2.aruco.Dictionary, number: int, corner: tuple[float, float], side_mm: float) -> str:
    cells = dictionary.markerSize + 2
    cell_mm = side_mm / cells
    black = np.argwhere(cv2.aruco.generateImageMarker(dictionary, number, cells) == 0)
    return _black([(corner[0] + c * cell_mm, corner[1] + r * cell_mm, cell_mm, cell_mm) for r, c in black])


def _check_line(start: tuple[float, float], length_mm: float, *, upright: bool = False) -> str:
    """A line whose length lies between the centres of its end marks."""
    bars = [(0.0, -0.1, length_mm, 0.2), (-0.1, -1.5, 0.2, 3.0), (length_mm - 0.1, -1.5, 0.2, 3.0)]
    bars = [(y, x, height, width) for x, y, width, height in bars] if upright else bars
    return _black([(start[0] + x, start[1] + y, width, height) for x, y, width, height in bars])


def _words(words: str, corner: tuple[float, float], width_mm: float) -> str:
    return _place(corner, f'box(width: {width_mm}mm, align(center, "{words}"))')


def _compile(pages: list[list[str]], paper_mm: tuple[int, int], font: Path) -> bytes:
    import typst

    head = (
        f"#set document(date: none)\n#set page(width: {paper_mm[0]}mm, height: {paper_mm[1]}mm, margin: 0mm)\n"
        '#set text(font: "Noto Sans CJK SC", size: 8pt)\n'
    )
    source = head + "\n#pagebreak()\n".join("\n".join(items) for items in pages)
    # typst's stubs cannot match a source in bytes with folders as paths.
    compile_pdf: Callable[..., bytes] = typst.compile
    return compile_pdf(source.encode(), font_paths=[str(font.parent)], ignore_system_fonts=True)
