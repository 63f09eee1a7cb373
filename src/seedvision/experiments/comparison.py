"""comparison.json: what `compare` prints and stores. Fields may be added, never renamed or removed."""

import re
from typing import TYPE_CHECKING, Literal

from seedvision.core.model import Model
from seedvision.core.notice import Notice
from seedvision.core.text import Text
from seedvision.indicators.figures import Interval

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
COMPARISON_FILE = "comparison.json"
RESIDUAL = "residual"
Goal = Literal["max", "min"]
Test = Literal["tukey", "duncan", "lsd"]
# "ranges" is a design with no runs to spare for error, such as a full orthogonal array.
Analysis = Literal["anova", "bootstrap", "ranges", "surface"]


class Observation(Model):
    """One run, or one line of a table. `ci95` holds a run's own intervals, by response."""

    name: str
    levels: dict[str, str]  # by factor, and the block
    values: dict[str, float]  # by response
    ci95: dict[str, Interval] = {}  # noqa: RUF012 (pydantic copies defaults)
    warnings: tuple[Notice, ...] = ()  # the run's own, where they bear on its figures


class Source(Model):
    """A file that the figures came from."""

    name: str
    sha256: str


class Term(Model):
    """A line of an analysis of variance."""

    df: int
    ss: float
    ms: float
    f: float | None = None
    p: float | None = None


class Level(Model):
    """`mean` weighs the other factors' levels alike, so it differs from `observed_mean` only on unbalanced data."""

    n: int
    mean: float
    observed_mean: float
    sd: float | None = None
    ci95: Interval | None = None
    letters: str | None = None  # "a" has the highest mean; levels that share a letter cannot be told apart

    def is_like(self, other: "Level") -> bool:
        """Whether the two share a letter. Groups past the alphabets are written "(53)"."""
        own, others = (set(re.findall(r"[a-zA-Z]|\d+", level.letters or "")) for level in (self, other))
        return bool(own & others)


class Factor(Model):
    levels: dict[str, Level]
    range: float
    best: str  # the highest, where the response has no goal


class Interaction(Model):
    """The levels of `factor`, compared at each level of `within`."""

    factor: str
    within: str
    at: dict[str, Factor]


class Check(Model):
    test: Literal["shapiro-wilk", "brown-forsythe", "bartlett"]
    statistic: float
    p: float


class Surface(Model):
    """A full quadratic in the factors' own units, averaged over the blocks."""

    intercept: float
    linear: dict[str, float]
    quadratic: dict[str, dict[str, float]]  # the symmetric B of x'Bx
    r2: float
    adjusted_r2: float
    model: Term | None
    lack_of_fit: Term | None
    pure_error: Term | None
    stationary_point: dict[str, float] | None
    stationary_kind: Literal["maximum", "minimum", "saddle"] | None
    stationary_inside: bool


class Response(Model):
    """One index. With `arcsine`, tests and coefficients are in degrees and the means are turned back into percent."""

    label: Text
    unit: str
    goal: Goal | None
    arcsine: bool = False
    conclusions: tuple[Text, ...] = ()
    anova: dict[str, Term] = {}  # noqa: RUF012  By factor, "A:B" for an interaction, and "residual".
    factors: dict[str, Factor]
    factor_order: tuple[str, ...]  # largest range first
    interactions: dict[str, Interaction] = {}  # noqa: RUF012
    normality: Check | None = None
    equal_variance: Check | None = None
    surface: Surface | None = None
    fitted: tuple[float, ...] = ()  # for each observation, where there is an analysis of variance
    residuals: tuple[float, ...] = ()

    @property
    def has_ranges(self) -> bool:
        """Range analysis is for orthogonal arrays. It adds nothing to two factors whose interaction was fitted."""
        return len(self.factors) > (2 if self.interactions else 1)


class Prediction(Model):
    value: float
    ci95: Interval


class Optimum(Model):
    """The best setting inside the tested range, for all the responses that have a goal."""

    setting: dict[str, float]
    predicted: dict[str, Prediction]
    desirability: float
    at_edge: tuple[str, ...]
    conclusion: Text


class Comparison(Model):
    format: int = FORMAT
    version: str
    name: str
    created: str
    analysis: Analysis
    method: str | None  # of the indices, where the inputs say
    test: Test
    alpha: float
    factors: tuple[str, ...]
    block: str | None
    balanced: bool  # every two factors' levels meet equally often
    responses: dict[str, Response]
    optimum: Optimum | None = None
    observations: tuple[Observation, ...]
    inputs: tuple[Source, ...]
    warnings: tuple[Notice, ...] = ()

    def conclusions(self) -> list[Text]:
        """The plain sentences of every response, led by the best setting if there is one."""
        own = [sentence for response in self.responses.values() for sentence in response.conclusions]
        return [self.optimum.conclusion, *own] if self.optimum else own

    def data(self) -> "pd.DataFrame":
        """One line a run, with its factors and responses."""
        return _frame([{"run": each.name, **each.levels, **each.values} for each in self.observations])

    def means(self) -> "pd.DataFrame":
        """One line for each response, factor and level: its mean, 95% interval and letters."""
        return _frame(
            [
                {"response": name, "factor": factor, "level": level, **found.model_dump(exclude={"ci95"})}
                | dict(zip(("low95", "high95"), found.ci95 or (None, None), strict=True))
                for name, response in self.responses.items()
                for factor, summary in response.factors.items()
                for level, found in summary.levels.items()
            ]
        )

    def anova(self) -> "pd.DataFrame":
        """One line for each response and term."""
        return _frame(
            [
                {"response": name, "term": term, **dict(line)}
                for name, response in self.responses.items()
                for term, line in response.anova.items()
            ]
        )


def _frame(lines: list[dict[str, object]]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(lines)
