"""Making, listing, correcting and downloading runs."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Header
from starlette.responses import FileResponse, Response

from seedvision.core.errors import InputError
from seedvision.core.files import read_bytes, sha256_of
from seedvision.core.text import Lang
from seedvision.runs.corrections import Correction
from seedvision.runs.folder import load_findings, load_run
from seedvision.runs.run import RESULT_FILE, Run
from seedvision.web.context import Body, Context, Shared
from seedvision.web.downloads import Format, attachment, report_download
from seedvision.web.jobs import Progress
from seedvision.web.lookup import confined_options, saved_run
from seedvision.web.refusal import RefusalError
from seedvision.web.routes.jobs import start_job
from seedvision.web.routes.uploads import upload_inputs
from seedvision.web.views import Json, json_response, run_summary, run_view
from seedvision.web.workspace import Shelf
from seedvision.workflows import review
from seedvision.workflows.analyze import analyze
from seedvision.workflows.measure import measure
from seedvision.workflows.recover import interrupted
from seedvision.workflows.report import write_report

router = APIRouter()


class NewRun(Body):
    """From an upload, or from a saved run under other options."""

    upload: str | None = None
    run: str | None = None
    options: dict[str, Any]


class NewCorrection(Correction, Body):
    pass


IfMatch = Annotated[str | None, Header()]


def _revision(folder: Path) -> str:
    return f'"{sha256_of(folder / RESULT_FILE)}"'


def _answer(context: Context, run: str, act: Callable[[Path], Run], seen: str | None = None) -> Response:
    """The run after `act`, with its ETag. A caller that has `seen` an older one would change what it does not show."""
    with context.editing:
        folder = saved_run(context.workspace, run)
        if seen not in (None, "*") and seen != _revision(folder):
            raise RefusalError(
                412,
                "This run was changed in another window, so nothing was done. Look at it again first.",
                "该记录已在其他窗口中修改，本次操作未执行。请核对后重试。",
            )
        result, revision = act(folder).result, _revision(folder)
    response = json_response(run_view(context.workspace, run, result))
    response.headers["ETag"] = revision
    return response


@router.post("/runs", status_code=202)
def create(context: Shared, request: NewRun) -> Json:
    workspace = context.workspace
    if request.upload is not None and request.run is None:
        kind, inputs = upload_inputs(workspace, request.upload)
    elif request.run is not None and request.upload is None:
        kind, inputs = "run", [saved_run(workspace, request.run)]
    else:
        raise InputError("Give either 'upload' or 'run'.", "请给出“upload”或“run”之一。")
    options = confined_options(workspace, request.options)

    def work(progress: Progress) -> Json:
        out = workspace.fresh(Shelf.RUNS, str(options.get("name", inputs[0].stem)), "run")
        named: Json = {"name": out.name} | options
        if kind in ("table", "run"):
            analyze(inputs, out=out, **named)
        else:
            measure(inputs, out=out, progress=progress, **named)
        return {"run": out.name}

    return start_job(context, work)


@router.get("/runs")
def list_all(context: Shared) -> Response:
    workspace = context.workspace
    runs, broken = review.list_runs(workspace.root)
    recordings = [path.stem for path in interrupted(workspace.root) if workspace.holds(path)]
    return json_response(
        {
            "runs": [
                run_summary(run.folder.name, run.result)
                for run in runs
                if run.folder and workspace.holds(run.folder / RESULT_FILE)
            ],
            "unreadable": [workspace.shorten(error.text)._asdict() for error in broken.values()],
            "interrupted": recordings,
        }
    )


@router.get("/runs/{run}")
def read(context: Shared, run: str) -> Response:
    return _answer(context, run, load_run)


@router.delete("/runs/{run}", status_code=204)
def discard(context: Shared, run: str) -> None:
    with context.editing:
        folder = saved_run(context.workspace, run)
        # A live run's recording goes too, or it would be offered as an interrupted run.
        recording = folder.with_name(f"{folder.name}.mkv")
        context.workspace.discard(folder)
        if recording.exists():
            context.workspace.discard(recording)


@router.get("/runs/{run}/strip")
def list_tiles(context: Shared, run: str) -> Response:
    return json_response({"tiles": load_findings(saved_run(context.workspace, run)).tiles})


@router.get("/runs/{run}/strip/{tile}.jpg")
def tile_picture(context: Shared, run: str, tile: str) -> Response:
    return FileResponse(context.workspace.find(Shelf.RUNS, run, "strip", f"{tile}.jpg"), media_type="image/jpeg")


@router.post("/runs/{run}/corrections")
def correct(context: Shared, run: str, correction: NewCorrection, if_match: IfMatch = None) -> Response:
    return _answer(context, run, lambda folder: review.correct(folder, correction), if_match)


@router.delete("/runs/{run}/corrections/last")
def undo(context: Shared, run: str, if_match: IfMatch = None) -> Response:
    return _answer(context, run, review.undo, if_match)


@router.put("/runs/{run}/tags", status_code=204)
def retag(context: Shared, run: str, tags: dict[str, str]) -> None:
    with context.editing:
        review.retag(saved_run(context.workspace, run), tags)


@router.get("/runs/{run}/report.{suffix}")
def report(context: Shared, run: str, suffix: Format, lang: Lang = "en") -> Response:
    saved = load_run(saved_run(context.workspace, run))
    for tile in saved.tiles:
        context.workspace.confine(context.workspace.root / run / tile.file)
    return report_download(context.workspace, run, suffix, lambda out: write_report(saved, suffix, lang=lang, out=out))


@router.get("/runs/{run}/{table}.csv")
def table_download(context: Shared, run: str, table: Literal["seeds", "spacings"]) -> Response:
    return attachment(read_bytes(saved_run(context.workspace, run) / f"{table}.csv"), f"{run}-{table}.csv")
