"""A document in one language, numbered and as plain values: what all three writers draw from."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import Any

from seedvision.core.text import Lang, Text
from seedvision.report import document as doc

Plain = dict[str, Any]

# What XML, and so SVG and XLSX, cannot hold. A file name that is not valid Unicode brings lone surrogates.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_TABLE, _FIGURE = Text("Table", "表"), Text("Figure", "图")
_SIGNATURE, _DATE = Text("Signature", "签字"), Text("Date", "日期")
# A column whose text is no wider than this many Latin letters is never wrapped.
_SHORT_COLUMN = 18


def printable(text: str) -> str:
    return _UNPRINTABLE.sub("\ufffd", text.replace("\r\n", "\n"))


def text_width(text: str) -> int:
    """Width in Latin letters, of which a Chinese character takes two."""
    return len(text) if text.isascii() else sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


def lay_out(document: doc.Document) -> Plain:
    """The document but for its data sheets, as values that JSON can hold."""
    layout = Layout(document.lang)
    return {
        "lang": document.lang,
        "title": layout.words(document.title),
        "subtitle": layout.words(document.subtitle),
        "footer": layout.words(document.footer),
        "blocks": [layout.block(block) for block in document.blocks],
    }


class Layout:
    """Turns blocks into plain values in the order they are read, counting sections, tables and figures."""

    def __init__(self, lang: Lang) -> None:
        self._lang = lang
        self._counts: Counter[object] = Counter()

    def words(self, words: doc.Words) -> str:
        return printable(doc.say(words, self._lang))

    def cell(self, cell: doc.Cell) -> Plain:
        if isinstance(cell, doc.Number):
            value = None if cell.value is None else float(cell.value)
            return {"text": str(cell), "tone": None, "value": value, "decimals": cell.decimals}
        if isinstance(cell, doc.Status):
            return {"text": self.words(cell.words), "tone": cell.tone, "value": None}
        return {"text": self.words(cell), "tone": None, "value": None}

    def block(self, block: doc.Block) -> Plain:
        return {"kind": type(block).__name__.lower(), **self._content(block)}

    def _content(self, block: doc.Block) -> Plain:
        match block:
            case doc.Heading(words, level):
                return {"text": self.words(words), "level": level, "number": self._next(level) if level == 1 else ""}
            case doc.Paragraph(words):
                return {"text": self.words(words)}
            case doc.Headline(figures):
                return {"figures": [self._key_figure(figure) for figure in figures]}
            case doc.Callout(title, lines, tone):
                return {"title": self.words(title), "lines": self._lines(lines), "tone": tone}
            case doc.Notes(lines):
                return {"lines": self._lines(lines)}
            case doc.Facts(pairs):
                return {"pairs": [{"name": self.words(name), "cell": self.cell(cell)} for name, cell in pairs]}
            case doc.Table():
                return self._table(block)
            case doc.Figure(caption, panels, notes, in_workbook):
                captioned = self._captioned(_FIGURE, caption, notes)
                return {**captioned, "panels": list(panels), "in_workbook": in_workbook}
            case doc.Signatures(roles):
                return {"roles": self._lines(roles), "fields": self._lines((_SIGNATURE, _DATE))}

    def _next(self, kind: object) -> str:
        self._counts[kind] += 1
        return str(self._counts[kind])

    def _lines(self, lines: Sequence[doc.Words]) -> list[str]:
        return [self.words(line) for line in lines]

    def _captioned(self, kind: Text, caption: doc.Words, notes: Sequence[doc.Words]) -> Plain:
        label = f"{self.words(kind)} {self._next(kind)}"
        return {"label": label, "caption": self.words(caption), "notes": self._lines(notes)}

    def _key_figure(self, figure: doc.KeyFigure) -> Plain:
        return {
            "label": self.words(figure.label),
            "number": self.cell(figure.number),
            "unit": "" if figure.number.value is None else figure.unit,
            "details": self._lines(figure.details),
            "status": figure.status and self.cell(figure.status),
        }

    def _table(self, table: doc.Table) -> Plain:
        if any(len(row) != len(table.columns) for row in table.rows):
            raise ValueError(f"Table '{self.words(table.caption)}' has a row that does not match its columns.")
        rows = [[self.cell(cell) for cell in row] for row in table.rows]
        columns = []
        for index, name in enumerate(table.columns):
            width = max((text_width(row[index]["text"]) for row in rows), default=0)
            numeric = any(isinstance(row[index], doc.Number) for row in table.rows)
            columns.append(
                {"name": self.words(name), "numeric": numeric, "width": width, "short": width <= _SHORT_COLUMN}
            )
        return {**self._captioned(_TABLE, table.caption, table.notes), "columns": columns, "rows": rows}
