"""Following the belt from view to view. The pictures decide; the clock only says what to expect."""

import math
from collections import deque
from dataclasses import dataclass
from functools import cached_property
from statistics import median
from typing import Literal, NamedTuple

import numpy as np

from seedvision.capture.frame import Planes
from seedvision.core.arrays import FloatArray, Image
from seedvision.detection.belt.scan import Scan
from seedvision.survey.belt.grid import Grid
from seedvision.survey.belt.matching import (
    PLACE_SD_PX,
    GrainMatch,
    MarkMatcher,
    grain_spectrum,
    likely_moves_px,
    match_grain,
)

# What tied a view to the one before it.
Link = Literal["marks", "grain", "clock", "lost"]

# Frames are skipped so that a seed is looked at about this many times.
_SIGHTINGS = 6
_LONGEST_STRIDE_TICKS = 12
# The chance that this many frames went missing with no gap in the timestamps. -1 is a repeated frame.
_HIDDEN_LOSSES = {0: 0.88, 1: 0.04, 2: 0.01, 3: 0.004, -1: 0.02}
_ANY_SHIFT = 0.04
_LOST_SCORE = -7.5
_SPEED_SD = 0.02
# Marks alone settle a shift that leads every other by this much.
_CLEAR_LEAD = 5.0
_LEAST_GRAIN_SCORE = 8.0
_SECOND_CHANCES = 1
_MOST_MARKS = 12
_EXIT_MARGIN_PX = 6


@dataclass(eq=False)
class View:
    """A frame that was looked at. The tracker fills in its number among the stops and the travel so far."""

    time: float
    planes: Planes
    scan: Scan
    grid: Grid
    number: int = 0
    travel_px: float = 0.0

    @cached_property
    def spectrum(self) -> Image:
        return grain_spectrum(self.scan, self.grid)


class Stop(NamedTuple):
    """What is remembered of a view. `hidden_ticks` are frames that a step by the clock must have lost."""

    time: float
    travel_mm: float
    link: Link
    hidden_ticks: int = 0


class _Step(NamedTuple):
    shift_px: float
    link: Link
    hidden_ticks: int = 0


class Tracker:
    """Places each view on the belt, and says when the next is worth looking at."""

    def __init__(self, grid: Grid, speed_mm: float, stops: list[Stop]) -> None:
        """New stops are added to `stops`, after a break if it holds some."""
        self._grid, self._stops = grid, stops
        self._matcher = MarkMatcher(grid)
        self._speeds_px = deque([speed_mm / grid.pitch_mm], maxlen=5)
        self._last: View | None = None
        # The time of the latest view, and its shift from the last stop if it was too near to become one.
        self._latest = (-math.inf, 0.0)
        self._chances = _SECOND_CHANCES
        self._length_px = float(grid.lane_length.max())
        self.due = -math.inf

    def place(self, view: View, tick: float) -> bool:
        """Whether the view becomes a stop. `tick` is the usual time between frames."""
        last = self._last
        if last is None:
            start_mm = self._stops[-1].travel_mm + 2 * self._grid.width * self._grid.pitch_mm if self._stops else 0.0
            self._stop_at(view, _Step(start_mm / self._grid.pitch_mm, "lost"), tick)
            return True
        step = self._step(last, view, tick)
        if step.link == "lost" and self._chances:
            self._chances -= 1
            return False
        self._chances = _SECOND_CHANCES
        time, shift_px = self._latest
        moved_px = step.shift_px - shift_px
        if step.link in ("marks", "grain"):
            if abs(moved_px) < PLACE_SD_PX and view.time - time < 1.5 * tick and self._speed_px * tick > 3:
                return False  # a repeated frame
            self._speeds_px.append(moved_px / (view.time - time))
        self._latest = (view.time, step.shift_px)
        short = step.shift_px < self._length_px / (2.5 * _SIGHTINGS)
        if step.link != "lost" and short and not (step.shift_px > 1 and self._room_px(last) < self._stride_px):
            self._plan(view, tick, self._stride_px - step.shift_px)
            return False
        self._stop_at(view, step, tick)
        return True

    @property
    def _speed_px(self) -> float:
        return median(self._speeds_px)

    @property
    def _stride_px(self) -> float:
        return self._length_px / _SIGHTINGS

    def _stop_at(self, view: View, step: _Step, tick: float) -> None:
        view.number = len(self._stops)
        view.travel_px = step.shift_px + (self._last.travel_px if self._last else 0.0)
        self._stops.append(Stop(view.time, view.travel_px * self._grid.pitch_mm, step.link, step.hidden_ticks))
        self._last, self._latest = view, (view.time, 0.0)
        marks = view.scan.marks
        if len(firm := marks.xy_px[marks.firmness == 1]):
            # Seeds near a corner of a slanting view cross less of it.
            self._length_px = max(float(self._grid.lane_length[round(firm[0, 1])]), self._grid.lane_length.max() / 2)
        self._plan(view, tick, self._stride_px)

    def _room_px(self, view: View) -> float:
        """How far the belt can go before the last firm mark of a view has left it."""
        marks = view.scan.marks
        if not len(firm := marks.xy_px[marks.firmness > 0.5]):
            return math.inf
        return float((firm[:, 0] - self._grid.lane_start[firm[:, 1].round().astype(int)]).max()) - _EXIT_MARGIN_PX

    def _plan(self, view: View, tick: float, stride_px: float) -> None:
        """Look again before the last seed leaves, in case the next has come into view by then."""
        speed_px = max(self._speed_px, self._speeds_px[-1], 1e-6)
        ticks = min(round(stride_px / speed_px / tick), self._room_px(view) / speed_px / tick, _LONGEST_STRIDE_TICKS)
        self.due = view.time + (max(1, int(ticks)) - 0.5) * tick

    def _step(self, last: View, view: View, tick: float) -> _Step:
        time, shift_px = self._latest
        hidden = np.array(list(_HIDDEN_LOSSES))
        expected_px = shift_px + self._speed_px * (view.time - time + hidden * tick)
        unsteady = abs(self._speeds_px[-1] - self._speed_px) * (view.time - time)
        sd_px = 2 * PLACE_SD_PX + _SPEED_SD * abs(expected_px[0]) + min(unsteady, 0.1 * abs(expected_px[0]))
        moves_px = likely_moves_px(last.scan.marks, view.scan.marks, _MOST_MARKS)
        in_lane = np.abs(moves_px[:, 1]) < 4 * PLACE_SD_PX + 0.02 * np.abs(moves_px[:, 0])
        seen_px = moves_px[in_lane & (moves_px[:, 0] > -self._stride_px), 0]
        _, distinct = np.unique(seen_px.round(), return_index=True)
        step, lead = self._choose(view, seen_px[distinct], (expected_px, sd_px), None)
        if step.link != "marks" or lead < _CLEAR_LEAD:
            grain = match_grain(last.spectrum, view.spectrum, self._grid)
            step, _ = self._choose(view, np.append(seen_px[distinct], grain.shift_px), (expected_px, sd_px), grain)
        return step

    def _choose(
        self, view: View, seen_px: FloatArray, clock: tuple[FloatArray, float], grain: GrainMatch | None
    ) -> tuple[_Step, float]:
        """The likeliest of the shifts that the pictures suggest and those that the clock does, and its lead."""
        assert self._last is not None
        expected_px, sd_px = clock
        shifts_px = np.concatenate([seen_px, expected_px])
        marks = self._last.scan.marks, view.scan.marks
        score, matched, fitted_px = self._matcher.agreement(*marks, shifts_px[:, None] * np.array([1.0, 0.0]))
        chances = np.array(list(_HIDDEN_LOSSES.values()))
        near = np.exp(-0.5 * ((seen_px[:, None] - expected_px) / sd_px) ** 2) @ chances
        anywhere = _ANY_SHIFT * 2.5 * sd_px / self._length_px * np.where(seen_px < -1, 0.01, 1)
        grain_score = grain.score(shifts_px) if grain else np.zeros_like(score)
        score = score + grain_score + np.log(np.concatenate([near + anywhere, chances]))
        best = int(score.argmax())
        rivals = score[np.abs(shifts_px - shifts_px[best]) > 2 * sd_px]
        lead = float(score[best] - rivals.max(initial=_LOST_SCORE))
        if score[best] < _LOST_SCORE:
            return _Step(max(float(expected_px[0]), 0.0), "lost"), lead
        if matched[best] >= 0.5:
            return _Step(float(fitted_px[best, 0]), "marks"), lead
        if grain and grain_score[best] >= _LEAST_GRAIN_SCORE and abs(grain.shift_px - shifts_px[best]) < 2:
            return _Step(grain.shift_px, "grain"), lead
        nearest = int(np.abs(expected_px - shifts_px[best]).argmin())
        return _Step(float(expected_px[nearest]), "clock", list(_HIDDEN_LOSSES)[nearest]), lead
