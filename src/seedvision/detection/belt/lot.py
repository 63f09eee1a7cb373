"""What one seed of this lot looks like, learnt from the outlines themselves, and how far each is like it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seedvision.core.arrays import FloatArray
from seedvision.detection.belt.outline import Outline

# Sizes within this much of one another, as a logarithm of area, are one kind of thing.
_KIND_LOG_AREA = 0.2
# An outline further from an ellipse than this is seldom one seed.
_ONE_SEED_MISFIT = 0.06
# With a stated length, the lot is sought among outlines between these multiples of it. Blur can add much.
_STATED_WIDTHS = (0.22, 1.5)
_STATED_LEAST_LENGTH = 0.5
_USUAL_LOG_AREA_SD = 0.14
_USUAL_STRETCH_SD = 0.12
# So many imagined seeds of the usual spread steady the figures of a short run.
_PRIOR_SEEDS = 4
_MOST_LEARNT_FROM = 600
# Colours this close in direction are one hue, however even the lot.
_LEAST_HUE_RAD = 0.35
# The chance that something bold but of another hue is seed, if it has a seed's size and shape and if not.
_ODD_SEED_CHANCE, _ODD_THING_CHANCE = 0.6, 0.3


class Lot(NamedTuple):
    """A single seed's outline. `stretch` is as `stretch_of` gives it: blur moves its mean, shape its radius."""

    area_mm2: float
    log_area_sd: float
    misfit: float
    mean_stretch: tuple[float, float]
    stretch_radius: float
    stretch_sd: float
    girth_mm: float
    colour: tuple[float, ...]
    hue_spread_rad: float
    length_mm: float  # with the blur taken off
    width_mm: float
    blur_mm: float


def stretch_of(spread: FloatArray) -> FloatArray:
    """(..., 2) for (..., 2, 2) second moments: the logarithm of length over width, at twice the long axis's angle."""
    along, slanted = spread[..., 0, 0] - spread[..., 1, 1], 2 * spread[..., 0, 1]
    unevenness = np.hypot(along, slanted) + 1e-12
    size = np.arctanh(np.minimum(unevenness / (spread[..., 0, 0] + spread[..., 1, 1]), 0.999))
    return np.stack([along, slanted], axis=-1) * (size / unevenness)[..., None]


def learn_lot(outlines: Sequence[Outline], stated_length_mm: float | None) -> Lot | None:
    """The commonest kind of bold, rounded outline. None if nothing is of about the stated size."""
    outlines = outlines[:: len(outlines) // _MOST_LEARNT_FROM + 1]
    if stated_length_mm:
        outlines = [outline for outline in outlines if _could_be(outline, stated_length_mm)]
    if not outlines:
        return None
    log_area = np.log([outline.area_mm2 for outline in outlines])
    misfit = np.array([outline.misfit for outline in outlines])
    colour = np.array([outline.colour for outline in outlines])
    contrast = np.linalg.norm(colour, axis=1)
    # Specks are many but small and faint; clumps are large but not round.
    weight = np.exp(log_area) * contrast**2 / (1 + (misfit / _ONE_SEED_MISFIT) ** 4)
    near = np.exp(-0.5 * ((log_area[:, None] - log_area) / _KIND_LOG_AREA) ** 2)
    # One large bold thing, a scrap of tape say, must not outweigh many seeds.
    support = near @ weight - weight * (len(outlines) > 2)
    commonest = int(support.argmax())
    like = near[commonest] * weight
    usual_colour = like @ colour / like.sum()
    single = (np.abs(log_area - log_area[commonest]) < 2.2 * _KIND_LOG_AREA) & (
        colour @ usual_colour > 0.5 * usual_colour @ usual_colour
    )
    single[commonest] = True
    return _describe([outline for outline, chosen in zip(outlines, single, strict=True) if chosen])


def seed_chance(outline: Outline, lot: Lot) -> float:
    """From 0 for a speck or a stain to 1 for one or more seeds. Each test rises between a clear no and a clear yes."""
    contrast = math.hypot(*outline.colour) / math.hypot(*lot.colour)
    log_size = math.log(outline.area_mm2 / lot.area_mm2)
    least_log_size = -min(max(4.5 * lot.log_area_sd, 0.75), 1.2)
    large = _ramp(log_size, least_log_size - 0.25, least_log_size + 0.25)
    # A straw, a scratch or the belt's joint is thinner than a seed.
    stout = _ramp(outline.girth_mm / lot.girth_mm, 0.35, 0.55)
    own_hue_rad = max(3 * lot.hue_spread_rad, _LEAST_HUE_RAD)
    alike = _ramp(contrast, 0.3, 0.55) * _ramp(_angle_rad(outline.colour, lot.colour), 2 * own_hue_rad, own_hue_rad)
    # A bold thing of another colour with just a seed's size and shape is likelier a seed than not.
    shaped = abs(log_size) < 3 * lot.log_area_sd and outline.misfit < 2 * lot.misfit + 0.02
    odd = (_ODD_SEED_CHANCE if shaped else _ODD_THING_CHANCE) * _ramp(contrast, 0.4, 0.8)
    return large * stout * max(alike, odd)


def _angle_rad(first: Sequence[float] | FloatArray, second: Sequence[float] | FloatArray) -> float:
    cosine = float(np.dot(first, second)) / max(math.hypot(*first) * math.hypot(*second), 1e-9)
    return math.acos(min(max(cosine, -1.0), 1.0))


def _could_be(outline: Outline, stated_length_mm: float) -> bool:
    length, width = (axis_mm / stated_length_mm for axis_mm in outline.axes_mm)
    return length >= _STATED_LEAST_LENGTH and _STATED_WIDTHS[0] <= width <= _STATED_WIDTHS[1]


def _describe(singles: Sequence[Outline]) -> Lot:
    log_area = np.log([outline.area_mm2 for outline in singles])
    spread = np.array([outline.spread_mm2 for outline in singles])
    stretch = stretch_of(spread)
    # Seeds lie every way, so what stretches them all along the belt is blur. A few may lie one way by chance.
    share = len(singles) / (len(singles) + _PRIOR_SEEDS)
    mean_stretch = np.array([share * stretch[:, 0].mean(), 0.0])
    radius = np.linalg.norm(stretch - mean_stretch, axis=1)
    excess_mm2 = spread[:, 0, 0] - spread[:, 1, 1]
    blur_mm2 = max(0.0, float(excess_mm2.mean() - excess_mm2.std() / math.sqrt(len(singles)))) * (len(singles) > 2)
    axes_mm2 = np.median(np.linalg.eigvalsh(spread - np.diag([blur_mm2, 0])), axis=0)
    width_mm, length_mm = (4 * np.sqrt(np.maximum(axes_mm2, 0.04 * axes_mm2[1]))).tolist()
    colour = np.median([outline.colour for outline in singles], axis=0)
    return Lot(
        area_mm2=math.exp(np.median(log_area)),
        log_area_sd=max(_steadied_sd(log_area, _USUAL_LOG_AREA_SD), 0.08),
        misfit=float(np.median([outline.misfit for outline in singles])),
        mean_stretch=(float(mean_stretch[0]), 0.0),
        stretch_radius=float(np.median(radius)),
        stretch_sd=_steadied_sd(radius, _USUAL_STRETCH_SD),
        girth_mm=float(np.median([outline.girth_mm for outline in singles])),
        colour=tuple(colour.tolist()),
        hue_spread_rad=float(np.quantile([_angle_rad(outline.colour, colour) for outline in singles], 0.8)),
        length_mm=length_mm,
        width_mm=width_mm,
        blur_mm=math.sqrt(12 * blur_mm2),
    )


def _steadied_sd(values: FloatArray, usual_sd: float) -> float:
    return math.sqrt((len(values) * values.var() + _PRIOR_SEEDS * usual_sd**2) / (len(values) + _PRIOR_SEEDS))


def _ramp(value: float, no: float, yes: float) -> float:
    return min(max((value - no) / (yes - no), 0.0), 1.0)
