"""Following the belt from view to view. The pictures decide; the clock only says what to expect."""

import math
from collections import deque
from dataclasses import dataclass
from functools import cached_property
from statistics import median
from typing import Literal, NamedTuple

import numpy as np

from seedvision.core.arrays import FloatArray, Image
from seedvision.detection.belt.planes import Pyramid
from seedvision.detection.belt.scan import Scan
from seedvision.survey.belt.clock import Moment
from seedvision.survey.belt.grain import GrainJudge, GrainMatch, grain_spectrum
from seedvision.survey.belt.grid import Grid
from seedvision.survey.belt.matching import PLACE_SD_PX, STILL_PX, WHOLE_PX, MarkMatcher, likely_moves_px

# What tied a view to the one before it.
Link = Literal["marks", "grain", "clock", "lost"]

# Frames are skipped so that a seed is looked at about this many times.
_SIGHTINGS = 5
_LONGEST_STRIDE_TICKS = 12
# Frames that may have gone missing with no gap in the timestamps. -1 is a repeated frame.
_HIDDEN_TICKS = np.array([0, 1, 2, 3, -1])
# Until the run shows otherwise: the chance that a step hides a lost frame, and that the clock is no guide to it.
_HIDDEN_CHANCE, _ERRATIC_CHANCE = 0.04, 0.002
# The chance that the timestamps lie, as in slow motion, and that counting frames is the better guide.
_FALSE_CLOCK_CHANCE = 0.01
_REMEMBERED_STEPS = 24
# No shift explains two views whose best score is below this.
_LOST_SCORE = -7.5
_SPEED_SD = 0.02
# Marks alone settle a shift that is as expected and leads every other by this much.
_CLEAR_LEAD = 5.0
_LEAST_MATCHED = 0.3
_LEAST_GRAIN_SCORE = 3.0
_SECOND_CHANCES = 1
_MOST_MARKS = 12
_ALONG = np.array([1.0, 0.0])


@dataclass(eq=False)
class View:
    """A frame that was looked at. The tracker fills in its number among the stops and the travel so far."""

    moment: Moment
    pyramid: Pyramid
    scan: Scan
    grid: Grid
    number: int = 0
    travel_px: float = 0.0

    @cached_property
    def spectrum(self) -> Image:
        return grain_spectrum(self.scan, self.grid)


class Stop(NamedTuple):
    """What is remembered of a view. `hidden_ticks` is as in the step that led to it."""

    time: float
    travel_mm: float
    link: Link
    hidden_ticks: int | None = 0


class _Step(NamedTuple):
    """`hidden_ticks` counts frames lost behind the clock's back. It is None if no count explains the shift."""

    shift_px: float
    link: Link
    hidden_ticks: int | None = None
    lead: float = 0.0


class _Expected(NamedTuple):
    """The shift for each of _HIDDEN_TICKS and then by the count of frames, their chances, and the chance of any other."""

    shifts_px: FloatArray
    chances: FloatArray
    sd_px: float
    erratic_chance: float


class Tracker:
    """Places each view on the belt, and says when the next is worth looking at."""

    def __init__(self, grid: Grid, speed_mm: float, stops: list[Stop]) -> None:
        """New stops are added to `stops`, after a break if it holds some."""
        self._grid, self._stops = grid, stops
        self._matcher = MarkMatcher(grid)
        self._grain = GrainJudge(grid)
        # The speed is not to be relied on at first.
        self._history: deque[int | None] = deque([None], maxlen=_REMEMBERED_STEPS)
        self._speeds_px = deque([speed_mm / grid.pitch_mm], maxlen=5)
        self._last: View | None = None
        self._tried: tuple[View, _Step] | None = None
        # The moment of the latest view, and its shift from the last stop if it was too near to become one.
        self._latest = (Moment(-math.inf, 0), 0.0)
        self._frame_shift_px = 0.0
        self._chances = _SECOND_CHANCES
        self._length_px = float(grid.lane_length.max())
        self.due = Moment(-math.inf, 0)
        self.stood_still = False  # between the last two views placed

    def is_outrun(self, view: View, tick: float) -> bool:
        """Whether the belt may have gone much further than planned, as where it sets off or slow motion ends."""
        if self._last is None:
            return False
        step = self._step(self._last, view, tick)
        self._tried = (view, step)
        latest, shift_px = self._latest
        most_px = 1.5 * min(self._stride_px, shift_px + self._speed_px * (view.moment.time - latest.time))
        return step.link == "lost" or (step.hidden_ticks is None and not 0 <= step.shift_px < most_px)

    def place(self, view: View, tick: float) -> bool:
        """Whether the view becomes a stop. `tick` is the usual time between frames."""
        last, self.stood_still = self._last, False
        if last is None:
            start_mm = self._stops[-1].travel_mm + 2 * self._grid.width * self._grid.pitch_mm if self._stops else 0.0
            self._stop_at(view, _Step(start_mm / self._grid.pitch_mm, "lost"), tick)
            return True
        tried, self._tried = self._tried, None
        step = tried[1] if tried and tried[0] is view else self._step(last, view, tick)
        if step.link == "lost" and self._chances:
            self._chances -= 1
            return False
        self._chances = _SECOND_CHANCES
        if step.link != "clock":
            self._history.append(step.hidden_ticks)
        latest, shift_px = self._latest
        moved_px, frames = step.shift_px - shift_px, view.moment.frame - latest.frame
        if step.link in ("marks", "grain"):
            self.stood_still = abs(moved_px) < PLACE_SD_PX
            if self.stood_still and frames == 1 and self._speed_px * tick > STILL_PX:
                return False  # a repeated frame
            self._speeds_px.append(moved_px / (view.moment.time - latest.time))
            self._frame_shift_px = moved_px / frames
        self._latest = (view.moment, step.shift_px)
        short = step.shift_px < 0.4 * self._stride_px
        if step.link != "lost" and short and not (step.shift_px > 1 and self._room_px(last) < self._stride_px):
            self._plan(view, tick, self._stride_px - step.shift_px)
            return False
        self._stop_at(view, step, tick)
        return True

    def stride_frames(self, tick: float) -> float:
        """How many frames go by between looks, at the fastest that the belt has lately gone."""
        return self._stride_px / max(max(self._speeds_px) * tick, 1e-6)

    @property
    def _speed_px(self) -> float:
        return median(self._speeds_px)

    @property
    def _stride_px(self) -> float:
        return self._length_px / _SIGHTINGS

    def _stop_at(self, view: View, step: _Step, tick: float) -> None:
        view.number = len(self._stops)
        view.travel_px = step.shift_px + (self._last.travel_px if self._last else 0.0)
        self._stops.append(Stop(view.moment.time, view.travel_px * self._grid.pitch_mm, step.link, step.hidden_ticks))
        self._last, self._latest = view, (view.moment, 0.0)
        marks = view.scan.marks
        if len(firm := marks.xy_px[marks.firmness == 1]):
            # Seeds near a corner of a slanting view cross less of it.
            self._length_px = max(float(self._grid.lane_length[round(firm[0, 1])]), self._grid.lane_length.max() / 2)
        self._plan(view, tick, self._stride_px)

    def _room_px(self, view: View) -> float:
        """How far the belt can go before the last firm mark of a view has left it."""
        marks = view.scan.marks
        if not (firm := marks.firmness > 0.5).any():
            return math.inf
        x_px, y_px = marks.xy_px[firm].T
        return float((x_px - marks.reach_px[firm] - self._grid.lane_start[y_px.round().astype(int)]).max()) - WHOLE_PX

    def _plan(self, view: View, tick: float, stride_px: float) -> None:
        """Look again before the last seed leaves, in case the next has come into view by then."""
        step_px = max(self._speed_px * tick, self._speeds_px[-1] * tick, 1e-6)
        ticks = max(1, int(min(round(stride_px / step_px), self._room_px(view) / step_px, _LONGEST_STRIDE_TICKS)))
        self.due = Moment(view.moment.time + (ticks - 0.5) * tick, view.moment.frame + ticks)

    def _step(self, last: View, view: View, tick: float) -> _Step:
        expected = self._expect(view.moment, tick)
        moves_px = likely_moves_px(last.scan.marks, view.scan.marks, _MOST_MARKS)
        in_lane = np.abs(moves_px[:, 1]) < 4 * PLACE_SD_PX + 0.02 * np.abs(moves_px[:, 0])
        seen_px = moves_px[in_lane & (moves_px[:, 0] > -self._stride_px), 0]
        if len(seen_px) > _MOST_MARKS:
            seen_px = np.unique(seen_px.round())
        step = self._choose((last, view), seen_px, expected, None)
        if step.link == "marks" and step.hidden_ticks == 0 and step.lead >= _CLEAR_LEAD:
            if self._grain.wants_sample(step.shift_px):
                self._grain.learn(last.spectrum, view.spectrum, step.shift_px)
            return step
        grain = self._grain.match(last.spectrum, view.spectrum)
        return self._choose((last, view), np.append(seen_px, grain.peak_px), expected, grain)

    def _expect(self, moment: Moment, tick: float) -> _Expected:
        latest, shift_px = self._latest
        speed_px, history, interval = self._speed_px, self._history, moment.time - latest.time
        shifts_px = shift_px + speed_px * (interval + _HIDDEN_TICKS * tick)
        unsteady_px = abs(self._speeds_px[-1] - speed_px) * interval
        sd_px = 2 * PLACE_SD_PX + _SPEED_SD * abs(shifts_px[0]) + min(unsteady_px, 0.1 * abs(shifts_px[0]))
        erratic = _ERRATIC_CHANCE + history.count(None) / (len(history) + 2)
        hidden = min(_HIDDEN_CHANCE + sum(bool(ticks) for ticks in history) / (len(history) + 6), 0.6)
        # Frames are lost in bursts, so two are not much rarer than one.
        chances = (1 - hidden) * hidden ** (np.abs(_HIDDEN_TICKS) ** 0.6)
        counted_px = shift_px + self._frame_shift_px * (moment.frame - latest.frame)
        chances = np.append(chances, _FALSE_CLOCK_CHANCE * bool(self._frame_shift_px))
        return _Expected(np.append(shifts_px, counted_px), chances, float(sd_px), erratic)

    def _choose(
        self, views: tuple[View, View], seen_px: FloatArray, expected: _Expected, grain: GrainMatch | None
    ) -> _Step:
        """The likeliest of the shifts that the pictures suggest and those that the clock does."""
        shifts_px = np.concatenate([seen_px, expected.shifts_px])
        score, matched, fitted_px = self._matcher.agreement(
            views[0].scan.marks, views[1].scan.marks, shifts_px[:, None] * _ALONG
        )
        offsets_sd = np.abs(shifts_px[:, None] - expected.shifts_px) / expected.sd_px
        anywhere = expected.erratic_chance * 2.5 * expected.sd_px / self._length_px * np.where(shifts_px < -1, 0.01, 1)
        grain_score = grain.score(shifts_px) if grain else np.zeros_like(score)
        score = score + grain_score + np.log(np.exp(-0.5 * offsets_sd**2) @ expected.chances + anywhere)
        best = int(score.argmax())
        lead = float(
            score[best] - score[np.abs(shifts_px - shifts_px[best]) > 2 * expected.sd_px].max(initial=_LOST_SCORE)
        )
        nearest = int(offsets_sd[best, : len(_HIDDEN_TICKS)].argmin())
        hidden = int(_HIDDEN_TICKS[nearest]) if offsets_sd[best, nearest] < 3 else None
        if score[best] >= _LOST_SCORE:
            if matched[best] >= _LEAST_MATCHED and lead > 1:
                return _Step(float(fitted_px[best, 0]), "marks", hidden, lead)
            if grain and grain_score[best] >= _LEAST_GRAIN_SCORE and lead > _LEAST_GRAIN_SCORE:
                return _Step(grain.nearest_peak_px(shifts_px[best]), "grain", hidden, lead)
            if hidden is not None:
                return _Step(float(expected.shifts_px[nearest]), "clock", hidden, lead)
        return _Step(max(float(expected.shifts_px[0]), 0.0), "lost")
