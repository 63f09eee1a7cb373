"""The report's section on the metering disc."""

from seedvision.core.text import Lang, Text
from seedvision.experiments.disc.diagnosis import Disc, RowDiagnosis
from seedvision.report import terms
from seedvision.report.document import Block, Cell, Figure, Heading, Notes, Number, Table, Words, join, with_unit
from seedvision.report.figures.disc import draw_disc, spacing_chart
from seedvision.report.sections.disc_words import FINDING_THE_CELL, disc_callout, fault_names, first_cell, names_a_cell
from seedvision.runs.result import Result

_CELL, _PASSES = Text("Cell", "型孔号"), Text("Passes", "经过次数")
_MEAN_SPACING = with_unit(Text("Mean spacing", "平均间距"), "mm")
_LEAST_P = 0.001
_METHOD = Text(
    "Each cell is compared with the rest by Fisher's exact test, and each period with the frequencies beside it by an F "
    "test. Every p is adjusted for all cells, periods, kinds of fault and rows, and counts below 0.05. A swing under 1% "
    "of the spacing is not reported.",
    "各型孔与其余型孔的比较采用 Fisher 精确检验，周期性误差采用与相邻频率比较的 F 检验。P 值已按全部型孔、周期、"
    "差错类别和行数校正，小于 0.05 为显著。幅值小于间距 1% 的波动不予报告。",
)


def disc_section(result: Result, disc: Disc, lang: Lang) -> list[Block]:
    blocks: list[Block] = [Heading(Text("Diagnosis of the metering disc", "排种盘诊断")), disc_callout(result, disc)]
    for row in disc.rows:
        if row.cells:
            caption = Text(
                f"The disc's {len(row.cells)} cells over {row.turns:.1f} turns",
                f"排种盘 {len(row.cells)} 个型孔在 {row.turns:.1f} 转中的表现",
            )
            blocks.append(Figure(caption, disc_panels(result, disc, row, lang), [first_cell(row)]))
    if findings := [(row.row, *line) for row in disc.rows for line in _findings(result, row)]:
        columns = (terms.ROW, Text("Finding", "问题"), Text("Where", "位置"), Text("Size", "程度"), Text("p", "P 值"))
        blocks.append(Table(Text("Faults of the disc", "排种盘的问题"), columns, findings))
    if any(row.cells for row in disc.rows):
        blocks.append(Notes([*([FINDING_THE_CELL] if names_a_cell(disc) else []), _METHOD]))
    return blocks


def disc_panels(result: Result, disc: Disc, row: RowDiagnosis, lang: Lang) -> list[str]:
    """The disc, and its spacing cell by cell if that swings once a turn."""
    title = terms.row_name(row.row).to(lang) if len(disc.rows) > 1 else ""
    panels = [draw_disc(row, fault_names(result), lang, title)]
    if row.pitch_mm and any(wave.period_turns == 1 for wave in row.waves):
        panels.append(spacing_chart(row.cells, row.pitch_mm, (_CELL.to(lang), _MEAN_SPACING.to(lang))))
    return panels


def cell_table(result: Result, disc: Disc) -> Table:
    """Every cell, for the workbook."""
    names = fault_names(result)
    p_names = (join(name, Text("p", "P 值"), between=Text(", ", " ")) for name in names)
    rows: list[list[Cell]] = [
        [
            row.row,
            *(Number(count, 0) for count in (cell.cell, cell.passes, cell.misses, cell.doubles)),
            *(Number(cell.miss_p, 4), Number(cell.double_p, 4), Number(cell.spacing_mm, 1)),
        ]
        for row in disc.rows
        for cell in row.cells
    ]
    return Table(Text("Cells", "型孔"), (terms.ROW, _CELL, _PASSES, *names, *p_names, _MEAN_SPACING), rows)


def _findings(result: Result, row: RowDiagnosis) -> list[tuple[Words, Words, Words, Words]]:
    misses, doubles = fault_names(result)
    failing = [(misses, c, c.misses, c.miss_p) for c in row.cells if c.cell in row.miss_cells]
    failing += [(doubles, c, c.doubles, c.double_p) for c in row.cells if c.cell in row.double_cells]
    lines: list[tuple[Words, Words, Words, Words]] = [
        (
            name,
            Text(f"Cell {cell.cell}", f"{cell.cell} 号型孔"),
            Text(f"{faults} of {cell.passes} passes", f"{cell.passes} 次中 {faults} 次"),
            _p_text(p),
        )
        for name, cell, faults, p in failing
    ]
    for wave in row.waves:
        cells, turns = f"{wave.period_cells:.1f}", f"{wave.period_turns:.2f}"
        where = Text(f"Every {cells} cells ({turns} turns)", f"每 {cells} 个型孔（{turns} 转）")
        where = Text("Once a turn", "每转一次") if wave.period_turns == 1 else where
        lines.append((Text("Periodic error", "周期性误差"), where, f"±{wave.amplitude_mm:.1f} mm", _p_text(wave.p)))
    return lines


def _p_text(p: float) -> str:
    return f"< {_LEAST_P}" if p < _LEAST_P else f"{p:.3f}"
