"""Comparing runs. Nothing is kept: a comparison is made afresh from the runs as they are now."""

from typing import Any

from fastapi import APIRouter
from starlette.responses import Response

from seedvision.core.text import Lang
from seedvision.experiments.comparison import Comparison, Test
from seedvision.runs.folder import load_run
from seedvision.web.context import Body, Shared
from seedvision.web.downloads import Format, report_download
from seedvision.web.lookup import saved_run
from seedvision.web.routes.jobs import start_job
from seedvision.web.views import Json, comparison_view
from seedvision.web.workspace import Workspace

router = APIRouter()


class Trial(Body):
    """With no `factors`, the tags that vary; with an empty list, the runs by name."""

    runs: list[str]
    factors: list[str] | None = None
    block: str | None = None
    test: Test = "tukey"
    crop: str | None = None


def _compare(workspace: Workspace, trial: Trial, **output: Any) -> Comparison:
    # The statistics libraries take seconds to load, and most users never compare.
    from seedvision.workflows.compare import compare

    runs = [load_run(saved_run(workspace, run)) for run in trial.runs]
    return compare(runs, factors=trial.factors, block=trial.block, test=trial.test, crop=trial.crop, **output)


@router.post("/comparison", status_code=202)
def start(context: Shared, trial: Trial) -> Json:
    return start_job(context, lambda _: comparison_view(context.workspace, _compare(context.workspace, trial)))


@router.post("/comparison/report.{suffix}")
def report(context: Shared, trial: Trial, suffix: Format, lang: Lang = "en") -> Response:
    workspace = context.workspace
    return report_download(
        workspace, "comparison", suffix, lambda out: _compare(workspace, trial, out=out, formats=suffix, lang=lang)
    )
