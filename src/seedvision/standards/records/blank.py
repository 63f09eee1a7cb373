"""A blank test record, with a comment on every key. No figure is filled in: one left as it was could pass."""

import json
from collections.abc import Iterable, Sequence

from seedvision.core.presets import crop_text
from seedvision.core.text import Lang, Text
from seedvision.standards.fields import Field
from seedvision.standards.form import Form, FormField
from seedvision.standards.records.record import FORMAT
from seedvision.standards.wording import with_unit

_HOW = Text(
    'Fill in what you have, between the quotes: "91.2", "25cm". An item left as "" is not measured.\n'
    "Then run: seedvision evaluate THIS-FILE.toml --out report",
    '请在引号内填写已有的数据，如 "91.2"、"25cm"。保持 "" 不变的项目视为未测定。\n'
    "填好后运行：seedvision evaluate 本文件.toml --out 报告",
)
_OR_READINGS = Text(
    "Or raw readings: take off the # and put in your own.", "或填写原始读数：去掉行首的 #，换成实测数据。"
)
_MORE_MACHINES = Text(
    "For another machine, copy a whole [[machine]] part.", "如有更多样机，请复制完整的 [[machine]] 部分。"
)
_SPARE = Text(
    "If one machine fails, add the spare as a last [[machine]].",
    "如有一台不合格，请在最后增加一个 [[machine]] 作为备用样机。",
)
_INSPECTION = Text("Only for lot = true or factory = true.", "仅在 lot = true 或 factory = true 时填写。")
_BY_CROP = Text(
    "A condition that differs by crop goes under [conditions.CROP].", "各作物不同的条件可写在 [conditions.作物] 下。"
)
_COMMENT_COLUMN = 36


def blank_record(form: Form, standard: str, lang: Lang, crops: Sequence[str] = ()) -> str:
    """`standard` is the id or path to write. Several `crops` each get their own sections."""
    several = len(crops) > 1
    lines = _comment(form.standard.title.to(lang)) + _comment(_HOW.to(lang))
    lines += ["", f"format = {FORMAT}", f"standard = {_quoted(standard)}", f'mode = "{form.mode}"']
    lines += _keys(form.setup, lang)
    if several:
        for crop in crops:
            own = [field for field in form.crop if field.key not in ("crop", "like")]
            lines += ["", f"[crops.{_bare(crop)}]", *_keys(own, lang)]
    else:
        lines += [_key(field, lang, crops[0] if crops and field.key == "crop" else "") for field in form.crop]
    lines += ["", "[info]", *_keys(form.info, lang, "info.")]
    lines += ["", *(_comment(_BY_CROP.to(lang)) if several else ()), "[conditions]"]
    lines += _keys(form.conditions, lang, "conditions.")
    for number in range(1, form.machines + 1):
        lines += ["", *_machine(form, f"M{number}", lang, crops if several else ())]
    return "\n".join([*lines, "", *_comment((_SPARE if form.spare else _MORE_MACHINES).to(lang)), ""])


def _machine(form: Form, name: str, lang: Lang, crops: Sequence[str]) -> list[str]:
    lines = ["[[machine]]", _key(form.machine[0], lang, name)]
    lines += _keys([field for field in form.machine[1:] if not (crops and field.per_crop)], lang)
    for crop in crops:
        lines += ["", *_comment(crop_text(crop).to(lang)), f"[machine.{_bare(crop)}]"]
        lines += _keys([field for field in form.machine if field.per_crop], lang)
    if form.inspection:
        lines += ["", *_comment(_INSPECTION.to(lang)), "[machine.inspection]"]
        lines += _keys(form.inspection, lang, "inspection.")
    return lines


def _keys(fields: Iterable[FormField], lang: Lang, section: str = "") -> list[str]:
    lines = []
    for field in fields:
        lines.append(_key(field.model_copy(update={"key": field.key.removeprefix(section)}), lang))
        if field.readings:
            counts = f" {field.readings_hint.to(lang)}" if field.readings_hint else ""
            lines += _comment(f"  {_OR_READINGS.to(lang)}{counts}")
            lines += [_line(f"#   {one.key} = {one.example}", _about(one, lang)) for one in field.readings]
    return lines


def _key(field: Field, lang: Lang, value: str = "") -> str:
    example = Text(f"like {field.example}", f"如 {field.example}").to(lang) if field.example else ""
    written = "[]" if field.kind == "paths" else _quoted(value)
    return _line(f"{_bare(field.key)} = {written}", _about(field, lang, example))


def _about(field: Field, lang: Lang, example: str = "") -> str:
    label = field.label.to(lang) + (f" ({with_unit('', field.unit).to(lang).strip()})" if field.unit else "")
    options = "true | false" if field.kind == "flag" else " | ".join(f'"{choice.value}"' for choice in field.choices)
    hint = field.hint.to(lang).rstrip(".。") if field.hint else ""
    return Text("; ", "；").to(lang).join(filter(None, [label, options or example, hint]))


def _line(entry: str, comment: str) -> str:
    return f"{entry + '  ':<{_COMMENT_COLUMN}}# {_printable(comment)}"


def _comment(text: str) -> list[str]:
    return [f"# {_printable(line)}" for line in text.splitlines()]


def _printable(text: str) -> str:
    """A user's limits file may put anything in a name, and a TOML comment takes no control characters."""
    return "".join(character if character.isprintable() else " " for character in text)


def _quoted(text: str) -> str:
    return json.dumps(_printable(text), ensure_ascii=False)


def _bare(key: str) -> str:
    return key if key.isascii() and key.replace("_", "").replace("-", "").isalnum() else _quoted(key)
