"""Results as short tables in the terminal. Everything is printed as it is: no text is ever read as markup."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from seedvision.core.text import Lang, Text

if TYPE_CHECKING:
    import rich.text

    from seedvision.indicators.figures import Figures
    from seedvision.report.document import Callout, Cell, Table, Words
    from seedvision.report.terms import Nouns
    from seedvision.runs.run import Run
    from seedvision.standards.evaluation import Evaluation
    from seedvision.standards.verdict import Verdict

_STYLES = {"plain": "bold", "good": "green", "bad": "bold red", "caution": "yellow", "muted": "dim"}
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f]")  # A name must not be able to move the cursor.


def show_run(run: "Run", lang: Lang) -> None:
    """Each crop's indices, each row's if there are several, the disc's diagnosis and the verdict."""
    from seedvision.report import terms
    from seedvision.report.document import Status, join
    from seedvision.report.save import MARKED_PHOTO
    from seedvision.report.sections.disc_words import FINDING_THE_CELL, disc_callout, names_a_cell
    from seedvision.report.sections.lead import verdict_callout
    from seedvision.report.sections.statistics import row_tables

    result = run.result
    words = terms.nouns(result.settings.mode, result.acquisition.subject, hill_centres=result.hill_centres)
    show_line(Status(result.name, "plain"), lang)
    for crop in result.crops:
        show_table(_crop_table(crop, words, result.verdict), lang)
    for table in row_tables(result, words):
        show_table(table, lang)
    if result.row_widths_mm:
        widths = ", ".join(f"{width_mm:.0f}" for width_mm in result.row_widths_mm)
        show_line(join(Text("Row widths", "行距"), f"{widths} mm", between=terms.COLON), lang)
    if result.strip_gap_mm is not None:
        show_line(join(terms.STRIP_GAP, f"{result.strip_gap_mm:.0f} mm", between=terms.COLON), lang)
    if result.disc:
        _show_callout(disc_callout(result, result.disc), lang)
        if names_a_cell(result.disc):
            show_line(FINDING_THE_CELL, lang)
    if result.verdict:
        _show_callout(verdict_callout(result.verdict), lang)
    if run.folder and (photo := run.folder / MARKED_PHOTO).is_file():
        show_line(join(Text("Marked photo", "标注照片"), str(photo.resolve()), between=terms.COLON), lang)


def show_evaluation(evaluation: "Evaluation", lang: Lang) -> None:
    """Each machine's items against their limits, then the verdict and any lot acceptance or factory inspection."""
    from seedvision.report import terms
    from seedvision.report.document import Status, join
    from seedvision.report.sections.lead import conclusions
    from seedvision.report.sections.limits import limits_table

    show_line(Status(evaluation.name, "plain"), lang)
    for machine in evaluation.verdict.machines:
        caption = join(machine.name, terms.status(machine.result, machine.grade).words, between=terms.COLON)
        items = [item for item in evaluation.verdict.items if item.machine == machine.name]
        show_table(limits_table(caption, items, brief=True), lang)
    for callout in conclusions(evaluation):
        _show_callout(callout, lang)


def show_table(table: "Table", lang: Lang) -> None:
    """Any table of a report, under its caption and above its notes."""
    from rich import box
    from rich.console import Console
    from rich.table import Table as RichTable

    from seedvision.report.document import Number, say

    shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, name in enumerate(table.columns):
        numeric = any(isinstance(row[index], Number) for row in table.rows)
        # A narrow column is folded anywhere in a word, and 'mm' cut in two reads as metres.
        heading = re.sub("/(mm|m|%)$", r" (\1)", say(name, lang))
        shown.add_column(_plain(heading, lang), justify="right" if numeric else "left", overflow="fold")
    for row in table.rows:
        shown.add_row(*(_plain(cell, lang) for cell in row))
    show_line(table.caption, lang)
    Console().print(shown)
    for line in (*table.notes, ""):
        show_line(line, lang)


def show_line(cell: "Cell", lang: Lang) -> None:
    from rich.console import Console

    Console().print(_plain(cell, lang), soft_wrap=True)


def _plain(cell: "Cell", lang: Lang) -> "rich.text.Text":
    import rich.text

    from seedvision.report.document import Number, Status, say

    words, style = (cell.words, _STYLES[cell.tone]) if isinstance(cell, Status) else (cell, "")
    text = str(words) if isinstance(words, Number) else say(words, lang)
    return rich.text.Text(_CONTROL.sub("?", text), style=style)


def _crop_table(crop: "Figures", words: "Nouns", verdict: "Verdict | None") -> "Table":
    from seedvision.report import terms
    from seedvision.report.document import NO_FIGURE, Number, join, with_unit
    from seedvision.report.sections.limits import table_of

    measures = terms.measures(crop, words)
    items = [terms.judged_as(measure, crop.crop, verdict) for measure in measures]
    judged, ranged = any(items), any(measure.ci95 for measure in measures)
    columns: list[tuple[bool, Words, Sequence[Cell]]] = [
        (True, terms.ITEM, [with_unit(measure.name, measure.unit) for measure in measures]),
        (
            True,
            terms.VALUE,
            [terms.item_number(i) if i else Number(m.value) for m, i in zip(measures, items, strict=True)],
        ),
        (ranged, terms.INTERVAL, [terms.interval_text(measure.ci95) for measure in measures]),
        (judged, terms.LIMIT, [item.limit_text if item else NO_FIGURE for item in items]),
        (judged, terms.RESULT, [terms.item_status(item) if item else NO_FIGURE for item in items]),
    ]
    notes = []
    if iso := crop.iso7256:
        keys = ("qualified_pct", "multiple_pct", "miss_pct")
        each = (join(words.zh(terms.INDEX_NAMES[key]), f"{Number(getattr(iso, key))}%", between=" ") for key in keys)
        notes.append(join(Text("By ISO 7256-1", "按 ISO 7256-1"), join(*each), between=terms.COLON))
    return table_of(terms.sample_line(crop, words), columns, notes)


def _show_callout(callout: "Callout", lang: Lang) -> None:
    from seedvision.report.document import Status

    for line in (Status(callout.title, callout.tone), *callout.lines):
        show_line(line, lang)
