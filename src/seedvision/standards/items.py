"""The figures that seedvision knows by name. A limits file says which of them are judged, and against what."""

from typing import Literal, NamedTuple

from seedvision.core.text import Text

# With two crops: measured for each, once for the machine, or whichever the record does.
Scope = Literal["crop", "machine", "either"]
Equipment = Literal["film", "monitor"]

# Far above any real coefficient of variation or relative error, yet low enough to catch a slipped key.
_LARGEST_RATIO_PCT = 1000.0


class Quantity(NamedTuple):
    """A figure's key in records and limits files, its name, and the most that it can be."""

    key: str
    name: Text
    unit: str = "%"
    largest: float = 100.0
    scope: Scope = "crop"
    needs: Equipment | None = None


def _ratio(key: str, name: Text, scope: Scope = "crop") -> Quantity:
    return Quantity(key, name, largest=_LARGEST_RATIO_PCT, scope=scope)


# What a run can show.
RUN_QUANTITIES = (
    Quantity("qualified_pct", Text("Qualified index", "粒距合格指数")),
    Quantity("multiple_pct", Text("Multiple index", "重播指数")),
    Quantity("miss_pct", Text("Miss index", "漏播指数")),
    Quantity("precision_pct", Text("Precision", "合格粒距变异系数")),
    Quantity("singulation_pct", Text("Singulation", "单粒率")),
    Quantity("cp3_pct", Text("Spacings within ±15 mm (CP3)", "±15 mm 内粒距占比（CP3）")),
    _ratio("spacing_cv_pct", Text("CV of all spacings", "全部粒距变异系数")),
    Quantity("count_qualified_pct", Text("Count-qualified rate", "穴粒数合格率")),
    Quantity("empty_pct", Text("Empty-hole rate", "空穴率")),
    _ratio("uniformity_cv_pct", Text("Uniformity CV", "播种均匀性变异系数")),
    Quantity("broken_row_pct", Text("Broken-row rate", "断条率")),
)
_HAND_QUANTITIES = (
    Quantity("depth_qualified_pct", Text("Depth qualified", "播深合格率")),
    Quantity("damage_pct", Text("Seed damage", "种子破损率")),
    _ratio("seed_row_cv_pct", Text("Seed discharge CV between rows", "各行排种量一致性变异系数")),
    _ratio("seed_total_cv_pct", Text("Seed discharge CV between repeats", "总排种量稳定性变异系数")),
    _ratio("fertiliser_row_cv_pct", Text("Fertiliser CV between rows", "各行排肥量一致性变异系数"), "either"),
    _ratio("fertiliser_total_cv_pct", Text("Fertiliser CV between repeats", "总排肥量稳定性变异系数"), "either"),
    Quantity("soil_disturbance_pct", Text("Soil disturbance", "动土率"), scope="machine"),
    Quantity("film_qualified_pct", Text("Lit film width qualified", "采光面宽度合格率"), scope="machine", needs="film"),
    Quantity("availability_pct", Text("Availability", "有效度"), scope="machine"),
    Quantity(
        "area_before_failure_ha_per_m",
        Text("Area before first failure", "平均首次故障前作业量"),
        "ha/m",
        1e4,
        "machine",
    ),
    Quantity(
        "monitor_error_pct",
        Text("Monitor error", "漏播和重播监控误差率"),
        "%",
        _LARGEST_RATIO_PCT,
        "machine",
        "monitor",
    ),
    Quantity("alarm_error_pct", Text("Alarm error", "报警误差"), "%", _LARGEST_RATIO_PCT, "machine", "monitor"),
)
# Measured and printed, though no built-in standard sets a limit on them.
REPORTED_QUANTITIES = (
    Quantity("seed_to_fertiliser_pct", Text("Seed-to-fertiliser distance qualified", "种肥间距合格率"), scope="either"),
    Quantity("fertiliser_rate_kg_ha", Text("Fertiliser rate", "施肥量"), "kg/ha", 1e5, "either"),
    Quantity("tillage_depth_mm", Text("Tillage depth", "耕深"), "mm", 1e3, "machine"),
    Quantity("strip_gap_mm", Text("Strip gap", "玉米大豆带间距"), "mm", 1e4, "machine"),
    Quantity("mtbf_h", Text("Mean time between failures", "平均故障间隔时间"), "h", 1e6, "machine"),
)
QUANTITIES = {quantity.key: quantity for quantity in (*RUN_QUANTITIES, *_HAND_QUANTITIES, *REPORTED_QUANTITIES)}

# The sections of a record that hold raw readings, by which limits files name them.
READING_NAMES = {
    "depth": Text("Sowing depth", "播种深度"),
    "damage": Text("Seed damage", "种子破损"),
    "seed_discharge": Text("Seed discharge", "排种量"),
    "fertiliser_discharge": Text("Fertiliser discharge", "排肥量"),
    "uniformity": Text("Seeds per 100 mm segment", "每 100 mm 区段粒数"),
    "broken_row": Text("Gaps without seedlings", "断条"),
    "soil_disturbance": Text("Disturbed width", "动土宽度"),
    "film": Text("Lit film width", "采光面宽度"),
    "monitor": Text("Monitor counts", "监控计数"),
    "alarm": Text("Blockage alarms", "堵塞报警"),
    "seed_to_fertiliser": Text("Seed-to-fertiliser distance", "种肥间距"),
    "fertiliser_rate": Text("Fertiliser caught", "接取的肥料"),
    "tillage_depth": Text("Tillage depth", "耕深"),
}
# What a limits file can demand a number of, in raw readings.
COUNT_NAMES = {
    "plots": Text("plots", "小区数"),
    "rows": Text("rows", "行数"),
    "points": Text("points", "测点数"),
    "samples": Text("samples", "样本份数"),
    "repeats": Text("repeats", "重复次数"),
    "metres": Text("metres of each row", "每行长度（m）"),
}
READING_COUNTS = {
    **dict.fromkeys(("depth", "film"), ("plots", "points")),
    **dict.fromkeys(("seed_discharge", "fertiliser_discharge"), ("rows", "repeats")),
    "damage": ("samples",),
    "uniformity": ("plots", "rows", "points"),
    "broken_row": ("plots", "rows", "metres"),
    "seed_to_fertiliser": ("rows", "points"),
    "fertiliser_rate": ("repeats",),
    "tillage_depth": ("points",),
}

MODE_NAMES = {
    "single": Text("single seeds", "单粒（精密）播种"),
    "hill": Text("hills", "穴播"),
    "drill": Text("drilled rows", "条播"),
}
METER_NAMES = {
    "metal": Text("metal meter", "金属材料排种器"),
    "non-metal": Text("non-metal meter", "非金属材料排种器"),
}
