"""What a report opens with: the indices, the verdict and the warnings."""

from collections.abc import Sequence

from seedvision.core.notice import Notice
from seedvision.core.text import Text
from seedvision.indicators.figures import Figures
from seedvision.report import terms
from seedvision.report.document import Block, Callout, Headline, KeyFigure, Number, Words, join
from seedvision.standards.evaluation import Inspection
from seedvision.standards.verdict import Verdict, result_words

_PER_LINE = 4


def headlines(figures: Figures, words: terms.Nouns, verdict: Verdict | None) -> list[Block]:
    """A crop's indices, each with its interval and any limit."""
    keys = [_key_figure(measure, figures.crop, verdict) for measure in terms.measures(figures, words)]
    per_line = len(keys) // 2 if len(keys) > _PER_LINE else _PER_LINE
    return [Headline(keys[start : start + per_line]) for start in range(0, len(keys), per_line)]


def _key_figure(measure: terms.Measure, crop: str | None, verdict: Verdict | None) -> KeyFigure:
    details: list[Words] = []
    if measure.ci95:
        details.append(join(terms.INTERVAL, terms.interval_text(measure.ci95), between=" "))
    if measure.doubt and round(measure.doubt[0], 1) != round(measure.doubt[1], 1):
        details.append(join(Text("Range of doubt", "存疑范围"), terms.interval_text(measure.doubt), between=" "))
    if measure.value is None:
        details.append(Text("Cannot be worked out", "无法计算"))
    item = terms.judged_as(measure, crop, verdict)
    if item is None:
        return KeyFigure(measure.name, Number(measure.value), measure.unit, details)
    if item.limit is not None:
        details.append(join(terms.LIMIT, item.limit_text, between=" "))
    return KeyFigure(measure.name, terms.item_number(item), measure.unit, details, terms.item_status(item))


def verdict_callout(verdict: Verdict) -> Callout:
    result, standard = result_words(verdict.result, verdict.grade), verdict.standard.title
    basis = Text(f"Judged by: {standard.en}.", f"判定依据：{standard.zh}。")
    line = join(verdict.summary, basis, between=Text(" ", ""))
    return Callout(Text(f"Verdict: {result.en}", f"判定结论：{result.zh}"), [line], terms.TONES[verdict.result])


def inspection_callout(inspection: Inspection) -> Callout:
    title = join(inspection.title, result_words(inspection.result), between=terms.COLON)
    return Callout(title, [inspection.summary], terms.TONES[inspection.result])


def warning_callouts(warnings: Sequence[Notice]) -> list[Block]:
    lines = list(dict.fromkeys(Text(warning.message, warning.message_zh) for warning in warnings))
    title = Text("Warning" if len(lines) == 1 else "Warnings", "警告")
    return [Callout(title, lines, "caution")] if lines else []
