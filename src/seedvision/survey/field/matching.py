"""Finding how two pictures of the ground overlap.

Soil can repeat, with tyre tread and roller marks, so a few matching features prove nothing. They only propose
overlaps; one is believed when the ground agrees across the whole of it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from seedvision.calibration.plane import transform
from seedvision.capture.frame import Frame
from seedvision.core.arrays import FloatArray
from seedvision.survey.tracking import Texture, Tracks, level, small_grey, track, zoom

ComplexArray = NDArray[np.complexfloating[Any, Any]]

_WORKING_PX = 1300
_POINTS = 500
# An overlap is believed when it holds this many agreeing points, and they are this share of those tried. One found
# by searching needs more, since the search picks the best of many coincidences.
_FEWEST_GUESSED, _GUESSED_SHARE = 30, 0.35
_FEWEST_SEARCHED, _SEARCHED_SHARE = 50, 0.5
_SURE_SHARE = 0.75
_FEATURES_PX = 700
_FEATURES = 2500
# A twin is plain when it is this much nearer than the next best.
_COARSE_FEATURES, _PLAIN_TWIN = 400, 0.7
_NEIGHBOURS, _FEWEST_FEATURES = 3, 8
_DRAWS, _MOST_GUESSES, _PROPOSALS = 150_000, 500, 5
# Between photos the height changes by less than this factor, and features turn with the picture to within this angle.
_MOST_ZOOM, _TURN_SLACK_RAD = 1.8, 0.35


@dataclass(frozen=True, eq=False)
class Picture:
    """What is kept of a frame while its neighbours are matched to it."""

    texture: Texture

    @classmethod
    def of(cls, frame: Frame) -> "Picture":
        return cls(level(*small_grey(frame, _WORKING_PX)))

    @cached_property
    def features(self) -> tuple[ComplexArray, ComplexArray, NDArray[np.uint8]]:
        """Places as x + iy, headings as unit complex numbers, and descriptors. The coarsest come first."""
        shrink = min(1.0, _FEATURES_PX / max(self.texture.size_px))
        small = cv2.resize(self.texture.image, None, fx=shrink, fy=shrink, interpolation=cv2.INTER_AREA)
        # The finest features do not survive a change of viewpoint, so they are blurred away.
        points, descriptors = cv2.SIFT.create(_FEATURES).detectAndCompute(cv2.GaussianBlur(small, (0, 0), 0.8), None)
        order = np.argsort([-point.size for point in points], kind="stable")
        places = np.array([complex(*point.pt) for point in points]) / shrink
        headings = np.exp(1j * np.radians([point.angle for point in points]))
        return (
            places[order],
            headings[order],
            np.asarray(descriptors if points else np.empty((0, 128)), np.uint8)[order],
        )


def shared_features(first: Picture, second: Picture) -> int:
    """A quick hint of overlap: how many coarse features of one picture have a plain twin in the other."""
    here, there = (picture.features[2][:_COARSE_FEATURES] for picture in (first, second))
    if min(len(here), len(there)) < 2:
        return 0
    nearest = np.partition(_squared_distances(here, there), 1, axis=1)
    return int(np.count_nonzero(nearest[:, 0] < _PLAIN_TWIN**2 * nearest[:, 1]))


def _squared_distances(words: NDArray[np.uint8], others: NDArray[np.uint8]) -> FloatArray:
    here, there = words.astype(np.float32), others.astype(np.float32)
    squares: FloatArray = here @ (-2 * there.T)
    squares += np.sum(there**2, axis=1)
    squares += np.sum(here**2, axis=1)[:, None]
    return squares


def find_overlap(first: Picture, second: Picture, guess: FloatArray | None = None, *, search: bool) -> Tracks | None:
    """Points that both pictures show, in full-size pixels. The guess is tried first; `search` looks everywhere."""
    up_first, up_second = zoom(first.texture.factor), zoom(second.texture.factor)
    best = None if guess is None else _verify(first, second, np.linalg.inv(up_second) @ guess @ up_first)
    if best is None and search:
        for proposal in _proposals(first, second):
            tracks = _verify(first, second, proposal)
            large = tracks is not None and len(tracks.first_px) >= _FEWEST_SEARCHED
            if tracks and large and tracks.share >= (best.share if best else _SEARCHED_SHARE):
                best = tracks
            if best and best.share > _SURE_SHARE:
                break
    if best is None:
        return None
    homography = up_second @ best.homography @ np.linalg.inv(up_first)
    return Tracks(transform(up_first, best.first_px), transform(up_second, best.second_px), homography, best.tried)


def _verify(first: Picture, second: Picture, guess: FloatArray) -> Tracks | None:
    """Track from the guess, and again from the better homography which that gives."""
    tracks = track(first.texture, second.texture, guess, _POINTS // 3)
    if tracks:
        guess = tracks.homography
    tracks = track(first.texture, second.texture, guess, _POINTS)
    return tracks if tracks and len(tracks.first_px) >= _FEWEST_GUESSED and tracks.share >= _GUESSED_SHARE else None


def _proposals(first: Picture, second: Picture) -> Iterator[FloatArray]:
    """Homographies on which many features agree, the most popular first."""
    (here, heading_here, words_here), (there, heading_there, words_there) = first.features, second.features
    if min(len(here), len(there)) <= _NEIGHBOURS:
        return
    distances = _squared_distances(words_here, words_there)
    mine = np.repeat(np.arange(len(here)), _NEIGHBOURS)
    theirs = np.argpartition(distances, _NEIGHBOURS, axis=1)[:, :_NEIGHBOURS].ravel()
    here, there, turns = here[mine], there[theirs], heading_there[theirs] / heading_here[mine]
    side_px = max(first.texture.size_px)
    factors, shifts = _similarities(here, there, turns, side_px)
    agree = np.abs(factors[:, None] * here + shifts[:, None] - there) < side_px / 50
    agree &= (turns * (np.abs(factors) / factors)[:, None]).real > np.cos(_TURN_SLACK_RAD)
    for _ in range(_PROPOSALS if len(factors) else 0):
        chosen = agree[np.argmax(agree.sum(axis=1))].copy()
        if chosen.sum() < _FEWEST_FEATURES:
            return
        homography, used = _grow(here, there, chosen, side_px)
        agree &= ~(chosen | used)
        if homography is not None:
            yield homography


def _similarities(
    here: ComplexArray, there: ComplexArray, turns: ComplexArray, side_px: int
) -> tuple[ComplexArray, ComplexArray]:
    """Maps z -> factor * z + shift through pairs of matches whose own headings bear the map out."""
    one, other = np.random.default_rng(0).integers(len(here), size=(2, _DRAWS))
    apart = np.abs(here[one] - here[other]) > side_px / 8
    one, other = one[apart], other[apart]
    factors = (there[one] - there[other]) / (here[one] - here[other])
    likely = (np.abs(factors) < _MOST_ZOOM) & (np.abs(factors) > 1 / _MOST_ZOOM)
    for match in (one, other):
        likely &= np.abs(np.angle(turns[match] * factors.conj())) < _TURN_SLACK_RAD / 2
    one, factors = one[likely][:_MOST_GUESSES], factors[likely][:_MOST_GUESSES]
    return factors, there[one] - factors * here[one]


def _grow(
    here: ComplexArray, there: ComplexArray, chosen: NDArray[np.bool_], side_px: int
) -> tuple[FloatArray | None, NDArray[np.bool_]]:
    """Fit a homography to the chosen matches, take in the others that it explains, and fit again."""
    source, target = (np.column_stack([places.real, places.imag]) for places in (here, there))
    homography: FloatArray | None = None
    for _ in range(3):
        if chosen.sum() < _FEWEST_FEATURES:
            break
        fitted, _ = cv2.findHomography(source[chosen], target[chosen], cv2.RANSAC, side_px / 150)
        if fitted is None:
            break
        homography = np.asarray(fitted, np.float64)
        chosen = np.linalg.norm(transform(homography, source) - target, axis=1) < side_px / 60
    return homography, chosen
