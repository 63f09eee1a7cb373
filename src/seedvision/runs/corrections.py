"""A person's corrections: kept as a list beside the detections, and replayed over them."""

from collections import Counter
from collections.abc import Sequence
from math import dist
from typing import Literal

from seedvision.core.centreline import nearest_place
from seedvision.core.errors import InputError
from seedvision.core.model import Model
from seedvision.core.seedmap import Row, Seed, SeedFlag, SeedMap, Stretch
from seedvision.runs.result import FORMAT, CorrectionCounts

# A seed added this close to something set aside is taken to be that thing.
SAME_OBJECT_MM = 6.0


class Correction(Model):
    """One edit, in the map's millimetres.

    - add: a seed at (x_mm, y_mm)
    - move: seed `seed_id` to (x_mm, y_mm)
    - delete, confirm: seed `seed_id`
    - dismiss: the stray at (x_mm, y_mm) is no seed
    - exclude: from start_mm to end_mm along row number `row` (from 0), or along every row
    """

    action: Literal["add", "move", "delete", "confirm", "dismiss", "exclude"]
    seed_id: int | None = None
    x_mm: float | None = None
    y_mm: float | None = None
    row: int | None = None
    start_mm: float | None = None
    end_mm: float | None = None


class Corrections(Model):
    """corrections.json"""

    format: int = FORMAT
    edits: tuple[Correction, ...] = ()


def count_corrections(edits: Sequence[Correction]) -> CorrectionCounts:
    counts = Counter(edit.action for edit in edits)
    return CorrectionCounts(
        added=counts["add"],
        moved=counts["move"],
        deleted=counts["delete"],
        confirmed=counts["confirm"] + counts["dismiss"],
        excluded_stretches=counts["exclude"],
    )


def apply_corrections(seed_map: SeedMap, edits: Sequence[Correction], *, exclude: bool = True) -> SeedMap:
    """The map as the person left it. An added seed's id follows from its edit's place in the list, so it is stable."""
    first_free_id = 1 + max((seed.id for row in seed_map.rows for seed in row.seeds), default=0)
    for new_id, edit in enumerate(edits, first_free_id):
        if edit.action == "exclude":
            seed_map = _exclude(seed_map, edit) if exclude else seed_map
        elif edit.action == "dismiss":
            seed_map = _drop_strays(seed_map, _point(edit))
        elif edit.action == "add":
            added = Seed(id=new_id, along_mm=0, flags=("added",))
            seed_map = _put(_drop_strays(seed_map, _point(edit)), added, _point(edit))
        else:
            seed_map = _edit_seed(seed_map, edit)
    return seed_map


def _point(edit: Correction) -> tuple[float, float]:
    if edit.x_mm is None or edit.y_mm is None:
        raise InputError(f"'{edit.action}' needs x_mm and y_mm.", f"“{edit.action}”需要 x_mm 和 y_mm。")
    return edit.x_mm, edit.y_mm


def _with_seeds(seed_map: SeedMap, index: int, seeds: Sequence[Seed]) -> SeedMap:
    rows = list(seed_map.rows)
    rows[index] = rows[index].model_copy(update={"seeds": tuple(sorted(seeds, key=lambda seed: seed.along_mm))})
    return seed_map.model_copy(update={"rows": tuple(rows)})


def _drop_strays(seed_map: SeedMap, point: tuple[float, float]) -> SeedMap:
    strays = tuple(stray for stray in seed_map.strays if dist((stray.x_mm, stray.y_mm), point) > SAME_OBJECT_MM)
    return seed_map.model_copy(update={"strays": strays})


def _put(seed_map: SeedMap, seed: Seed, point: tuple[float, float]) -> SeedMap:
    place = nearest_place(seed_map.rows, *point)
    if place is None:
        raise InputError("That place is outside every measured stretch.", "该位置不在任何已测区段内。")
    where = {"along_mm": place.along_mm, "across_mm": place.across_mm, "stretch": place.stretch}
    placed = seed.model_copy(update={**where, "x_mm": point[0], "y_mm": point[1]})
    return _with_seeds(seed_map, place.row, [*seed_map.rows[place.row].seeds, placed])


def _edit_seed(seed_map: SeedMap, edit: Correction) -> SeedMap:
    for index, row in enumerate(seed_map.rows):
        for seed in row.seeds:
            if seed.id != edit.seed_id:
                continue
            others = [other for other in row.seeds if other is not seed]
            flags: list[SeedFlag] = [flag for flag in seed.flags if flag not in ("doubtful", "maybe_two")]
            if edit.action == "move" and not {"added", "moved"} & set(flags):
                flags.append("moved")
            checked = seed.model_copy(update={"flags": tuple(flags), "confidence": 1.0})
            if edit.action == "confirm":
                return _with_seeds(seed_map, index, [*others, checked])
            without = _with_seeds(seed_map, index, others)
            return without if edit.action == "delete" else _put(without, checked, _point(edit))
    raise InputError(f"There is no seed {edit.seed_id} in this run.", f"本次测量中没有编号为 {edit.seed_id} 的种子。")


def _exclude(seed_map: SeedMap, edit: Correction) -> SeedMap:
    if edit.start_mm is None or edit.end_mm is None or edit.start_mm == edit.end_mm:
        raise InputError("'exclude' needs two different ends, start_mm and end_mm.", "排除区段需要两个不同的端点。")
    if edit.row is not None and not 0 <= edit.row < len(seed_map.rows):
        raise InputError(f"There is no row number {edit.row} in this run.", f"本次测量中没有序号为 {edit.row} 的行。")
    start_mm, end_mm = sorted((edit.start_mm, edit.end_mm))
    rows = tuple(_cut(row, start_mm, end_mm) if edit.row in (None, n) else row for n, row in enumerate(seed_map.rows))
    return seed_map.model_copy(update={"rows": rows})


def _cut(row: Row, start_mm: float, end_mm: float) -> Row:
    """The row without a span. What is left on either side are two stretches, so the span is not read as a miss."""
    stretches: list[Stretch] = []
    seeds: list[Seed] = []
    for number, old in enumerate(row.stretches):
        own = [seed for seed in row.seeds if seed.stretch == number]
        before = (old.start_mm, min(old.end_mm, start_mm), [seed for seed in own if seed.along_mm < start_mm])
        after = (max(old.start_mm, end_mm), old.end_mm, [seed for seed in own if seed.along_mm > end_mm])
        for low_mm, high_mm, kept in (before, after):
            if low_mm < high_mm or kept:
                seeds += [seed.model_copy(update={"stretch": len(stretches)}) for seed in kept]
                stretches.append(Stretch(start_mm=low_mm, end_mm=high_mm, plot=old.plot))
    return row.model_copy(update={"seeds": tuple(seeds), "stretches": tuple(stretches)})
