"""A comparison's figures, as a journal wants them: black and grey, and one or two columns wide."""

import math
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import combinations, cycle
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import offset_copy
from scipy import stats

from seedvision.core.text import Lang, Text
from seedvision.experiments.comparison import Comparison, Factor, Interaction, Level, Response
from seedvision.experiments.conclusions import amount
from seedvision.experiments.scale import from_degrees
from seedvision.experiments.trial import level_number
from seedvision.report import terms
from seedvision.report.comparison.tables import factor_name, letters_note, titled
from seedvision.report.document import Words, join, say
from seedvision.report.figures.plots import TEXT_WIDTH_MM, new_figure
from seedvision.report.writers.layout import printable, text_width

_PANEL_HEIGHT_MM = 58.0
_LETTER_MM = 1.6  # the width of one, at the figures' size
_MARKERS, _DASHES = "os^Dv<>ph", ("-", "--", ":", "-.")
_MOST_LINES = 9  # of an interaction plot that can be read
_MOST_CONTOURS = 15
_MOST_DOTS = 30  # beside one mean
_GRID = 61


class Drawing(NamedTuple):
    """`draw` is called inside `report_style`. `kind` goes into the file's name."""

    kind: str
    caption: Text
    notes: Sequence[Words]
    draw: Callable[[], Figure]


def drawings(comparison: Comparison, key: str, lang: Lang) -> Iterator[Drawing]:
    response = comparison.responses[key]
    sketch = _Sketch(comparison, key, response, lang)
    levels = [level for factor in response.factors.values() for level in factor.levels.values()]

    def drawing(kind: str, caption: Text, draw: Callable[[], Figure], *notes: Words) -> Drawing:
        return Drawing(kind, join(response.label, caption, between=terms.COLON), notes, draw)

    if comparison.analysis == "surface":
        if response.surface:
            note = Text(
                "Dots are the runs' settings, and the star is the best setting. Any other factor is held at its best.",
                "圆点为试验点，星号为最优参数组合；其余因素固定在最优值。",
            )
            yield drawing("surface", Text("the fitted surface", "拟合响应面"), sketch.surface, note)
    elif any(level.letters for level in levels):
        bars = Text("Error bars are 95% intervals.", "误差线为 95% 置信区间。")
        if len(comparison.factors) == 1 and any(1 < level.n <= _MOST_DOTS for level in levels):
            bars = Text(f"{bars.en} Grey dots are the runs.", f"{bars.zh}灰点为各次试验。")
        yield drawing("means", Text("means", "各水平均值"), sketch.means, bars, letters_note(comparison))
    if comparison.analysis != "surface" and response.has_ranges:
        yield drawing("ranges", Text("each factor's trend and range R", "因素趋势及极差 R"), sketch.ranges)
    crossed = [
        each for each in response.interactions.values() if len(response.factors[each.factor].levels) <= _MOST_LINES
    ]
    for number, each in enumerate(crossed, 1):
        note = Text(
            f"Error bars are 95% intervals. Letters compare {each.factor} at one level of {each.within}.",
            f"误差线为 95% 置信区间。字母仅用于同一 {each.within} 水平下 {each.factor} 之间的比较。",
        )
        caption = Text(f"{each.factor} × {each.within}", f"{each.factor} × {each.within} 交互作用")
        kind = f"interaction-{number}" if len(crossed) > 1 else "interaction"
        yield drawing(kind, caption, partial(sketch.interaction, each), note)
    if response.residuals:
        note = Text(
            "The assumptions hold where the left points follow the line, and the right ones form an even band.",
            "左图各点接近直线、右图各点呈均匀带状时，假定成立。",
        )
        yield drawing("residuals", Text("residuals", "残差图"), sketch.residuals, note)


class _Sketch(NamedTuple):
    comparison: Comparison
    key: str
    response: Response
    lang: Lang

    def words(self, words: Words, room_mm: float = _PANEL_HEIGHT_MM - 10) -> str:
        """On as many lines as it takes, up to three."""
        text = printable(say(words, self.lang))
        letters = max(round(len(text) * room_mm / _LETTER_MM / max(text_width(text), 1)), 2)
        return "\n".join(textwrap.wrap(text, letters, max_lines=3, placeholder="…"))

    def label_levels(self, axes: Axes, factor: str, names: Sequence[str], room_mm: float) -> None:
        widest_mm = _LETTER_MM * max(map(text_width, names))
        upright = widest_mm > 2 * room_mm / len(names) or (widest_mm > room_mm / len(names) and len(names) > 8)
        shown = [self.words(name, 25 if upright else 0.95 * room_mm / len(names)) for name in names]
        axes.set_xticks(range(len(names)), shown, rotation=90 if upright else 0)
        axes.set_xlim(-0.6, len(names) - 0.4)
        axes.set_xlabel(self.words(factor_name(factor), room_mm))

    def factor_panels(self) -> tuple[Figure, list[tuple[Axes, str, Factor]]]:
        factors = self.response.factors
        crowded = max(len(factor.levels) for factor in factors.values()) > 8
        figure, panels, room_mm = _panels(len(factors), 1 if crowded else 4, self.words(titled(self.response)))
        for axes, (name, factor) in zip(panels, factors.items(), strict=True):
            self.label_levels(axes, name, list(factor.levels), room_mm)
        return figure, [(axes, *item) for axes, item in zip(panels, factors.items(), strict=True)]

    def means(self) -> Figure:
        figure, panels = self.factor_panels()
        for axes, name, factor in panels:
            levels, tops = list(factor.levels.values()), []
            places = np.arange(len(levels), dtype=float)
            _intervals(axes, places, levels, marker="s", linestyle="none")
            for place, (level_name, level) in enumerate(factor.levels.items()):
                own = [run.values[self.key] for run in self.comparison.observations if run.levels[name] == level_name]
                # With more factors, the runs of a level scatter by the effects of the others.
                own = own if len(panels) == 1 and 1 < len(own) <= _MOST_DOTS else []
                axes.plot(place + np.linspace(0.15, 0.3, len(own)), own, ".", color="0.55", markersize=3.5)
                tops.append(max((level.mean, *(level.ci95 or ()))))
            _letters(axes, places, tops, levels)
            axes.margins(y=0.12)
        return figure

    def ranges(self) -> Figure:
        figure, panels = self.factor_panels()
        for axes, _, factor in panels:
            axes.plot([level.mean for level in factor.levels.values()], "o-", color="black", markersize=4)
            axes.set_title(f"R = {amount(factor.range)}", fontsize=8)
        return figure

    def interaction(self, interaction: Interaction) -> Figure:
        figure = new_figure(_PANEL_HEIGHT_MM + 14)
        axes, names = figure.subplots(), list(self.response.factors[interaction.factor].levels)
        lines = []
        for number, (name, marker, dashes) in enumerate(zip(names, _MARKERS, cycle(_DASHES), strict=False)):
            levels = [factor.levels[name] for factor in interaction.at.values()]
            # Side by side, so that no interval hides another.
            places = np.arange(len(levels)) + (number - (len(names) - 1) / 2) * min(0.12, 0.7 / len(names))
            face = "white" if number % 2 else "black"
            lines.append(_intervals(axes, places, levels, marker=marker, linestyle=dashes, markerfacecolor=face))
            _letters(axes, places, [max((level.mean, *(level.ci95 or ()))) for level in levels], levels)
        labels = [self.words(name, 30) for name in names]
        figure.legend(
            lines, labels, title=self.words(interaction.factor, 30), loc="outside right center", handlelength=3.5
        )
        self.label_levels(axes, interaction.within, list(interaction.at), TEXT_WIDTH_MM - 50)
        axes.set_ylabel(self.words(titled(self.response)))
        axes.margins(y=0.12)
        return figure

    def residuals(self) -> Figure:
        figure = new_figure(_PANEL_HEIGHT_MM)
        left, right = figure.subplots(1, 2, sharey=True)
        residuals = np.array(self.response.residuals)
        (quantiles, ordered), (slope, intercept, _) = stats.probplot(residuals)
        left.plot(quantiles, intercept + slope * quantiles, color="0.5")
        right.axhline(0, color="0.5")
        for axes, x, y in ((left, quantiles, ordered), (right, self.response.fitted, residuals)):
            axes.plot(x, y, "o", color="black", markerfacecolor="none", markersize=3, markeredgewidth=0.6)
        degrees = " (°)" if self.response.arcsine else ""
        left.set_xlabel(self.words(Text("Normal quantile", "正态分位数")))
        left.set_ylabel(self.words(Text("Residual", "残差")) + degrees)
        right.set_xlabel(self.words(Text("Fitted value", "拟合值")) + degrees)
        return figure

    def surface(self) -> Figure:
        comparison, names = self.comparison, self.comparison.factors
        assert comparison.optimum
        best = comparison.optimum.setting
        runs = {name: np.array([_setting(each.levels[name]) for each in comparison.observations]) for name in names}
        spans = {name: np.linspace(own.min(), own.max(), _GRID) for name, own in runs.items()}
        if len(names) == 1:
            (name,) = names
            figure, (axes,), room_mm = _panels(1, 1, self.words(titled(self.response)))
            axes.plot(spans[name], self.fitted(spans), color="black")
            axes.plot(runs[name], [each.values[self.key] for each in comparison.observations], ".", color="0.35")
            _star(axes, best[name], float(self.fitted(best)))
            axes.set_xlabel(self.words(name, room_mm))
            return figure
        ranked = sorted(combinations(names, 2), key=lambda pair: sum(map(self.response.factor_order.index, pair)))
        pairs = [pair for pair in combinations(names, 2) if pair in ranked[:_MOST_CONTOURS]]
        figure, panels, room_mm = _panels(len(pairs), 3, None)
        for axes, (across, up) in zip(panels, pairs, strict=True):
            x, y = np.meshgrid(spans[across], spans[up])
            values = self.fitted({**best, across: x, up: y})
            if np.ptp(values) > 1e-9 * np.abs(values).max():
                contours = axes.contour(x, y, values, 7, colors="black", linewidths=0.6, negative_linestyles="solid")
                axes.clabel(contours, fontsize=7, fmt="%g")
            axes.plot(runs[across], runs[up], "o", color="0.5", markersize=3, clip_on=False)
            _star(axes, best[across], best[up])
            axes.spines[:].set_visible(True)
            axes.set(xlabel=self.words(across, room_mm), ylabel=self.words(up))
        figure.suptitle(self.words(titled(self.response), TEXT_WIDTH_MM / 2), fontsize=9)
        return figure

    def fitted(self, setting: Mapping[str, float | np.ndarray]) -> np.ndarray:
        surface = self.response.surface
        assert surface
        linear = sum(slope * setting[name] for name, slope in surface.linear.items())
        bent = sum(
            b * setting[one] * setting[two] for one, line in surface.quadratic.items() for two, b in line.items()
        )
        values = np.asarray(surface.intercept + linear + bent)
        return from_degrees(values) if self.response.arcsine else values


def _panels(count: int, most_across: int, shared_y: str | None) -> tuple[Figure, list[Axes], float]:
    """A figure, its panels, and the width of each in mm. One small panel makes a figure of one column."""
    down = math.ceil(count / most_across)
    across = math.ceil(count / down)
    width_mm = TEXT_WIDTH_MM / 2 if count == 1 and most_across > 1 else TEXT_WIDTH_MM
    figure = new_figure(down * _PANEL_HEIGHT_MM + (8 if count == 1 else 0), width_mm)
    grid = figure.subplots(down, across, sharey=shared_y is not None, squeeze=False)
    for spare in grid.flat[count:]:
        spare.remove()
    for axes in grid[:, 0] if shared_y else ():
        axes.set_ylabel(shared_y)
    return figure, list(grid.flat[:count]), (width_mm - 18) / across


def _intervals(axes: Axes, places: np.ndarray, levels: Sequence[Level], **look: Any) -> Line2D:
    ends = np.array([level.ci95 or (level.mean, level.mean) for level in levels]).T
    means = np.array([level.mean for level in levels])
    axes.errorbar(
        places, means, np.abs(ends - means), linestyle="none", color="black", capsize=2, elinewidth=0.6, capthick=0.6
    )
    return axes.plot(places, means, color="black", markersize=4, markeredgewidth=0.7, zorder=3, **look)[0]


def _letters(axes: Axes, places: np.ndarray, tops: Sequence[float], levels: Sequence[Level]) -> None:
    above = offset_copy(axes.transData, axes.get_figure(root=True), y=2, units="points")
    upright = len(levels) * max(len(level.letters or "") for level in levels) > 80
    for place, top, level in zip(places, tops, levels, strict=True):
        text = axes.text(
            place, top, level.letters or "", transform=above, ha="center", va="bottom", rotation=90 * upright
        )
        text.set_bbox({"facecolor": "white", "edgecolor": "none", "pad": 0.3})  # over another level's line
        text.set_zorder(4)


def _star(axes: Axes, x: float, y: float) -> None:
    axes.plot(
        x, y, "*", color="black", markeredgecolor="white", markeredgewidth=0.5, markersize=11, clip_on=False, zorder=4
    )


def _setting(level: str) -> float:
    number = level_number(level)
    assert number
    return number.value
