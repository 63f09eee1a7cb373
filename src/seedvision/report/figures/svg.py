"""A small SVG canvas, and a pair of axes on it. Text is escaped here, so that none can become markup."""

import base64
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Literal

from seedvision.report.fonts import FAMILY
from seedvision.report.style import INK, MUTED, RULE
from seedvision.report.writers.layout import printable, text_width

Point = tuple[float, float]
Anchor = Literal["start", "middle", "end"]

# Every drawing is this many units wide. On A4, text of FONT_SIZE units is 7.5 pt.
WIDTH = 720
FONT_SIZE = 11.0
_LETTER_WIDTH = 0.54  # of the font size, for an average Latin letter


def text_length(text: str, size: float = FONT_SIZE) -> float:
    """About how wide `text` is drawn."""
    return text_width(text) * size * _LETTER_WIDTH


def shorten(text: str, length: float) -> str:
    """`text`, cut with an ellipsis if it would be drawn wider than `length`."""
    if text_length(text) <= length:
        return text
    text = text[: int(length)]
    while text and text_length(text + "…") > length:
        text = text[:-1]
    return text + "…"


def round_step(least: float, steps: Sequence[float] = (1, 2, 5, 10)) -> float:
    """The smallest round number that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in steps if step * power >= least * (1 - 1e-9))


def ticks(low: float, high: float, most: int, *, whole: bool = False) -> list[float]:
    """No more than about `most` round values from `low` to `high`."""
    step = max(round_step((high - low) / most), 1 if whole else 0)
    return [round(n * step, 9) for n in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


class Canvas:
    """Shapes in the order drawn. Keyword arguments are SVG attributes, with `_` for `-`."""

    def __init__(self, height: float) -> None:
        self.height = height
        self._parts: list[str] = []

    def svg(self) -> str:
        size = f'viewBox="0 0 {WIDTH} {self.height:.1f}" font-family="{FAMILY}" font-size="{FONT_SIZE:g}"'
        return f'<svg xmlns="http://www.w3.org/2000/svg" {size} fill="{INK}">{"".join(self._parts)}</svg>'

    def rect(self, corner: Point, size: Point, **look: object) -> None:
        self._add("rect", x=corner[0], y=corner[1], width=size[0], height=size[1], **look)

    def lines(self, polylines: Iterable[Sequence[Point]], **look: object) -> None:
        self.path("".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in line) for line in polylines), **look)

    def path(self, outline: str, **look: object) -> None:
        if outline:
            self._add("path", d=outline, **{"fill": "none", **look})

    def text(self, at: Point, text: str, anchor: Anchor = "middle", **look: object) -> None:
        self._add("text", escape(printable(text)), x=at[0], y=at[1], text_anchor=anchor, **look)

    def jpeg(self, corner: Point, size: Point, content: bytes) -> None:
        source = f"data:image/jpeg;base64,{base64.b64encode(content).decode()}"
        self._add(
            "image", x=corner[0], y=corner[1], width=size[0], height=size[1], preserveAspectRatio="none", href=source
        )

    def _add(self, tag: str, content: str = "", /, **attributes: object) -> None:
        values = {name: f"{value:.2f}" if isinstance(value, float) else value for name, value in attributes.items()}
        listed = " ".join(f'{name.replace("_", "-")}="{escape(str(value))}"' for name, value in values.items())
        self._parts.append(f"<{tag} {listed}>{content}</{tag}>")


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    whole: bool = False  # ticks only at whole numbers


class Plot(Canvas):
    """A canvas with axes. Draw in the axes' units through `x` and `y`, then call `frame`."""

    LEFT, RIGHT, _BELOW = 52.0, WIDTH - 14.0, 40.0

    def __init__(self, x_axis: Axis, y_axis: Axis, height: float, top: float = 10.0) -> None:
        super().__init__(height)
        self.x_axis, self.y_axis, self.top, self.bottom = x_axis, y_axis, top, height - self._BELOW

    def x(self, value: float) -> float:
        return self.LEFT + (value - self.x_axis.low) / (self.x_axis.high - self.x_axis.low) * (self.RIGHT - self.LEFT)

    def y(self, value: float) -> float:
        return self.bottom - (value - self.y_axis.low) / (self.y_axis.high - self.y_axis.low) * (self.bottom - self.top)

    def bar(self, low: float, high: float, count: float, **look: object) -> None:
        gap = min(0.6, (self.x(high) - self.x(low)) / 10)
        size = (self.x(high) - self.x(low) - 2 * gap, self.bottom - self.y(count))
        self.rect((self.x(low) + gap, self.y(count)), size, **look)

    def frame(self, x_ticks: Sequence[float] = ()) -> None:
        """The axes with their ticks and labels."""
        across, up = self.x_axis, self.y_axis
        x_ticks = x_ticks or ticks(across.low, across.high, 14, whole=across.whole)
        y_ticks = ticks(up.low, up.high, int((self.bottom - self.top) / 18), whole=up.whole)
        self.rect((self.LEFT, self.top), (self.RIGHT - self.LEFT, self.bottom - self.top), fill="none", stroke=RULE)
        marks = [[(self.LEFT, self.top), (self.LEFT, self.bottom), (self.RIGHT, self.bottom)]]
        for value in x_ticks:
            marks.append([(self.x(value), self.bottom), (self.x(value), self.bottom + 4)])
            self.text((self.x(value), self.bottom + 16), f"{value:.10g}", fill=MUTED)
        for value in y_ticks:
            marks.append([(self.LEFT - 4, self.y(value)), (self.LEFT, self.y(value))])
            self.text((self.LEFT - 7, self.y(value) + 4), f"{value:.10g}", "end", fill=MUTED)
        self.lines(marks, stroke=MUTED)
        self.text(((self.LEFT + self.RIGHT) / 2, self.bottom + 33), across.label)
        middle = (self.top + self.bottom) / 2
        self.text((12.0, middle), up.label, transform=f"rotate(-90 12 {middle:.1f})")
