"""The raw readings that a record may hold in place of a figure: their keys, and the formula that takes them."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from seedvision.core.text import Text
from seedvision.standards.fields import Field, Kind, choices_of, field
from seedvision.standards.items import QUANTITIES, READING_NAMES, Quantity
from seedvision.standards.records import formulas


class Readings(NamedTuple):
    """A section of raw readings, and the items that it can give."""

    key: str
    gives: tuple[str, ...]
    work: Callable[[formulas.Section], formulas.Worked]
    fields: tuple[Field, ...]

    @property
    def name(self) -> Text:
        return READING_NAMES[self.key]

    @property
    def quantity(self) -> Quantity:
        """The first that it gives; they all share its scope and equipment."""
        return QUANTITIES[self.gives[0]]


def _needed(key: str, name: tuple[str, str], kind: Kind, example: str, **more: Any) -> Field:
    return field(key, *name, kind, required=True, example=example, **more)


_UNIT = _needed(
    "unit",
    ("Unit of the readings", "读数的单位"),
    "choice",
    '"cm"',
    choices=choices_of({unit: Text(unit, unit) for unit in ("mm", "cm", "m", "in")}),
)
_ROWS = _needed("rows", ("Rows measured in each plot", "每个小区的测定行数"), "integer", "6", low=1, high=1000)
_DISCHARGE = (
    field(
        "repeats_g",
        "Mass from each row, by repeat",
        "每次重复中各行的排量",
        "groups",
        unit="g",
        example="[[410, 395, 402], [405, 398, 407]]",
        hint=Text("Gives both CVs. Or use the two lists below.", "可得出两个变异系数；也可改填下面两个列表。"),
    ),
    field("rows_g", "Mean mass from each row", "各行的平均排量", "numbers", unit="g", example="[408, 396, 404]"),
    field("totals_g", "Total mass of each repeat", "各次的总排量", "numbers", unit="g", example="[1207, 1210]"),
)
_DEPTH = (
    _needed("target", ("Depth set", "调整的播深"), "length", '"5cm"'),
    _UNIT,
    _needed("plots", ("Depths, by plot", "各小区的覆土深度"), "groups", "[[5.1, 4.6], [5.4, 4.9]]"),
)
_DAMAGE = (
    _needed("sample_g", ("Mass of each sample", "各份样本质量"), "numbers", "[100.2, 99.6]", unit="g"),
    _needed("damaged_g", ("Damaged seed in each", "其中破损种子质量"), "numbers", "[0.6, 0.5]", unit="g"),
    _needed("original_pct", ("Damage in the seed lot", "原始破损率"), "number", "0.2", unit="%", high=100),
)
_UNIFORMITY = (
    _ROWS,
    _needed("plots", ("Seeds in each segment, by plot", "各小区每段的粒数"), "groups", "[[5, 7, 4], [6, 6, 3]]"),
)
_BROKEN_ROW = (
    _ROWS,
    _needed("row_length", ("Length of each row", "每行测取长度"), "length", '"10m"'),
    _UNIT,
    _needed("plots", ("Gaps without seedlings, by plot", "各测点的断条长度"), "groups", "[[12, 15.5], [], [21]]"),
)
_SOIL = (
    _needed("disturbed_width", ("Disturbed width, all strips", "动土总宽度"), "length", '"80cm"', allow_zero=True),
    _needed("working_width", ("Working width", "工作幅宽"), "length", '"2.4m"'),
)
_FILM = (
    _needed("width", ("Film width", "设计地膜宽度"), "length", '"1200mm"'),
    _needed("buried", ("Buried edges, both together", "两侧压边宽度"), "length", '"200mm"', allow_zero=True),
    _needed("punched_rows", ("Rows punched through one film", "单幅膜上打孔播种行数"), "integer", "2", high=1000),
    _UNIT,
    _needed("plots", ("Lit widths, by plot", "各小区的采光面宽度"), "groups", "[[82, 81], [79, 83]]"),
)
_MONITOR = (
    _needed("misses_shown", ("Misses the monitor showed", "监控显示的漏播数"), "integer", "41"),
    _needed("misses_counted", ("Misses counted", "实测漏播数"), "integer", "40"),
    _needed("multiples_shown", ("Multiples the monitor showed", "监控显示的重播数"), "integer", "29"),
    _needed("multiples_counted", ("Multiples counted", "实测重播数"), "integer", "30"),
)
_ALARM = (
    _needed("blockages", ("Blockages made", "堵塞次数"), "integer", "20", low=1),
    _needed("missed_alarms", ("Alarms missed", "漏报次数"), "integer", "0"),
    _needed("false_alarms", ("False alarms", "误报次数"), "integer", "0"),
)
_DISTANCE = (
    field("least", "Least distance, if not 30 mm", "最小间距（默认 30 mm）", "length", example='"3cm"'),
    _UNIT,
    _needed("rows", ("Distances, by row", "各行的种肥间距"), "groups", "[[4.5, 5.2], [3.8, 4.1]]"),
)
_RATE = (
    _needed("caught_kg", ("Mass caught in each repeat", "各次接取的肥料质量"), "numbers", "[3.1, 3.0]", unit="kg"),
    _needed("wheel_diameter", ("Ground wheel's diameter", "地轮直径"), "length", '"0.5m"'),
    _needed("slip_pct", ("Slip", "滑移率"), "number", "5", unit="%", low=-50, high=100),
    _needed("working_width", ("Working width for this crop", "该作物的工作幅宽"), "length", '"1.1m"'),
    field("turns", "Wheel turns, if not those of 50 m", "地轮转动圈数（默认按 50 m 折算）", low=0.1, example="30"),
)
_TILLAGE = (_UNIT, _needed("points", ("Depth at each point", "各测点的耕深"), "numbers", "[10.5, 11.2]"))


def _discharge(of: str) -> Readings:
    gives = (f"{of}_row_cv_pct", f"{of}_total_cv_pct")
    return Readings(f"{of}_discharge", gives, partial(formulas.discharge, of=of), _DISCHARGE)


READINGS = {
    readings.key: readings
    for readings in (
        Readings("depth", ("depth_qualified_pct",), formulas.depth, _DEPTH),
        Readings("damage", ("damage_pct",), formulas.damage, _DAMAGE),
        _discharge("seed"),
        _discharge("fertiliser"),
        Readings("uniformity", ("uniformity_cv_pct",), formulas.uniformity, _UNIFORMITY),
        Readings("broken_row", ("broken_row_pct",), formulas.broken_row, _BROKEN_ROW),
        Readings("soil_disturbance", ("soil_disturbance_pct",), formulas.soil_disturbance, _SOIL),
        Readings("film", ("film_qualified_pct",), formulas.film, _FILM),
        Readings("monitor", ("monitor_error_pct",), formulas.monitor, _MONITOR),
        Readings("alarm", ("alarm_error_pct",), formulas.alarm, _ALARM),
        Readings("seed_to_fertiliser", ("seed_to_fertiliser_pct",), formulas.seed_to_fertiliser, _DISTANCE),
        Readings("fertiliser_rate", ("fertiliser_rate_kg_ha",), formulas.fertiliser_rate, _RATE),
        Readings("tillage_depth", ("tillage_depth_mm",), formulas.tillage_depth, _TILLAGE),
    )
}
