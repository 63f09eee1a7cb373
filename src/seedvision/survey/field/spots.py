"""Merging the sightings of overlapping shots, so that each thing on the ground is counted once.

Seeds in a furrow lie below the plane of the cards, so two shots place the same seed apart, by a third of the depth
or more. That shift measures the depth, which is then taken out of every sighting.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

from seedvision.core.arrays import FloatArray, IntArray
from seedvision.core.presets import CENTRE_HEIGHT_PER_LENGTH
from seedvision.detection.detections import WEAKEST_CONFIDENCE
from seedvision.survey.field.shots import Shot
from seedvision.survey.field.sightings import Sightings

# Heights are sought this far above and below the ground's plane, and are likelier within the SD.
_DEEPEST_MM, _HEIGHT_SD_MM = 150.0, 70.0
# Two shots whose rays differ by less than this (about 5 degrees) say nothing useful about height.
_LEAST_PARALLAX = 0.09
_PAIRS_SOUGHT, _VOTERS = 24, 40
_SAME_SOIL, _OTHER_SOIL_WEIGHT = 0.7, 0.03
# Ground this far away has half a say in a place's height.
_HEIGHT_REACH_MM = 150.0
_USUAL_SLOPE, _STEEP_SLOPE = 0.03, 0.1
# Sightings of one thing agree to this share of its length, plus the map's own error.
_SAME_THING, _MAP_ERROR_MM = 0.7, 2.0
# A shot that had a thing in plain view and reported nothing gives it this confidence.
_UNSEEN_CONFIDENCE = 0.01
_CLEAR_CONFIDENCE, _FEWEST_LACKING = 0.9, 2


@dataclass(frozen=True, eq=False)
class Spots:
    """Things on the ground that may be seeds. `confidence` is the mean over the shots that had each in view."""

    xy_mm: FloatArray
    height_mm: FloatArray
    length_mm: FloatArray
    confidence: FloatArray
    look: FloatArray

    def __len__(self) -> int:
        return len(self.xy_mm)


def merge(sightings: Sightings, shots: Sequence[Shot], relief_mm: float = 0.0) -> tuple[Spots, list[str]]:
    """The spots, and the names of shots that lack most of the clear seeds that others saw on their ground.

    `sightings.shot` counts through `shots`, which share one plane; `relief_mm` is the ground's roughness.
    """
    heights = CENTRE_HEIGHT_PER_LENGTH * sightings.length_mm
    if len(shots) > 1 and len(sightings) > 1:
        heights = _heights_mm(sightings, heights)
    places = sightings.ground_mm + heights[:, None] * sightings.lean
    if len(shots) == 1 or not len(sightings):
        return Spots(places, heights, sightings.length_mm, sightings.confidence, sightings.look), []
    spot = _group(sightings, places, relief_mm)
    # Steep rays are spoilt least by a wrong height.
    weights = sightings.confidence / (0.1 + np.sum(sightings.lean**2, axis=1))
    table = np.column_stack([places, heights, sightings.length_mm, sightings.look])
    sums = np.array([np.bincount(spot, weights * column) for column in table.T], dtype=np.float64)
    means = (sums / np.bincount(spot, weights)).T
    spots = Spots(means[:, :2], means[:, 2], means[:, 3], np.empty(0), means[:, 4:])
    missed, disputed = _times_missed(spots, spot, sightings, shots)
    confidence = (np.bincount(spot, sightings.confidence) + _UNSEEN_CONFIDENCE * missed) / (np.bincount(spot) + missed)
    return Spots(spots.xy_mm, spots.height_mm, spots.length_mm, confidence, spots.look), disputed


def _heights_mm(sightings: Sightings, resting_mm: FloatArray) -> FloatArray:
    """Each sighting's height: the one on which most nearby pairs of sightings agree."""
    places, heights, errors, weights = _pair_heights(sightings)
    if not len(places):
        return resting_mm
    voters = list(range(1, min(_VOTERS, len(places)) + 1))
    apart, near = KDTree(places).query(sightings.ground_mm, voters)
    heights, errors, say = heights[near], errors[near], weights[near] / (1 + (apart / _HEIGHT_REACH_MM) ** 2)
    # On a slope, the further a voter the less closely it can agree.
    errors, on_a_bump = errors + _USUAL_SLOPE * apart, errors + _STEEP_SLOPE * apart
    support = [np.sum(say * np.exp(-0.5 * ((heights - trial[:, None]) / errors) ** 2), axis=1) for trial in heights.T]
    best = np.take_along_axis(heights, np.argmax(support, axis=0)[:, None], axis=1)
    say = say * np.exp(-0.5 * ((heights - best) / (2 * on_a_bump)) ** 2) / on_a_bump**3
    return np.sum(say * heights, axis=1) / np.sum(say, axis=1)


def _pair_heights(sightings: Sightings) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """For pairs from two shots whose rays cross: where, at what height, that height's error, and how likely a pair."""
    # Faint clutter would crowd a seed's true partner out of its neighbours.
    likely = np.flatnonzero(sightings.confidence >= min(WEAKEST_CONFIDENCE, sightings.confidence.max()))
    likely_mm = sightings.ground_mm[likely]
    _, near = KDTree(likely_mm).query(likely_mm, list(range(1, min(_PAIRS_SOUGHT, len(likely)) + 1)))
    one, other = np.repeat(likely, near.shape[1]), likely[near.ravel()]
    parallax = (sightings.lean[one] - sightings.lean[other]) @ [1, 1j]
    useful = (sightings.shot[one] < sightings.shot[other]) & (np.abs(parallax) > _LEAST_PARALLAX)
    one, other, parallax = one[useful], other[useful], parallax[useful]
    crossing = (sightings.ground_mm[other] - sightings.ground_mm[one]) @ [1, 1j] / parallax
    slack_mm = 0.15 * sightings.length_mm[one] + _MAP_ERROR_MM / 2
    heights, astray = crossing.real, crossing.imag * np.abs(parallax) / slack_mm
    unlike = np.log(sightings.length_mm[one] / sightings.length_mm[other]) / 0.3
    weights = np.exp(-0.5 * (astray**2 + unlike**2 + (heights / _HEIGHT_SD_MM) ** 2))
    weights *= sightings.confidence[one] * sightings.confidence[other]
    # A neighbouring seed crosses the ray as well as the right one does, but has other soil around it.
    same_soil = np.einsum("ij,ij->i", sightings.soil[one], sightings.soil[other])
    weights *= np.clip((np.maximum(same_soil, 0) / _SAME_SOIL) ** 3, _OTHER_SOIL_WEIGHT, 1)
    kept = (weights > _OTHER_SOIL_WEIGHT / 5) & (np.abs(heights) < _DEEPEST_MM)
    places = sightings.ground_mm[one] + heights[:, None] * sightings.lean[one]
    return places[kept], heights[kept], (slack_mm / np.abs(parallax))[kept], weights[kept]


def _group(sightings: Sightings, places: FloatArray, relief_mm: float) -> IntArray:
    """The spot of each sighting. Shot by shot, sightings are paired one to one with the spots known so far."""
    spot = np.zeros(len(sightings), dtype=int)
    latest = np.empty(0, dtype=int)
    for shot in np.unique(sightings.shot):
        new = np.flatnonzero(sightings.shot == shot)
        reach_mm = _SAME_THING * sightings.length_mm[new] + _MAP_ERROR_MM
        low, high = places[new].min(axis=0), places[new].max(axis=0)
        margin_mm = reach_mm.max() + 2 * relief_mm
        known = np.flatnonzero(np.all((places[latest] > low - margin_mm) & (places[latest] < high + margin_mm), axis=1))
        old = latest[known]
        parallax = np.linalg.norm(sightings.lean[new, None] - sightings.lean[old], axis=2)
        apart = np.linalg.norm(places[new, None] - places[old], axis=2) / (reach_mm[:, None] + relief_mm * parallax)
        unlike = np.abs(sightings.confidence[new, None] - sightings.confidence[old])
        rows, columns = linear_sum_assignment(np.where(apart < 1, (apart**2 + unlike / 2) / 1.5, 1))
        paired = apart[rows, columns] < 1
        spot[new] = -1
        spot[new[rows[paired]]] = known[columns[paired]]
        fresh = new[spot[new] < 0]
        spot[fresh] = len(latest) + np.arange(len(fresh))
        latest = np.append(latest, fresh)
        latest[spot[new]] = new
    return spot


def _times_missed(
    spots: Spots, spot: IntArray, sightings: Sightings, shots: Sequence[Shot]
) -> tuple[FloatArray, list[str]]:
    """For each spot, the shots that had it in plain view and did not report it; and the shots that mostly did not."""
    clear, disputed = sightings.confidence >= _CLEAR_CONFIDENCE, []
    times_clear = np.bincount(spot, clear)
    missed, tree = np.zeros(len(spots)), KDTree(spots.xy_mm)
    length_mm = float(np.median(spots.length_mm))
    for number, shot in enumerate(shots):
        radius_mm = np.linalg.norm(shot.spread_mm - shot.centre_mm, axis=1).max()
        found = spot[sightings.shot == number]
        near = np.setdiff1d(np.array(tree.query_ball_point(shot.centre_mm, radius_mm), dtype=int), found)
        near = near[shot.sees(spots.xy_mm[near], spots.height_mm[near], 1.5 * length_mm)]
        # Two touching seeds often look like one, which is little evidence against the second.
        beside = KDTree(spots.xy_mm[found]).query(spots.xy_mm[near])[0] < 1.2 * spots.length_mm[near]
        missed[near] += np.where(beside, 0.5, 1)
        lacking = np.count_nonzero(times_clear[near[~beside]])
        if lacking >= _FEWEST_LACKING and lacking > np.sum(times_clear[found] > clear[sightings.shot == number]):
            disputed.append(shot.name)
    return missed, disputed
