"""A run's figures with their captions: histograms, spacing along the run, and the marked strip."""

from collections.abc import Sequence
from dataclasses import dataclass

from seedvision.core.text import Lang, Text
from seedvision.indicators.drill import BREAK_MM
from seedvision.indicators.figures import Figures
from seedvision.indicators.spacings import Spacing
from seedvision.report import terms
from seedvision.report.document import Block, Figure, Words, join, with_unit
from seedvision.report.figures import charts
from seedvision.report.figures.marks import GLYPHS, legend
from seedvision.report.figures.scene import Scene
from seedvision.report.figures.strip import draw_strip
from seedvision.report.figures.tiles import Mosaic
from seedvision.runs.result import Result

_CLASS_NAMES = (
    GLYPHS["multiple"].name,
    GLYPHS["qualified"].name,
    Text("One missed", "漏播 1 次"),
    Text("Two missed", "漏播 2 次"),
    Text("Three or more", "3 次及以上"),
)
_MOST_ROW_CHARTS = 8
_COUNT = Text("Count", "频数")


def mark_names(result: Result) -> dict[str, Text]:
    """What the marks are called in this run, where that is not their usual name."""
    names: dict[str, Text] = {}
    if result.acquisition.subject == "seedling":
        names |= {
            "seed": Text("Seedling", "幼苗"),
            "maybe_two": Text("May be two, counted once", "可能为两株（按一株计）"),
        }
    if result.hill_centres:
        names["seed"] = Text("Hill", "穴")
    if result.settings.mode == "hill":
        names["miss"] = Text("Empty hole", "空穴")
    return names


@dataclass(frozen=True)
class RunFigures:
    """`spacings` holds each row's own."""

    result: Result
    spacings: Sequence[Sequence[Spacing]]
    words: terms.Nouns
    lang: Lang

    def charts(self) -> list[Block]:
        blocks: list[Block] = []
        for crop in self.result.crops:
            rows = zip(self.result.rows, self.spacings, strict=True)
            own = [(row.name, spacings) for row, spacings in rows if row.crop == crop.crop and spacings]
            pooled = [spacing for _, spacings in own for spacing in spacings]
            if crop.drill and crop.drill.histogram:
                blocks.append(self._segments(crop, crop.drill.histogram))
            elif pooled:
                blocks.append(self._histogram(crop, pooled))
            if crop.hills and crop.hills.histogram:
                blocks.append(self._seeds_per_hill(crop, crop.hills.histogram))
            if pooled:
                blocks.append(self._along(crop, own, pooled))
        return blocks

    def strip(self, scene: Scene, mosaic: Mosaic | None) -> Figure:
        panels, lines = draw_strip(self.result, scene, mosaic)
        notes: list[Words] = []
        if mosaic is None:
            caption = Text("The rows, drawn from the positions", "按位置绘制的播行示意图")
        elif self.result.acquisition.kind == "photo":
            caption = Text("The photo, with all that was found", "照片及识别结果")
        else:
            caption = Text("The stitched strip, with all that was found", "拼接图像及识别结果")
        if scene.labels:
            notes.append(
                Text(
                    "Figures under a row are spacings in mm, where there is room. The scale gives the distance along the run.",
                    f"播行下方的数字为{self.words.spacing.zh}（mm，空间不足处从略）；刻度为沿播行的距离。",
                )
            )
        if len(panels) < lines:
            notes.append(
                Text(
                    f"The run is too long to show whole: these are the {len(panels)} of its {lines} lines with the most "
                    "faults and doubts. The indices count every line, and the web app shows them all.",
                    f"测定长度过长，无法全部显示：此处为全部 {lines} 段中异常和存疑最多的 {len(panels)} 段。"
                    "各项指数按全部数据计算；在网页版中可查看全部。",
                )
            )
        if mosaic and (count := len(mosaic.unreadable)):
            notes.append(
                Text(
                    f"Picture files missing or damaged in the run folder: {count}. Their places are blank.",
                    f"结果文件夹中有 {count} 个图像文件缺失或损坏，相应位置留空。",
                )
            )
        return Figure(caption, [legend(scene.kinds, mark_names(self.result), self.lang), *panels], notes, False)

    def _caption(self, crop: Figures, caption: Text) -> Text:
        return join(terms.crop_name(crop.crop) if len(self.result.crops) > 1 else None, self.words.zh(caption))

    def _labels(self, x: Text, y: Text) -> tuple[str, str]:
        return x.to(self.lang), y.to(self.lang)

    def _histogram(self, crop: Figures, spacings: Sequence[Spacing]) -> Figure:
        caption = self._caption(crop, Text("Distribution of spacings", "粒距分布"))
        labels = self._labels(with_unit(self.words.spacing, "mm"), _COUNT)
        if crop.target_mm is None or crop.indices is None:
            return Figure(caption, [charts.plain_histogram(spacings, labels)])
        chart = charts.class_histogram(spacings, crop.target_mm, labels, [name.to(self.lang) for name in _CLASS_NAMES])
        note = Text(
            f"Each bar is a tenth of the {crop.target_mm:g} mm target. The last one also holds all that is longer.",
            f"组距为理论粒距（{crop.target_mm:g} mm）的 0.1 倍；超出横轴范围的粒距计入最后一组。",
        )
        return Figure(caption, [chart], [self.words.zh(note)])

    def _segments(self, crop: Figures, histogram: dict[int, int]) -> Figure:
        labels = self._labels(
            join(self.words.things, Text("per 100 mm", "（每 100 mm）"), between=Text(" ", "")),
            Text("Segments", "段数"),
        )
        caption = self._caption(crop, Text("Counts in 100 mm segments", "各 100 mm 区段的粒数分布"))
        return Figure(caption, [charts.count_chart(histogram, labels)])

    def _seeds_per_hill(self, crop: Figures, histogram: dict[int, int]) -> Figure:
        per_hill, tolerance = self.result.settings.per_hill, self.result.settings.hill_tolerance
        qualified = range(max(per_hill - tolerance, 1), per_hill + tolerance + 1) if per_hill else None
        chart = charts.count_chart(
            histogram, self._labels(Text("Seeds in a hole", "穴粒数"), Text("Holes", "穴数")), qualified
        )
        notes = [Text("Solid bars have a qualified count.", "实心柱为穴粒数合格的穴。")] if qualified else []
        return Figure(self._caption(crop, Text("Seeds per hole", "穴粒数分布")), [chart], notes)

    def _along(self, crop: Figures, rows: Sequence[tuple[str, Sequence[Spacing]]], pooled: Sequence[Spacing]) -> Figure:
        gap_mm = BREAK_MM if crop.drill else None
        target_mm = crop.target_mm if crop.indices else None
        labels = self._labels(
            with_unit(Text("Distance along the row", "沿播行的距离"), "m"), with_unit(self.words.spacing, "mm")
        )
        axes = charts.along_axes(pooled, labels, target_mm, gap_mm or 0)
        parts = [("", pooled)]
        if len(self.result.rows) > 1 and len(rows) <= _MOST_ROW_CHARTS:
            parts = [(terms.row_name(name).to(self.lang), spacings) for name, spacings in rows]
        panels = [
            charts.along_chart(spacings, axes, target_mm, title=title, gap_mm=gap_mm) for title, spacings in parts
        ]
        notes = []
        if target_mm:
            notes = [
                Text(
                    "Dots in the shaded band are qualified, triangles are multiples and crosses are misses. A spacing "
                    "above four targets is drawn at the top.",
                    "阴影带内的圆点为合格粒距，三角为重播，叉号为漏播；大于理论粒距 4 倍的画在图的上缘。",
                )
            ]
        elif gap_mm:
            notes = [Text("Crosses, from the dashed line up, are breaks in the row.", "虚线及以上的叉号为断条。")]
        caption = self._caption(crop, Text("Spacing along the run", "粒距沿播行的变化"))
        return Figure(caption, panels, [self.words.zh(note) for note in notes])
