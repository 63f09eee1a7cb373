"""The live camera: connecting, looking, checking, measuring, and recovering a run that was cut off."""

import time
from pathlib import Path
from typing import Any

import cv2
from fastapi import APIRouter
from pydantic import PositiveFloat, PositiveInt
from starlette.responses import Response

from seedvision.capture.live import is_live
from seedvision.core.errors import InputError
from seedvision.core.files import write_atomic
from seedvision.core.options import FILE_OPTIONS
from seedvision.detection.draw import draw_detections
from seedvision.standards.catalogue import builtin_id
from seedvision.web.context import Body, Shared
from seedvision.web.jobs import Progress
from seedvision.web.lookup import confined_options
from seedvision.web.pictures import MOVING_SIDE_PX, STILL_SIDE_PX, picture_response
from seedvision.web.refusal import RefusalError
from seedvision.web.routes.jobs import start_job
from seedvision.web.views import Json, warnings_view
from seedvision.web.workspace import Shelf
from seedvision.workflows.calibrate import find_board
from seedvision.workflows.live import list_cameras
from seedvision.workflows.recover import interrupted, read_note, recover

router = APIRouter()


class Camera(Body):
    camera: str
    size: str | None = None
    fps: PositiveFloat | None = None
    exposure: str | None = None


class Check(Body):
    options: dict[str, Any]


class Start(Check):
    seeds: PositiveInt | None = None
    duration: str | None = None


class Snapshot(Body):
    upload: str
    board: str


@router.get("/cameras")
def cameras() -> Json:
    return {"cameras": [{"id": camera.id, "name": camera.name} for camera in list_cameras()]}


@router.get("/live")
def status(context: Shared) -> Json:
    return context.station.status()


@router.put("/live")
def connect(context: Shared, request: Camera) -> Json:
    if not is_live(request.camera):
        raise InputError(
            f"'{request.camera}' is not a camera or a stream. An address starts with rtsp:// or http://.",
            f"“{request.camera}”不是相机或视频流。地址应以 rtsp:// 或 http:// 开头。",
        )
    context.station.connect(request.camera, size=request.size, fps=request.fps, exposure=request.exposure)
    return context.station.status()


@router.delete("/live", status_code=204)
def disconnect(context: Shared) -> None:
    context.station.disconnect()


@router.get("/live/picture")
def picture(context: Shared, still: bool = False) -> Response:
    """The newest frame with its seeds ringed, or as a `still`: unmarked and at full size."""
    bgr, detections = context.station.session.picture()
    if still:
        return picture_response(bgr, STILL_SIDE_PX)
    return picture_response(bgr if detections is None else draw_detections(bgr, detections), MOVING_SIDE_PX)


@router.post("/live/check")
def check(context: Shared, request: Check) -> Json:
    found = context.station.session.check(**confined_options(context.workspace, request.options))
    items = [dict(item) | {"title": item.title._asdict(), "advice": item.advice._asdict()} for item in found.items]
    return {"items": items, "warnings": warnings_view(context.workspace, found.warnings)}


@router.post("/live/start")
def start(context: Shared, request: Start) -> Json:
    options = confined_options(context.workspace, request.options)
    out = context.workspace.fresh(Shelf.RUNS, str(options.get("name", "")), time.strftime("live-%Y%m%d-%H%M%S"))
    context.station.start(out, request.seeds, request.duration, options)
    return context.station.status()


@router.post("/live/stop")
def stop(context: Shared) -> Json:
    context.station.session.stop()
    return context.station.status()


@router.post("/live/snapshots", status_code=201)
def snapshot(context: Shared, request: Snapshot) -> Json:
    """Add the newest frame to a group of uploads, if the calibration board shows in it."""
    bgr, _ = context.station.session.picture()
    if find_board(bgr, request.board) is None:
        raise InputError(
            "The board was not found. Keep all of it in view, sharp, still and free of glare, and try again.",
            "未找到标定板。请让标定板完整入镜、保持清晰静止且无反光，然后重试。",
        )
    folder = context.workspace.path(Shelf.UPLOADS, request.upload)
    count = len(list(folder.glob("*.png"))) + 1
    write_atomic(folder / f"board-{count}.png", cv2.imencode(".png", bgr)[1].tobytes())
    return {"count": count}


@router.post("/recordings/{recording}/run", status_code=202)
def recover_run(context: Shared, recording: str) -> Json:
    """Measure the recording of a live run that was cut off, with the options that it carries."""
    path = context.workspace.find(Shelf.RUNS, f"{recording}.mkv")
    for name, value in read_note(path).options.items():
        if name in FILE_OPTIONS and not (name == "standard" and builtin_id(str(value))):
            context.workspace.confine(Path(str(value)))

    def work(progress: Progress) -> Json:
        folder = recover(path, progress=progress).folder
        return {"run": folder and folder.name}

    return start_job(context, work)


@router.delete("/recordings/{recording}", status_code=204)
def discard_recording(context: Shared, recording: str) -> None:
    path = context.workspace.find(Shelf.RUNS, f"{recording}.mkv")
    if path not in interrupted(context.workspace.root):
        raise RefusalError(
            409, f"{path.name} belongs to a run. Delete the run.", f"{path.name} 属于某次测量，请删除该测量记录。"
        )
    context.workspace.discard(path)
