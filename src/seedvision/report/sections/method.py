"""How the figures were worked out, and the readings of the standards' texts that they rest on."""

from collections.abc import Sequence

from seedvision.core.text import Text
from seedvision.indicators.figures import Figures
from seedvision.report import terms
from seedvision.report.document import Block, Heading, Notes, Paragraph, Words, join
from seedvision.standards.verdict import Verdict

_METHODS = {
    "iso7256": Text(
        "Method iso7256: the indices are shares of the N′ intervals, and the three sum to 100%.",
        "iso7256 方法：各指数均以区间数 N′ 为分母，三项指数之和为 100%。",
    ),
    "tnj1470": Text(
        "Method tnj1470: multiples do not lower the qualified index and only spacings of 1.5 to 2.5 targets count as "
        "misses, so the three indices need not sum to 100%.",
        "tnj1470 方法：重播不扣减合格数，且仅 1.5～2.5 倍理论粒距的间距计为漏播，因此三项指数之和不一定为 100%。",
    ),
    "kachman-smith": Text(
        "Method kachman-smith: the indices are shares of the N spacings, and a long gap counts as one miss.",
        "kachman-smith 方法：各指数均以粒距总数 N 为分母，一个过大的粒距只计一次漏播。",
    ),
}
# A verdict brings its standard's own readings. These are for a run that has none.
_READINGS = {
    "iso7256": Text(
        "Formulas 9–13 of the draft T/NJ 1387 are taken in the form known from ISO 7256-1, as their primes are "
        "misplaced in print. No conformance to ISO 7256-1 or GB/T 6973 is claimed.",
        "T/NJ 1387（征求意见稿）式（9）～式（13）的撇号位置有误，本报告采用 ISO 7256-1 的通行形式；"
        "不声明符合 ISO 7256-1 或 GB/T 6973。",
    ),
    "tnj1470": Text(
        "The draft T/NJ 1470 gives no formula for its theoretical number of spacings; N′ of T/NJ 1387 is used.",
        "T/NJ 1470（草案）未给出理论粒距总数的计算式，本报告采用 T/NJ 1387 的区间数 N′。",
    ),
}
_SPACINGS = Text(
    "A spacing is the distance along the row between neighbouring centres. None spans two rows or a part that was not "
    "seen. Rows of one crop are pooled by adding their counts.",
    "粒距为相邻两中心沿播行方向的距离，不跨行，也不跨越未观测的区间。同一作物各行的频数相加后合并计算。",
)
_CLASSES = Text(
    "A spacing on the edge between two classes belongs to the lower. Precision is relative to the target.",
    "恰在区段边界上的粒距归入较小的区段。合格粒距变异系数以理论粒距为基准。",
)
_HOLES = Text("An empty hole never has a qualified count.", "空穴一律不计为穴粒数合格。")
_EMPTY_HOLES = Text(
    "Between hill centres X targets apart lie ceil(X − 0.5) − 1 empty holes.",
    "相邻两穴中心的距离为理论穴距的 X 倍时，其间的空穴数为 X − 0.5 向上取整后减 1。",
)
_DRILL = Text(
    "Whole 100 mm segments are counted from the first seed of each part of a row. A gap of 100 mm or more is a break.",
    "自每段播行的第一粒种子起，按完整的 100 mm 区段计数。100 mm 及以上的空缺计为断条。",
)
_BROKEN_ROW_ON = {
    "seed": Text(
        "The broken-row rate here is of seeds. The standards measure it on emerged seedlings.",
        "本报告的断条率按种子测定；标准规定的是出苗后按幼苗测定。",
    ),
    "seedling": Text("The broken-row rate here is of emerged seedlings.", "本报告的断条率按出苗后的幼苗测定。"),
}
_INTERVALS = Text(
    "The 95% intervals come from a block bootstrap with a fixed seed. They cover the chance of sampling, and not an "
    "error of scale or detection.",
    "95% 置信区间由分块自助法（固定随机种子）求得，仅反映抽样波动，不含标定误差和识别误差。",
)
_DOUBT = Text(
    "The range of doubt is how far an index could move if the doubtful marks were decided the other way.",
    "存疑范围是指存疑目标若改判，该指数可能变动的范围。",
)


def method_notes(crops: Sequence[Figures], words: terms.Nouns, subjects: Sequence[str]) -> list[Words]:
    """What holds for these figures, whatever standard judges them."""
    indices = [crop.indices for crop in crops if crop.indices]
    hills, drill = any(crop.hills for crop in crops), any(crop.drill for crop in crops)
    spaced = any(crop.spacing for crop in crops)
    lines = [
        *([_SPACINGS] if spaced else []),
        *dict.fromkeys(_METHODS[each.method] for each in indices),
        *([_CLASSES] if indices else []),
        *([join(_EMPTY_HOLES if spaced else None, _HOLES, between=Text(" ", ""))] if hills else []),
        *([_DRILL, *(_BROKEN_ROW_ON[subject] for subject in dict.fromkeys(subjects))] if drill else []),
        *([_INTERVALS] if indices or hills or drill else []),
        *([_DOUBT] if any(each.doubt for each in indices) else []),
    ]
    return [words.zh(line) for line in lines]


def hill_note(hill_gap: float) -> Text:
    return Text(
        f"A new hill starts after a gap above {hill_gap:g} of the target. Its centre is midway between its outer seeds.",
        f"相邻种子的间距大于理论穴距的 {hill_gap:g} 倍时计为新的一穴；穴中心取最外侧两粒种子的中点。",
    )


def method_section(notes: Sequence[Words], verdict: Verdict | None, method: str | None = None) -> list[Block]:
    """`method` names the indices' method, for a run with no verdict."""
    blocks: list[Block] = [Heading(Text("Method", "检测方法"))]
    readings: Sequence[Words] = [_READINGS[method]] if method in _READINGS else []
    if verdict:
        basis = join(verdict.standard.title, verdict.standard.status, between=Text(". ", "。"))
        blocks.append(Paragraph(join(Text("Standard: ", "判定依据："), basis, between="")))
        readings = verdict.interpretations
        if verdict.mode != "drill" and not notes:  # the figures were typed in, but the limits are for one method
            notes = [_METHODS[verdict.standard.method]]
    if notes:
        blocks.append(Notes(notes))
    if readings:
        blocks += [Heading(Text("Readings of the text", "对标准文本的解释"), 2), Notes(readings)]
    return blocks
