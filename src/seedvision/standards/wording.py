"""The sentences that lead a verdict, and its warnings about small samples and close calls."""

from collections.abc import Iterable, Sequence

from seedvision.core.notice import Notice, notice
from seedvision.core.presets import crop_text
from seedvision.core.text import Text
from seedvision.standards.items import RUN_QUANTITIES
from seedvision.standards.verdict import NO_CLAUSE, Item, SampleCheck

NOTHING = Text("", "")
_ZH_UNITS = {"kg/ha": "kg/hm²", "ha/m": "hm²/m"}
_RUN_KEYS = {quantity.key for quantity in RUN_QUANTITIES}
# In a sentence, two items that are measured together go by one short name.
_SHORT_NAMES = {
    "depth_qualified_pct": Text("depth", "播深"),
    "damage_pct": Text("damage", "种子破损率"),
    "film_qualified_pct": Text("film", "采光面宽度"),
    **dict.fromkeys(("seed_row_cv_pct", "seed_total_cv_pct"), Text("seed discharge", "排种量")),
    **dict.fromkeys(("fertiliser_row_cv_pct", "fertiliser_total_cv_pct"), Text("fertiliser", "排肥性能")),
    **dict.fromkeys(("monitor_error_pct", "alarm_error_pct"), Text("monitor", "播种监控")),
}
_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


def listed(names: Iterable[Text]) -> Text:
    """'a, b and c', each name once."""
    unique = list(dict.fromkeys(names))
    en = [name.en for name in unique]
    return Text(" and ".join(filter(None, [", ".join(en[:-1]), *en[-1:]])), "、".join(name.zh for name in unique))


def comma_separated(parts: Iterable[Text]) -> Text:
    kept = [part for part in parts if part.en]
    return Text(", ".join(part.en for part in kept), "，".join(part.zh for part in kept))


def joined(sentences: Iterable[Text]) -> Text:
    kept = [sentence for sentence in sentences if sentence.en]
    return Text(" ".join(sentence.en for sentence in kept), "".join(sentence.zh for sentence in kept))


def lowered(name: Text) -> Text:
    return Text(name.en[:1].lower() + name.en[1:], name.zh)


def with_unit(figure: str, unit: str) -> Text:
    """'80%' or '25 ha/m'. Chinese standards write the hectare as hm²."""
    en = f"{figure}{unit}" if unit in ("", "%") else f"{figure} {unit}"
    return Text(en, f"{figure} {_ZH_UNITS[unit]}" if unit in _ZH_UNITS else en)


def about(text: Text, machine: str | None = None, crop: str | None = None) -> Text:
    """The text, led by the machine and the crop that it concerns."""
    names = [Text(machine, machine)] if machine else []
    names += [crop_text(crop)] if crop else []
    lead = comma_separated(names)
    return (
        Text(f"{lead.en if machine else lead.en.capitalize()}: {text.en}", f"{lead.zh}：{text.zh}") if names else text
    )


def summarise(items: Sequence[Item], samples: Sequence[SampleCheck], *, one_run: bool = False) -> Text:
    """What the items do show, and then what they leave open."""
    clauses = [_decided(items, one_run)]
    for result, en, zh, chosen in (
        ("not_covered", "not covered by the standard", "标准未规定", items),
        ("missing", "not judged", "未能判定", [item for item in items if item.value is not None]),
        ("missing", "not measured", "未测定", [item for item in items if item.value is None]),
    ):
        if names := _names([item for item in chosen if item.result == result], items, short=result == "missing"):
            clauses.append(Text(f"{names.en} {en}", f"{names.zh}{zh}"))
    if not all(check.enough for check in samples):
        clauses.insert(1, Text("the sample is smaller than the standard asks", "样本量少于标准要求"))
    if close := _names([item for item in items if item.close_call], items):
        clauses.insert(1, Text(f"close call on {close.en}", f"{close.zh}处于临界"))
    kept = [clause for clause in clauses if clause is not None]
    en = "; ".join(clause.en for clause in kept) or "no item applies"
    return Text(f"{en[0].upper()}{en[1:]}.", f"{'；'.join(clause.zh for clause in kept) or '没有适用的项目'}。")


def _names(chosen: Sequence[Item], among: Sequence[Item], *, short: bool = False) -> Text | None:
    """Items by name, with the crop where it is not the same for all that share the name."""
    names = []
    for item in chosen:
        name = _name(item, short)
        namesakes = [other for other in among if _name(other, short) == name]
        if any(other not in chosen for other in namesakes):
            name = lowered(item.name)
            if item.crop and any(other.key == item.key and other not in chosen for other in among):
                crop = crop_text(item.crop)
                name = Text(f"{crop.en} {name.en}", f"{crop.zh}{name.zh}")
        names.append(name)
    return listed(names) if names else None


def _name(item: Item, short: bool) -> Text:
    return _SHORT_NAMES[item.key] if short and item.key in _SHORT_NAMES else lowered(item.name)


def _decided(items: Sequence[Item], one_run: bool) -> Text | None:
    passed = [item for item in items if item.result == "pass"]
    failed = [item for item in items if item.result == "fail"]
    if names := _names(failed, items):
        en = f"{names.en} {'fails' if len({item.key for item in failed}) == 1 else 'fail'}"
        if not passed:
            return Text(en, f"{names.zh}不合格")
        others = "one other item passes" if len(passed) == 1 else f"{_number(len(passed))} other items pass"
        return Text(f"{en}; {others}", f"{names.zh}不合格；另有 {len(passed)} 项合格")
    if not passed:
        return None
    grade = max(item.grade or 0 for item in passed)
    level = Text(f" at grade {grade}", f"，达到{grade}级指标") if grade else NOTHING
    open_items = [item for item in items if item.result in ("missing", "not_covered")]
    if len(passed) <= 2 and (names := _names(passed, items)):
        verb = "passes" if len({item.key for item in passed}) == 1 else "pass"
        return Text(f"{names.en} {verb}{level.en}", f"{names.zh}合格{level.zh}")
    count = len(passed)
    if not open_items:
        return Text(f"all {_number(count)} items pass{level.en}", f"{count} 个项目全部合格{level.zh}")
    if one_run and not any(item.key in _RUN_KEYS for item in open_items):
        return Text(f"all {_number(count)} spacing items pass{level.en}", f"{count} 个粒（穴）距项目全部合格{level.zh}")
    return Text(f"{_number(count)} items pass{level.en}", f"{count} 个项目合格{level.zh}")


def _number(count: int) -> str:
    return _NUMBERS[count] if count < len(_NUMBERS) else str(count)


def verdict_notices(items: Sequence[Item], samples: Sequence[SampleCheck]) -> list[Notice]:
    notices = [too_few(check) for check in samples if not check.enough]
    for item in items:
        if item.close_call and item.note:
            text = Text(
                f"{item.name.en} is {item.value_text}{item.unit}. {item.note.en}",
                f"{item.name.zh}为 {item.value_text}{item.unit}。{item.note.zh}",
            )
            notices.append(notice("close_call", *about(text, item.machine, item.crop)))
    return notices


def too_few(check: SampleCheck, *, advisory: bool = False) -> Notice:
    if advisory:
        code, ending = "few_readings", Text("The result stands.", "不影响判定。")
    else:
        code, ending = "sample_too_small", Text("The verdict cannot be a pass.", "因此不能判定为合格。")
    if check.key.endswith("rows"):
        hint = Text("If the machine has no more rows, give machine-rows.", "如样机没有更多的行，请给出 machine-rows。")
        spelling = "machine_rows" if check.machine else "--machine-rows"
        ending = joined([ending, Text(*(words.replace("machine-rows", spelling) for words in hint))])
    source = (
        Text("the standard", "标准") if check.clause == NO_CLAUSE else Text(check.clause.en, f" {check.clause.zh} ")
    )
    text = Text(
        f"{check.name.en}: {check.found}, where {source.en} asks for {check.needed}. {ending.en}",
        f"{check.name.zh}为 {check.found}，少于{source.zh}要求的 {check.needed}。{ending.zh}",
    )
    return notice(code, *about(text, check.machine, check.crop))


def one_crop_only(crops: Sequence[str | None], whole_test: Sequence[str]) -> Text:
    """Says so if a standard that tests several crops together was given only one."""
    if len(crops) > 1 or len(whole_test) < 2:
        return NOTHING
    name = crop_text(crops[0]) if crops[0] else Text("one crop", "一种作物")
    every = listed(map(crop_text, whole_test))
    return Text(
        f"This is for {name.en} alone; a whole test covers {every.en}.",
        f"本结果仅针对{name.zh}；完整的试验应包括{every.zh}。",
    )
