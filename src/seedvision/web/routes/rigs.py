"""Saved rigs, and the sheets to print for calibrating."""

from fastapi import APIRouter
from starlette.responses import Response

from seedvision.calibration.rig import Rig, load_calibration
from seedvision.core.errors import InputError
from seedvision.core.files import read_bytes, write_atomic
from seedvision.web.context import Body, Shared
from seedvision.web.downloads import attachment
from seedvision.web.jobs import Progress
from seedvision.web.lookup import uploaded_files
from seedvision.web.routes.jobs import start_job
from seedvision.web.views import Json, warnings_view
from seedvision.web.workspace import Shelf
from seedvision.workflows.calibrate import calibrate_lens, calibrate_rig, printable_pdf

router = APIRouter()


class NewRig(Body):
    """`upload` holds a picture of the board on the belt, and `lens_upload` pictures of it at many angles."""

    name: str
    board: str
    upload: str
    lens_upload: str | None = None
    board_thickness: str | None = None
    camera_height: str | None = None


class RigFile(Body):
    upload: str


@router.post("/rigs", status_code=202)
def calibrate(context: Shared, request: NewRig) -> Json:
    workspace = context.workspace
    on_belt = uploaded_files(workspace, request.upload)[0]
    views = uploaded_files(workspace, request.lens_upload) if request.lens_upload else None

    def work(progress: Progress) -> Json:
        lens = calibrate_lens(views, board=request.board, progress=progress) if views else None
        out = workspace.fresh(Shelf.CALIBRATIONS, request.name, "rig", ".json")
        rig = calibrate_rig(
            on_belt,
            board=request.board,
            lens=lens,
            board_thickness=request.board_thickness,
            camera_height=request.camera_height,
            out=out,
        )
        warnings = warnings_view(workspace, (*(lens.warnings if lens else ()), *rig.warnings))
        return {"name": out.stem, "mm_per_px": rig.mm_per_px, "error_pct": rig.error_pct, "warnings": warnings}

    return start_job(context, work)


@router.post("/rigs/imported", status_code=201)
def import_rig(context: Shared, request: RigFile) -> Json:
    file = uploaded_files(context.workspace, request.upload)[0]
    if not isinstance(load_calibration(file), Rig):
        raise InputError(
            f"{file.name} describes only a lens. Choose the file of a whole rig, which holds the scale too.",
            f"{file.name} 只是镜头标定文件。请选择含比例尺的台架标定文件。",
        )
    out = context.workspace.fresh(Shelf.CALIBRATIONS, file.stem, "rig", ".json")
    write_atomic(out, read_bytes(file))
    return {"name": out.stem}


@router.get("/printables/{name}")
def printable(name: str) -> Response:
    return attachment(printable_pdf(name), f"{name}.pdf")
