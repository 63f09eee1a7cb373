"""What a report opens with: the indices, the verdict and the warnings."""

import re
from collections.abc import Sequence

from seedvision.core.notice import Notice
from seedvision.core.text import Text
from seedvision.indicators.figures import Figures
from seedvision.report import terms
from seedvision.report.document import Block, Callout, Headline, KeyFigure, Number, Words, join
from seedvision.standards.evaluation import Evaluation
from seedvision.standards.verdict import Verdict, result_words

_PER_LINE = 4
_VERDICT = Text("Verdict", "判定结论")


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


def verdict_callout(verdict: Verdict, title: Text = _VERDICT) -> Callout:
    standard = verdict.standard.title
    basis = Text(f"Judged by: {standard.en}.", f"判定依据：{standard.zh}。")
    result = join(title, result_words(verdict.result, verdict.grade), between=terms.COLON)
    return Callout(result, [join(verdict.summary, basis, between=Text(" ", ""))], terms.TONES[verdict.result])


def conclusions(evaluation: Evaluation) -> list[Callout]:
    """The verdict, then any lot acceptance or factory inspection: results of their own, which may differ from it."""
    inspections = [
        Callout(
            join(each.title, result_words(each.result), between=terms.COLON), [each.summary], terms.TONES[each.result]
        )
        for each in filter(None, (evaluation.lot, evaluation.factory))
    ]
    title = Text("Performance verdict", "性能判定结论") if inspections else _VERDICT
    return [verdict_callout(evaluation.verdict, title), *inspections]


def warning_callouts(warnings: Sequence[Notice]) -> list[Block]:
    lines = list(dict.fromkeys(Text(_prose(one.message), _prose(one.message_zh)) for one in warnings))
    title = Text("Warning" if len(lines) == 1 else "Warnings", "警告")
    return [Callout(title, lines, "caution")] if lines else []


def _prose(message: str) -> str:
    """A command, which the terminal shows in backticks, stands in quotation marks on a page."""
    return re.sub(r"`([^`]*)`", r"“\1”", message)
