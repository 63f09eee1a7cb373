"""Saving a document in the formats asked for."""

from collections.abc import Iterable
from pathlib import Path

from seedvision.core.errors import InputError, unknown_name
from seedvision.core.files import write_atomic
from seedvision.core.text import Text
from seedvision.core.units import plain
from seedvision.report.document import Document

FORMATS = ("html", "pdf", "xlsx")
MARKED_PHOTO = "marked.jpg"


def parse_formats(formats: str | Iterable[str]) -> tuple[str, ...]:
    """Checked format names, each once, from 'html,pdf' or a list of such strings."""
    typed = formats if isinstance(formats, str) else ",".join(formats)
    names = [name.lstrip(".") for name in plain(typed).lower().replace(",", " ").split()]
    for name in names:
        if name not in FORMATS:
            raise unknown_name(Text("report format", "报告格式"), name, FORMATS)
    if not names:
        raise InputError("Name a report format: html, pdf or xlsx.", "请指定报告格式：html、pdf 或 xlsx。")
    return tuple(dict.fromkeys(names))


def render(document: Document, format_name: str) -> bytes:
    """The document as a file's content. A writer's library is loaded only when its format is wanted."""
    if format_name == "html":
        from seedvision.report.writers.html import render_html

        return render_html(document)
    if format_name == "pdf":
        from seedvision.report.writers.pdf import render_pdf

        return render_pdf(document)
    from seedvision.report.writers.xlsx import render_xlsx

    return render_xlsx(document)


def save_document(document: Document, folder: Path, formats: str | Iterable[str], stem: str = "report") -> list[Path]:
    """Write `stem`.html, .pdf or .xlsx in `folder`, replacing those there. Returns their paths in the order asked."""
    contents = {folder / f"{stem}.{name}": render(document, name) for name in parse_formats(formats)}
    for path, content in contents.items():
        write_atomic(path, content)
    return list(contents)
