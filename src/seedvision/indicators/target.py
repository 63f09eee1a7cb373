"""The target spacing: worked out from the disc, and checked against what was measured."""

import math

import numpy as np

from seedvision.core.arrays import FloatArray
from seedvision.core.errors import InputError
from seedvision.core.notice import Notice, notice
from seedvision.core.settings import Settings

DISC_TOLERANCE = 0.03
MEASURED_TOLERANCE = 0.1  # more than wheel slip explains
MIN_SPACINGS = 5


def require_target(settings: Settings, *, belt_is_filmed: bool = False) -> None:
    """Refuse before any work is done if there will be no target."""
    from_disc = settings.cells and settings.disc_rpm and (settings.belt_speed_m_s or belt_is_filmed)
    if settings.mode != "drill" and not (settings.target_mm or settings.layout or from_disc):
        raise InputError(
            "The target spacing is missing. Give --target (such as 250mm), or --cells, --rpm and --belt-speed.",
            "缺少理论粒距。请给出 --target（如 250mm），或给出 --cells、--rpm 和 --belt-speed。",
        )


def resolve_target(settings: Settings, measured_speed_m_s: float | None) -> tuple[Settings, list[Notice]]:
    """Fill in the target from the disc and the belt's speed. A stated target wins, with a warning if they differ."""
    speed_m_s = settings.belt_speed_m_s or measured_speed_m_s
    if not (settings.cells and settings.disc_rpm and speed_m_s):
        return settings, []
    disc_mm = round(60_000 * speed_m_s / (settings.cells * settings.disc_rpm), 9)
    if settings.target_mm is None:
        return settings.model_copy(update={"target_mm": disc_mm}), []
    if abs(disc_mm / settings.target_mm - 1) <= DISC_TOLERANCE:
        return settings, []
    return settings, [
        notice(
            "target_differs_from_disc",
            f"The disc's cells and rpm and the belt's speed give {disc_mm:.1f} mm, but the target is "
            f"{settings.target_mm:g} mm. The stated target was used.",
            f"按型孔数、转速和带速算得粒距 {disc_mm:.1f} mm，而给定的理论粒距为 {settings.target_mm:g} mm。已按给定值计算。",
        )
    ]


def check_target(spacings_mm: FloatArray, target_mm: float) -> list[Notice]:
    """Warn when the typical spacing is not the target.

    Multiples pull the median down and misses push the length-weighted median up, so a bad meter with the right
    target still has its target between the two.
    """
    if len(spacings_mm) < MIN_SPACINGS:
        return []
    ordered = np.sort(spacings_mm)
    median_mm = float(ordered[len(ordered) // 2])
    weighted_mm = float(ordered[np.searchsorted(np.cumsum(ordered), ordered.sum() / 2)])
    # Two standard errors of a median, from the median absolute deviation.
    chance_mm = 3.7 * float(np.sort(np.abs(ordered - median_mm))[len(ordered) // 2]) / math.sqrt(len(ordered))
    slack_mm = max(MEASURED_TOLERANCE * target_mm, chance_mm)
    if median_mm - slack_mm <= target_mm <= weighted_mm + slack_mm:
        return []
    typical_mm = median_mm if median_mm > target_mm else weighted_mm
    return [
        notice(
            "target_contradicted",
            f"The typical spacing is {typical_mm:.1f} mm, but the target is {target_mm:g} mm. "
            "Check the target, the scale and the units before using the indices.",
            f"实测典型粒距为 {typical_mm:.1f} mm，而理论粒距为 {target_mm:g} mm。使用各项指数前，请核对理论粒距、比例尺和单位。",
        )
    ]
