"""A report as plain data, with no file format in it.

Build a `Document` from blocks, then save it with `seedvision.report.save.save_document`::

    table = Table(
        caption=Text("Means", "均值"),
        columns=(Text("Disc", "排种盘"), Text("Qualified index (%)", "合格指数/%")),
        rows=[("A", Number(91.234)), ("B", Number(None))],
    )
    document = Document(Text("Comparison", "对比报告"), "Trial 7", "zh", [Heading(Text("Results", "结果")), table])
    save_document(document, folder, ("html", "pdf", "xlsx"))

Wherever words go, a `Text` is shown in the document's language and a `str` as it is. Neither is ever read as markup
or as a formula, so users' text needs no escaping. The writers number headings, tables and figures.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from seedvision.core.text import Lang, Text

Words = Text | str
# The colour of a result. It only ever repeats what the words say, so that a grey print loses nothing.
Tone = Literal["plain", "good", "bad", "caution", "muted"]
NO_FIGURE = "—"


@dataclass(frozen=True)
class Number:
    """A figure shown to `decimals` places. A workbook holds it unrounded, as a number. None is shown as a dash."""

    value: float | None
    decimals: int = 2

    def __str__(self) -> str:
        if self.value is None:
            return NO_FIGURE
        return f"{self.value:z.{self.decimals}f}"


@dataclass(frozen=True)
class Status:
    """A word that stands out, such as a pass or a fail."""

    words: Words
    tone: Tone


Cell = Words | Number | Status


@dataclass(frozen=True)
class Heading:
    """A numbered section (level 1), or an unnumbered part of one (level 2)."""

    words: Words
    level: Literal[1, 2] = 1


@dataclass(frozen=True)
class Paragraph:
    words: Words


@dataclass(frozen=True)
class KeyFigure:
    """One large figure, with small lines below it such as its interval and its limit."""

    label: Words
    number: Number
    unit: str = "%"
    details: Sequence[Words] = ()
    status: Status | None = None


@dataclass(frozen=True)
class Headline:
    """The figures that a reader came for, side by side. Four fit on a line."""

    figures: Sequence[KeyFigure]


@dataclass(frozen=True)
class Callout:
    """A box that must not be missed: a verdict, a conclusion, warnings. Several lines become a list."""

    title: Words
    lines: Sequence[Words]
    tone: Tone = "plain"


@dataclass(frozen=True)
class Notes:
    """A list of remarks."""

    lines: Sequence[Words]


@dataclass(frozen=True)
class Facts:
    """Names and their values, two pairs to a line where there is room."""

    pairs: Sequence[tuple[Words, Cell]]


@dataclass(frozen=True)
class Table:
    """Rows of cells, as many in each as there are `columns`. A column that holds a `Number` is set to the right."""

    caption: Words
    columns: Sequence[Words]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[Words] = ()


@dataclass(frozen=True)
class Figure:
    """One or more SVG drawings under one caption, each as wide as the page. A page may break between them.

    The SVG is trusted markup whose text is already escaped and in the document's language: make it with
    `figures.svg.Canvas` or `figures.plots.svg_of`. A workbook shows the figure unless `in_workbook` is false.
    """

    caption: Words
    panels: Sequence[str]
    notes: Sequence[Words] = ()
    in_workbook: bool = True


@dataclass(frozen=True)
class Signatures:
    """A line to sign and a line to date for each role."""

    roles: Sequence[Words]


Block = Heading | Paragraph | Headline | Callout | Notes | Facts | Table | Figure | Signatures


@dataclass(frozen=True)
class Document:
    """A whole report. `subtitle` names what was tested and `footer` stands on every page.

    `data` holds tables too long for a page: only the workbook has them, each on a sheet named by its caption.
    """

    title: Words
    subtitle: Words
    lang: Lang
    blocks: Sequence[Block]
    footer: Words = ""
    data: Sequence[Table] = ()


def say(words: Words, lang: Lang) -> str:
    """`words` in one language."""
    return words.to(lang) if isinstance(words, Text) else words


def join(*parts: Words | None, between: Words = " · ") -> Text:
    """Several phrases as one, leaving out those that are None or empty."""
    en, zh = (say(between, lang).join(say(part, lang) for part in parts if part) for lang in ("en", "zh"))
    return Text(en, zh)


def with_unit(name: Words, unit: Words) -> Text:
    """A column's head as each language's standards write it: 'Spacing (mm)', '粒距/mm'."""
    if not unit:
        return join(name)
    en, zh = say(unit, "en"), say(unit, "zh")
    return Text(f"{say(name, 'en')} ({en})", f"{say(name, 'zh')}/{f'({zh})' if '/' in zh else zh}")
