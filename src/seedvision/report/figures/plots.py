"""The reports' look for matplotlib, for figures that are more than the run's simple charts.

    with report_style():
        figure = new_figure(height_mm=70)
        figure.subplots().plot(x, y)
        block = document.Figure(caption, [svg_of(figure)])
        png = png_of(figure)

Draw and save inside the `with`. Text is never read as mathematics, so a user's `$x$` stays as it is.
"""

import io
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from matplotlib import font_manager, style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from seedvision.report.fonts import FAMILY, FONT_FILE

TEXT_WIDTH_MM = 174.0  # of a report's A4 page, and a journal's two columns
JOURNAL_DPI = 300
_MM_PER_INCH = 25.4
# matplotlib keeps its settings for the whole process, and the web app draws from several threads.
_ONE_AT_A_TIME = threading.RLock()
_STYLE = {
    "font.family": [FAMILY, "DejaVu Sans"],
    "font.size": 8,
    "text.parse_math": False,
    "axes.linewidth": 0.6,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.0,
    "svg.fonttype": "path",  # Letters as outlines: the file then needs no font wherever it is opened.
    "svg.hashsalt": "seedvision",  # The same figure gives the same file.
}


@contextmanager
def report_style() -> Iterator[None]:
    """The reports' font and look, in place of the user's own matplotlib settings until the block ends."""
    with _ONE_AT_A_TIME, style.context(["default", _STYLE]):
        if not any(font.fname == str(FONT_FILE) for font in font_manager.fontManager.ttflist):
            font_manager.fontManager.addfont(FONT_FILE)
        yield


def new_figure(height_mm: float, width_mm: float = TEXT_WIDTH_MM) -> Figure:
    """A figure that needs no screen, and no closing."""
    return Figure(figsize=(width_mm / _MM_PER_INCH, height_mm / _MM_PER_INCH), layout="constrained")


def svg_of(figure: Figure) -> str:
    """SVG that serves as a file of its own, and as a panel of a `document.Figure`."""
    output = io.StringIO()
    figure.savefig(output, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = output.getvalue()
    # matplotlib repeats each text in a comment.
    return re.sub(r"<!--.*?-->", "", svg[svg.index("<svg") :], flags=re.DOTALL)


def as_wide_as_page(svg: str) -> str:
    """With blank margins, so that a report does not enlarge a figure of one column."""
    size = re.search(r'width="([\d.]+)pt" height="([\d.]+)pt" viewBox="[^"]*"', svg)
    assert size
    page_pt, height = TEXT_WIDTH_MM / _MM_PER_INCH * 72, size[2]
    box = f"{(float(size[1]) - page_pt) / 2:.2f} 0 {page_pt:.2f} {height}"
    return svg.replace(size[0], f'width="{page_pt:.2f}pt" height="{height}pt" viewBox="{box}"', 1)


def png_of(figure: Figure) -> bytes:
    """In greyscale. The layout is worked out once and then kept, which `savefig` would do at twice the cost."""
    figure.set_dpi(JOURNAL_DPI)
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()
    figure.set_layout_engine(None)
    output = io.BytesIO()
    Image.frombytes("RGBA", size, pixels).convert("L").save(output, "png", dpi=(JOURNAL_DPI, JOURNAL_DPI))
    return output.getvalue()
