"""The report of one run."""

from collections.abc import Iterable
from pathlib import Path

from seedvision.core.files import write_atomic
from seedvision.core.text import Lang, Text
from seedvision.indicators.figures import ClassCounts, Figures
from seedvision.report import terms
from seedvision.report.document import Block, Document, Facts, Heading, Number, Table, Words, join
from seedvision.report.figures.scene import build_scene
from seedvision.report.figures.tiles import Mosaic
from seedvision.report.save import MARKED_PHOTO, parse_formats, save_document
from seedvision.report.sections import counts, lead, limits, method, statistics, traceability
from seedvision.report.sections.conditions import run_facts
from seedvision.report.sections.disc import cell_table, disc_section
from seedvision.report.sections.disc_words import disc_callout
from seedvision.report.sections.listings import data_tables
from seedvision.report.sections.run_figures import RunFigures, mark_names
from seedvision.runs.listing import row_spacings
from seedvision.runs.result import Result
from seedvision.runs.run import RESULT_FILE, Run


def write_run_report(run: Run, folder: Path, formats: Iterable[str] = ("html",), lang: Lang = "en") -> list[Path]:
    """Write report.html, .pdf or .xlsx in `folder` and return their paths. One photo also gets marked.jpg."""
    formats, result = parse_formats(formats), run.result
    words = terms.nouns(result.settings.mode, result.acquisition.subject, hill_centres=result.hill_centres)
    spacings = [row_spacings(result, row) for row in result.rows]
    figures, scene = RunFigures(result, spacings, words, lang), build_scene(result, spacings)
    mosaic = Mosaic(run.folder, run.tiles) if run.folder and run.tiles else None
    drawn = figures.charts()
    if scene.marks:
        drawn.append(figures.strip(scene, mosaic))
    document = Document(
        title=Text("Seeding uniformity test report", "播种均匀性检测报告"),
        subtitle=result.name,
        lang=lang,
        blocks=[
            *_opening(result, words),
            *([Heading(Text("Figures", "结果图示")), *drawn] if drawn else []),
            Heading(Text("Identification and conditions", "试验信息与条件")),
            run_facts(result, words),
            *_results(result, words),
            *(disc_section(result, result.disc, lang) if result.disc else []),
            *_sums(result, words),
            *_method(result, words),
            *_closing(result),
        ],
        footer=traceability.footer(result.version),
        data=[*data_tables(result, spacings, words), *_cells(result)] if "xlsx" in formats else (),
    )
    paths = save_document(document, folder, formats)
    if mosaic and scene.marks and result.acquisition.kind == "photo":
        from seedvision.report.figures.photo import marked_photo

        photo = marked_photo(result, scene, Mosaic(mosaic.folder, run.tiles), mark_names(result), lang)
        write_atomic(folder / MARKED_PHOTO, photo)
    return paths


def _cells(result: Result) -> list[Table]:
    return [table] if result.disc and (table := cell_table(result, result.disc)).rows else []


def _about(result: Result, crop: Figures) -> Text | None:
    """The crop's name, where there is another to tell it from."""
    return terms.crop_name(crop.crop) if len(result.crops) > 1 else None


def _opening(result: Result, words: terms.Nouns) -> list[Block]:
    blocks: list[Block] = []
    for crop in result.crops:
        blocks += [Heading(terms.sample_line(crop, words), 2), *lead.headlines(crop, words, result.verdict)]
    if result.verdict:
        blocks.append(lead.verdict_callout(result.verdict))
    if result.disc and result.disc.status == "faulty":
        blocks.append(disc_callout(result, result.disc))
    return [*blocks, *lead.warning_callouts(result.warnings)]


def _results(result: Result, words: terms.Nouns) -> list[Block]:
    blocks: list[Block] = [Heading(Text("Results", "检测结果"))]
    if verdict := result.verdict:
        blocks.append(limits.limits_table(Text("Results against the limits", "检测结果与指标要求"), verdict.items))
        blocks += limits.sample_tables(verdict.samples)
    blocks += statistics.row_tables(result, words)
    for crop in result.crops:
        if (facts := statistics.other_figures(crop, words)).pairs:
            blocks += [Heading(join(_about(result, crop), Text("Further statistics", "其他统计量")), 2), facts]
    if geometry := statistics.row_geometry(result):
        blocks += [Heading(Text("Between the rows", "行间位置"), 2), *geometry]
    return blocks if len(blocks) > 1 else []


def _sums(result: Result, words: terms.Nouns) -> list[Block]:
    samples: list[tuple[Words, ClassCounts]] = []
    if len(result.rows) > 1:
        samples = [
            (join(_about(result, row), terms.row_name(row.name)), row.indices.counts)
            for row in result.rows
            if row.indices
        ]
    samples += [
        (join(_about(result, crop), statistics.ALL_ROWS), crop.indices.counts) for crop in result.crops if crop.indices
    ]
    blocks: list[Block] = [counts.class_table(samples, words)] if samples else []
    for crop in result.crops:
        blocks += counts.sum_tables(crop, words, _about(result, crop))
    return [counts.HEADING, *blocks] if blocks else []


def _method(result: Result, words: terms.Nouns) -> list[Block]:
    notes = method.method_notes(result.crops, words, [result.acquisition.subject])
    if result.settings.mode == "hill" and result.rows and not result.hill_centres:
        notes.insert(0, method.hill_note(result.settings.hill_gap))
    used = next((crop.indices.method for crop in result.crops if crop.indices), None)
    return method.method_section(notes, result.verdict, used)


def _closing(result: Result) -> list[Block]:
    made = result.corrections
    corrections = (
        (Text("Added by hand", "人工添加"), made.added),
        (Text("Moved by hand", "人工移动"), made.moved),
        (Text("Deleted by hand", "人工删除"), made.deleted),
        (Text("Confirmed by hand", "人工确认"), made.confirmed),
        (Text("Stretches left out", "人工剔除的测段"), made.excluded_stretches),
    )
    facts = Facts(
        [
            (traceability.SOFTWARE, f"seedvision {result.version}"),
            (traceability.CORRECTIONS, Number(sum(count for _, count in corrections), 0)),
            *((name, Number(count, 0)) for name, count in corrections if count),
        ]
    )
    files = [(file.name, file.sha256) for file in result.inputs]
    checksums = traceability.checksum_tables(files, result.verdict, RESULT_FILE)
    return [traceability.TRACEABILITY, facts, *checksums, traceability.SIGNATURES]
