"""A run's results row by row, and the figures that no limit applies to."""

from collections.abc import Sequence

from seedvision.core.text import Text
from seedvision.indicators.figures import Figures
from seedvision.report import terms
from seedvision.report.document import Block, Cell, Facts, Number, Table, Words, with_unit
from seedvision.report.sections.limits import table_of
from seedvision.runs.result import Result

ALL_ROWS = Text("All rows", "各行合计")


def row_tables(result: Result, words: terms.Nouns) -> list[Table]:
    """Each row's own indices above those of its crop, if there are several rows."""
    if len(result.rows) < 2:
        return []
    lines: list[tuple[Words, Figures]] = [(row.name, row) for row in result.rows]
    lines += [(ALL_ROWS, crop) for crop in result.crops]
    found = [{measure.key: measure for measure in terms.measures(figures, words)} for _, figures in lines]
    names = {key: with_unit(m.name, m.unit) for line in found for key, m in line.items() if key != "mean_mm"}
    means = [Number(figures.spacing.mean_mm if figures.spacing else None, 1) for _, figures in lines]
    columns: list[tuple[bool, Words, Sequence[Cell]]] = [
        (True, terms.ROW, [name for name, _ in lines]),
        (len(result.crops) > 1, terms.CROP, [terms.crop_name(figures.crop) for _, figures in lines]),
        (True, words.things, [Number(figures.seed_count, 0) for _, figures in lines]),
        (True, with_unit(words.zh(terms.MEAN_SPACING), "mm"), means),
    ]
    for key, name in names.items():
        columns.append((True, name, [Number(line[key].value if key in line else None) for line in found]))
    return [table_of(Text("Results of each row", "各行结果"), columns)]


def other_figures(figures: Figures, words: terms.Nouns) -> Facts:
    """Whichever of a crop's further statistics are known."""
    spacing, hills = figures.spacing, figures.hills
    wanted = (
        (spacing, "mean_mm", terms.MEAN_SPACING, "mm", 1),
        (spacing, "median_mm", Text("Median spacing", "粒距中位数"), "mm", 1),
        (spacing, "sd_mm", Text("SD of all spacings", "全部粒距的标准差"), "mm", 1),
        (spacing, "cv_pct", Text("CV of all spacings", "全部粒距的变异系数"), "%", 2),
        (spacing, "mean_qualified_mm", Text("Mean qualified spacing", "平均合格粒距"), "mm", 1),
        (spacing, "cp3_pct", Text("CP3, within ±15 mm", "CP3（±15 mm 以内）"), "%", 2),
        (figures.indices, "singulation_pct", Text("Singulation", "单粒率"), "%", 2),
        (spacing, "lateral_sd_mm", Text("Lateral scatter, SD", "横向偏移标准差"), "mm", 1),
        (spacing, "seeds_per_m", Text("Number per metre", "每米数量"), "", 2),
        (spacing, "seeds_per_ha", Text("Number per hectare", "每公顷数量"), "", 0),
        (hills, "found", Text("Hills found", "实有穴数"), "", 0),
        (hills, "empty", Text("Empty holes", "空穴数"), "", 0),
        (hills, "seeds_per_hill_mean", Text("Mean seeds per hill", "平均穴粒数"), "", 2),
        (hills, "seeds_per_hill_cv_pct", Text("CV of seeds per hill", "穴粒数变异系数"), "%", 2),
        (hills, "length_mean_mm", Text("Mean hill length", "平均穴长"), "mm", 1),
        (hills, "diameter_mean_mm", Text("Mean hill diameter", "平均穴径"), "mm", 1),
        (figures.drill, "seeds_per_segment_mean", Text("Mean count per 100 mm", "每 100 mm 平均粒数"), "", 2),
    )
    return Facts(
        [
            (with_unit(words.zh(name), unit), Number(value, decimals))
            for part, field, name, unit, decimals in wanted
            if (value := getattr(part, field, None)) is not None and not (hills and field == "singulation_pct")
        ]
    )


def row_geometry(result: Result) -> list[Block]:
    pairs: list[tuple[Words, Cell]] = [
        (with_unit(Text(f"Row width, {a.name} to {b.name}", f"行距（{a.name}～{b.name}）"), "mm"), Number(width_mm, 1))
        for a, b, width_mm in zip(result.rows, result.rows[1:], result.row_widths_mm, strict=False)
    ]
    if result.strip_gap_mm is not None:
        pairs.append((with_unit(terms.STRIP_GAP, "mm"), Number(result.strip_gap_mm, 1)))
    return [Facts(pairs)] if pairs else []
