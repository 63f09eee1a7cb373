"""The keys of a test record outside its readings and conditions. A stored format: add keys, never rename them."""

from seedvision.core.text import Text
from seedvision.standards.fields import Field, choices_of, field
from seedvision.standards.items import METER_NAMES, MODE_NAMES, QUANTITIES, Quantity
from seedvision.standards.standard import Standard
from seedvision.standards.verdict import RESULT_WORDS

CLOGGING_NAMES = {
    "none": Text("none", "不堵塞"),
    "light": Text("light", "轻度堵塞"),
    "heavy": Text("heavy", "重度堵塞"),
}
_INSPECTED = choices_of({key: RESULT_WORDS[key] for key in ("pass", "fail", "not_applicable")})


def _by_key(*fields: Field) -> dict[str, Field]:
    return {entry.key: entry for entry in fields}


TEST_FIELDS = _by_key(
    field("name", "Name of the test", "试验名称", "text"),
    field("tractor_kw", "Tractor power", "配套拖拉机功率", unit="kW", low=0.1, high=1000),
    field("film", "Lays film", "铺膜", "flag"),
    field("monitor", "Monitor fitted", "安装播种监控系统", "flag"),
    field("lot", "Judge the lot (type inspection)", "判定批是否接收（型式检验）", "flag"),
    field("factory", "Judge the factory inspection", "判定出厂检验", "flag"),
)
# At the top of a record for one crop, or in each [crops.NAME] section.
CROP_FIELDS = _by_key(
    field("mode", "Sowing mode", "播种方式", "choice", choices=choices_of(MODE_NAMES)),
    field("crop", "Crop", "作物", "crop", example='"maize"'),
    field(
        "like",
        "Judged like",
        "参照作物",
        "crop",
        hint=Text("Only for a crop that the standard does not name.", "仅用于标准未列出的作物。"),
    ),
    field("target", "Target spacing", "理论粒（穴）距", "length", example='"25cm"'),
    field("meter", "Seed meter", "排种器", "choice", choices=choices_of(METER_NAMES)),
    field("machine_rows", "The machine's rows of this crop", "样机播种该作物的行数", "integer", low=1, high=1000),
    field("per_hill", "Seeds per hill", "设计穴粒数", "integer", low=1, high=1000),
    field("hill_tolerance", "Seeds that a hill may be off", "穴粒数允差（粒）", "integer", high=1000),
    field("hill_gap", "Gap that starts a hill, in targets", "分穴间距（理论穴距的倍数）", low=0.01, high=0.99),
)
INFO_FIELDS = _by_key(
    field("report_number", "Report number", "报告编号", "text"),
    field("client", "Client", "委托单位", "text"),
    field("maker", "Maker", "生产单位", "text"),
    field("model", "Model", "产品型号", "text"),
    field("laboratory", "Laboratory", "检测单位", "text"),
    field("place", "Place", "试验地点", "text"),
    field("date", "Date", "试验日期", "text"),
    field("tester", "Tested by", "试验人员", "text"),
    field("notes", "Notes", "备注", "text"),
)
MACHINE_FIELDS = _by_key(
    field("name", "Machine", "样机编号", "text"),
    field("clogging", "Clogging", "机具通过性", "choice", choices=choices_of(CLOGGING_NAMES)),
)
RUNS_FIELD = field(
    "runs",
    "Run folders",
    "测量结果文件夹",
    "paths",
    example='["runs/row-1", "runs/row-2"]',
    hint=Text("Pooled, in place of the spacing figures.", "合并计算，代替粒（穴）距各项数值。"),
)


def quantities_of(standard: Standard) -> dict[str, Quantity]:
    """All that a record may hold under this standard: the figures that we know, and any of the user's own."""
    return {rule.key: rule.quantity for rule in standard.rules} | QUANTITIES


def figure_field(quantity: Quantity) -> Field:
    return field(quantity.key, *quantity.name, unit=quantity.unit, high=quantity.largest)


def inspection_fields(standard: Standard) -> list[Field]:
    """The lines of the inspection table that are entered as pass or fail."""
    lines = standard.inspection.lines if standard.inspection else ()
    return [
        field(
            line.key,
            *line.name,
            "choice",
            choices=_INSPECTED if line.optional else _INSPECTED[:2],
            hint=Text(f"Class {line.group}, {line.clause.en}", f"{line.group} 类，{line.clause.zh}"),
        )
        for line in lines
        if not line.items
    ]
