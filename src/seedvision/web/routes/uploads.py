"""Files from the browser, kept in groups whose names the page makes up."""

import errno
import secrets
import shutil
from pathlib import Path

from fastapi import APIRouter, Request
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect
from starlette.responses import Response

from seedvision.capture.source import open_source
from seedvision.core.errors import InputError
from seedvision.core.files import TABLE_SUFFIXES, file_error, move
from seedvision.web.context import Shared
from seedvision.web.lookup import uploaded_files
from seedvision.web.pictures import STILL_SIDE_PX, picture_response
from seedvision.web.refusal import RefusalError
from seedvision.web.views import Json
from seedvision.web.workspace import Shelf, Workspace

router = APIRouter()

_ROOM_FOR_A_RUN_BYTES = 100 * 10**6


def upload_inputs(workspace: Workspace, upload: str) -> tuple[str, list[Path]]:
    """A group's kind (video, photos or table) and its files, in the order in which to measure them."""
    files = uploaded_files(workspace, upload)
    tables = [path for path in files if path.suffix.lower() in TABLE_SUFFIXES]
    if tables == files:
        return "table", files
    if tables:
        raise InputError(
            f"{tables[0].name} is a table, and came with pictures. Choose one video, or photos, or tables.",
            f"{tables[0].name} 是数据表，却与图像一同提交。请只选一段视频、一组照片或数据表。",
        )
    source = open_source([files[0].parent / "*"])
    return source.kind, list(source.paths)


@router.put("/uploads/{upload}/{name}", status_code=201)
async def receive(context: Shared, upload: str, name: str, request: Request) -> Json:
    path = context.workspace.path(Shelf.UPLOADS, upload, name)
    if path.exists():
        raise RefusalError(409, f"{name} has been sent already.", f"{name} 已上传过。")
    if (
        int(request.headers.get("content-length", 0)) + _ROOM_FOR_A_RUN_BYTES
        > shutil.disk_usage(context.workspace.root).free
    ):
        raise RefusalError(507, *file_error(OSError(errno.ENOSPC, ""), name).text)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        with partial.open("wb") as file:
            async for chunk in request.stream():
                await run_in_threadpool(file.write, chunk)
        await run_in_threadpool(move, partial, path)
    except ClientDisconnect:
        raise InputError(f"{name} arrived only in part.", f"{name} 未完整上传。") from None
    finally:
        partial.unlink(missing_ok=True)
    return {"name": name, "size_bytes": path.stat().st_size}


@router.get("/uploads/{upload}")
def describe(context: Shared, upload: str) -> Json:
    kind, files = upload_inputs(context.workspace, upload)
    return {"kind": kind, "files": [path.name for path in files]}


@router.get("/uploads/{upload}/picture")
def first_picture(context: Shared, upload: str) -> Response:
    _, files = upload_inputs(context.workspace, upload)
    return picture_response(open_source(files).first().bgr(), STILL_SIDE_PX)
