"""The words and leading figures that reports and the terminal share. The Chinese terms are the standards' own."""

from datetime import datetime
from typing import NamedTuple

from seedvision.core.presets import crop_text
from seedvision.core.text import Text
from seedvision.indicators.figures import Figures, Interval
from seedvision.report.document import NO_FIGURE, Number, Status, Tone, join
from seedvision.standards.verdict import Item, Verdict, result_words

INDEX_NAMES = {
    "qualified_pct": Text("Qualified index", "粒距合格指数"),
    "multiple_pct": Text("Multiple index", "重播指数"),
    "miss_pct": Text("Miss index", "漏播指数"),
    "precision_pct": Text("Precision", "合格粒距变异系数"),
    "count_qualified_pct": Text("Count-qualified rate", "穴粒数合格率"),
    "empty_pct": Text("Empty-hole rate", "空穴率"),
    "uniformity_cv_pct": Text("Uniformity CV", "播种均匀性变异系数"),
    "broken_row_pct": Text("Broken-row rate", "断条率"),
}
MODE_NAMES = {
    "single": Text("Single seed", "单粒（精密）播种"),
    "hill": Text("Hill drop", "穴播"),
    "drill": Text("Drilled row", "条播"),
}
SOURCE_NAMES = {
    "belt": Text("Fixed camera over a belt", "固定相机拍摄输送带"),
    "photo": Text("One photo", "单张照片"),
    "photos": Text("Overlapping photos", "多张搭接照片"),
    "walk": Text("Video from a carried camera", "手持相机视频"),
    "table": Text("Table of readings", "人工测量数据表"),
}
TONES: dict[str, Tone] = {
    "pass": "good",
    "fail": "bad",
    "incomplete": "caution",
    "not_covered": "caution",
    "missing": "muted",
    "not_applicable": "muted",
}
ROW, CROP, MACHINE = Text("Row", "行"), Text("Crop", "作物"), Text("Machine", "样机")
ITEM, VALUE, RESULT = Text("Item", "检测项目"), Text("Value", "检测结果"), Text("Result", "单项判定")
LIMIT, INTERVAL = Text("Limit", "指标要求"), Text("95% interval", "95% 置信区间")
MEAN_SPACING, STRIP_GAP = Text("Mean spacing", "平均粒距"), Text("Strip gap", "带间距")
COLON = Text(": ", "：")


class Nouns(NamedTuple):
    """What a run counted, and what the distance between two of them is called."""

    things: Text
    spacing: Text
    target: Text

    def zh(self, text: Text) -> Text:
        """A phrase written for seeds, with the Chinese word for this kind of spacing."""
        return Text(text.en, text.zh.replace("粒距", self.spacing.zh))


def nouns(mode: str, subject: str = "seed", *, hill_centres: bool = False) -> Nouns:
    things = Text("Seedlings", "苗数") if subject == "seedling" else Text("Seeds", "种子粒数")
    if mode == "hill":
        things = Text("Hills", "穴数") if hill_centres else things
        return Nouns(things, Text("Hill spacing", "穴距"), Text("Target hill spacing", "理论穴距"))
    if subject == "seedling":
        return Nouns(things, Text("Plant spacing", "株距"), Text("Target spacing", "理论株距"))
    return Nouns(things, Text("Spacing", "粒距"), Text("Target spacing", "理论粒距"))


class Measure(NamedTuple):
    """One of the figures that a run is judged on. `doubt` is its range if doubtful seeds went the other way."""

    key: str
    name: Text
    value: float | None
    ci95: Interval | None = None
    doubt: Interval | None = None
    unit: str = "%"


def measures(figures: Figures, words: Nouns) -> list[Measure]:
    """A row's or a crop's leading figures, with those that could not be had. With no target, plain statistics."""
    found = []
    for key, name in INDEX_NAMES.items():
        for part in (figures.indices, figures.hills, figures.drill):
            if part is not None and key in type(part).model_fields:
                doubt = getattr(part, "doubt", {}).get(key)
                found.append(Measure(key, words.zh(name), getattr(part, key), part.ci95.get(key), doubt))
    if figures.hills:  # Hills are judged on these three first.
        first = ("qualified_pct", "count_qualified_pct", "empty_pct")
        found.sort(key=lambda measure: measure.key not in first)
    if not found and (spacing := figures.spacing):
        return [
            Measure("mean_mm", words.zh(MEAN_SPACING), spacing.mean_mm, unit="mm"),
            Measure("sd_mm", Text("Standard deviation", "标准差"), spacing.sd_mm, unit="mm"),
            Measure("cv_pct", Text("Coefficient of variation", "变异系数"), spacing.cv_pct),
        ]
    return found


def judged_as(measure: Measure, crop: str | None, verdict: Verdict | None) -> Item | None:
    """The verdict's item for this very figure, if the standard sets it a limit."""
    for item in verdict.items if verdict else ():
        if item.key == measure.key and item.crop in (crop, None) and item.value == measure.value:
            return item
    return None


def item_number(item: Item) -> Number:
    """The item's value, to as many decimals as show on which side of its limit it lies."""
    return Number(item.value, len(item.value_text.partition(".")[2]))


def status(result: str, grade: int | None = None) -> Status:
    return Status(result_words(result, grade), TONES[result])


def item_status(item: Item) -> Status:
    """An item's result, and whether its interval reaches over the limit."""
    result = status(item.result, item.grade)
    return Status(join(result.words, Text("close call", "临界") if item.close_call else None), result.tone)


def interval_text(interval: Interval | None) -> Text:
    if interval is None:
        return Text(NO_FIGURE, NO_FIGURE)
    low, high = (f"{end:z.1f}" for end in interval)
    return Text(f"{low}–{high}", f"{low}～{high}")


def crop_name(crop: str | None) -> Text:
    """A crop's name as it starts a line or fills a cell."""
    if not crop:
        return Text(NO_FIGURE, NO_FIGURE)
    en, zh = crop_text(crop)
    return Text(en if en == zh else en.capitalize(), zh)


def sample_line(figures: Figures, words: Nouns) -> Text:
    """'Maize · Target spacing 250 mm · Seeds 251 · Length 62.50 m · Method iso7256', of what is known."""
    parts = (
        (words.target, f"{figures.target_mm:g} mm" if figures.target_mm else ""),
        (words.things, str(figures.seed_count)),
        (Text("Length", "测定长度"), f"{figures.length_mm / 1000:.2f} m" if figures.length_mm else ""),
        (Text("Method", "计算方法"), figures.indices.method if figures.indices else ""),
    )
    known = (join(name, value, between=" ") for name, value in parts if value)
    return join(crop_name(figures.crop) if figures.crop else None, *known)


def row_name(name: str) -> Text:
    """'Row 2' for a numbered row; one with a name of its own keeps it."""
    return Text(f"Row {name}", f"第 {name} 行") if name.isdecimal() else Text(name, name)


def local_time(iso: str) -> str:
    """'2026-05-04 14:30 +08:00'."""
    try:
        text = datetime.fromisoformat(iso).isoformat(" ", "minutes")
    except ValueError:
        return iso
    return f"{text[:16]} {text[16:]}".strip()
