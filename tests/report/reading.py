"""Reports read back with libraries other than those that wrote them."""

import base64
import io
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import openpyxl
import pypdf
from PIL import Image

SVG = "{http://www.w3.org/2000/svg}"


class Page(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.source = content.decode()
        self.tags, self.parts = set(), []
        self.feed(re.sub(r"<style>.*?</style>", "", self.source, flags=re.DOTALL))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.parts.append(data)


def cells(content):
    book = openpyxl.load_workbook(io.BytesIO(content))
    return [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value is not None]


def pdf_pages(content):
    return [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages]


def squeezed(text):
    """Without white space, which each format lays out in its own way."""
    return "".join(text.split())


def text_of(content, suffix):
    if suffix == "html":
        return squeezed("".join(Page(content).parts))
    if suffix == "pdf":
        return squeezed("".join(pdf_pages(content)))
    return squeezed("".join(str(cell.value) for cell in cells(content)))


def drawings(path):
    """Each drawing of an HTML report, parsed as strict XML."""
    return [ElementTree.fromstring(svg) for svg in re.findall(r"<svg.*?</svg>", path.read_text("utf-8"), re.DOTALL)]


def pictures(drawing):
    """Each picture in a drawing, with its left, top, width and height there."""
    for image in drawing.iter(f"{SVG}image"):
        content = base64.b64decode(image.get("href").partition(",")[2])
        yield Image.open(io.BytesIO(content)), *(float(image.get(name)) for name in ("x", "y", "width", "height"))
