"""The report of a comparison, and its figures as files."""

import re
from collections.abc import Sequence
from pathlib import Path

from seedvision.core.files import write_atomic
from seedvision.core.text import Lang, Text
from seedvision.experiments.comparison import COMPARISON_FILE, Comparison
from seedvision.report import terms
from seedvision.report.comparison import tables
from seedvision.report.comparison.figures import drawings
from seedvision.report.document import (
    Block,
    Callout,
    Cell,
    Document,
    Facts,
    Figure,
    Heading,
    Number,
    Paragraph,
    Table,
    Words,
    join,
)
from seedvision.report.figures.plots import as_wide_as_page, png_of, report_style, svg_of
from seedvision.report.save import save_document
from seedvision.report.sections import traceability
from seedvision.report.sections.lead import warning_callouts

FIGURES_FOLDER = "figures"
_MOST_LINES = 150  # of a table on the pages; the workbook has them all
_ANALYSES = {
    "anova": Text("Analysis of variance", "方差分析"),
    "bootstrap": Text("Bootstrap of single runs", "单次试验的自助法比较"),
    "ranges": Text("Range analysis", "极差分析"),
    "surface": Text("Quadratic response surface", "二次响应面"),
}
_METHODS = {
    "anova": Text(
        "Each response was fitted by least squares with the terms of its table, all as fixed effects. Each term was "
        "tested against the residual, after all the others (type III). Means are least-squares means, which weigh the "
        "other factors' levels alike; their intervals and letters use the residual's mean square.",
        "各指标按方差分析表所列各项用最小二乘法拟合，均为固定效应。每一项在扣除其余各项后以残差检验（III 型）。"
        "均值为最小二乘均值（其他因素各水平等权），其置信区间和多重比较均采用残差均方。",
    ),
    "bootstrap": Text(
        "Each run's interval comes from a block bootstrap of its own spacings. The error of a difference joins the "
        "facing halves of two runs' intervals. Run-to-run variation is not covered.",
        "各次试验的置信区间由其自身粒距的分块自助法得到，两次试验之差的误差由两个区间相向的一侧合成。结果未包含试验间的变异。",
    ),
    "ranges": Text(
        "A factor's range is its largest level mean less its smallest. No run was left to estimate error, so nothing "
        "was tested.",
        "因素的极差为其最大与最小水平均值之差。没有剩余自由度可估计误差，故未做显著性检验。",
    ),
    "surface": Text(
        "A full quadratic, with an additive term for any blocks, was fitted by least squares in factors coded from −1 "
        "to 1. Pure error comes from replicates within a block. The best setting has the largest geometric mean of the "
        "responses' desirabilities, each running from 0 at its worst fitted value in the tested range to 1 at its best.",
        "因素编码为 −1 至 1，用最小二乘法拟合完全二次模型（如有区组，另加区组项）。纯误差来自同一区组内的重复。"
        "最优参数组合使各指标期望值的几何平均最大；期望值在试验范围内最差的拟合值处为 0，最优处为 1。",
    ),
}
_ARCSINE = Text(
    "Percentages were tested as arcsin √(x/100), and their means and intervals turned back into percent. "
    "Coefficients of variation were not transformed.",
    "百分数经 arcsin √(x/100) 转换后检验，均值及置信区间已还原为百分数。变异系数未做转换。",
)


def write_comparison_report(comparison: Comparison, folder: Path, formats: Sequence[str], lang: Lang) -> list[Path]:
    """The reports, and each of their figures in `figures/` as SVG and PNG."""
    figures: dict[str, list[Figure]] = {key: [] for key in comparison.responses}
    number = 0
    with report_style():
        for key, own in figures.items():
            for drawing in drawings(comparison, key, lang):
                number += 1
                name = "-".join((f"{number:02}", *re.findall(r"\w+", key[:40]), drawing.kind))
                figure = drawing.draw()
                write_atomic(folder / FIGURES_FOLDER / f"{name}.png", png_of(figure))
                write_atomic(folder / FIGURES_FOLDER / f"{name}.svg", svg := svg_of(figure))
                own.append(Figure(drawing.caption, [as_wide_as_page(svg)], drawing.notes))
    return save_document(_document(comparison, figures, lang), folder, formats)


def _document(comparison: Comparison, figures: dict[str, list[Figure]], lang: Lang) -> Document:
    blocks: list[Block] = [
        Callout(Text("Conclusions", "结论"), comparison.conclusions()),
        *warning_callouts(comparison.warnings),
        Heading(Text("The trial", "试验概况")),
        Facts(_facts(comparison)),
    ]
    if comparison.optimum:
        blocks.append(tables.optimum_table(comparison, comparison.optimum))
    for key, response in comparison.responses.items():
        blocks += [Heading(response.label), *tables.response_tables(comparison, response)]
        if response.surface:
            blocks.append(Paragraph(tables.equation(response, response.surface)))
        blocks += figures[key]
    arcsine = [_ARCSINE] if any(response.arcsine for response in comparison.responses.values()) else []
    blocks += [Heading(Text("Method", "方法")), *map(Paragraph, (_METHODS[comparison.analysis], *arcsine))]
    if (checks := tables.checks_table(comparison)).rows:
        blocks.append(checks)
    data = [table for table in (tables.data_table(comparison), tables.warnings_table(comparison)) if table.rows]
    sources = [(source.name, source.sha256) for source in comparison.inputs]
    blocks += [
        traceability.TRACEABILITY,
        *map(_cut_short, data),
        *traceability.checksum_tables(sources, None, COMPARISON_FILE),
    ]
    sheets = [tables.all_means_table(comparison), *data]
    title = Text("Comparison", "对比试验报告")
    return Document(title, comparison.name, lang, blocks, traceability.footer(comparison.version), sheets)


def _facts(comparison: Comparison) -> list[tuple[Words, Cell]]:
    def counted(name: str) -> Text:
        count = len({each.levels[name] for each in comparison.observations})
        return join(tables.factor_name(name), Text(f" ({count} levels)", f"（{count} 水平）"), between="")

    tested = comparison.analysis in ("anova", "bootstrap")
    pairs: list[tuple[Words, Cell | None]] = [
        (Text("Analysis", "分析方法"), _ANALYSES[comparison.analysis]),
        (Text("Runs", "试验次数"), Number(len(comparison.observations), 0)),
        (Text("Factors", "因素"), join(*map(counted, comparison.factors), between=Text(", ", "、"))),
        (Text("Block", "区组"), counted(comparison.block) if comparison.block else None),
        (
            Text("Letters", "多重比较"),
            join(tables.TEST_NAMES[comparison.test], f"α = {comparison.alpha:g}") if tested else None,
        ),
        (Text("Index method", "指数计算方法"), comparison.method),
        (Text("Date", "日期"), terms.local_time(comparison.created)),
        (traceability.SOFTWARE, f"seedvision {comparison.version}"),
    ]
    return [(name, cell) for name, cell in pairs if cell is not None]


def _cut_short(table: Table) -> Table:
    if len(table.rows) <= _MOST_LINES:
        return table
    note = Text(
        f"The first {_MOST_LINES} of {len(table.rows)} lines. The workbook and {COMPARISON_FILE} have them all.",
        f"共 {len(table.rows)} 行，此处列出前 {_MOST_LINES} 行；完整数据见工作簿或 {COMPARISON_FILE}。",
    )
    return Table(table.caption, table.columns, table.rows[:_MOST_LINES], [note])
