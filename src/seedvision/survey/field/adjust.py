"""Placing every view of a series at once, so that scale and tilt cannot drift from one card to the next.

Shared ground ties neighbouring views together, and cards or rulers give the scale. The ground is taken to be flat
only on average: a bump shifts a tie along the line between its two cameras and never across it, so misfit along
that line counts for less the rougher the ground proves to be.
"""

from typing import NamedTuple

import numpy as np

from seedvision.calibration.ground import GroundMap
from seedvision.calibration.lens import Lens
from seedvision.calibration.markers import UNIT_SQUARE
from seedvision.calibration.plane import transform
from seedvision.core.arrays import FloatArray, IntArray
from seedvision.survey.field.pinhole import (
    OPTICS,
    POSE,
    Sensor,
    ground_map,
    rotations,
    tilt_deg,
    to_ground,
    to_picture,
)
from seedvision.survey.field.series import Series
from seedvision.survey.field.solver import Prior, Terms, improve, standard_errors

_MOST_STEPS, _SETTLED = 60, 2e-3
# The least error, in focal lengths, granted to a tie or a card's corner: about a quarter of a pixel.
_FINEST = 2e-4
# Neighbouring ties lie on the same bump, so together they say less about the plane than their number suggests.
_SHARED_BUMPS = 3.0
_OUTLIER_SDS = 3.0
_MAD_TO_SD = 1.4826
# Prior SDs of the optics: log focal length when guessed and when in the EXIF, distortion, and a video's shear.
_GUESSED_FOCAL, _EXIF_FOCAL, _BARREL, _SHUTTER = 0.25, 0.04, 0.05, 0.02
_HELD, _FREE = 1e-6, 1e6
_TILT_RAD = 0.7
# The scale's error is worked out for this many lengths, each at least this many camera heights long.
_ERROR_SAMPLES, _TEST_ARM = 40, 0.2


class Adjusted(NamedTuple):
    """Each view's ground map and tilt, about two standard errors of the scale, and the ground's roughness as an SD.

    `odd_scales` lists the views whose card or ruler disagrees with the rest of the series.
    """

    grounds: list[GroundMap]
    tilts_deg: list[float]
    error_pct: float
    relief_mm: float
    odd_scales: list[int]


def adjust(series: Series, card_mm: float | None, lens: Lens | None, *, video: bool) -> Adjusted:
    """Every piece of the series must hold a card or a ruler. Each piece gets a plane of its own."""
    sensors = [Sensor.of(view.size_px, view.focal_px, _lens_for(lens, view.size_px)) for view in series.views]
    ties, rulers = _Ties(series, sensors), _Rulers(series, sensors)
    cards = _Cards(series, sensors, card_mm or 0.0)
    poses = _first_poses(series, sensors, card_mm)
    values = np.concatenate([np.zeros(OPTICS), poses.ravel(), cards.first_poses(poses).ravel()])
    for _ in range(_MOST_STEPS):
        noise, relief_mm = ties.roughness(values)
        terms = [part.terms(values, noise, relief_mm) for part in (ties, cards, rulers) if len(part.columns)]
        prior = _prior(series, values, relief_mm, _optics_sds(series, lens, video=video))
        values, to_gain = improve(values, terms, prior)
        if to_gain < _SETTLED:
            break
    poses = values[OPTICS:].reshape(-1, POSE)[: len(sensors)]
    errors = standard_errors(values, terms, prior, _test_lengths(series, poses))
    error_pct = 200 * float(np.sqrt(np.mean(errors**2)))
    grounds = [ground_map(values[:OPTICS], pose, sensor) for pose, sensor in zip(poses, sensors, strict=True)]
    odd = sorted({*cards.odd_views(values), *rulers.odd_views(values)})
    return Adjusted(grounds, [tilt_deg(pose) for pose in poses], error_pct, relief_mm, odd)


def _test_lengths(series: Series, poses: FloatArray) -> Terms:
    """Log lengths all along the series: between the middles of linked views, or within a view that has no such link."""
    partner = np.arange(len(poses))
    for first, second, *_ in series.links:
        if np.hypot(*(poses[first, :2] - poses[second, :2])) > _TEST_ARM * np.exp(poses[first, 2]):
            partner[first], partner[second] = second, first
    views = np.unique(np.linspace(0, len(poses) - 1, _ERROR_SAMPLES).astype(int))
    arms = (partner[views] == views)[:, None, None] * np.array([_TEST_ARM, 0])

    def log_lengths(local: FloatArray) -> FloatArray:
        optics, one, other = _split(local)
        return np.log(np.linalg.norm(to_ground(optics, one, arms) - to_ground(optics, other, -arms), axis=2))

    return Terms(_columns(views.tolist(), partner[views].tolist()), log_lengths)


def _lens_for(lens: Lens | None, size_px: tuple[int, int]) -> Lens | None:
    return lens if lens and tuple(lens.size_px) == size_px else None


def _pose_columns(numbers: IntArray) -> IntArray:
    return OPTICS + POSE * np.asarray(numbers, dtype=int)[:, None] + np.arange(POSE)


def _columns(*numbers: list[int]) -> IntArray:
    """For each term, the optics and then the poses of these views or cards."""
    optics = np.tile(np.arange(OPTICS), (len(numbers[0]), 1))
    return np.hstack([optics, *(_pose_columns(np.array(some)) for some in numbers)])


def _split(local: FloatArray) -> list[FloatArray]:
    return np.hsplit(local, range(OPTICS, local.shape[1], POSE))


def _trust(misfit_sds: FloatArray) -> FloatArray:
    """Cauchy's weight, as a factor on the misfit."""
    return (1 + (misfit_sds / _OUTLIER_SDS) ** 2) ** -0.5


class _Ties:
    """Shared points of ground, padded to the same number for each link."""

    def __init__(self, series: Series, sensors: list[Sensor]) -> None:
        links = series.links
        self.columns = _columns([link.first for link in links], [link.second for link in links])
        counts = np.array([len(link.first_px) for link in links], dtype=int)
        shape = (int(counts.max(initial=0)), 2)
        self._real = np.arange(shape[0]) < counts[:, None]
        self._first = np.array([np.resize(sensors[link.first].points(link.first_px), shape) for link in links])
        self._second = np.array([np.resize(sensors[link.second].points(link.second_px), shape) for link in links])

    def _misfit(self, local: FloatArray, z_mm: float = 0.0) -> FloatArray:
        """As complex numbers, so that turning one into the frame of its parallax is a product."""
        optics, first, second = _split(local)
        misfit = to_picture(optics, second, to_ground(optics, first, self._first, z_mm)) - self._second
        return misfit[..., 0] + 1j * misfit[..., 1]

    def _parallax(self, values: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Misfits (along + i across their parallax), the turn that makes them so, and the parallax of 1 mm."""
        misfit = self._misfit(values[self.columns])
        parallax = self._misfit(values[self.columns], 1.0) - misfit
        turn = np.exp(-1j * np.angle(parallax))
        return misfit * turn, turn, np.abs(parallax)

    def roughness(self, values: FloatArray) -> tuple[float, float]:
        """The ties' own error in focal lengths, and the SD of the ground's height in millimetres."""
        if not len(self.columns):
            return _FINEST, 0.0
        misfit, _, per_mm = (part[self._real] for part in self._parallax(values))
        along, across = (_MAD_TO_SD * float(np.median(np.abs(part))) for part in (misfit.real, misfit.imag))
        return max(across, _FINEST), float(np.sqrt(max(along**2 - across**2, 0)) / max(np.median(per_mm), 2e-5))

    def terms(self, values: FloatArray, noise: float, relief_mm: float) -> Terms:
        misfit, turn, per_mm = self._parallax(values)
        along_sd = np.hypot(noise, relief_mm * per_mm)
        trust = self._real * _trust(np.hypot(misfit.real / along_sd, misfit.imag / noise))
        along_sd = np.hypot(noise, _SHARED_BUMPS * relief_mm * per_mm)

        def weighed(local: FloatArray) -> FloatArray:
            turned = self._misfit(local) * turn
            return np.hstack([turned.real * trust / along_sd, turned.imag * trust / noise])

        return Terms(self.columns, weighed)


class _Cards:
    """Every sighting of a card. A card's pose is x, y, z, two tilts and a turn."""

    def __init__(self, series: Series, sensors: list[Sensor], side_mm: float) -> None:
        self._square = np.column_stack([(UNIT_SQUARE - 0.5) * side_mm, np.zeros(4)])
        sightings = [(number, marker) for number, view in enumerate(series.views) for marker in view.markers]
        self._views = [number for number, _ in sightings]
        self._cards = _identify_cards(series)
        self.columns = _columns(self._views, [len(sensors) + card for card in self._cards])
        self._corners = np.array([sensors[number].points(marker.corners_px) for number, marker in sightings])

    def first_poses(self, poses: FloatArray) -> FloatArray:
        cards = np.zeros((max(self._cards, default=-1) + 1, POSE))
        if self._cards:
            corners = to_ground(np.zeros((len(self._views), OPTICS)), poses[self._views], self._corners)[..., :2]
            top = corners[:, 1] - corners[:, 0]
            cards[self._cards, :2], cards[self._cards, 5] = corners.mean(axis=1), np.arctan2(top[:, 1], top[:, 0])
        return cards

    def _predict(self, local: FloatArray) -> FloatArray:
        optics, view, card = _split(local)
        return to_picture(optics, view, self._square @ rotations(card[:, 3:]).mT + card[:, None, :3])

    def terms(self, values: FloatArray, noise: float, _: float) -> Terms:
        misfit = np.sqrt(np.mean((self._predict(values[self.columns]) - self._corners) ** 2, axis=(1, 2)))
        sd = max(noise, float(np.median(misfit)))
        weight = (_trust(misfit / sd) / sd)[:, None]
        return Terms(self.columns, lambda local: (self._predict(local) - self._corners).reshape(-1, 8) * weight)

    def odd_views(self, values: FloatArray) -> list[int]:
        if not self._views:
            return []
        predicted, seen = (
            part.std(axis=1).sum(axis=1) for part in (self._predict(values[self.columns]), self._corners)
        )
        return _odd(self._views, seen / predicted, 0.0)


def _odd(views: list[int], ratios: FloatArray, errors: FloatArray | float) -> list[int]:
    """The views in which a known length measures over 3% (and three of its SDs) from what it should."""
    return np.array(views)[np.abs(ratios - 1) > 0.03 + 3 * np.asarray(errors)].tolist()


def _identify_cards(series: Series) -> list[int]:
    """Which card each sighting is of. A number may be printed twice, or a card picked up and laid further on."""
    first_of = np.cumsum([0, *(len(view.markers) for view in series.views)])
    card = np.arange(first_of[-1])
    for link in sorted(series.links, key=lambda link: link.second):
        for one, earlier in enumerate(series.views[link.first].markers, first_of[link.first]):
            for other, later in enumerate(series.views[link.second].markers, first_of[link.second]):
                moved_px = np.abs(transform(link.homography, earlier.corners_px) - later.corners_px).max()
                if earlier.id == later.id and moved_px < later.side_px / 3:
                    card[other] = card[one]
    return np.unique(card, return_inverse=True)[1].tolist()


class _Rulers:
    def __init__(self, series: Series, sensors: list[Sensor]) -> None:
        rulers = [(number, ruler) for number, view in enumerate(series.views) for ruler in view.rulers]
        self._views = [number for number, _ in rulers]
        self.columns = _columns(self._views)
        self._ends = np.array([sensors[number].points(ruler.ends_px) for number, ruler in rulers])
        self._lengths_mm = np.array([ruler.length_mm for _, ruler in rulers])
        self._errors = np.array([ruler.error for _, ruler in rulers])

    def _misfit(self, local: FloatArray) -> FloatArray:
        optics, view = _split(local)
        ends = to_ground(optics, view, self._ends)
        return np.log(np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1) / self._lengths_mm)

    def terms(self, values: FloatArray, _: float, relief_mm: float) -> Terms:
        local = values[self.columns]
        misfit = np.abs(self._misfit(local))
        sd = np.maximum(np.hypot(self._errors, relief_mm / np.exp(_split(local)[1][:, 2])), np.median(misfit))
        weight = _trust(misfit / sd) / sd
        return Terms(self.columns, lambda local: (self._misfit(local) * weight)[:, None])

    def odd_views(self, values: FloatArray) -> list[int]:
        return _odd(self._views, np.exp(self._misfit(values[self.columns])), self._errors) if self._views else []


def _first_poses(series: Series, sensors: list[Sensor], card_mm: float | None) -> FloatArray:
    """Level cameras at one height for each piece, each shifted and turned to meet a view already placed."""
    poses = np.zeros((len(sensors), POSE))
    for piece in series.pieces():
        height_mm = float(np.median(_heights_mm(series, sensors, piece, card_mm)))
        poses[piece, 2] = np.log(height_mm)
        placed, members = {piece[0]}, set(piece)
        links = sorted((link for link in series.links if link.first in members), key=lambda it: (it.second, -it.first))
        while len(placed) < len(piece):
            for link in links:
                ends = [(link.first, link.first_px), (link.second, link.second_px)]
                (old, old_px), (new, new_px) = ends if link.first in placed else ends[::-1]
                if old in placed and new not in placed:
                    here = to_ground(np.zeros((1, OPTICS)), poses[[old]], sensors[old].points(old_px)[None])[0]
                    target, source = here @ [1, 1j, 0], sensors[new].points(new_px) @ [1, 1j] * height_mm
                    turn = np.angle(np.vdot(source - source.mean(), target - target.mean()))
                    foot = target.mean() - np.exp(1j * turn) * source.mean()
                    poses[new, [0, 1, 5]] = foot.real, foot.imag, turn
                    placed.add(new)
    return poses


def _heights_mm(series: Series, sensors: list[Sensor], piece: list[int], card_mm: float | None) -> list[float]:
    lengths = []
    for number in piece:
        view = series.views[number]
        lengths += [(number, ruler.ends_px, ruler.length_mm) for ruler in view.rulers]
        lengths += [(number, marker.corners_px[:2], card_mm or 0.0) for marker in view.markers]
    return [mm / float(np.linalg.norm(np.diff(sensors[number].points(ends), axis=0))) for number, ends, mm in lengths]


def _optics_sds(series: Series, lens: Lens | None, *, video: bool) -> list[float]:
    shutter = _SHUTTER if video else _HELD
    if lens:
        return [_HELD, _HELD, shutter, shutter]
    focal = _EXIF_FOCAL if all(view.focal_px for view in series.views) else _GUESSED_FOCAL
    return [focal, _BARREL, shutter, shutter]


def _prior(series: Series, values: FloatArray, relief_mm: float, optics_sds: list[float]) -> Prior:
    """Cameras look roughly down, cards lie as level as the ground does, and each piece's first view stays put."""
    views = len(series.views)
    mean = values[OPTICS:].reshape(-1, POSE).copy()
    sd = np.full_like(mean, _FREE)
    mean[:, 3:5], sd[:views, 3:5] = 0, _TILT_RAD
    mean[views:, 2], sd[views:, 2] = 0, 0.5 + relief_mm
    sd[views:, 3:5] = min(0.01 + relief_mm / 100, 0.15)
    for piece in series.pieces():
        sd[piece[0], [0, 1, 5]] = 1, 1, 1e-3
    return Prior(np.concatenate([np.zeros(OPTICS), mean.ravel()]), np.concatenate([optics_sds, sd.ravel()]))
