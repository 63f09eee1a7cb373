"""batch.json: what became of each line of a batch's sheet."""

from typing import TYPE_CHECKING, Literal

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

    @property
    def is_done(self) -> bool:
        return self.status in ("measured", "kept")


class Batch(Model):
    format: int = FORMAT
    sheet: str
    factors: tuple[str, ...]
    options: tuple[str, ...]  # those that the sheet has columns for
    runs: tuple[BatchRun, ...]
    warnings: tuple[Notice, ...] = ()

    def lines(self) -> list[dict[str, object]]:
        return [
            {"run": run.name, **run.tags, "status": run.status, "method": run.method, **run.indices}
            for run in self.runs
        ]

    def results(self) -> "pd.DataFrame":
        """One line a run: its factors, its status and its indices."""
        import pandas as pd

        return pd.DataFrame(self.lines())
