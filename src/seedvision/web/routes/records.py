"""Test records: the form for a standard, saving, the verdict and its report."""

from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Any

from fastapi import APIRouter
from starlette.responses import Response

from seedvision.core.errors import InputError
from seedvision.core.text import Lang
from seedvision.core.toml import read_toml
from seedvision.standards.catalogue import load_standard
from seedvision.standards.form import record_form
from seedvision.web.context import Shared
from seedvision.web.downloads import Format, report_download
from seedvision.web.lookup import saved_run, standard_source
from seedvision.web.views import Json, evaluation_view, json_response
from seedvision.web.workspace import Shelf, Workspace
from seedvision.workflows.evaluate import evaluate, save_record

router = APIRouter()


def _renamed(record: Json, rename: Callable[[str, str], str]) -> Json:
    """A record with `rename(key, value)` applied to everything that names a file: its standard and its runs."""

    def within(section: Any) -> Any:
        if isinstance(section, list):
            return [within(item) for item in section]
        if not isinstance(section, dict):
            return section
        renamed = {key: within(value) for key, value in section.items()}
        if runs := section.get("runs"):
            renamed["runs"] = [rename("runs", str(run)) for run in (runs if isinstance(runs, list) else [runs])]
        return renamed

    changes = {"standard": lambda name: rename("standard", str(name)), "machine": within}
    return {key: changes[key](value) if key in changes else value for key, value in record.items()}


def _with_paths(workspace: Workspace, record: Json) -> Json:
    """Names become paths from the records folder, so that `seedvision evaluate` reads the saved file too."""

    def path(key: str, name: str) -> str:
        found = saved_run(workspace, name) if key == "runs" else standard_source(workspace, name)
        return found if isinstance(found, str) else f"../{found.relative_to(workspace.root).as_posix()}"

    return _renamed(record, path)


def _with_names(record: Json) -> Json:
    return _renamed(record, lambda _, path: PurePosixPath(path).name)


def _saved_record(workspace: Workspace, record: str) -> Path:
    """A saved record that is safe to evaluate. One copied in by hand could name files anywhere."""
    path = workspace.find(Shelf.RECORDS, f"{record}.toml")
    written = read_toml(path)
    if _with_paths(workspace, _with_names(written)) != written:
        raise InputError(
            f"{path.name} names files in a way that the app does not follow. Check its runs below and save it again.",
            f"{path.name} 中的文件路径不是本应用保存的形式。请核对所选的测量记录后重新保存。",
        )
    return path


def _save(workspace: Workspace, record: Json, path: Path) -> Response:
    record = _with_paths(workspace, record)
    path.parent.mkdir(exist_ok=True)
    evaluation = evaluate(record, base=path.parent)
    save_record(record, path, overwrite=True)
    return json_response({"id": path.stem, "evaluation": evaluation_view(workspace, evaluation)})


@router.get("/standards/{standard}/form")
def form(context: Shared, standard: str, mode: str | None = None) -> Response:
    return json_response(dict(record_form(load_standard(standard_source(context.workspace, standard)), mode)))


@router.get("/records")
def list_all(context: Shared) -> Json:
    return {"records": [path.stem for path in context.workspace.entries(Shelf.RECORDS, "*.toml")]}


@router.post("/records")
def create(context: Shared, record: dict[str, Any]) -> Response:
    with context.editing:
        path = context.workspace.fresh(Shelf.RECORDS, str(record.get("name") or ""), "test", ".toml")
        return _save(context.workspace, record, path)


@router.put("/records/{record}")
def replace(context: Shared, record: str, content: dict[str, Any]) -> Response:
    with context.editing:
        return _save(context.workspace, content, context.workspace.find(Shelf.RECORDS, f"{record}.toml"))


@router.get("/records/{record}")
def read(context: Shared, record: str) -> Response:
    """The record, judged afresh. If it no longer can be, as when one of its runs is gone, it opens with the reason."""
    workspace = context.workspace
    view: Json = {"id": record, "record": _with_names(read_toml(workspace.find(Shelf.RECORDS, f"{record}.toml")))}
    try:
        view["evaluation"] = evaluation_view(workspace, evaluate(_saved_record(workspace, record)))
    except InputError as error:
        view["problem"] = workspace.shorten(error.text)._asdict()
    return json_response(view)


@router.get("/records/{record}/report.{suffix}")
def report(context: Shared, record: str, suffix: Format, lang: Lang = "en") -> Response:
    path = _saved_record(context.workspace, record)
    return report_download(
        context.workspace, record, suffix, lambda out: evaluate(path, out=out, formats=suffix, lang=lang)
    )
