"""The observations of a trial, whether they came from runs or from a table."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations

import numpy as np

from seedvision.core.arrays import FloatArray, IntArray
from seedvision.core.errors import InputError
from seedvision.core.notice import Notice
from seedvision.core.text import Text
from seedvision.core.units import plain
from seedvision.experiments.comparison import RESIDUAL, Observation, Source
from seedvision.tables.numbers import Reading, is_number, read_number

MAX_LEVELS = 60  # with more, the column is a measurement or a serial number
_MOST_NAMED = 6


@dataclass(frozen=True)
class Trial:
    """Every observation has a level of each factor and of the block, and a value of each response."""

    name: str
    responses: tuple[str, ...]
    factors: tuple[str, ...]
    block: str | None
    observations: tuple[Observation, ...]
    inputs: tuple[Source, ...]
    method: str | None = None
    warnings: tuple[Notice, ...] = ()

    @property
    def groupings(self) -> tuple[str, ...]:
        """The block, if there is one, and the factors."""
        return self.factors if self.block is None else (self.block, *self.factors)

    @cached_property
    def levels(self) -> dict[str, list[str]]:
        return {name: in_order(each.levels[name] for each in self.observations) for name in self.groupings}

    @cached_property
    def codes(self) -> dict[str, IntArray]:
        """Each observation's level, as its place in `levels`."""
        return {
            name: np.array([levels.index(each.levels[name]) for each in self.observations])
            for name, levels in self.levels.items()
        }

    def is_numeric(self, name: str) -> bool:
        return all(map(level_number, self.levels[name]))

    def values(self, response: str) -> FloatArray:
        return np.array([each.values[response] for each in self.observations])

    def cells(self, names: Sequence[str]) -> IntArray:
        """A number for each observation, shared by those with the same levels of `names`."""
        return np.unique(np.column_stack([self.codes[name] for name in names]), axis=0, return_inverse=True)[1].ravel()

    @cached_property
    def balanced(self) -> bool:
        for names in [*combinations(self.groupings, 1), *combinations(self.groupings, 2)]:
            counts = np.bincount(self.cells(names))
            if np.ptp(counts) or len(counts) < np.prod([len(self.levels[name]) for name in names]):
                return False
        return True

    def check(self) -> None:
        """Refuse factors that nothing can be compared by."""
        for name, count in Counter((*self.groupings, *self.responses, RESIDUAL)).items():
            if count > 1:
                raise InputError(
                    f"'{name}' is used twice among the responses, factors and block ('{RESIDUAL}' is taken).",
                    f"“{name}”在指标、因素和区组中重复出现（“{RESIDUAL}”为保留名称）。",
                )
        for name, levels in self.levels.items():
            if len(levels) < 2:
                raise InputError(
                    f"'{name}' has only one level ({levels[0]}), so there is nothing to compare. Leave it out, or add runs.",
                    f"“{name}”只有一个水平（{levels[0]}），无从比较。请去掉该因素，或补充试验。",
                )
            if len(levels) > MAX_LEVELS:
                raise InputError(
                    f"'{name}' has {len(levels)} levels, and the limit is {MAX_LEVELS}. Give a --factor that groups the runs.",
                    f"“{name}”有 {len(levels)} 个水平，超过上限 {MAX_LEVELS}。请用 --factor 指定可将试验分组的因素。",
                )


@lru_cache(maxsize=1024)
def level_number(level: str) -> Reading | None:
    """The number and unit of a level such as '8' or '8 km/h'."""
    try:
        if is_number(level):
            return read_number(level)
        match = re.fullmatch(r"([+-]?[0-9.,]+) ?([^\d\s.,]+)", plain(level))
        return Reading(read_number(match[1]).value, match[2].lower()) if match else None
    except InputError:
        return None


def in_order(levels: Iterable[str]) -> list[str]:
    """Each once: numbers by size, and words as they first came."""
    distinct = list(dict.fromkeys(levels))
    numbers = {level: number.value for level in distinct if (number := level_number(level))}
    return sorted(distinct, key=numbers.__getitem__) if len(numbers) == len(distinct) else distinct


def same_spelling(observations: Sequence[Observation]) -> tuple[Observation, ...]:
    """'8', '8.0' and '8 km/h', or 'A' and a full-width 'Ａ', are one level: all take the first spelling."""
    numbers = {pair: level_number(pair[1]) for each in observations for pair in each.levels.items()}
    units = {(name, number.unit) for (name, _), number in numbers.items() if number and is_number(f"1{number.unit}")}
    unit_counts = Counter(name for name, unit in units if unit)
    first: dict[tuple[str, object], str] = {}
    spelt: dict[tuple[str, str], str] = {}
    for (name, level), number in numbers.items():
        in_the_one_unit = number and unit_counts[name] == 1 and (name, number.unit) in units
        meaning = number._replace(unit="") if number and in_the_one_unit else number or plain(level)
        spelt[name, level] = first.setdefault((name, meaning), level)
    return tuple(
        each.model_copy(update={"levels": {name: spelt[name, level] for name, level in each.levels.items()}})
        for each in observations
    )


def listed(names: Iterable[str]) -> Text:
    """The first few names, for a message."""
    names = list(names)
    shown = [*names[:_MOST_NAMED], *([f"… ({len(names)})"] if len(names) > _MOST_NAMED else [])]
    return Text(", ".join(shown), "、".join(shown))


def one_method(methods: Mapping[str, str]) -> str | None:
    """The index method of all the inputs. `methods` gives an input for each that is in use."""
    if len(methods) > 1:
        found = listed(f"{method} ({where})" for method, where in methods.items())
        raise InputError(
            f"The indices were worked out by different methods, which cannot be compared: {found.en}. "
            "Work them out again by one, with `analyze RUN --method NAME --out NEW`.",
            f"各项指数的计算方法不同，不能比较：{found.zh}。请用 `analyze RUN --method 方法 --out 新文件夹` 按同一方法重新计算。",
        )
    return next(iter(methods), None)


def casts_doubt(code: str) -> bool:
    """Whether a run's warning bears on its figures. A fault found in its disc does not."""
    return not code.startswith("disc_")
