"""The app: its routes, its files, and how errors become answers."""

import mimetypes
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.responses import FileResponse, Response
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp

from seedvision.core.errors import InputError
from seedvision.core.model import Model
from seedvision.core.text import Text
from seedvision.web.context import Context
from seedvision.web.guards import Access, Guards
from seedvision.web.refusal import RefusalError, error_response, explain
from seedvision.web.routes import comparison, jobs, live, records, rigs, runs, setup, uploads
from seedvision.web.workspace import Workspace

STATIC = Path(__file__).with_name("static")
ROUTERS = [module.router for module in (setup, uploads, jobs, runs, comparison, live, rigs, records)]
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def create_app(workspace: Workspace, access: Access) -> ASGIApp:
    # The Windows registry often calls .js plain text, and browsers then refuse it as a module.
    for suffix, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, suffix)
    _build_models(Model)
    app = FastAPI(openapi_url=None, lifespan=_lifespan, redirect_slashes=False)
    app.state.context = Context(workspace, access)
    for router in ROUTERS:
        app.include_router(router, prefix="/api")
    app.add_api_route("/", _page)
    app.mount("/static", StaticFiles(directory=STATIC))
    for kind in (InputError, OSError, RequestValidationError, HTTPException, Exception):
        app.add_exception_handler(kind, _answer_error)
    return Guards(app, access)


def _build_models(base: type[Model]) -> None:
    """Models put off building themselves until first used, to start commands quickly. That is not safe in threads."""
    for model in base.__subclasses__():
        model.model_rebuild()
        _build_models(model)


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    context: Context = app.state.context
    context.workspace.drop_old_uploads()
    yield
    await run_in_threadpool(context.station.close)
    await run_in_threadpool(context.jobs.close)


def _page() -> Response:
    return FileResponse(STATIC / "index.html", media_type="text/html")


def _answer_error(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        text = Text("seedvision has no such page or action.", "seedvision 没有该页面或操作。")
        return error_response(text, error.status_code)
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        return error_response(Text(f"{place}: {first['msg']}.", f"{place} 缺失或无效，请检查。"), 400)
    expected = isinstance(error, InputError | OSError)
    status = error.status if isinstance(error, RefusalError) else 400 if expected else 500
    return error_response(request.app.state.context.workspace.shorten(explain(error)), status)
