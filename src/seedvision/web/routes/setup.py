"""What the forms offer."""

from fastapi import APIRouter

from seedvision.core.errors import InputError
from seedvision.core.presets import PRESETS, SEEDLING
from seedvision.core.text import Text
from seedvision.core.version import __version__
from seedvision.standards.catalogue import builtin_standards, load_standard
from seedvision.web.context import Shared
from seedvision.web.views import Json, crop_words
from seedvision.web.workspace import Shelf, Workspace

router = APIRouter()


@router.get("/setup")
def setup(context: Shared) -> Json:
    workspace = context.workspace
    return {
        "version": __version__,
        "workspace": str(workspace.root),
        "upload_limit_bytes": context.access.upload_limit_bytes,
        "seeds": [{"id": name, "name": crop_words(name)} for name in (*PRESETS, SEEDLING)],
        "standards": _standards(workspace),
        "rigs": [path.stem for path in workspace.entries(Shelf.CALIBRATIONS, "*.json")],
    }


def _standards(workspace: Workspace) -> list[Json]:
    offered = [(standard.id, standard.title, standard.modes) for standard in builtin_standards()]
    for path in workspace.entries(Shelf.STANDARDS, "*.toml"):
        try:
            standard = load_standard(path)
            offered.append((path.name, standard.title, standard.modes))
        except InputError:
            # Offered all the same: choosing it tells the user what is wrong with the file.
            offered.append((path.name, Text(path.name, path.name), ("single",)))
    return [{"id": name, "title": title._asdict(), "modes": modes} for name, title, modes in offered]
