"""What each column of a batch's sheet holds: the input, an option, a line for the report, or a factor."""

import difflib
import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from seedvision.core.errors import InputError
from seedvision.core.options import OPTION_NAMES, settings_from
from seedvision.core.units import M_S_PER_UNIT, MM_PER_UNIT, S_PER_UNIT, plain
from seedvision.tables.numbers import is_number

_INPUT = re.compile(
    r"(input|video|photo|table|file|folder|path)s?(_?(file|name|path|folder))*|(输入|视频|照片|表格|数据)?文件[名夹]?(路径)?|输入|视频|照片|路径"
)
_REMARK = re.compile("(note|remark|comment)s?|date|time|operator|备注|说明|(试验)?日期|时间|操作员|试验人员?")
# The web app's labels, and the words of the standards.
_CHINESE = {
    "name": "名称 测量名称 试验名称",
    "seed": "种子",
    "crop": "作物",
    "target": "理论粒距 目标粒距 理论株距 理论穴距",
    "standard": "标准 判定标准",
    "mode": "播种方式",
    "method": "计算方法 指数计算方法",
    "per_hill": "每穴粒数",
    "hill_gap": "分穴间距",
    "hill_tolerance": "穴粒数允差",
    "layout": "带状复合种植布局",
    "row_width": "行距",
    "row_length": "测定行长",
    "machine_rows": "机具行数",
    "cells": "排种盘型孔数",
    "belt_speed": "带速 输送带速度",
    "scale": "比例尺",
    "calibration": "标定文件",
    "camera": "拍摄方式",
    "camera_height": "相机高度",
    "seed_size": "种子长度",
    "rows": "画面中的行数",
    "region": "测量区域",
    "example": "示例种子",
    "readout": "卷帘快门读出时间",
    "start": "视频起点",
    "end": "视频终点",
    "encoder": "编码器记录",
    "unit": "单位",
    "values": "表格内容",
    "column": "数据列",
    "sheet": "工作表",
    "encoding": "文字编码",
}
_OPTIONS = {name: name for name in OPTION_NAMES if name not in ("tag", "info")} | {
    "target_spacing": "target",
    **{word: name for name, words in _CHINESE.items() for word in words.split()},
}
_UNITS = "|".join(map(re.escape, ("mm/px", *MM_PER_UNIT, *M_S_PER_UNIT, *S_PER_UNIT)))
_WITH_UNIT = re.compile(rf"(.+?)[\s_(\[/]+({_UNITS})[)\]]?")
_SAID = re.compile(r"(tag|factor|因素|info|信息)\s*:\s*(.+)", re.IGNORECASE | re.DOTALL)
_NEAR = 0.75


class Column(NamedTuple):
    role: Literal["input", "option", "tag", "info"]
    name: str
    unit: str = ""  # from the header, for cells that are bare numbers

    def value(self, cell: str) -> str:
        return cell + self.unit if is_number(cell) and cell[-1].isdigit() else cell


def names_input(header: str) -> bool:
    return bool(_INPUT.fullmatch(_key(header)))


def column_of(header: str, cells: Sequence[str]) -> Column:
    """Whatever is not an option is a factor, so a misspelt option is refused: it would be left unused in silence."""
    header = " ".join(header.split())
    if said := _SAID.fullmatch(header.replace("：", ":")):
        return Column("info" if said[1].lower() in ("info", "信息") else "tag", said[2])
    if names_input(header):
        return Column("input", header)
    if _REMARK.fullmatch(_key(header)):
        return Column("info", header)
    with_unit = _WITH_UNIT.fullmatch(plain(header).lower())
    key, unit = (_key(with_unit[1]), with_unit[2]) if with_unit else (_key(header), "")
    if key in _OPTIONS:
        return Column("option", _OPTIONS[key], unit)
    for near in difflib.get_close_matches(key, _OPTIONS, cutoff=_NEAR):
        # 'speed' is near 'seed' and 'model' near 'mode', but their cells are not those of the option.
        column = Column("option", _OPTIONS[near], unit)
        if abs(len(near) - len(key)) < 2 and not any(cell_error(column, cell) for cell in cells):
            raise InputError(
                f"unknown column '{header}'. Did you mean '{near}'? If it is a factor, head it 'tag:{header}'.",
                f"未知的列“{header}”。是否应为“{near}”？如为试验因素，请将表头改为“因素:{header}”。",
            )
    return Column("tag", header)


def check_option(name: str, value: object) -> None:
    """Refuse a value that is wrong whatever the other options are."""
    settings_from({"cells": 1, "mode": "hill", name: value})


def cell_error(column: Column, cell: str) -> InputError | None:
    try:
        check_option(column.name, column.value(cell))
    except InputError as error:
        return error
    return None


def _key(header: str) -> str:
    return re.sub(r"[\s_-]+", "_", plain(header).lower()).strip("_")
