"""Results in the shape that the pages show. Nothing is worked out here."""

from typing import Any

from pydantic_core import to_json
from starlette.responses import Response

from seedvision.core.notice import Notice
from seedvision.core.presets import crop_text
from seedvision.core.text import Text
from seedvision.experiments import comparison
from seedvision.experiments.disc.diagnosis import Disc
from seedvision.report.document import join
from seedvision.report.sections.disc import disc_panels
from seedvision.report.sections.disc_words import FINDING_THE_CELL, disc_callout, names_a_cell
from seedvision.runs.listing import row_spacings
from seedvision.runs.result import Result
from seedvision.standards.evaluation import Evaluation
from seedvision.standards.verdict import Item, Verdict, result_words
from seedvision.web.workspace import Workspace

Json = dict[str, Any]


def json_response(content: Json) -> Response:
    """For content that holds models. FastAPI's own encoder takes many times as long over thousands of seeds."""
    return Response(to_json(content), media_type="application/json")


def outcome_view(result: str, grade: int | None = None) -> Json:
    return {"result": result, "words": result_words(result, grade)._asdict()}


def crop_words(crop: str | None) -> dict[str, str] | None:
    if crop is None:
        return None
    en, zh = crop_text(crop)
    return Text(en.replace("-", " ").capitalize(), zh)._asdict()


def _item_view(item: Item) -> Json:
    return outcome_view(item.result, item.grade) | {
        "key": item.key,
        "name": item.name._asdict(),
        "unit": item.unit,
        "machine": item.machine,
        "crop": crop_words(item.crop),
        "value": item.value_text,
        "limit": item.limit_text,
        "note": item.note._asdict() if item.note else None,
    }


def verdict_view(verdict: Verdict) -> Json:
    return outcome_view(verdict.result, verdict.grade) | {
        "standard": verdict.standard.title._asdict(),
        "summary": verdict.summary._asdict(),
        "items": [_item_view(item) for item in verdict.items],
    }


def warnings_view(workspace: Workspace, warnings: tuple[Notice, ...]) -> list[Json]:
    return [
        {"code": warning.code, **workspace.shorten(Text(warning.message, warning.message_zh))._asdict()}
        for warning in warnings
    ]


def evaluation_view(workspace: Workspace, evaluation: Evaluation) -> Json:
    inspections = [part for part in (evaluation.lot, evaluation.factory) if part]
    return {
        "verdict": verdict_view(evaluation.verdict),
        "inspections": [
            outcome_view(part.result) | {"title": part.title._asdict(), "summary": part.summary._asdict()}
            for part in inspections
        ],
        "warnings": warnings_view(workspace, evaluation.warnings),
    }


def _response_view(response: comparison.Response) -> Json:
    factors = [
        {"name": name, "levels": [{"name": level, **found.model_dump()} for level, found in factor.levels.items()]}
        for name, factor in response.factors.items()
    ]
    conclusions = [sentence._asdict() for sentence in response.conclusions]
    return {"label": response.label._asdict(), "unit": response.unit, "conclusions": conclusions, "factors": factors}


def comparison_view(workspace: Workspace, compared: comparison.Comparison) -> Json:
    return {
        "responses": [{"key": key, **_response_view(response)} for key, response in compared.responses.items()],
        "warnings": warnings_view(workspace, compared.warnings),
    }


def run_summary(run_id: str, result: Result) -> Json:
    """A line of the list of runs."""
    verdict = result.verdict
    return {
        "id": run_id,
        "name": result.name,
        "created": result.created,
        "kind": result.acquisition.kind,
        "mode": result.settings.mode,
        "tags": result.settings.tags,
        "seed_count": result.overall.seed_count,
        "warning_count": len(result.warnings),
        "crops": result.crops,
        "crop_names": [crop_words(crop.crop) for crop in result.crops],
        "verdict": outcome_view(verdict.result, verdict.grade) if verdict else None,
    }


def _disc_view(result: Result, disc: Disc) -> Json:
    callout = disc_callout(result, disc)
    return {
        "status": disc.status,
        "title": join(callout.title)._asdict(),
        "lines": [join(line)._asdict() for line in callout.lines],
        "hint": FINDING_THE_CELL._asdict() if names_a_cell(disc) else None,
        "drawings": [
            Text(en, zh)._asdict()
            for row in disc.rows
            if row.cells
            for en, zh in zip(disc_panels(result, disc, row, "en"), disc_panels(result, disc, row, "zh"), strict=True)
        ],
    }


def run_view(workspace: Workspace, run_id: str, result: Result) -> Json:
    """All that Review shows, but for the strip picture."""
    return run_summary(run_id, result) | {
        "result": result,
        "disc": _disc_view(result, result.disc) if result.disc else None,
        "spacings": [[spacing._asdict() for spacing in row_spacings(result, row)] for row in result.rows],
        "verdict": verdict_view(result.verdict) if result.verdict else None,
        "warnings": warnings_view(workspace, result.warnings),
    }
