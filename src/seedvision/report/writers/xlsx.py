"""A document as a workbook: the report on one sheet, its figures on another, then a sheet for each data table.

Figures are unrounded numbers, and all else is written as a string, so that nothing can become a formula or a link.
"""

import io
import math
import re
from collections.abc import Sequence
from typing import Any

import xlsxwriter
from PIL import Image

from seedvision.core.text import Text
from seedvision.report.document import Document, Table
from seedvision.report.style import ACCENT, INK, MUTED, RULE, TONES, WASH
from seedvision.report.writers.layout import Layout, Plain, lay_out, text_width
from seedvision.report.writers.pdf import render_png

# Column widths are in Latin letters, row heights in points.
_FIRST_WIDTH, _OTHER_WIDTH, _FEWEST_COLUMNS = 32, 14, 7
_LINE_HEIGHT, _TALLEST_ROW, _FONT_SIZE = 14.0, 409.0, 10
_ROW_PX, _POINTS_PER_PX = 24, 0.75
_FIGURE_WIDTH_PX, _FIGURE_SHOWN = 1800, 0.5
_LONGEST_SHEET_NAME = 31
_A4 = 9
_ON_ITS_SHEET = Text(" (on the sheet Figures)", "（见工作表“图”）")
_NOT_HERE = Text(" (in the HTML and PDF reports)", "（见 HTML 或 PDF 报告）")

_BASE = {"font_size": _FONT_SIZE, "font_color": INK, "valign": "vcenter", "text_wrap": True}
_BOXED = {"border": 1, "border_color": RULE, "indent": 1}
_HEAD = {**_BOXED, "bold": True, "bg_color": WASH}
_NOTE = {"font_color": MUTED, "font_size": 9}


def render_xlsx(document: Document) -> bytes:
    plain, layout, output = lay_out(document), Layout(document.lang), io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": plain["title"]})
        book = _Book(workbook)
        _ReportSheet(book, layout.words(Text("Report", "报告")), plain).write()
        figures = [block for block in plain["blocks"] if block["kind"] == "figure" and block["in_workbook"]]
        if figures:
            _write_figures(book, layout.words(Text("Figures", "图")), figures)
        for table in document.data:
            _write_data(book, layout, table)
    return output.getvalue()


class _Book:
    """A workbook that makes each format once, and the only place where cells are written."""

    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self._formats: dict[frozenset[tuple[str, Any]], Any] = {}

    def add_sheet(self, name: str) -> Any:
        name = re.sub(r"[\[\]:*?/\\'\n]", " ", name).strip() or "_"
        taken = {sheet.name.lower() for sheet in self._workbook.worksheets()}
        if name[:_LONGEST_SHEET_NAME].lower() in taken:
            name = f"{len(taken) + 1} {name}"
        sheet = self._workbook.add_worksheet(name[:_LONGEST_SHEET_NAME])
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&C&P / &N")
        return sheet

    def format(self, style: Plain) -> Any:
        key = frozenset(style.items())
        if key not in self._formats:
            self._formats[key] = self._workbook.add_format({**_BASE, **style})
        return self._formats[key]

    def put(self, sheet: Any, row: int, column: int, cell: Plain, style: Plain) -> None:
        text = cell["text"]
        if cell.get("tone"):
            fore, back = TONES[cell["tone"]]
            style = {**style, "font_color": fore, "bg_color": back, "bold": cell["tone"] != "muted"}
        if cell.get("value") is not None and math.isfinite(cell["value"]):
            digits = "0." + "0" * cell["decimals"] if cell["decimals"] else "0"
            sheet.write_number(row, column, cell["value"], self.format({**style, "num_format": digits}))
            return
        # The quote prefix keeps '=1+1' a string even after someone edits its cell.
        look = self.format({**style, "quote_prefix": True} if text.startswith(tuple("=+-@")) else style)
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for rich text of its own making, and copy it into the file unescaped.
            sheet.write_rich_string(row, column, text[0], text[1], text[2:], look)
        elif text:
            sheet.write_string(row, column, text, look)
        else:
            sheet.write_blank(row, column, None, look)


class _ReportSheet:
    """Blocks one below the other. Excel does not size a row to a merged cell, so heights are worked out here."""

    def __init__(self, book: _Book, name: str, plain: Plain) -> None:
        self._book, self._sheet, self._plain, self._row = book, book.add_sheet(name), plain, 0
        tables = [block for block in plain["blocks"] if block["kind"] == "table"]
        count = max([_FEWEST_COLUMNS, *(len(table["columns"]) for table in tables)])
        self._widths = [_FIRST_WIDTH, *[_OTHER_WIDTH] * (count - 1)]

    def write(self) -> None:
        self._sheet.hide_gridlines(2)
        for column, width in enumerate(self._widths):
            self._sheet.set_column(column, column, width)
        self._text(self._plain["title"], {"font_size": 18, "bold": True, "font_color": ACCENT})
        self._text(self._plain["subtitle"], {"font_size": 12, "font_color": MUTED, "bottom": 2, "bottom_color": ACCENT})
        self._row += 1
        for block in self._plain["blocks"]:
            getattr(self, f"_{block['kind']}")(block)
            self._row += block["kind"] != "heading"
        self._text(self._plain["footer"], _NOTE)

    def _line(self, cells: Sequence[tuple[Plain, Plain]], spans: Sequence[int], least_height: float = 0) -> None:
        """One row of (cell, style), each over so many columns."""
        column, height = 0, least_height
        for (cell, style), span in zip(cells, spans, strict=True):
            if span > 1:
                self._sheet.merge_range(self._row, column, self._row, column + span - 1, "", self._book.format(style))
            self._book.put(self._sheet, self._row, column, cell, style)
            size = style.get("font_size", _FONT_SIZE) / _FONT_SIZE
            room = sum(self._widths[column : column + span]) / size - 2
            lines = sum(max(1, math.ceil(text_width(part) / room)) for part in cell["text"].split("\n"))
            height, column = max(height, lines * _LINE_HEIGHT * size + 4), column + span
        self._sheet.set_row(self._row, min(height, _TALLEST_ROW))
        self._row += 1

    def _text(self, text: str, style: Plain) -> None:
        self._line([({"text": text}, style)], [len(self._widths)])

    def _spans(self, wants: Sequence[int]) -> list[int]:
        """One column each, and the spare ones to whichever is most cramped."""
        spans = [1] * len(wants)
        for _ in range(len(self._widths) - len(wants)):
            rooms = [span * _OTHER_WIDTH for span in spans]
            rooms[0] += _FIRST_WIDTH - _OTHER_WIDTH
            spans[max(range(len(wants)), key=lambda index: wants[index] / rooms[index])] += 1
        return spans

    def _heading(self, block: Plain) -> None:
        section = {"font_size": 13, "font_color": ACCENT, "bottom": 1, "bottom_color": ACCENT}
        self._text(
            f"{block['number']}  {block['text']}".strip(), {"bold": True, **(section if block["number"] else {})}
        )

    def _paragraph(self, block: Plain) -> None:
        self._text(block["text"], {})

    def _notes(self, block: Plain) -> None:
        for line in block["lines"]:
            self._text(f"• {line}", {})

    def _headline(self, block: Plain) -> None:
        large = {**_BOXED, "bold": True, "font_size": 14, "font_color": ACCENT}
        for figure in block["figures"]:
            label = f"{figure['label']} ({figure['unit']})" if figure["unit"] else figure["label"]
            cells = [
                ({"text": label}, _HEAD),
                (figure["number"], {**large, "align": "right"}),
                ({"text": " · ".join(figure["details"])}, _BOXED),
                (figure["status"] or {"text": ""}, _BOXED),
            ]
            self._line(cells, [1, 1, len(self._widths) - 3, 1])

    def _callout(self, block: Plain) -> None:
        fore, back = TONES[block["tone"]]
        self._text(block["title"], {"bold": True, "font_size": 12, "font_color": fore, "bg_color": back})
        for line in block["lines"]:
            self._text(line, {"bg_color": back})

    def _facts(self, block: Plain) -> None:
        for pair in block["pairs"]:
            cells = [
                ({"text": pair["name"]}, {**_BOXED, "bg_color": WASH}),
                (pair["cell"], {**_BOXED, "align": "left"}),
            ]
            self._line(cells, [1, len(self._widths) - 1])

    def _table(self, block: Plain) -> None:
        columns = block["columns"]
        spans = self._spans([max(column["width"], 1) for column in columns])
        aligns = [{"align": "right" if column["numeric"] else "left"} for column in columns]
        self._text(f"{block['label']}  {block['caption']}", {"bold": True})
        heads = [({"text": column["name"]}, {**_HEAD, **align}) for column, align in zip(columns, aligns, strict=True)]
        self._line(heads, spans)
        for row in block["rows"]:
            self._line([(cell, {**_BOXED, **align}) for cell, align in zip(row, aligns, strict=True)], spans)
        for note in block["notes"]:
            self._text(note, _NOTE)

    def _figure(self, block: Plain) -> None:
        where = _ON_ITS_SHEET if block["in_workbook"] else _NOT_HERE
        self._text(f"{block['label']}  {block['caption']}{where.to(self._plain['lang'])}", _NOTE)

    def _signatures(self, block: Plain) -> None:
        line = {**_NOTE, "bottom": 1, "valign": "bottom"}
        for role in block["roles"]:
            fields = [({"text": field}, line) for field in block["fields"]]
            cells = [({"text": role}, {"bold": True, "valign": "bottom"}), *fields]
            self._line(cells, [1, len(self._widths) - 3, 2], least_height=34)


def _write_figures(book: _Book, name: str, figures: Sequence[Plain]) -> None:
    sheet, row = book.add_sheet(name), 0
    sheet.set_landscape()
    sheet.set_default_row(_ROW_PX * _POINTS_PER_PX)  # Or rows grow with their font, away from the pictures.
    sheet.set_column_pixels(0, 0, round(_FIGURE_WIDTH_PX * _FIGURE_SHOWN) + _ROW_PX)
    sheet.hide_gridlines(2)
    starts = []
    for figure in figures:
        starts.append(row)
        caption = f"{figure['label']}  {figure['caption']}"
        book.put(sheet, row, 0, {"text": caption}, {"bold": True, "text_wrap": False})
        row += 1
        for panel in figure["panels"]:
            # Saved again without its resolution, by which Excel would size it.
            picture, png = Image.open(io.BytesIO(render_png(panel, _FIGURE_WIDTH_PX))), io.BytesIO()
            picture.convert("RGB").save(png, "PNG")
            scale = {"x_scale": _FIGURE_SHOWN, "y_scale": _FIGURE_SHOWN}
            sheet.insert_image(
                row, 0, "figure.png", {"image_data": png, "description": caption, "object_position": 3, **scale}
            )
            row += math.ceil(picture.height * _FIGURE_SHOWN / _ROW_PX)
        for note in figure["notes"]:
            book.put(sheet, row, 0, {"text": note}, {**_NOTE, "text_wrap": False})
            row += 1
        row += 1
    sheet.set_h_pagebreaks(starts[1:])


def _write_data(book: _Book, layout: Layout, table: Table) -> None:
    plain = layout.block(table)
    sheet = book.add_sheet(plain["caption"])
    for index, column in enumerate(plain["columns"]):
        book.put(sheet, 0, index, {"text": column["name"]}, _HEAD)
        sheet.set_column(index, index, min(max(column["width"], text_width(column["name"])) + 5, _FIRST_WIDTH))
    for row, cells in enumerate(plain["rows"], 1):
        for index, cell in enumerate(cells):
            # An empty cell, not a dash, for a missing number: formulas and pivot tables pass over it.
            if cell["value"] is not None or "decimals" not in cell:
                book.put(sheet, row, index, cell, {"text_wrap": False})
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.autofilter(0, 0, len(plain["rows"]), len(plain["columns"]) - 1)
