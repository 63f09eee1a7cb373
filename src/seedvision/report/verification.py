"""The report that proves a camera against a tape."""

from collections.abc import Sequence

from seedvision.core.text import Lang, Text
from seedvision.report import terms
from seedvision.report.document import (
    Block,
    Cell,
    Document,
    Facts,
    Figure,
    Heading,
    Headline,
    KeyFigure,
    Number,
    Paragraph,
    Table,
    join,
    with_unit,
)
from seedvision.report.figures.svg import Axis, Plot
from seedvision.report.sections import traceability
from seedvision.report.sections.lead import warning_callouts
from seedvision.report.style import ACCENT, INK, MUTED
from seedvision.runs.verification import Verification

_CAMERA, _TAPE = Text("Camera", "相机"), Text("Tape", "卷尺")
_DIFFERENCE = Text("Camera less tape", "相机减卷尺")
_BIAS, _RMSE = Text("Bias", "平均偏差"), Text("RMSE", "均方根误差")
_LARGEST, _LENGTH = Text("Largest difference", "最大偏差"), Text("Length error", "总长误差")
_METHOD = Text(
    "Seeds are paired by the pattern of their spacings, so the tape may start anywhere and run either way. "
    "Differences are those of the spacings between paired seeds. The limits of agreement are the bias ± 1.96 "
    "standard deviations; they hold the tape's reading error as well as the camera's. "
    "The indices are worked out from the first paired seed to the last.",
    "按粒距序列的形态对种子配对，因此卷尺可从任意位置、任意方向量起。偏差为配对种子之间粒距的差值。"
    "一致性界限为平均偏差 ± 1.96 倍标准差，其中也包含卷尺的读数误差。各项指数按首末配对种子之间的区段计算。",
)


def summary_table(verification: Verification) -> Table:
    low_mm, high_mm = verification.limits_of_agreement_mm
    lone = [seed.only_in for seed in verification.lone_seeds]
    rows = [
        (Text("Paired seeds", "配对种子数"), Number(verification.paired_seeds, 0)),
        (Text("Seeds seen only by the camera", "仅相机测得的种子数"), Number(lone.count("camera"), 0)),
        (Text("Seeds only on the tape", "仅卷尺测得的种子数"), Number(lone.count("tape"), 0)),
        (
            Text("Camera's seeds beyond the tape", "卷尺范围以外的相机种子数"),
            Number(verification.camera_seeds_not_compared, 0),
        ),
        (with_unit(_BIAS, "mm"), Number(verification.bias_mm)),
        (with_unit(_RMSE, "mm"), Number(verification.rmse_mm)),
        (with_unit(_LARGEST, "mm"), Number(verification.largest_mm)),
        (with_unit(Text("Lower limit of agreement", "一致性界限下限"), "mm"), Number(low_mm)),
        (with_unit(Text("Upper limit of agreement", "一致性界限上限"), "mm"), Number(high_mm)),
        (with_unit(_LENGTH, "%"), Number(verification.length_error_pct)),
    ]
    return Table(Text("Spacings, camera less tape", "粒距比对（相机减卷尺）"), (terms.ITEM, terms.VALUE), rows)


def comparison_tables(verification: Verification) -> list[Table]:
    """The indices side by side, and the seeds that only one side has."""
    several = len({index.crop for index in verification.indices}) > 1
    indices: list[Sequence[Cell]] = [
        (
            join(terms.crop_name(index.crop) if several else None, terms.INDEX_NAMES[index.index]),
            *map(Number, (index.camera_pct, index.tape_pct, index.difference_pct)),
        )
        for index in verification.indices
    ]
    lone = [
        (_CAMERA if seed.only_in == "camera" else _TAPE, seed.row, Number(seed.camera_mm, 1), Number(seed.tape_mm, 1))
        for seed in verification.lone_seeds
    ]
    places = with_unit(Text("On the run", "相机位置"), "mm"), with_unit(Text("On the tape", "卷尺位置"), "mm")
    tables = [
        Table(Text("Indices (%)", "各项指数/%"), (terms.ITEM, _CAMERA, _TAPE, _DIFFERENCE), indices),
        Table(Text("Seeds that only one has", "仅一方有的种子"), (Text("Only in", "来源"), terms.ROW, *places), lone),
    ]
    return [table for table in tables if table.rows]


def verification_document(verification: Verification, lang: Lang) -> Document:
    lead = [
        KeyFigure(_BIAS, Number(verification.bias_mm), "mm"),
        KeyFigure(_RMSE, Number(verification.rmse_mm), "mm"),
        KeyFigure(_LENGTH, Number(verification.length_error_pct)),
        KeyFigure(Text("Unpaired seeds", "未配对种子"), Number(len(verification.lone_seeds), 0), ""),
    ]
    facts = [
        (Text("Date", "日期"), terms.local_time(verification.created)),
        (traceability.SOFTWARE, f"seedvision {verification.version}"),
    ]
    corrections = Number(sum(dict(verification.corrections).values()), 0)
    blocks: list[Block] = [
        Headline(lead),
        *warning_callouts(verification.warnings),
        Heading(Text("Agreement", "比对结果")),
        summary_table(verification),
        *comparison_tables(verification),
        Figure(
            Text("Differences, with the bias and limits of agreement", "粒距偏差及一致性界限"),
            [_chart(verification, lang)],
        ),
        Heading(Text("Method", "方法")),
        Paragraph(_METHOD),
        traceability.TRACEABILITY,
        Facts([*facts, (traceability.CORRECTIONS, corrections)]),
        *traceability.checksum_tables([(f.name, f.sha256) for f in verification.inputs], None, "verification.json"),
        traceability.SIGNATURES,
    ]
    pairs = [(Number(camera), Number(tape), Number(camera - tape)) for camera, tape in verification.spacings_mm]
    data = Table(Text("Spacings", "粒距"), [with_unit(name, "mm") for name in (_CAMERA, _TAPE, _DIFFERENCE)], pairs)
    title = Text("Camera against tape", "相机与卷尺比对报告")
    return Document(title, verification.run, lang, blocks, traceability.footer(verification.version), [data])


def _chart(verification: Verification, lang: Lang) -> str:
    """Bland and Altman's plot: each difference against the mean of its two measurements."""
    points = [((camera + tape) / 2, camera - tape) for camera, tape in verification.spacings_mm]
    reach_mm = 1.2 * max(verification.largest_mm, *map(abs, verification.limits_of_agreement_mm), 0.1)
    plot = Plot(
        Axis(with_unit(Text("Spacing", "粒距"), "mm").to(lang), 0, 1.05 * max(mean for mean, _ in points)),
        Axis(with_unit(_DIFFERENCE, "mm").to(lang), -reach_mm, reach_mm),
        height=240,
    )

    def level(value_mm: float) -> list[tuple[float, float]]:
        return [(plot.LEFT, plot.y(value_mm)), (plot.RIGHT, plot.y(value_mm))]

    plot.lines([level(verification.bias_mm)], stroke=INK)
    plot.lines(map(level, verification.limits_of_agreement_mm), stroke=MUTED, stroke_dasharray="4 3")
    dots = [[(plot.x(mean), plot.y(difference))] * 2 for mean, difference in points]
    plot.lines(dots, stroke=ACCENT, stroke_width=4, stroke_linecap="round")
    plot.frame()
    return plot.svg()
