"""The first reading of a series: its views, what gives each a scale, and the ground that neighbours share."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

import numpy as np

from seedvision.calibration.markers import Marker
from seedvision.core.arrays import FloatArray, Size
from seedvision.survey.field.keyframes import Key
from seedvision.survey.field.matching import Picture, find_overlap, shared_features
from seedvision.survey.field.scales import Ruler, ScaleFinder
from seedvision.survey.tracking import Tracks

# Each view is matched to this many before it, which also steps over one or two spoilt pictures.
_LOOK_BACK = 3
# Photos out of order are joined by trying the likeliest pairs until so many fail for each break.
# They must share more points than neighbours do, since far more pairs could agree by chance.
_TRIES_PER_BREAK, _FEWEST_OUT_OF_ORDER = 3, 80
_MOST_TIES = 120


@dataclass(frozen=True, eq=False)
class View:
    """One photo or key frame, without its pixels. `index` is the frame's own."""

    index: int
    name: str
    size_px: Size
    focal_px: float | None = None
    markers: list[Marker] = field(default_factory=list)
    rulers: list[Ruler] = field(default_factory=list)
    not_seeds: list[FloatArray] = field(default_factory=list)


class Link(NamedTuple):
    """Points of ground that two views share, and the homography from the first's pixels to the second's."""

    first: int
    second: int
    first_px: FloatArray
    second_px: FloatArray
    homography: FloatArray


class Series(NamedTuple):
    views: list[View]
    links: list[Link]

    def pieces(self) -> list[list[int]]:
        """The groups of views that hang together, in the order taken."""
        piece = list(range(len(self.views)))

        def root(view: int) -> int:
            while piece[view] != view:
                view = piece[view]
            return view

        for link in self.links:
            first, second = sorted((root(link.first), root(link.second)))
            piece[second] = first
        groups: dict[int, list[int]] = {}
        for view in range(len(piece)):
            groups.setdefault(root(view), []).append(view)
        return list(groups.values())

    def steps_over(self, piece: list[int]) -> bool:
        """Whether the views just before and after this piece overlap each other."""
        return any(it.first < piece[0] and piece[-1] < it.second <= it.first + _LOOK_BACK for it in self.links)

    def only(self, kept: list[int]) -> "Series":
        number = {old: new for new, old in enumerate(kept)}
        links = [link for link in self.links if link.first in number and link.second in number]
        renumbered = [link._replace(first=number[link.first], second=number[link.second]) for link in links]
        return Series([self.views[old] for old in kept], renumbered)


def read_series(keys: Iterable[Key], scales: ScaleFinder, *, video: bool) -> Series:
    series = Series([], [])
    # Each recent picture, with the homography from it to the newest where that is known.
    recent: deque[tuple[int, Picture, FloatArray | None]] = deque(maxlen=_LOOK_BACK)
    photos: list[Picture] = []
    for number, (frame, markers, guess) in enumerate(keys):
        rulers, not_seeds = scales.find(frame, markers)
        name = f"{frame.time_s:.1f} s" if video and frame.time_s is not None else frame.name or f"#{frame.index + 1}"
        series.views.append(View(frame.index, name, frame.size_px, frame.focal_px, markers, rulers, not_seeds))
        picture = Picture.of(frame)
        step, linked = guess, False
        for place in reversed(range(len(recent))):
            earlier, old, to_newest = recent[place]
            expected: FloatArray | None = None if step is None or to_newest is None else step @ to_newest
            tracks = find_overlap(old, picture, expected, search=not linked or to_newest is None)
            if tracks:
                series.links.append(_link(earlier, number, tracks))
                step = tracks.homography if earlier == number - 1 else step
                expected, linked = tracks.homography, True
            recent[place] = (earlier, old, expected)
        recent.append((number, picture, np.eye(3)))
        photos += [] if video else [picture]
    return series if video else _rejoined(series, photos)


def _rejoined(series: Series, photos: list[Picture]) -> Series:
    """With links between photos that were not taken in turn, such as a retake. Unjoined, their seeds count twice."""
    piece_of = {view: number for number, piece in enumerate(series.pieces()) for view in piece}
    pairs = [
        (one, other)
        for one, other in combinations(range(len(photos)), 2)
        if piece_of[one] != piece_of[other] and other - one > _LOOK_BACK
    ]
    pairs.sort(key=lambda pair: -shared_features(photos[pair[0]], photos[pair[1]]))
    links, failures_left = list(series.links), _TRIES_PER_BREAK * max(piece_of.values(), default=0)
    for one, other in pairs:
        tracks = find_overlap(photos[one], photos[other], search=True)
        if tracks and len(tracks.first_px) >= _FEWEST_OUT_OF_ORDER:
            links.append(_link(one, other, tracks))
        elif (failures_left := failures_left - 1) == 0:
            break
    return Series(series.views, links)


def _link(first: int, second: int, tracks: Tracks) -> Link:
    kept = np.random.default_rng(0).permutation(len(tracks.first_px))[:_MOST_TIES]
    return Link(first, second, tracks.first_px[kept], tracks.second_px[kept], tracks.homography)
