"""A measured run, as the API hands it back."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from seedvision.core.stored import load_stored
from seedvision.runs.findings import Findings
from seedvision.runs.listing import Listing, list_all_spacings, list_seeds
from seedvision.runs.result import FORMAT, Result, Tile

if TYPE_CHECKING:
    import pandas as pd

RESULT_FILE = "result.json"
FINDINGS_FILE = "survey.json"


@dataclass(frozen=True, repr=False)
class Run:
    """A result, and the folder that holds it and its evidence (None if it was not saved)."""

    result: Result
    folder: Path | None = None

    def __repr__(self) -> str:
        return f"Run({self.result.name!r}, {self.result.overall.seed_count} seeds)"

    @cached_property
    def tiles(self) -> tuple[Tile, ...]:
        """The pieces of the strip picture."""
        return load_stored(self.folder / FINDINGS_FILE, Findings, FORMAT).tiles if self.folder else ()

    def seeds(self) -> "pd.DataFrame":
        """One line a seed, as in seeds.csv."""
        return _frame(list_seeds(self.result))

    def spacings(self) -> "pd.DataFrame":
        """One line a spacing, as in spacings.csv."""
        return _frame(list_all_spacings(self.result))

    def indices(self) -> "pd.DataFrame":
        """One line for each crop and index: its value and 95% interval."""
        from seedvision.indicators.engine import headline

        lines = []
        for crop in self.result.crops:
            ci95 = {k: v for part in (crop.indices, crop.hills, crop.drill) if part for k, v in part.ci95.items()}
            lines += [(crop.crop, name, value, *ci95.get(name, (None, None))) for name, value in headline(crop).items()]
        return _frame(Listing(("crop", "index", "value", "low95", "high95"), lines))


def _frame(listing: Listing) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(list(listing.lines), columns=list(listing.columns))
