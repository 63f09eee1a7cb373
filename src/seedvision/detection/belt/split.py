"""How many seeds an outline holds, and where: ellipses of the lot's size and shape are fitted to it."""

import math
from typing import NamedTuple

import cv2
import numpy as np

from seedvision.core.arrays import FloatArray
from seedvision.detection.belt.lot import Lot, stretch_of
from seedvision.detection.belt.outline import Outline

# Counts whose area is further off than this many SDs are not tried.
_PLAUSIBLE_SD = 5.0
_MOST_FITTED = 12
_FIT_PX_PER_SEED = 110
_STEPS = 12
# An ellipse's edge goes from inside to outside over about four times this share of its radius.
_SOFTNESS = 0.06
# Before the evidence, each further seed in an outline is this much less likely (as a logarithm).
_EXTRA_SEED_COST = 1.5
# A count that leads the next by less than this is in doubt.
_CLEAR_LEAD = 2.0
# Small seeds lie closer than the lot's width, and a soft picture makes that width seem larger than it is.
_NEAREST_WIDTHS, _NEAREST_SD = 0.75, 0.09


class Split(NamedTuple):
    """Centres (n, 2) from the middle of the patch, and whether there may well be one seed more, or one fewer."""

    centres_mm: FloatArray
    maybe_more: bool = False
    maybe_fewer: bool = False


class _Pixels(NamedTuple):
    """An outline in units of the radius of one seed, from its centre."""

    xy: FloatArray
    cover: FloatArray
    area: float  # of one pixel


def split(outline: Outline, lot: Lot) -> Split:
    seeds = outline.area_mm2 / lot.area_mm2
    if (seeds < 1.25 and outline.misfit < 2 * lot.misfit + 0.02) or seeds < 1.05:
        return Split(outline.centre_mm[None])
    radius_mm = math.sqrt(lot.area_mm2 / math.pi)
    pixels = _pixels(outline, lot, radius_mm)
    if seeds > _MOST_FITTED:
        labels = _cluster(pixels, _spread_out(pixels, round(seeds)))
        return Split(outline.centre_mm + _ellipses(pixels, labels)[:, :2] * radius_mm, maybe_more=True)
    nearest = sorted(range(1, _MOST_FITTED + 2), key=lambda count: abs(_area_error(seeds, count, lot)))
    counts = [nearest[0], *(count for count in nearest[1:3] if abs(_area_error(seeds, count, lot)) < _PLAUSIBLE_SD)]
    fits = {count: _best_fit(pixels, count, lot) for count in counts}
    costs = {
        count: cost + _area_error(seeds, count, lot) ** 2 / 4 + _EXTRA_SEED_COST * count
        for count, (cost, _) in fits.items()
    }
    best = min(costs, key=costs.__getitem__)
    rivals = [count for count in costs if costs[count] < costs[best] + _CLEAR_LEAD]
    centres_mm = outline.centre_mm + (fits[best][1][:, :2] * radius_mm if best > 1 else np.zeros((1, 2)))
    return Split(centres_mm, max(rivals) > best, min(rivals) < best)


def _area_error(seeds: float, count: int, lot: Lot) -> float:
    """In SDs, for an outline with the area of so many `seeds`."""
    # Blur smears neighbours over one another, and they then cover less than they would apart.
    shared = 0.1 * min(lot.blur_mm / lot.length_mm, 2) * (count - 1) / count
    sd = math.hypot(lot.log_area_sd / math.sqrt(count), 0.04 * (count > 1), shared)
    return (math.log(seeds / count) + shared) / sd


def _pixels(outline: Outline, lot: Lot, radius_mm: float) -> _Pixels:
    margin = math.ceil(0.4 * radius_mm / outline.pitch_mm)
    cover = np.pad(outline.cover, margin).astype(np.float32) / 255
    shrink = min(1.0, outline.pitch_mm * math.sqrt(_FIT_PX_PER_SEED / lot.area_mm2))
    small = cv2.resize(cover, None, fx=shrink, fy=shrink, interpolation=cv2.INTER_AREA)
    near = cv2.dilate(small, np.ones((5, 5), np.uint8)) > 0
    xy_px = (np.argwhere(near)[:, ::-1] + 0.5) / shrink - 0.5 - margin
    xy = (outline.corner_mm + xy_px * outline.pitch_mm - outline.centre_mm) / radius_mm
    return _Pixels(xy, small[near].astype(float), (outline.pitch_mm / shrink / radius_mm) ** 2)


def _best_fit(pixels: _Pixels, count: int, lot: Lot) -> tuple[float, FloatArray]:
    """The cost and the ellipses of the best of a few first guesses."""
    inside = pixels.xy[pixels.cover > 0.4]
    _, _, axes = np.linalg.svd(inside, full_matrices=False)
    # Seeds end to end, or long ones side by side.
    shares = (np.arange(count) + 0.5) / count
    guesses = [_nearest(pixels, np.outer(np.quantile(inside @ axis, shares), axis)) for axis in axes]
    if count == 1 or lot.stretch_radius < 0.2:
        guesses.pop()
    if count > 2:
        guesses.append(_cluster(pixels, _spread_out(pixels, count)))
    starts = [start for labels in guesses if len(start := _ellipses(pixels, labels)) == count]
    return min(
        (_fit(pixels, start, lot) for start in starts), key=lambda fit: fit[0], default=(math.inf, inside[:count])
    )


def _spread_out(pixels: _Pixels, count: int) -> FloatArray:
    """Points of the outline, each as far as can be from those before."""
    inside = pixels.xy[pixels.cover > 0.4]
    chosen, apart = [], (inside**2).sum(axis=1)
    for n in range(count):
        chosen.append(inside[apart.argmax()])
        from_new = ((inside - chosen[-1]) ** 2).sum(axis=1)
        apart = np.minimum(apart, from_new) if n else from_new
    return np.array(chosen)


def _nearest(pixels: _Pixels, centres: FloatArray) -> FloatArray:
    return ((centres**2).sum(axis=1) - 2 * pixels.xy @ centres.T).argmin(axis=1)


def _cluster(pixels: _Pixels, centres: FloatArray) -> FloatArray:
    """Lloyd's k-means."""
    for _ in range(_STEPS):
        labels = _nearest(pixels, centres)
        mass = np.bincount(labels, pixels.cover) + 1e-9
        centres = np.column_stack([np.bincount(labels, pixels.cover * along) / mass for along in pixels.xy.T])
    return labels


def _ellipses(pixels: _Pixels, labels: FloatArray) -> FloatArray:
    """x, y, log area and stretch of each part."""
    ellipses = []
    for label in np.unique(labels[pixels.cover > 0.4]):
        xy, cover = pixels.xy[labels == label], pixels.cover[labels == label]
        centre = cover @ xy / cover.sum()
        spread = (xy - centre).T * cover @ (xy - centre) / cover.sum() + pixels.area / 12 * np.eye(2)
        ellipses.append([*centre, math.log(cover.sum() * pixels.area / math.pi), *stretch_of(spread)])
    return np.array(ellipses)


def _fit(pixels: _Pixels, ellipses: FloatArray, lot: Lot) -> tuple[float, FloatArray]:
    """Levenberg-Marquardt. The cost is minus the logarithm of the likelihood, give or take a constant."""
    errors, slopes = _errors(pixels, ellipses, lot)
    damping = 0.03
    for _ in range(_STEPS):
        normal = slopes @ slopes.T
        step = np.linalg.solve(normal + damping * np.diag(np.diag(normal) + 1), -slopes @ errors)
        trial = ellipses + np.clip(step, -0.5, 0.5).reshape(ellipses.shape)
        trial_errors, trial_slopes = _errors(pixels, trial, lot)
        if (gain := errors @ errors - trial_errors @ trial_errors) <= 0:
            damping *= 8
            continue
        ellipses, errors, slopes, damping = trial, trial_errors, trial_slopes, damping / 3
        if gain < 0.02:
            break
    return float(errors @ errors) / 2 + _crowding(ellipses[:, :2], lot), ellipses


def _crowding(centres: FloatArray, lot: Lot) -> float:
    """However blur makes them overlap, two seeds lie at least a width apart."""
    apart = np.linalg.norm(centres[:, None] - centres, axis=2)[np.triu_indices(len(centres), 1)]
    widths = apart * math.sqrt(lot.area_mm2 / math.pi) / lot.width_mm
    return float((np.maximum(_NEAREST_WIDTHS - widths, 0) ** 2).sum() / (2 * _NEAREST_SD**2))


def _errors(pixels: _Pixels, ellipses: FloatArray, lot: Lot) -> tuple[FloatArray, FloatArray]:
    """Errors in SDs, of the pixels and then of each ellipse against the lot, and their slope in each parameter."""
    count = len(ellipses)
    centre_x, centre_y, log_area, along, slanted = ellipses.T[..., None]
    x, y = pixels.xy[:, 0] - centre_x, pixels.xy[:, 1] - centre_y
    size = np.hypot(along, slanted) + 1e-6
    cosh, sinh = np.cosh(size), np.sinh(size) / size
    round_part, along_part, slanted_part, shrink = x * x + y * y, x * x - y * y, 2 * x * y, np.exp(-log_area)
    lean = along * along_part + slanted * slanted_part
    radius = np.sqrt(shrink * (cosh * round_part - sinh * lean) + 1e-9)
    inside = 0.5 + 0.5 * np.tanh((1 - radius) / (2 * _SOFTNESS))
    # Sharp seeds cannot lie on one another; blurred ones seem to.
    overlap_cost = 1 / (1 + (3 * lot.blur_mm / lot.length_mm) ** 2)
    total = inside.sum(axis=0)
    give = np.where(total > 1, overlap_cost, 1.0)
    # An ordinary seed's departure from an ellipse then costs about as much as two SDs of anything else.
    weight = math.sqrt(pixels.area / math.pi / (0.25 * lot.misfit + 0.004))
    by_square = -weight * give * inside * (1 - inside) / (2 * _SOFTNESS * radius) * shrink
    bend = sinh * round_part - (cosh - sinh) / size**2 * lean
    squares = [
        -2 * (cosh * x - sinh * (along * x + slanted * y)),
        -2 * (cosh * y - sinh * (slanted * x - along * y)),
        -(radius**2) / shrink,
        along * bend - sinh * along_part,
        slanted * bend - sinh * slanted_part,
    ]
    slopes = np.zeros((count, 5, len(total) + 2 * count))
    slopes[..., : len(total)] = (np.array(squares) * by_square).transpose(1, 0, 2)
    own_stretch = ellipses[:, 3:] - lot.mean_stretch
    own_size = np.linalg.norm(own_stretch, axis=1) + 1e-6
    each = np.arange(count)
    slopes[each, 2, len(total) + each] = 1 / lot.log_area_sd
    slopes[each, 3:, len(total) + count + each] = own_stretch / (own_size[:, None] * lot.stretch_sd)
    errors = [
        weight * (1 + give * (total - 1) - pixels.cover),
        ellipses[:, 2] / lot.log_area_sd,
        (own_size - lot.stretch_radius) / lot.stretch_sd,
    ]
    return np.concatenate(errors), slopes.reshape(5 * count, -1)
