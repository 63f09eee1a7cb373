"""The disc's diagnosis in plain sentences, for the terminal, the report and the web app."""

from collections.abc import Iterator, Sequence

from seedvision.core.text import Text
from seedvision.experiments.disc.diagnosis import Disc, RowDiagnosis, Wave
from seedvision.report import terms
from seedvision.report.document import Callout, Tone, join
from seedvision.runs.result import Result

DISC = Text("Metering disc", "排种盘")
FINDING_THE_CELL = Text(
    "Cells are numbered in the order in which they reach the outlet. To find one on the disc, tape over any cell and "
    "run again: the taped cell misses every time, and the faulty one is counted from it.",
    "型孔按到达投种口的先后编号。要在排种盘上找到某个型孔，可用胶带封住任一型孔再测一次："
    "被封的型孔每次都漏播，由它数起即可找到有问题的型孔。",
)
_OUTCOMES: dict[str, tuple[Text, Tone]] = {
    "faulty": (Text("fault found", "发现问题"), "bad"),
    "sound": (Text("no fault found", "未发现问题"), "good"),
    "unknown": (Text("cannot tell", "无法判断"), "caution"),
    "not_applicable": (Text("not diagnosed", "未诊断"), "muted"),
}
_MOST_NAMED = 4
_SPACE = Text(" ", "")


def fault_names(result: Result) -> tuple[Text, Text]:
    """What the two kinds of failed pass are called."""
    if result.settings.mode != "hill":
        return Text("Misses", "漏播"), Text("Doubles", "重播")
    if result.hill_centres:
        return Text("Empty holes", "空穴"), Text("Double hills", "重穴")
    return Text("Empty or short holes", "空穴或粒数不足"), Text("Overfull holes", "穴粒数过多")


def disc_callout(result: Result, disc: Disc) -> Callout:
    """The outcome, and a line for each row."""
    outcome, tone = _OUTCOMES[disc.status]
    lines = [
        join(
            terms.row_name(row.row) if len(disc.rows) > 1 else None,
            join(*_sentences(result, row), between=_SPACE),
            between=terms.COLON,
        )
        for row in disc.rows
    ]
    return Callout(join(DISC, outcome, between=terms.COLON), lines or [_why_not(result)], tone)


def names_a_cell(disc: Disc) -> bool:
    return any(row.miss_cells or row.double_cells for row in disc.rows)


def _why_not(result: Result) -> Text:
    if result.settings.mode == "drill":
        return Text(
            "The seeds of a drilled row cannot be traced to cells. The diagnosis is for single seeds and hills.",
            "条播的种子无法对应到型孔。型孔诊断仅适用于单粒播种和穴播。",
        )
    if not result.rows:
        return Text("The diagnosis needs positions or spacings.", "型孔诊断需要位置或间距数据。")
    return Text("The diagnosis needs a disc of two cells or more.", "型孔诊断要求排种盘至少有 2 个型孔。")


def _sentences(result: Result, row: RowDiagnosis) -> Iterator[Text]:
    names = fault_names(result)
    for name, named, kind in zip(names, (row.miss_cells, row.double_cells), ("misses", "doubles"), strict=True):
        if named:
            yield _gathering(row, name, named, kind)
    if row.miss_cells or row.double_cells:
        yield first_cell(row)
    yield from map(_wave, row.waves)
    if row.caveat:
        yield _caveat(row, result.settings.cells or 0)
    elif not (row.miss_cells or row.double_cells):
        steady = Text("", "") if row.waves else Text(", and the spacing has no periodic error", "，间距也无周期性误差")
        yield Text(
            f"In {row.turns:.0f} turns, none of the {len(row.cells)} cells fails more often than chance explains{steady.en}.",
            f"在 {row.turns:.0f} 转中，{len(row.cells)} 个型孔均未见显著多于其他型孔的差错{steady.zh}。",
        )
    if row.cells and row.caveat != "count_lost" and round(row.counted_pct) < 100:
        yield Text(
            f"This rests on the {row.counted_pct:.0f}% of the seeds that could be counted in one go.",
            f"以上依据的是能连续计数的 {row.counted_pct:.0f}% 的种子。",
        )


def first_cell(row: RowDiagnosis) -> Text:
    metres = f"{(row.first_seed_mm or 0) / 1000:z.2f} m"
    return Text(
        f"Cell 1 is the one that dropped seed no. {row.first_seed_id}, at {metres}.",
        f"1 号型孔是排出第 {row.first_seed_id} 号种子（位于 {metres}）的型孔。",
    )


def _gathering(row: RowDiagnosis, name: Text, named: Sequence[int], kind: str) -> Text:
    cells, others = [c for c in row.cells if c.cell in named], [c for c in row.cells if c.cell not in named]
    rest = sum(getattr(cell, kind) for cell in others) / max(sum(cell.passes for cell in others), 1)
    if len(cells) > _MOST_NAMED:
        numbers = join(*map(str, named), between=Text(", ", "、"))
        where = Text(f"cells {numbers.en}", f"{numbers.zh} 号型孔")
    else:
        each = (
            Text(
                f"cell {cell.cell} ({getattr(cell, kind)} of {cell.passes} passes)",
                f"{cell.cell} 号型孔（{cell.passes} 次中 {getattr(cell, kind)} 次）",
            )
            for cell in cells
        )
        where = join(*each, between=Text(" and ", "、"))
    return Text(
        f"{name.en} gather on {where.en}, against {rest:.1%} on the other cells.",
        f"{name.zh}集中在 {where.zh}，其他型孔为 {rest:.1%}。",
    )


def _wave(wave: Wave) -> Text:
    size = f"±{wave.amplitude_mm:.1f} mm"
    if wave.period_turns == 1:
        return Text(
            f"The spacing swings by {size} once a turn, as from an eccentric disc or sprocket.",
            f"间距每转波动一次，幅值 {size}，可能是排种盘或链轮偏心。",
        )
    cells, turns = f"{wave.period_cells:.1f}", f"{wave.period_turns:.2f}"
    return Text(
        f"The spacing swings by {size} every {cells} cells ({turns} turns): look for a part of the drive that repeats so.",
        f"间距每 {cells} 个型孔（{turns} 转）波动一次，幅值 {size}，请检查传动中具有该周期的部件。",
    )


def _caveat(row: RowDiagnosis, cells: int) -> Text:
    match row.caveat:
        case "other_pitch":
            return Text(
                f"The commonest spacing, {row.pitch_mm:.0f} mm, is far from the target, so the cells cannot be counted. "
                "Check the target and the scale.",
                f"最常见的间距为 {row.pitch_mm:.0f} mm，与理论值相差过大，无法对型孔计数。请核对理论值和比例尺。",
            )
        case "other_cell_count":
            return Text(
                f"Faults repeat every {row.repeat_cells} cells, not every {cells}. Check the number of cells.",
                f"差错每 {row.repeat_cells} 个型孔重复一次，而不是每 {cells} 个。请核对型孔数。",
            )
        case "count_doubtful":
            places = "1 place" if row.doubts == 1 else f"{row.doubts} places"
            return Text(
                f"The count of cells may have slipped at {places}, which can hide a faulty cell or shift its number "
                "to a neighbour's. Run again at a steadier or lower speed.",
                f"型孔计数在 {row.doubts} 处可能错位，有问题的型孔可能被掩盖，或被记到相邻型孔上。请以更平稳或更低的速度重测。",
            )
        case "count_lost":
            lost = Text("The cells could not be counted", "无法对型孔连续计数")
            if turns := row.turns:
                lost = Text(f"Only {turns:.1f} turns could be counted in one go", f"最多只能连续计数 {turns:.1f} 转")
            return Text(
                f"{lost.en}: the row has breaks, or its spacing is too uneven. Measure one unbroken run, at a lower "
                "speed if need be.",
                f"{lost.zh}：播行有中断，或间距过于不均。请连续测量一段，必要时降低速度。",
            )
    if row.cells and row.turns_needed is None:
        return Text(
            "Faults are too common on all cells for one to stand out.", "各型孔的差错都很多，无法分辨出个别型孔。"
        )
    turns = row.turns_needed or 20
    return Text(
        f"There are too few turns to clear every cell. Measure about {turns} turns, or {turns * cells} spacings.",
        f"转数太少，不能排除个别型孔有问题。请测量约 {turns} 转，即 {turns * cells} 个间距。",
    )
