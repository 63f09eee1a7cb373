"""survey.json: what was found and how, before any correction. Everything else in a run folder follows from it."""

from datetime import datetime

from seedvision.core.model import Model
from seedvision.core.settings import Settings
from seedvision.core.survey import Survey
from seedvision.runs.result import FORMAT, InputFile, Tile


class Findings(Model):
    format: int = FORMAT
    name: str
    created: str
    inputs: tuple[InputFile, ...]
    settings: Settings  # as given: a target worked out from the disc is in the result only
    survey: Survey
    tiles: tuple[Tile, ...] = ()


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")
