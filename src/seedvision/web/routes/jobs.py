"""Following and cancelling long work."""

from fastapi import APIRouter

from seedvision.web.context import Context, Shared
from seedvision.web.jobs import Job, Work
from seedvision.web.views import Json

router = APIRouter()


def start_job(context: Context, work: Work) -> Json:
    return _view(context, context.jobs.submit(work))


def _view(context: Context, job: Job) -> Json:
    # The state is read first: the worker sets it last.
    view = {"id": job.id, "state": job.state, "done": job.done, "total": job.total, "result": job.result}
    return view | {"error": context.workspace.shorten(job.error)._asdict() if job.error else None}


@router.get("/jobs/{job}")
async def follow(context: Shared, job: str) -> Json:
    return _view(context, context.jobs.get(job))


@router.delete("/jobs/{job}", status_code=204)
async def cancel(context: Shared, job: str) -> None:
    context.jobs.get(job).cancel()
