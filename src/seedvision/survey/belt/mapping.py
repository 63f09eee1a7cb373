"""Counted seeds onto the map: each at the mean of all its sightings, in stretches that were seen without a break."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from seedvision.core.arrays import BoolArray, FloatArray, IntArray
from seedvision.core.presets import CENTRE_HEIGHT_PER_LENGTH
from seedvision.core.seedmap import Row, Seed, SeedMap, Stray, Stretch
from seedvision.survey.belt.counting import Item, Tally
from seedvision.survey.belt.grid import Grid
from seedvision.survey.belt.laps import lap_length_mm
from seedvision.survey.belt.optics import Optics, Sightings, shutter_shear
from seedvision.survey.belt.tracker import Stop
from seedvision.survey.belt.travel import Aids, Travel, seeming_speeds, settle_travel

# A seed is seen whole when its centre is this many of its lengths inside the view.
_INSIDE_LENGTHS = 0.9
# Two looks are of different seeds if they differ by so many times the usual, and this much more.
_OTHER_SEED_MISFITS, _OTHER_SEED_MISFIT = 4, 0.015


@dataclass(frozen=True, eq=False)
class Mapped:
    """A map and how it was made. `origin_mm` is the first seed's place on the belt, which is 0 on the map."""

    seed_map: SeedMap
    travel: Travel
    optics: Optics
    origin_mm: float
    lap_mm: float | None

    def to_map_mm(self, xy_mm: FloatArray, stops: IntArray) -> FloatArray:
        """The map's x for points of the belt's surface, as they appeared at these stops."""
        on_belt = Sightings(xy_mm, stops, np.zeros(len(stops)))
        return self.optics.correct(on_belt)[:, 0] + self.travel.travel_mm[stops] - self.origin_mm


class _Places(NamedTuple):
    """For each item: its place on the belt, its y as the strip picture shows it, and its first and last stop."""

    xy_mm: FloatArray
    shown_y_mm: FloatArray
    first: IntArray
    last: IntArray


def map_seeds(tally: Tally, stops: Sequence[Stop], grid: Grid, aids: Aids, readout_s: float | None) -> Mapped:
    items = tally.items
    counted = np.array([item.stray is None for item in items])
    seen, owner = _sightings(tally)
    follows: IntArray = np.flatnonzero((owner[1:] == owner[:-1]) & counted[owner[1:]])
    stops, follows = _cross_examine(stops, items, seen.stop, follows)
    before, after = seen.among(follows), seen.among(follows + 1)
    next_stop = after.stop == before.stop + 1
    speeds_mm = seeming_speeds(stops)
    shear = _shear(tally, grid, float(np.median(speeds_mm)) * aids.tick) if readout_s is None else 0.0
    optics = Optics(grid.lookout, aids.view_mm / 2, readout_s or 0.0, speeds_mm, shear)
    optics = optics.refined(before.among(next_stop), after.among(next_stop))
    travel = settle_travel(stops, optics, (before, after), aids)
    places = _places(seen, owner, optics, travel)
    origin_mm = float(places.xy_mm[counted, 0].min())
    lap_mm = lap_length_mm(places.xy_mm[counted], aids.view_mm)
    # Just short of the first seed's return.
    end_mm = np.inf if lap_mm is None else lap_mm - tally.lots[0].length_mm / 2
    places.xy_mm[:, 0] -= origin_mm
    lost = np.array([stop.link == "lost" for stop in stops])
    lane_of = np.array([item.lane for item in items])
    rows: list[Row] = []
    for number, (lane, lot) in enumerate(zip(tally.lanes, tally.lots, strict=True)):
        ends_mm = grid.to_mm(np.array([(end, 0) for end in grid.lane(grid.to_px(np.array([0, lane.y_mm]))[1])]))[:, 0]
        window_mm = ends_mm + np.array([1, -1]) * (_INSIDE_LENGTHS * lot.length_mm + lot.blur_mm / 2)
        chosen = np.flatnonzero(counted & (lane_of == number) & (places.xy_mm[:, 0] < end_mm))
        spans = _Spans(travel, lost, window_mm - origin_mm, end_mm)
        if len(chosen):
            rows.append(_row(str(len(rows) + 1), items, chosen[np.argsort(places.xy_mm[chosen, 0])], places, spans))
    strays = [
        Stray(x_mm=round(x_mm, 3), y_mm=round(y_mm, 3), reason=item.stray, confidence=round(item.confidence, 2))
        for item, x_mm, y_mm in zip(items, places.xy_mm[:, 0].tolist(), places.shown_y_mm.tolist(), strict=True)
        if item.stray and (item.outline or any(_covers(row, x_mm) for row in rows)) and x_mm < end_mm
    ]
    return Mapped(SeedMap(rows=tuple(rows), strays=tuple(strays)), travel, optics, origin_mm, lap_mm)


def _cross_examine(
    stops: Sequence[Stop], items: Sequence[Item], seen_at: IntArray, follows: IntArray
) -> tuple[list[Stop], IntArray]:
    """After an outage one seed can pass for another. So a step that the clock did not expect stands only if a close
    look shows the same seed on both sides of it. Returns the stops, and the pairs of sightings that stand."""
    misfits = np.concatenate([item.find.misfits for item in items])
    worse = np.maximum(misfits[follows], misfits[follows + 1])
    best = np.full(len(stops), np.inf)
    for first, last, misfit in zip(
        seen_at[follows].tolist(), seen_at[follows + 1].tolist(), worse.tolist(), strict=True
    ):
        best[first + 1 : last + 1] = np.minimum(best[first + 1 : last + 1], misfit)
    limit = _OTHER_SEED_MISFITS * float(np.median(worse)) + _OTHER_SEED_MISFIT if len(worse) else 1.0
    judged = [
        stop._replace(link="lost" if stop.hidden_ticks is None or misfit < np.inf else "clock")
        if stop.link == "marks" and stop.hidden_ticks != 0 and misfit > limit
        else stop
        for stop, misfit in zip(stops, best.tolist(), strict=True)
    ]
    losses = np.cumsum([stop.link == "lost" for stop in judged])
    return judged, follows[losses[seen_at[follows]] == losses[seen_at[follows + 1]]]


def _shear(tally: Tally, grid: Grid, step_mm: float) -> float:
    """With no stated readout. It takes a frame's time at most."""
    seeds = Counter(item.outline for item in tally.items if not item.stray)
    spreads_mm2 = np.array([outline.spread_mm2 for outline, count in seeds.items() if outline and count == 1])
    return shutter_shear(spreads_mm2, abs(step_mm * grid.lookout.readout_per_mm[1])) if len(spreads_mm2) else 0.0


def _sightings(tally: Tally) -> tuple[Sightings, IntArray]:
    """Every sighting of every item, item by item, and the item that each belongs to."""
    items = tally.items
    owner = np.repeat(np.arange(len(items)), [len(item.find.stops) for item in items])
    height_mm = CENTRE_HEIGHT_PER_LENGTH * np.array([tally.lots[item.lane].length_mm for item in items])
    xy_mm = np.concatenate([item.find.places_mm + item.offset_mm for item in items])
    return Sightings(xy_mm, np.concatenate([item.find.stops for item in items]), height_mm[owner]), owner


def _places(seen: Sightings, owner: IntArray, optics: Optics, travel: Travel) -> _Places:
    x_mm, y_mm = optics.correct(seen).T
    counts = np.bincount(owner)
    x_mm, y_mm, shown_y_mm = (
        np.bincount(owner, values) / counts for values in (x_mm + travel.travel_mm[seen.stop], y_mm, seen.xy_mm[:, 1])
    )
    ends = np.cumsum(counts)
    return _Places(np.column_stack([x_mm, y_mm]), shown_y_mm, seen.stop[ends - counts], seen.stop[ends - 1])


class _Spans:
    """The parts of one lane that were seen without a break. `window_mm` is what a view at no travel shows of it."""

    def __init__(self, travel: Travel, lost: BoolArray, window_mm: FloatArray, end_mm: float) -> None:
        unseen = np.diff(travel.travel_mm, prepend=0) > window_mm[1] - window_mm[0]
        breaks = travel.broken | unseen
        self.part = np.cumsum(breaks) - 1
        firsts = np.flatnonzero(breaks)
        self.start_mm = np.minimum.reduceat(travel.travel_mm, firsts) + window_mm[0]
        self.end_mm = np.minimum(np.maximum.reduceat(travel.travel_mm, firsts) + window_mm[1], end_mm)
        self.losses = np.cumsum(lost)[firsts]
        self.bridges = np.cumsum(travel.bridged)


def _row(name: str, items: Sequence[Item], order: IntArray, places: _Places, spans: _Spans) -> Row:
    x_mm, y_mm = places.xy_mm.T
    centre_mm = float(y_mm[order].mean())
    seeds: list[Seed] = []
    stretches: list[Stretch] = []
    parts = spans.part[places.first[order]]
    last_part = -1
    for part in np.unique(parts):
        members = order[parts == part]
        done_mm = stretches[-1].end_mm if stretches else -np.inf
        if stretches and spans.losses[part] > spans.losses[last_part]:
            # Belt that was in view before it was lost may be in view after it too.
            members = members[x_mm[members] > done_mm]
        elif stretches and x_mm[members[0]] <= done_mm:
            members = members[x_mm[members] > seeds[-1].along_mm + 1]
            done_mm = (seeds[-1].along_mm + x_mm[members].min(initial=2 * done_mm - seeds[-1].along_mm)) / 2
            stretches[-1] = Stretch(start_mm=stretches[-1].start_mm, end_mm=round(done_mm, 3))
        if not len(members):
            continue
        bridged = spans.bridges[places.first[members[1:]]] > spans.bridges[places.last[members[:-1]]]
        for n, after_bridge in zip(members.tolist(), [False, *bridged.tolist()], strict=True):
            along_mm, item = round(float(x_mm[n]), 3), items[n]
            seeds.append(
                Seed(
                    along_mm=along_mm,
                    across_mm=round(float(y_mm[n]) - centre_mm, 3),
                    stretch=len(stretches),
                    x_mm=along_mm,
                    y_mm=round(float(places.shown_y_mm[n]), 3),
                    length_mm=item.length_mm and round(item.length_mm, 2),
                    confidence=round(item.confidence, 2),
                    flags=(*item.flags, "bridged") if after_bridge else item.flags,
                )
            )
        start_mm = max(min(spans.start_mm[part], x_mm[members[0]]), done_mm)
        stretches.append(
            Stretch(start_mm=round(start_mm, 3), end_mm=round(max(spans.end_mm[part], x_mm[members[-1]]), 3))
        )
        last_part = part
    line_mm = round(float(places.shown_y_mm[order].mean()), 3)
    centreline = tuple((x, line_mm, x) for x in (stretches[0].start_mm - 1, stretches[-1].end_mm + 1))
    return Row(name=name, seeds=tuple(seeds), stretches=tuple(stretches), centreline=centreline)


def _covers(row: Row, x_mm: float) -> bool:
    return any(stretch.start_mm <= x_mm <= stretch.end_mm for stretch in row.stretches)
