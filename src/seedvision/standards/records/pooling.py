"""A machine's runs, pooled crop by crop. The seeds are counted afresh, by the standard's own method."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from seedvision.core.errors import InputError
from seedvision.core.notice import Notice
from seedvision.core.seedmap import Row
from seedvision.core.settings import Settings
from seedvision.indicators.engine import compute_figures
from seedvision.indicators.figures import Figures
from seedvision.standards.evaluation import RunReference
from seedvision.standards.fields import crop_name
from seedvision.standards.records.record import Crop
from seedvision.standards.standard import Standard

# A target worked out from the disc's speed is rarely the round figure of the record.
_SAME_TARGET_SHARE = 0.02
_ENGINE_OPTIONS = ("per_hill", "hill_tolerance", "hill_gap", "row_length_mm", "row_width_mm")


@dataclass(frozen=True)
class LoadedRun:
    """What a test takes from a saved run."""

    reference: RunReference
    identity: str  # the same for every path to one folder
    settings: Settings
    rows: tuple[Row, ...]
    hill_counts: tuple[int, ...] = ()
    hill_centres: bool = False
    strip_gap_mm: float | None = None
    warnings: tuple[Notice, ...] = ()

    @property
    def crops(self) -> set[str | None]:
        names = {row.crop for row in self.rows} or {self.settings.crop_name}
        return {crop_name(name) if name else None for name in names}

    def rows_of(self, crop: str | None) -> list[Row]:
        return [row for row in self.rows if not row.crop or crop_name(row.crop) == crop]


@dataclass(frozen=True)
class Pool:
    figures: Figures
    rows: list[Figures]
    hill_tolerance: int
    notices: list[Notice]


def pool_runs(runs: Sequence[LoadedRun], crop: Crop, standard: Standard) -> Pool:
    """The figures of one crop's rows in all these runs."""
    case = crop.case
    for run in runs:
        _check_run(run, crop)
    options = {key: value for key in _ENGINE_OPTIONS if (value := _option(key, runs, crop)) is not None}
    settings = Settings(mode=case.mode, method=standard.method, target_mm=case.target_mm, crop=case.crop, **options)
    rows = [row.model_copy(update={"crop": case.crop}) for run in runs for row in run.rows_of(case.crop)]
    hill_counts = [count for run in runs for count in run.hill_counts]
    by_hills = {run.hill_centres for run in runs if run.rows}
    if len(by_hills) > 1 or (hill_counts and False in by_hills):
        raise InputError(
            "runs that place each seed cannot be pooled with typed hill spacings or counts. Keep one kind.",
            "逐粒定位的测量结果不能与录入的穴距或穴粒数合并。请只保留一种。",
        )
    figures, notices = compute_figures(rows, settings, hill_counts, hill_centres=any(by_hills))
    each = [compute_figures([row], settings, hill_centres=any(by_hills))[0] for row in rows]
    return Pool(figures, each, settings.hill_tolerance, notices)


def _check_run(run: LoadedRun, crop: Crop) -> None:
    """A run made for another setting is more likely the wrong folder than the wrong option."""
    case, path = crop.case, run.reference.path
    if run.settings.mode != case.mode:
        raise InputError(
            f"{path} was measured in {run.settings.mode} mode, and the record says {case.mode}. Correct the record, "
            f"or run `seedvision analyze` on it with --mode {case.mode}.",
            f"{path} 按 {run.settings.mode} 方式测量，而记录为 {case.mode}。请更正记录，"
            f"或用 `seedvision analyze` 加 --mode {case.mode} 重新分析。",
        )
    own_mm, target_mm = run.settings.target_for_mm(case.crop), case.target_mm
    if own_mm and target_mm and abs(own_mm / target_mm - 1) > _SAME_TARGET_SHARE:
        raise InputError(
            f"{path} has a target of {own_mm:g} mm, and the record says {target_mm:g} mm. Correct the record, or run "
            "`seedvision analyze` on it with the right --target.",
            f"{path} 的理论粒距为 {own_mm:g} mm，而记录为 {target_mm:g} mm。请更正记录，"
            "或用 `seedvision analyze` 加正确的 --target 重新分析。",
        )


def _option(key: str, runs: Sequence[LoadedRun], crop: Crop) -> Any:
    """The record's value of an engine option, or else the one that the runs share."""
    if key in crop.given:
        return crop.given[key]
    values = {getattr(run.settings, key) for run in runs}
    if key == "per_hill":
        values = values - {None} or {None}
    if len(values) == 1:
        return values.pop()
    if key == "row_width_mm":  # it decides no item
        return None
    flag = "--" + key.removesuffix("_mm").replace("_", "-")
    raise InputError(
        f"the runs were measured with different {flag}. Run `seedvision analyze` on them with the same.",
        f"各次测量的 {flag} 不一致。请用 `seedvision analyze` 按相同取值重新分析。",
    )
