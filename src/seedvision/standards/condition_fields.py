"""The conditions of a test that a record can hold. Limits files give the ranges."""

from seedvision.core.text import Text
from seedvision.standards.fields import Field, choices_of, field

_FERTILISER_FORMS = {"granular": Text("granular", "颗粒状"), "powder": Text("fine crystals or powder", "小结晶粉末状")}
# Both texts that set a range for fertiliser moisture test with granules.
ASSUMED_CONDITIONS = {"fertiliser_form": "granular"}


def _share(key: str, en: str, zh: str) -> Field:
    return field(key, en, zh, unit="%", high=100)


CONDITION_FIELDS = {
    entry.key: entry
    for entry in (
        field("ambient_c", "Air temperature", "环境温度", unit="°C", low=-50, high=60),
        field("terrain", "Terrain", "地形", "text"),
        field("soil_type", "Soil type", "土壤类型", "text"),
        _share("soil_moisture_pct", "Soil moisture", "土壤绝对含水率"),
        field("soil_firmness_kpa", "Soil firmness", "土壤坚实度", unit="kPa"),
        field("previous_crop", "Previous crop", "前茬作物", "crop"),
        field("stubble", "Stubble", "留茬方式", "text"),
        _share("residue_cover_pct", "Residue cover", "残茬覆盖率"),
        field("residue_kg_m2", "Residue mass", "残茬覆盖量", unit="kg/m²", high=100),
        _share("straw_chopped_pct", "Straw chopped to length", "秸秆粉碎长度合格率"),
        field("test_length_m", "Length of the measuring area", "测定区长度", unit="m"),
        field("run_up_m", "Run-up at each end", "两端预备区长度", unit="m"),
        field("speed_kmh", "Working speed", "作业速度", unit="km/h", high=100),
        field("slip_pct", "Ground-wheel slip", "地轮滑移率", unit="%", low=-50, high=100),
        field("row_spacing_cm", "Row spacing", "行距", unit="cm", high=1000),
        field("variety", "Seed variety", "种子名称", "text"),
        field("seed_dimensions", "Seed dimensions", "种子外形尺寸", "text"),
        field("hundred_seed_g", "Mass of 100 seeds", "百粒质量", unit="g", high=1000),
        _share("seed_moisture_pct", "Seed moisture", "种子含水率"),
        field("seed_rate_kg_ha", "Seed rate", "种子播量", unit="kg/ha"),
        field("fertiliser", "Fertiliser", "肥料名称", "text"),
        field("fertiliser_form", "Form of the fertiliser", "肥料形状", "choice", choices=choices_of(_FERTILISER_FORMS)),
        _share("fertiliser_moisture_pct", "Fertiliser moisture", "化肥含水率"),
        field("fertiliser_setting_kg_ha", "Fertiliser rate set", "设定排肥量", unit="kg/ha"),
        field("lot_size", "Machines in the lot", "检查批量（台）", "integer", low=1),
    )
}
