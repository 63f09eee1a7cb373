"""The counts behind each index, and its formula with the numbers put in, so that a reader can redo the sums."""

from collections.abc import Sequence

from seedvision.core.text import Text
from seedvision.indicators.figures import ClassCounts, Drill, Figures, Hills, Indices
from seedvision.report import terms
from seedvision.report.document import Block, Cell, Heading, Number, Table, Words, join, with_unit

HEADING = Heading(Text("Counts and formulas", "频数与计算过程"))
Line = tuple[Cell, ...]
_CLASS_RANGES = ("0–0.5", ">0.5–1.5", ">1.5–2.5", ">2.5–3.5", ">3.5")
# Each method's (numerator, denominator), to be filled with symbols or with counts.
_FORMULAS = {
    "iso7256": (("({N} − 2 × {c1})", "{M}"), ("{c1}", "{M}"), ("({c3} + 2 × {c4} + 3 × {c5})", "{M}")),
    "tnj1470": (("{c2}", "{M}"), ("{c1}", "{M}"), ("{c3}", "{M}")),
    "kachman-smith": (("{c2}", "{N}"), ("{c1}", "{N}"), ("({c3} + {c4} + {c5})", "{N}")),
}
_SYMBOLS = {"c1": "c1", "c2": "c2", "c3": "c3", "c4": "c4", "c5": "c5", "N": "N", "M": "N′"}
_SUM_COLUMNS = (
    Text("Index", "指标"),
    Text("Formula", "计算式"),
    Text("With the counts", "代入数值"),
    with_unit(terms.VALUE, "%"),
)


def class_table(samples: Sequence[tuple[Words, ClassCounts]], words: terms.Nouns) -> Table:
    """One line for each sample: a row, a crop or a machine."""
    columns: list[Words] = [
        Text("Sample", "样本"),
        *(f"c{n}\n{edges}" for n, edges in enumerate(_CLASS_RANGES, 1)),
        "N",
        "N′",
    ]
    rows = [[name, *(Number(count, 0) for count in _counts(counts).values())] for name, counts in samples]
    note = Text(
        "Classes are of X = spacing ÷ target. N = c1 + c2 + c3 + c4 + c5 spacings. N′ = c2 + 2 × c3 + 3 × c4 + 4 × c5 intervals. "
        "T/NJ 1387 writes c1 to c5 as n₁′ to n₅′.",
        "区段按 X 划分，X = 实测粒距 ÷ 理论粒距。粒距总数 N = c1 + c2 + c3 + c4 + c5。区间数 N′ = c2 + 2 × c3 + 3 × c4 + 4 × c5。"
        "c1～c5 即 T/NJ 1387 的 n₁′～n₅′。",
    )
    return Table(words.zh(Text("Spacings in each class", "各区段的粒距频数")), columns, rows, [words.zh(note)])


def _counts(counts: ClassCounts) -> dict[str, int]:
    classes = {name: getattr(counts, name) for name in ("c1", "c2", "c3", "c4", "c5")}
    return {**classes, "N": counts.spacings, "M": counts.intervals}


def sum_tables(figures: Figures, words: terms.Nouns, about: Words | None = None) -> list[Block]:
    """How each of a crop's indices follows from its counts."""
    tables: list[Block] = []
    for indices in filter(None, (figures.indices, figures.iso7256)):
        caption = Text(f"Indices by the method {indices.method}", f"按 {indices.method} 方法计算的指数")
        if indices is figures.iso7256:
            caption = join(caption, Text(", for comparison", "（供对照）"), between="")
        tables.append(Table(join(about, caption), _SUM_COLUMNS, _index_sums(indices, words)))
    if figures.hills:
        tables.append(Table(join(about, Text("Hills", "穴播指标")), _SUM_COLUMNS, _hill_sums(figures.hills)))
    if figures.drill:
        tables.append(Table(join(about, Text("Drilled row", "条播指标")), _SUM_COLUMNS, _drill_sums(figures.drill)))
    return tables


def _index_sums(indices: Indices, words: terms.Nouns) -> list[Line]:
    lines: list[Line] = []
    for key, parts in zip(("qualified_pct", "multiple_pct", "miss_pct"), _FORMULAS[indices.method], strict=True):
        formula, name = " ÷ ".join(parts), words.zh(terms.INDEX_NAMES[key])
        filled = formula.format(**_counts(indices.counts))
        lines.append((name, formula.format(**_SYMBOLS), filled, Number(getattr(indices, key))))
    if indices.method == "kachman-smith":
        spread = Text("Sample SD of X in c2", "c2 内 X 的样本标准差")
    else:
        spread = Text("Population SD of X in c2, in bins of 0.1", "c2 内 X 的总体标准差（按 0.1 分段取中值）")
    count = words.zh(Text(f"{indices.counts.c2} spacings", f"{indices.counts.c2} 个粒距"))
    return [*lines, (words.zh(terms.INDEX_NAMES["precision_pct"]), spread, count, Number(indices.precision_pct))]


def _hill_sums(hills: Hills) -> list[Line]:
    formula = Text("Empty holes ÷ all holes", "空穴数 ÷ 总测定穴数")
    filled = f"{hills.empty} ÷ ({hills.found} + {hills.empty})"
    lines: list[Line] = [(terms.INDEX_NAMES["empty_pct"], formula, filled, Number(hills.empty_pct))]
    if (share := hills.count_qualified_pct) is not None:
        formula = Text("Holes with a qualified count ÷ all holes", "穴粒数合格穴数 ÷ 总测定穴数")
        filled = f"{round(share * hills.total / 100)} ÷ {hills.total}"
        lines.insert(0, (terms.INDEX_NAMES["count_qualified_pct"], formula, filled, Number(share)))
    return lines


def _drill_sums(drill: Drill) -> list[Line]:
    mean, cv_pct, count = drill.seeds_per_segment_mean, drill.uniformity_cv_pct, drill.segments
    spread = "" if mean is None or cv_pct is None else f"{cv_pct * mean / 100:.4f} ÷ {mean:.4f}"
    return [
        (
            terms.INDEX_NAMES["uniformity_cv_pct"],
            Text("Sample SD ÷ mean of the counts in 100 mm segments", "各 100 mm 区段粒数的样本标准差 ÷ 平均粒数"),
            join(spread, Text(f"({count} segments)", f"（{count} 段）"), between=" "),
            Number(cv_pct),
        ),
        (
            terms.INDEX_NAMES["broken_row_pct"],
            Text("Length of gaps of 100 mm or more ÷ length of row", "100 mm 及以上断条的总长度 ÷ 播行总长度"),
            join(
                f"{drill.gap_length_mm:.1f} ÷ {drill.row_length_mm:.1f} mm",
                Text(f"(gaps: {drill.gaps})", f"（{drill.gaps} 处）"),
                between=" ",
            ),
            Number(drill.broken_row_pct),
        ),
    ]
