"""The belt's travel at every stop, worked out again from the close looks, with its gaps bridged or broken.

Link n leads from stop n - 1 to stop n; link 0 is empty.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median_low
from typing import NamedTuple

import numpy as np

from seedvision.core.arrays import BoolArray, FloatArray, IntArray
from seedvision.survey.belt.optics import Optics, Sightings
from seedvision.survey.belt.tracker import Stop

Encoder = tuple[FloatArray, FloatArray]

# The speed on each side of a gap comes from so many links.
_SIDE_LINKS = 5
# A gap is bridged when the two sides' speeds agree within this share, or could not move it by more than this.
_AGREEING_SPEED = 0.05
_HARMLESS_MM = 5.0
# In view lengths. A stated speed that both sides confirm allows the second.
_LONGEST_BRIDGE = 4.0
_LONGEST_BRIDGE_AT_STATED_SPEED = 12.0
# A link's speed is back to that of the one before within this share, once lost frames are allowed for.
_SAME_SPEED = 0.025
# A step with no close look can err by this share. Over a view's length, a clock this steady does better.
_COARSE_ERROR = 0.06
_STEADY_SHARE = 0.004


class Aids(NamedTuple):
    """What is known beside the pictures. Times are those of the stops."""

    tick: float
    view_mm: float
    stated_speed_mm: float | None
    encoder: Encoder | None


@dataclass(frozen=True, eq=False)
class Travel:
    """Arrays with one entry a stop, or a link."""

    travel_mm: FloatArray
    seen: BoolArray  # measured from the pictures
    bridged: BoolArray  # inferred from the clock or the encoder
    hidden_ticks: IntArray  # frames lost with no gap in the timestamps
    speed_mm: FloatArray
    encoder_ratio: float | None  # the pictures' distance over the encoder's

    @property
    def broken(self) -> BoolArray:
        return ~self.seen & ~self.bridged

    @property
    def usual_speed_mm(self) -> float | None:
        """The mean over the distance that was seen, so that standing still does not count."""
        steps_mm = np.diff(self.travel_mm, prepend=0)[self.seen]
        return float(steps_mm @ self.speed_mm[self.seen] / steps_mm.sum()) if steps_mm.sum() > 0 else None


def seeming_speeds(stops: Sequence[Stop]) -> FloatArray:
    """The tracker's own speed about each stop."""
    if len(stops) < 2:
        return np.zeros(len(stops))
    speeds = np.diff([stop.travel_mm for stop in stops]) / np.diff([stop.time for stop in stops])
    return np.median(np.lib.stride_tricks.sliding_window_view(np.pad(speeds, (3, 2), "reflect"), 5), axis=1)


def settle_travel(stops: Sequence[Stop], optics: Optics, pairs: tuple[Sightings, Sightings], aids: Aids) -> Travel:
    """`pairs` holds each seed's successive sightings."""
    link = np.array([stop.link for stop in stops])
    time = np.array([stop.time for stop in stops])
    steps_mm = _tracked_steps_mm(stops, optics, float(np.median(pairs[0].height_mm)) if len(pairs[0].stop) else 0.0)
    exact = _refine(steps_mm, optics, pairs)
    seen = exact | (link == "marks") | (link == "grain")
    intervals = np.diff(time, prepend=time[0] - aids.tick)
    hidden = _hidden_ticks(steps_mm, intervals, seen, aids.tick)
    hidden[~seen] = np.array([stop.hidden_ticks or 0 for stop in stops])[~seen]
    intervals = np.maximum(intervals + hidden * aids.tick, 1e-3 * aids.tick)
    logged_mm, ratio = _logged_steps(time, aids.encoder, steps_mm, seen & (hidden == 0))
    for gap in _runs(seen & ~exact):
        sides = _Sides(gap, steps_mm / intervals, intervals, exact, link)
        if sides.both and sides.are_steady and steps_mm[gap].sum() < aids.view_mm:
            timed_mm = sides.steps_mm()
            steps_mm[gap] = np.where(
                np.abs(timed_mm - steps_mm[gap]) < _COARSE_ERROR * timed_mm, timed_mm, steps_mm[gap]
            )
    bridged = np.zeros(len(stops), bool)
    for gap in _runs(~seen & (link != "lost")):
        sides = _Sides(gap, steps_mm / intervals, intervals, seen, link)
        if ratio and not np.isnan(logged_mm[gap]).any():
            steps_mm[gap], bridged[gap] = ratio * logged_mm[gap], True
        elif sides.both:
            steps_mm[gap] = sides.steps_mm()
            bridged[gap] = sides.can_bridge(aids)
    return Travel(np.cumsum(steps_mm), seen, bridged, hidden, steps_mm / intervals, ratio)


def _tracked_steps_mm(stops: Sequence[Stop], optics: Optics, seed_height_mm: float) -> FloatArray:
    """Each link as the tracker had it, corrected as if a point had moved that far through the middle of the view."""
    half_mm = np.outer(np.diff([stop.travel_mm for stop in stops], prepend=0), [0.5, 0])
    height_mm = np.array([seed_height_mm * (stop.link != "grain") for stop in stops])
    # A step longer than the view would be bent out of all proportion.
    share = np.minimum(1, optics.reach_mm / np.maximum(np.abs(half_mm[:, :1]), 1e-9))
    ends = (optics.correct(Sightings(side * share * half_mm, np.arange(len(stops)), height_mm)) for side in (1, -1))
    return (np.subtract(*ends) / share)[:, 0]


def _refine(steps_mm: FloatArray, optics: Optics, pairs: tuple[Sightings, Sightings]) -> BoolArray:
    """Put in the steps that seeds measure, and say which they are."""
    before, after = pairs
    moved_mm = (optics.correct(before) - optics.correct(after))[:, 0]
    next_stop = after.stop == before.stop + 1
    links, moves_mm = after.stop[next_stop], moved_mm[next_stop]
    order = np.lexsort((moves_mm, links))
    counts = np.bincount(links, minlength=len(steps_mm))
    exact = counts > 0
    starts = (np.cumsum(counts) - counts)[exact]
    # The median of each link's moves.
    steps_mm[exact] = sum(moves_mm[order][starts + (counts[exact] - n) // 2] for n in (0, 1)) / 2
    # A seed that glare hid for a stop or two still spans them.
    for first, last, move_mm in zip(before.stop[~next_stop], after.stop[~next_stop], moved_mm[~next_stop], strict=True):
        span = slice(first + 1, last + 1)
        if (loose := ~exact[span]).any():
            steps_mm[span] += loose * (move_mm - steps_mm[span].sum()) / loose.sum()
            exact[span] = True
    return exact


def _hidden_ticks(steps_mm: FloatArray, intervals: FloatArray, seen: BoolArray, tick: float) -> IntArray:
    """A step that is longer by whole frames than those before and soon after it has lost them."""
    hidden = np.zeros(len(steps_mm), int)
    links = np.flatnonzero(seen & (steps_mm > 0)).tolist()
    speeds = (steps_mm / intervals)[links].tolist()
    usual = median_low(speeds[:9] or [0.0])
    for n, (link, speed) in enumerate(zip(links, speeds, strict=True)):
        lost = round(intervals[link] * (speed / usual - 1) / tick)
        if lost and (true_interval := intervals[link] + lost * tick) > 0:
            true_speed = steps_mm[link] / true_interval
            comes_back = any(abs(later / usual - 1) < 2 * _SAME_SPEED for later in speeds[n + 1 : n + 7])
            if comes_back and abs(true_speed / usual - 1) < _SAME_SPEED:
                hidden[link], speed = lost, true_speed
        usual = speed
    return hidden


def _logged_steps(
    time_s: FloatArray, encoder: Encoder | None, steps_mm: FloatArray, trusted: BoolArray
) -> tuple[FloatArray, float | None]:
    """Each link by the encoder, NaN outside its log, and the ratio of the pictures' distance to its own."""
    if encoder is None:
        return np.full(len(time_s), np.nan), None
    logged_mm = np.diff(np.interp(time_s, *encoder, left=np.nan, right=np.nan), prepend=np.nan)
    both = trusted & ~np.isnan(logged_mm)
    total_mm = logged_mm[both].sum()
    return logged_mm, float(steps_mm[both].sum() / total_mm) if total_mm > 0 else None


def _runs(chosen: BoolArray) -> Iterator[slice]:
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False))
    return (slice(start, stop) for start, stop in edges.reshape(-1, 2).tolist())


class _Sides:
    """The measured links nearest to each side of a gap, as far as the belt was not lost."""

    def __init__(self, gap: slice, speeds: FloatArray, intervals: FloatArray, known: BoolArray, link: IntArray) -> None:
        reach = 8 * _SIDE_LINKS
        near = slice(max(0, gap.start - reach), gap.stop + reach)
        self._speeds, self._intervals = speeds[near], intervals[near]
        self._gap = slice(gap.start - near.start, gap.stop - near.start)
        part = np.cumsum(link[near] == "lost")
        links = np.flatnonzero(known[near] & (part == part[self._gap.start]))
        self._before = self._alike(links[links < self._gap.start][-_SIDE_LINKS:])
        self._after = self._alike(links[links >= self._gap.stop][:_SIDE_LINKS])
        self.both = bool(len(self._before) and len(self._after))

    @property
    def are_steady(self) -> bool:
        """Whether the speed changes smoothly from link to link, as it does only if the timestamps are exact."""
        kinks = np.concatenate([np.diff(self._speeds[links], 2) for links in (self._before, self._after)])
        return bool(len(kinks) and np.median(np.abs(kinks)) < 2 * _STEADY_SHARE * np.median(self._speeds[self._before]))

    def steps_mm(self) -> FloatArray:
        """The gap's steps, at a speed that runs smoothly from one side to the other."""
        middles = np.cumsum(self._intervals) - self._intervals / 2
        middles -= middles[self._gap].mean()
        links = np.concatenate([self._before, self._after])
        degree = 2 if min(len(self._before), len(self._after)) >= 3 and self.are_steady else 1
        curve = np.polyfit(middles[links], self._speeds[links], degree, w=self._intervals[links])
        return np.polyval(curve, middles[self._gap]) * self._intervals[self._gap]

    def can_bridge(self, aids: Aids) -> bool:
        before, after = (float(np.median(self._speeds[links])) for links in (self._before, self._after))
        speed, length_mm = (before + after) / 2, float(self.steps_mm().sum())
        if speed <= 0:
            return False
        change = abs(after - before) / speed
        as_stated = aids.stated_speed_mm and abs(speed / aids.stated_speed_mm - 1) < _AGREEING_SPEED
        longest_mm = aids.view_mm * (_LONGEST_BRIDGE_AT_STATED_SPEED if as_stated else _LONGEST_BRIDGE)
        return length_mm <= longest_mm and (change <= _AGREEING_SPEED or change * length_mm / 4 <= _HARMLESS_MM)

    def _alike(self, links: IntArray) -> IntArray:
        """Leaves out a link that hides a lost frame."""
        speeds = self._speeds[links]
        middle = median_low(speeds.tolist() or [0.0])
        return links[np.abs(speeds - middle) <= 2 * _AGREEING_SPEED * abs(middle)]
