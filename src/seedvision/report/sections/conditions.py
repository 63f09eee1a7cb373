"""What a run was, and how it was measured."""

from seedvision.core.text import Text
from seedvision.report import terms
from seedvision.report.document import Cell, Facts, Number, Words, join, with_unit
from seedvision.runs.result import Result

Pair = tuple[Words, Cell | None]
_SCALE_SOURCES = {
    "mm/px": Text("Stated by the user", "直接给定"),
    "points": Text("Two points", "已知距离的两点"),
    "marker": Text("Marker cards", "标记卡"),
    "tape": Text("Tape or ruler", "卷尺或直尺"),
    "coin": Text("Coin", "硬币"),
    "rig": Text("Rig calibration", "台架标定"),
}


def run_facts(result: Result, words: terms.Nouns) -> Facts:
    """The user's own lines first. What is not known is left out."""
    pairs: list[Pair] = [
        (Text("Run", "试验名称"), result.name),
        (Text("Date of measurement", "测量时间"), terms.local_time(result.created)),
        *result.settings.info.items(),
        *result.settings.tags.items(),
        *_sowing(result, words),
        *_pictures(result),
    ]
    return Facts([(name, cell) for name, cell in pairs if cell is not None])


def _number(name: Text, unit: str, value: float | None, decimals: int = 0) -> Pair:
    return with_unit(name, unit), None if value is None else Number(value, decimals)


def _sowing(result: Result, words: terms.Nouns) -> list[Pair]:
    settings, crops = result.settings, result.crops
    hill, comma = settings.mode == "hill", Text(", ", "，")
    names = [terms.crop_name(crop.crop) for crop in crops if crop.crop]
    targets = [
        join(terms.crop_name(crop.crop) if len(crops) > 1 else None, f"{crop.target_mm:g} mm", between=" ")
        for crop in crops
        if crop.target_mm
    ]
    seedlings = result.acquisition.subject == "seedling"
    per_hill = f"{settings.per_hill} ± {settings.hill_tolerance}" if hill and settings.per_hill else None
    return [
        (Text("Sowing mode", "播种方式"), terms.MODE_NAMES[settings.mode]),
        (terms.CROP, join(*names, between=comma) if names else None),
        (words.target, join(*targets, between=comma) if targets else None),
        (Text("Qualified seeds per hill", "合格穴粒数"), per_hill),
        (
            Text("Counted", "测定对象"),
            Text("Emerged seedlings", "出苗后的幼苗") if seedlings else Text("Seeds", "种子"),
        ),
        _number(words.things, "", result.overall.seed_count),
        _number(Text("Rows measured", "测定行数"), "", len(result.rows) or None),
        _number(Text("Rows of the machine", "样机行数"), "", settings.machine_rows),
        _number(Text("Length measured", "测定总长度"), "m", result.overall.length_mm / 1000 or None, 2),
        _number(Text("Stated row width", "设定行距"), "mm", settings.row_width_mm),
        _number(Text("Cells of the disc", "排种盘型孔数"), "", settings.cells),
        _number(Text("Disc speed", "排种盘转速"), "r/min", settings.disc_rpm, 1),
        _number(Text("Stated belt speed", "设定带速"), "m/s", settings.belt_speed_m_s, 3),
    ]


def _pictures(result: Result) -> list[Pair]:
    seen, scale, settings = result.acquisition, result.scale, result.settings
    error = f"± {scale.error_pct:.2f}%" if scale and scale.error_pct is not None else None
    part = None
    if settings.start_s is not None or settings.end_s is not None:
        end = Text("end", "结束") if settings.end_s is None else f"{settings.end_s:g} s"
        part = join(f"{settings.start_s or 0:g} s", end, between=Text(" to ", "～"))
    return [
        (Text("Measured from", "测量方式"), terms.SOURCE_NAMES[seen.kind]),
        _number(Text("Belt speed", "实测带速"), "m/s", seen.belt_speed_m_s, 3),
        (Text("Picture size", "图像尺寸"), f"{seen.size_px[0]} × {seen.size_px[1]} px" if seen.size_px else None),
        _number(Text("Pictures", "图像帧数"), "", seen.frames),
        _number(Text("Lost frames", "丢帧数"), "", seen.lost_frames),
        _number(Text("Duration", "时长"), "s", seen.duration_s, 1),
        (Text("Part of the video used", "所用视频时段"), part),
        (Text("Region used", "所用图像区域"), ", ".join(map(str, settings.region_px)) if settings.region_px else None),
        (Text("Scale", "图像比例"), join(f"{scale.mm_per_px:.4g} mm/px", error, between=" ") if scale else None),
        (Text("Scale from", "比例来源"), _SCALE_SOURCES.get(scale.source, scale.source) if scale else None),
        _number(Text("Camera height", "相机高度"), "mm", settings.camera_height_mm),
        _number(Text("Seed length", "种子长度"), "mm", None if seen.subject == "seedling" else seen.seed_length_mm, 1),
    ]
