"""How far the seeds that the survey was unsure of could move each figure."""

from collections.abc import Sequence

import numpy as np

from seedvision.core.centreline import nearest_place
from seedvision.core.notice import Notice, notice
from seedvision.core.seedmap import Row, Seed, SeedMap
from seedvision.core.settings import Settings
from seedvision.core.text import Text
from seedvision.indicators.engine import compute_figures, headline
from seedvision.indicators.figures import Figures

_NAMES = {
    "qualified_pct": Text("qualified", "合格指数"),
    "multiple_pct": Text("multiple", "重播指数"),
    "miss_pct": Text("miss", "漏播指数"),
    "count_qualified_pct": Text("seeds per hole qualified", "穴粒数合格率"),
    "empty_pct": Text("empty holes", "空穴率"),
    "uniformity_cv_pct": Text("uniformity CV", "播种均匀性变异系数"),
    "broken_row_pct": Text("broken row", "断条率"),
}
NEAR_WITHOUT_TARGET_MM = 50.0


def weigh_doubt(seed_map: SeedMap, settings: Settings, figures: Figures) -> tuple[Figures, list[Notice]]:
    """One crop's figures with the range that doubt leaves them, and warnings that say so."""
    uncounted = _uncounted(seed_map)
    chosen = [(row, uncounted[index]) for index, row in enumerate(seed_map.rows) if row.crop == figures.crop]
    notices = _bridged([row for row, _ in chosen])
    doubts = sum(len(extra) + sum("doubtful" in seed.flags for seed in row.seeds) for row, extra in chosen)
    if not doubts:
        return figures, notices
    near_mm = figures.target_mm / 2 if figures.target_mm else NEAR_WITHOUT_TARGET_MM
    outcomes = [headline(figures)]
    for lone_exist in (True, False):
        for close_exist in (True, False):
            rows = [_decide(row, extra, near_mm, lone_exist, close_exist) for row, extra in chosen]
            outcomes.append(headline(compute_figures(rows, settings)[0]))
    values = {name: [outcome[name] for outcome in outcomes if name in outcome] for name in outcomes[0]}
    ranges = {name: (min(found), max(found)) for name, found in values.items()}
    if figures.indices:
        own = {name: span for name, span in ranges.items() if hasattr(figures.indices, name)}
        figures = figures.model_copy(update={"indices": figures.indices.model_copy(update={"doubt": own})})
    return figures, [*notices, _doubt_notice(doubts, ranges)]


def _uncounted(seed_map: SeedMap) -> list[list[Seed]]:
    """For each row, the seeds that may be there but were not counted."""
    extra = [
        [seed.model_copy(update={"id": -1}) for seed in row.seeds if "maybe_two" in seed.flags] for row in seed_map.rows
    ]
    for stray in seed_map.strays:
        if stray.reason == "uncertain" and (place := nearest_place(seed_map.rows, stray.x_mm, stray.y_mm)):
            extra[place.row].append(Seed(along_mm=place.along_mm, across_mm=place.across_mm, stretch=place.stretch))
    return extra


def _decide(row: Row, extra: Sequence[Seed], near_mm: float, lone_exist: bool, close_exist: bool) -> Row:
    """The row with its doubts settled. A lone seed fills a miss and a close one makes a multiple, so the two kinds
    are decided apart: their effects must not cancel."""
    sure = [seed for seed in row.seeds if "doubtful" not in seed.flags]
    unsure = [seed for seed in row.seeds if "doubtful" in seed.flags] + list(extra)
    sure_mm = np.array([seed.along_mm for seed in sure])
    kept = [
        seed for seed in unsure if (close_exist if np.any(np.abs(sure_mm - seed.along_mm) <= near_mm) else lone_exist)
    ]
    return row.model_copy(update={"seeds": (*sure, *kept)})


def _doubt_notice(doubts: int, ranges: dict[str, tuple[float, float]]) -> Notice:
    moved = [(_NAMES[name], span) for name, span in ranges.items() if name in _NAMES and span[1] - span[0] >= 0.05]
    en = ", ".join(f"{name.en} {low:.1f} to {high:.1f}%" for name, (low, high) in moved)
    zh = "，".join(f"{name.zh} {low:.1f}%～{high:.1f}%" for name, (low, high) in moved)
    return notice(
        "doubtful_seeds",
        f"Doubtful seeds: {doubts}. "
        + (f"Deciding them the other way could give: {en}. " if moved else "They would not move the indices. ")
        + "Check them on the Review screen of the web app (seedvision serve).",
        f"存疑种子 {doubts} 处。"
        + (f"若改判，结果可能为：{zh}。" if moved else "改判不影响各项指数。")
        + "请在网页应用的“复核”页面（seedvision serve）中核对。",
    )


def _bridged(rows: Sequence[Row]) -> list[Notice]:
    count = sum("bridged" in seed.flags for row in rows for seed in row.seeds)
    if not count:
        return []
    return [
        notice(
            "spacings_bridged",
            f"Spacings that span frames with nothing to follow: {count}. They were bridged from the belt's speed, "
            "and are marked in spacings.csv.",
            f"有 {count} 个粒距跨越了无法跟踪的画面，已按带速推算，并在 spacings.csv 中标出。",
        )
    ]
