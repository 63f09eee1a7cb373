"""Giving a strip planter's rows their crops, whichever way round they were seen."""

from collections.abc import Sequence

import numpy as np

from seedvision.core.errors import InputError
from seedvision.core.notice import Notice, notice
from seedvision.core.presets import PRESETS
from seedvision.core.seedmap import Row
from seedvision.core.settings import Strip

# How far, as a logarithm, a row's usual spacing strays from its target, and its seeds' length from the preset's.
_SPACING_SPREAD, _LENGTH_SPREAD = 0.2, 0.18
# One way round must fit better than the other by this much (odds of about 20 to 1).
_CLEAR_LEAD = 3.0


def assign_crops(rows: Sequence[Row], layout: Sequence[Strip]) -> tuple[list[Row], list[Notice]]:
    """The neighbouring rows that best fit the layout, in its order, each named by its place and given its crop."""
    strips = [strip for strip in layout for _ in range(strip.rows)]
    if len(rows) < len(strips):
        raise InputError(
            f"--layout describes {len(strips)} rows, but seeds were found in only {len(rows)}. "
            "Take in every row of the pass, or list only the rows that are in view.",
            f"--layout 给出了 {len(strips)} 行，但只在 {len(rows)} 行中找到种子。请拍全该行程的所有行，或只列出画面中的行。",
        )
    misfits = [{strip: _misfit(row, strip) for strip in layout} for row in rows]
    windows = [list(range(first, first + len(strips))) for first in range(len(rows) - len(strips) + 1)]
    orders = [*windows, *(window[::-1] for window in windows)]
    costs = [sum(misfits[row][strip] for row, strip in zip(order, strips, strict=True)) for order in orders]
    best = orders[int(np.argmin(costs))]
    chosen = dict(zip(best, strips, strict=True))
    rival = any(
        cost < min(costs) + _CLEAR_LEAD
        and any(chosen.get(row, it) != it for row, it in zip(order, strips, strict=True))
        for order, cost in zip(orders, costs, strict=True)
    )
    misplaced = any(misfits[row][strip] > min(misfits[row].values()) + _CLEAR_LEAD for row, strip in chosen.items())
    warnings = [_UNSURE] if rival or misplaced else []
    if len(rows) > len(strips):
        warnings.append(_extra_rows(len(rows), len(strips)))
    named = [rows[row].model_copy(update={"name": str(n), "crop": chosen[row].crop}) for n, row in enumerate(best, 1)]
    return named, warnings


def _misfit(row: Row, strip: Strip) -> float:
    """Minus the log likelihood, with heavy tails, that this row is of this strip."""
    sds = []
    gaps = np.diff([seed.along_mm for seed in row.seeds])
    if gaps.any():
        # Weighing gaps by their length passes over doubles and the seeds within a hill.
        usual_mm = np.quantile(gaps, 0.4, weights=gaps, method="inverted_cdf")
        sds.append(np.log(usual_mm / strip.target_mm) / _SPACING_SPREAD)
    lengths = [seed.length_mm for seed in row.seeds if seed.length_mm]
    if lengths and strip.crop in PRESETS:
        sds.append(np.log(np.median(lengths) / PRESETS[strip.crop].length_mm) / _LENGTH_SPREAD)
    return float(2.5 * np.sum(np.log1p(np.square(sds) / 4)))


_UNSURE = notice(
    "layout_unsure",
    "The rows' spacings and seed sizes do not show clearly which crop is which. Check the crops on the strip "
    "picture, and that --layout lists the rows in their order on the ground.",
    "根据各行的粒距和种子大小，无法明确区分作物。请在条带图上核对各行作物，并确认 --layout 按地面上的实际顺序列出各行。",
)


def _extra_rows(found: int, listed: int) -> Notice:
    return notice(
        "rows_left_out",
        f"{found} rows are in view and --layout describes {listed}. The {listed} that fit it best were measured; "
        "check them on the strip picture, or choose them with --region.",
        f"画面中有 {found} 行，而 --layout 只给出 {listed} 行。已测量其中最吻合的 {listed} 行；"
        "请在条带图上核对，或用 --region 选定。",
    )
