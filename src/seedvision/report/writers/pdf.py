"""A document as A4 pages, set by typst. System fonts are ignored, so every computer makes the same pages."""

import functools
import json
from pathlib import Path

import typst

from seedvision.core.errors import InputError
from seedvision.report.document import Document
from seedvision.report.fonts import FAMILY, FONT_FILE
from seedvision.report.style import PALETTE
from seedvision.report.writers.layout import lay_out

_RUNNING_HEAD_LENGTH = 60
_PICTURE_PAGE = b"""#set page(width: auto, height: auto, margin: 0pt)
#image(bytes(sys.inputs.svg), format: "svg", width: 1in)"""


def render_pdf(document: Document) -> bytes:
    plain = lay_out(document)
    head = " ".join(plain["subtitle"].split())
    if len(head) > _RUNNING_HEAD_LENGTH:
        head = head[:_RUNNING_HEAD_LENGTH] + "…"
    values = json.dumps({**plain, **PALETTE, "family": FAMILY, "running_head": head}, ensure_ascii=False)
    return _compile(Path(__file__).with_name("page.typ").read_bytes(), {"document": values})


def render_png(svg: str, width_px: int) -> bytes:
    """A drawing as a picture, with the reports' own font."""
    return _compile(_PICTURE_PAGE, {"svg": svg}, width_px)


@functools.cache
def _fonts() -> typst.Fonts:
    return typst.Fonts(include_system_fonts=False, font_paths=[FONT_FILE.parent])


def _compile(source: bytes, inputs: dict[str, str], ppi: int | None = None) -> bytes:
    output, warnings = typst.compile_with_warnings(
        source,
        font_paths=_fonts(),
        ignore_system_fonts=True,
        format="png" if ppi else "pdf",
        ppi=ppi,
        sys_inputs=inputs,
    )
    # Without the font typst only warns, and sets every Chinese character as an empty box.
    if any("unknown font" in warning.message for warning in warnings):
        raise InputError(
            f"The report font is missing from {FONT_FILE.parent}. Install seedvision again.",
            f"{FONT_FILE.parent} 中缺少报告字体。请重新安装 seedvision。",
        )
    assert isinstance(output, bytes)
    return output
