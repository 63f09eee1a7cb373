"""Deciding which finds are seeds, how many each holds, and on which row they lie."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from seedvision.core.arrays import BoolArray, FloatArray
from seedvision.core.seedmap import SeedFlag
from seedvision.core.settings import Settings
from seedvision.detection.belt.lot import Lot, learn_lot, seed_chance
from seedvision.detection.belt.outline import Outline
from seedvision.detection.belt.split import Split, split
from seedvision.survey.belt.lanes import Lane, assign_lanes, find_lanes
from seedvision.survey.belt.sightings import Find

# At this chance a thing is counted. Down to the first it is shown as uncertain; up to the last it is doubtful.
_WORTH_SHOWING, _COUNTED, _SURE = 0.15, 0.5, 0.85
_FEWEST_FOR_OWN_LOT = 8
# Something wider than this across the belt is a cleat or a strip of tape, though it may hide a seed.
_WIDEST_CLUMP_MM = 70.0
# An unstated second crop has at least this share of the first's area and contrast.
_SECOND_CROP_SHARE = 0.3
# Neither noise nor the dark grit in sand stands this many SDs out of the belt's grain.
_BOLD_SD = 9.0
# Something less bold that was seen only once is noise, unless it has this share of the usual salience.
_NOISE_SHARE = 0.85
# Something that could not be looked at closely may be a seed if it has this share of a seed's salience.
_UNREAD_SHARE = 0.45
# A split is kept for the live display until the lot's area has changed by this much, as a logarithm.
_STALE_LOG_AREA = 0.1


class Item(NamedTuple):
    """A seed or a stray, at `offset_mm` from the middle of its find's patch."""

    find: Find
    offset_mm: FloatArray
    lane: int
    confidence: float
    outline: Outline | None = None
    length_mm: float | None = None
    flags: tuple[SeedFlag, ...] = ()
    stray: Literal["off_row", "uncertain"] | None = None


class Tally(NamedTuple):
    """`lots` has one entry a lane."""

    lanes: list[Lane]
    lots: list[Lot]
    items: list[Item]


class Counter:
    """Counts a growing list of finds again and again without fitting the same clump each time."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._stated_length_mm = None if settings.layout else settings.seed_length_mm
        self._splits: dict[Outline, tuple[float, Split]] = {}

    def count(self, finds: Sequence[Find]) -> Tally | None:
        """None if nothing is like a seed."""
        finds = _without_noise(finds)
        owners = [find for find in finds for _ in find.outlines]
        outlines = [outline for find in finds for outline in find.outlines]
        y_mm = np.array(
            [find.places_mm[:, 1].mean() + one.centre_mm[1] for find, one in zip(owners, outlines, strict=True)]
        )
        lots, likely = self._kinds(outlines, y_mm)
        if not likely.any():
            return None
        lanes = find_lanes(y_mm[likely], stated_rows(self._settings))
        lane_of = assign_lanes(y_mm, lanes)
        own = [[outlines[n] for n in np.flatnonzero(lane_of == lane)] for lane in range(len(lanes))]
        lane_lots = [self._lot_of(among, lots) for among in own]
        items = [
            item
            for find, outline, lane in zip(owners, outlines, lane_of.tolist(), strict=True)
            for item in self._judge(find, outline, lane, lane_lots[lane])
        ]
        if all(item.stray for item in items):
            return None
        return Tally(lanes, lane_lots, items + _unread(finds, lanes, items))

    def _kinds(self, outlines: Sequence[Outline], y_mm: FloatArray) -> tuple[list[Lot], BoolArray]:
        """The main lot, any second crop on rows of its own, and which outlines are like either."""
        if (main := learn_lot(outlines, self._stated_length_mm)) is None or not (likely := _like(outlines, main)).any():
            return [], np.zeros(len(outlines), bool)
        lanes = find_lanes(y_mm[likely], None)
        aside = assign_lanes(y_mm, lanes) < 0
        other = learn_lot([outlines[n] for n in np.flatnonzero(aside).tolist()], None)
        if other is None or (second := aside & _like(outlines, other)).sum() < _FEWEST_FOR_OWN_LOT:
            return [main], likely
        # Specks are small, faint and all over the belt.
        shares = other.area_mm2 / main.area_mm2, math.hypot(*other.colour) / math.hypot(*main.colour)
        bold = math.hypot(*other.colour) > _BOLD_SD
        narrow = max(lane.sd_mm for lane in find_lanes(y_mm[second], None)) < 2.5 * max(lane.sd_mm for lane in lanes)
        if self._settings.layout or (narrow and bold and min(shares) > _SECOND_CROP_SHARE):
            return [main, other], likely | second
        return [main], likely

    def _lot_of(self, outlines: Sequence[Outline], lots: Sequence[Lot]) -> Lot:
        """A row's own lot, since rows may hold different crops."""
        stated_mm = None if lots[1:] else self._stated_length_mm
        own = learn_lot(outlines, stated_mm) if len(outlines) >= _FEWEST_FOR_OWN_LOT else None
        return own or lots[0]

    def _judge(self, find: Find, outline: Outline, lane: int, lot: Lot) -> list[Item]:
        # A seed that bounced or rolled was in one place for only a few of its looks.
        chance = seed_chance(outline, lot) * min(1.0, 0.3 + 1.25 * find.steadiness)
        if 4 * math.sqrt(outline.spread_mm2[1, 1]) > max(_WIDEST_CLUMP_MM, 6 * lot.length_mm):
            chance = min(chance, _WORTH_SHOWING)
        if chance < (_WORTH_SHOWING if lane >= 0 else _COUNTED):
            return []
        if lane < 0 or chance < _COUNTED:
            return [Item(find, outline.centre_mm, lane, chance, outline, stray="off_row" if lane < 0 else "uncertain")]
        centres_mm, maybe_more, maybe_fewer = self._split(outline, lot)
        length_mm = _unblurred_length_mm(outline, lot) if len(centres_mm) == 1 else lot.length_mm
        items = []
        for n, centre_mm in enumerate(centres_mm):
            doubts: dict[SeedFlag, bool] = {
                "doubtful": chance < _SURE or (maybe_fewer and not n),
                "maybe_two": maybe_more and not n,
            }
            flags = tuple(flag for flag, raised in doubts.items() if raised)
            items.append(Item(find, centre_mm, lane, min(chance, 0.7) if flags else chance, outline, length_mm, flags))
        return items

    def _split(self, outline: Outline, lot: Lot) -> Split:
        known = self._splits.get(outline)
        if known is None or abs(math.log(known[0] / lot.area_mm2)) > _STALE_LOG_AREA:
            known = self._splits[outline] = lot.area_mm2, split(outline, lot)
        return known[1]


def stated_rows(settings: Settings) -> int | None:
    return sum(strip.rows for strip in settings.layout) or settings.rows


def _without_noise(finds: Sequence[Find]) -> Sequence[Find]:
    """Where only one view shows the belt, as in a corner of the picture, its noise has not been averaged away."""
    if not (confirmed := [find.salience for find in finds if len(find.stops) > 1]):
        return finds
    least = min(_NOISE_SHARE * float(np.median(confirmed)), _BOLD_SD)
    return [find for find in finds if len(find.stops) > 1 or find.salience >= least]


def _like(outlines: Sequence[Outline], lot: Lot) -> BoolArray:
    return np.array([seed_chance(outline, lot) >= _COUNTED for outline in outlines])


def _unblurred_length_mm(outline: Outline, lot: Lot) -> float:
    return 4 * math.sqrt(np.linalg.eigvalsh(outline.spread_mm2 - np.diag([lot.blur_mm**2 / 12, 0]))[1])


def _unread(finds: Sequence[Find], lanes: list[Lane], items: Sequence[Item]) -> list[Item]:
    """Things on a row, as bold as its seeds, that could not be looked at closely."""
    least = _UNREAD_SHARE * np.median([item.find.salience for item in items if not item.stray])
    unread = [find for find in finds if not find.outlines and find.salience >= least]
    lane_of = assign_lanes(np.array([find.places_mm[0, 1] for find in unread]), lanes).tolist()
    return [
        Item(find, np.zeros(2), lane, _WORTH_SHOWING, stray="uncertain")
        for find, lane in zip(unread, lane_of, strict=True)
        if lane >= 0
    ]
