"""The first frames, held until they show the empty belt and which way it moves.

Nothing is known yet: the belt may be at rest, crawling in slow motion, bare or already sown.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import cv2
import numpy as np

from seedvision.capture.frame import Planes
from seedvision.core.arrays import FloatArray, Image
from seedvision.detection.belt.background import empty_belt, still_picture
from seedvision.detection.belt.planes import above_black
from seedvision.detection.belt.scan import SEED_WIDTH_PX, Marks, Scanner
from seedvision.survey.belt.clock import Moment, Shot
from seedvision.survey.belt.grid import Grid
from seedvision.survey.belt.matching import STILL_PX, MarkMatcher, likely_moves_px

# The empty belt is the median of so many frames, which seeds may cover a third of the time.
EMPTY_BELT_FRAMES = 11
_HELD_FRAMES = 24
_FEWEST_FRAMES = 5
_RETRY_FRAMES = 8
# A change of fewer grey levels than this, at a seed's size, is noise.
_NOISE_LEVELS = 4.0
_MOST_UNCHANGED = 64
# Changes add up along a chain of frames only while things move by less than their own size.
_ADDITIVE = 0.8
_LEAST_SCORE = 3.0
_FEWEST_AGREEING = 3
_AGREEING_RAD = math.radians(4)
_AGREEING_SPEED = 0.15
_MOST_MARKS = 8


class Heading(NamedTuple):
    """Where the belt comes from, its speed at first, and its picture with no seeds."""

    upstream_rad: float
    speed_mm: float  # in one unit of Moment.time
    empty: Planes
    samples: list[Planes]


@dataclass
class _Held:
    shot: Shot
    coarse: Image
    smooth: Image
    change: Image  # from the one before
    unchanged: list[Moment] = field(default_factory=list)


class WarmUp:
    """Holds a bounded number of frames that differ from one another."""

    def __init__(self, grid: Grid, stated_speed_mm: float | None) -> None:
        self.grid, self._stated_speed_mm = grid, stated_speed_mm
        self._matcher = MarkMatcher(grid)
        self._held: list[_Held] = []
        self._busy = np.zeros(0, bool)
        self.unfollowed_frames = 0  # let go although something that could be a seed was in them

    def push(self, shot: Shot) -> Heading | None:
        coarse = self.grid.sample(shot.planes)
        smooth, held = cv2.GaussianBlur(above_black(coarse), (5, 5), 0), self._held
        new = _Held(shot, coarse, smooth, self._change(held[-1].smooth if held else smooth, smooth))
        if held and not cv2.countNonZero(new.change):
            # Only its moment is kept: the picture before can stand in for it.
            held[-1].unchanged = [*held[-1].unchanged[1 - _MOST_UNCHANGED :], shot.moment]
            return None
        while len(held) > 1 and _is_crawl(held[-1].change, new.change, both := self._change(held[-2].smooth, smooth)):
            held.pop()
            new.change = both
        held.append(new)
        if len(held) < _HELD_FRAMES:
            return None
        heading = self.heading()
        if heading is None:
            self.unfollowed_frames += int(self._busy[:_RETRY_FRAMES].sum())
            del held[:_RETRY_FRAMES]
            self._busy = self._busy[_RETRY_FRAMES:]
        return heading

    def give_up(self) -> int:
        """All the frames that were never followed, once `heading` has failed for the last time."""
        return self.unfollowed_frames + int(self._busy.sum())

    def shots(self) -> list[Shot]:
        """The frames held, to be measured now that they can be."""
        return [Shot(moment, held.shot.planes) for held in self._held for moment in (held.shot.moment, *held.unchanged)]

    def heading(self) -> Heading | None:
        """What the frames held so far show, if they agree."""
        held = self._held
        if len(held) < _FEWEST_FRAMES:
            return None
        samples = [held[n] for n in np.unique(np.linspace(0, len(held) - 1, EMPTY_BELT_FRAMES).round().astype(int))]
        coarse = [sample.coarse for sample in samples]
        scanner = Scanner(still_picture(coarse, SEED_WIDTH_PX), coarse[::2], self.grid.valid)
        marks = [scanner.scan(one.coarse).marks for one in held]
        self._busy = np.array([(found.firmness == 1).any() for found in marks])
        intervals = np.diff([one.shot.moment.time for one in held])
        moves = np.array([self._best_move(marks[n], marks[n + 1], interval) for n, interval in enumerate(intervals)])
        if (velocity := _consensus(moves[:, :2], moves[:, 2], intervals)) is None:
            return None
        planes = [sample.shot.planes for sample in samples]
        upstream_rad, speed_px = velocity
        return Heading(upstream_rad, speed_px * self.grid.pitch_mm, empty_belt(planes, self.grid.seed_px), planes)

    def _change(self, first: Image, second: Image) -> Image:
        """By how much more than noise or flicker each pixel differs."""
        gain = cv2.mean(second[::4, ::4])[0] / max(cv2.mean(first[::4, ::4])[0], 1)
        difference: Image = cv2.absdiff(second, first * gain)
        difference -= _NOISE_LEVELS
        return cv2.transform(np.maximum(difference, 0, out=difference), np.ones((1, 3))) * self.grid.valid

    def _best_move(self, first: Marks, second: Marks, interval: float) -> tuple[float, float, float]:
        """The shift that fits two frames best, and its score."""
        moves_px = likely_moves_px(first, second, _MOST_MARKS)
        moves_px = moves_px[np.linalg.norm(moves_px, axis=1) > STILL_PX / 2]
        if not len(moves_px):
            return 0.0, 0.0, 0.0
        score, _, fitted_px = self._matcher.agreement(first, second, moves_px)
        if self._stated_speed_mm:
            stated_px = self._stated_speed_mm * interval / self.grid.pitch_mm
            score = score + 2 * (np.abs(np.linalg.norm(moves_px, axis=1) / stated_px - 1) < _AGREEING_SPEED)
        best = score.argmax()
        return fitted_px[best, 0], fitted_px[best, 1], score[best]


def _is_crawl(first: Image, second: Image, both: Image) -> bool:
    """Whether two changes in a row are one slow movement, so that the frame between them adds nothing."""
    sizes, total = (float(first.sum()), float(second.sum())), float(both.sum())
    # One seed leaving and the next arriving add up too, but not at one place.
    return total > max(_ADDITIVE * sum(sizes), 1.15 * max(sizes)) and bool(np.minimum(first, second).any())


def _consensus(moves_px: FloatArray, scores: FloatArray, intervals: FloatArray) -> tuple[float, float] | None:
    """The direction and the earliest speed of the moves that bear one another out."""
    good = np.flatnonzero(scores > _LEAST_SCORE)
    moves_px, scores = moves_px[good], scores[good]
    lengths_px = np.linalg.norm(moves_px, axis=1)
    speeds, units = lengths_px / intervals[good], moves_px / lengths_px[:, None]
    slack_rad = _AGREEING_RAD + 0.5 / np.minimum(lengths_px[:, None], lengths_px)
    parallel = units @ units.T > np.cos(slack_rad)
    as_fast = np.abs(np.log(speeds[:, None] / speeds)) < _AGREEING_SPEED
    borne_out = (parallel & as_fast).sum(axis=1) >= _FEWEST_AGREEING
    if not borne_out.any():
        return None
    agreeing = parallel[np.argmax(parallel @ scores * borne_out)]
    if scores[agreeing].sum() < 0.6 * scores.sum():
        return None
    x, y = (scores * agreeing * borne_out) @ moves_px
    return math.atan2(y, x), float(speeds[agreeing & borne_out][0])
