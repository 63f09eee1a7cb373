"""batch.json: what became of each line of a batch's sheet. Fields may be added, never renamed or removed."""

from pathlib import Path
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from seedvision.core.model import Model
from seedvision.core.notice import Notice
from seedvision.core.text import Text

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
BATCH_FILE = "batch.json"
# "kept" was finished by an earlier batch; "waiting" is left by one that was stopped.
Status = Literal["measured", "kept", "failed", "waiting"]


class BatchRun(Model):
    """One line of the sheet. `name` is also its run folder, inside the batch's."""

    line: int
    input: str
    name: str
    tags: dict[str, str]
    status: Status = "waiting"
    error: Text | None = None
    method: str | None = None
    indices: dict[str, float] = {}  # noqa: RUF012  With two crops, each key starts with its crop.
    warnings: tuple[Notice, ...] = ()
    fingerprint: str | None = None  # of what its folder was made from, by which a later batch knows to keep it

    @property
    def is_done(self) -> bool:
        return self.status in ("measured", "kept")


class Batch(Model):
    format: int = FORMAT
    sheet: str
    factors: tuple[str, ...]
    runs: tuple[BatchRun, ...]
    warnings: tuple[Notice, ...] = ()
    folder: Path = Field(Path(), exclude=True)

    def listing(self) -> tuple[list[str], list[list[object]]]:
        """The columns and lines of results.csv."""
        keys = list(dict.fromkeys(key for run in self.runs for key in run.indices))
        lines: list[list[object]] = [
            [
                run.name,
                *map(run.tags.get, self.factors),
                run.status,
                run.method,
                *map(run.indices.get, keys),
                " ".join(dict.fromkeys(warning.code for warning in run.warnings)),
            ]
            for run in self.runs
        ]
        return ["name", *self.factors, "status", "method", *keys, "warnings"], lines

    def results(self) -> "pd.DataFrame":
        """One line a run: its factors, its status, its indices and the codes of its warnings."""
        import pandas as pd

        columns, lines = self.listing()
        return pd.DataFrame(lines, columns=columns)
