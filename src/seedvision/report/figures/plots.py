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
from matplotlib.figure import Figure

from seedvision.report.fonts import FAMILY, FONT_FILE
from seedvision.report.style import INK

TEXT_WIDTH_MM = 174.0  # of a report's A4 page, and a journal's two columns
JOURNAL_DPI = 300
_MM_PER_INCH = 25.4
# matplotlib keeps its settings for the whole process, and the web app draws from several threads.
_ONE_AT_A_TIME = threading.RLock()
_STYLE = {
    "font.family": [FAMILY, "DejaVu Sans"],
    "font.size": 8,
    "text.parse_math": False,
    "text.color": INK,
    "axes.labelcolor": INK,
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


def png_of(figure: Figure) -> bytes:
    output = io.BytesIO()
    figure.savefig(output, format="png", dpi=JOURNAL_DPI)
    return output.getvalue()
