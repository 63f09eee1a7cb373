"""A document as one HTML file that needs no other file, no script and no network."""

import base64
import functools
import re
from pathlib import Path

import jinja2

from seedvision.report.document import Document
from seedvision.report.fonts import FAMILY, subset_font
from seedvision.report.style import PALETTE
from seedvision.report.writers.layout import lay_out

_CHINESE = re.compile("[\u2e80-\U0003ffff]")
_FONT_SLOT = "<style>"


@functools.cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("page.html")


def render_html(document: Document) -> bytes:
    page = _template().render(**lay_out(document), **PALETTE, family=FAMILY)
    if _CHINESE.search(page):
        page = page.replace(_FONT_SLOT, _FONT_SLOT + _font_face(page), 1)
    return page.encode()


def _font_face(page: str) -> str:
    """The characters that the page uses, so that it reads the same on a computer with no Chinese font."""
    printable_ascii = "".join(map(chr, range(32, 127)))
    font = subset_font(printable_ascii + "".join(re.findall(r"[^\x00-\x7f]+", page)))
    return f'@font-face{{font-family:"{FAMILY}";src:url(data:font/otf;base64,{base64.b64encode(font).decode()})}}'
