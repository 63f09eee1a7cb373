"""A response on the scale that it is analysed on, and its level means back on its own."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from seedvision.core.arrays import FloatArray
from seedvision.core.errors import InputError
from seedvision.experiments.comparison import Factor, Level, Response
from seedvision.experiments.responses import Meaning
from seedvision.indicators.figures import Interval

# Equal means must not be parted by rounding dust.
_DIGITS = 12


@dataclass(frozen=True)
class Measured:
    """One response's values, in the order of the observations."""

    name: str
    meaning: Meaning
    raw: FloatArray
    arcsine: bool

    def __post_init__(self) -> None:
        if self.arcsine and not self._within_percent:
            raise InputError(
                f"--arcsine is for percentages, but '{self.name}' runs from {self.raw.min():g} to {self.raw.max():g}.",
                f"--arcsine 仅适用于百分数，而“{self.name}”的取值为 {self.raw.min():g} 至 {self.raw.max():g}。",
            )

    @property
    def _within_percent(self) -> bool:
        return bool(self.raw.min() >= 0 and self.raw.max() <= 100)

    @property
    def analysed(self) -> FloatArray:
        return np.degrees(np.arcsin(np.sqrt(self.raw / 100))) if self.arcsine else self.raw

    def restored(self, value: float) -> float:
        """A fitted value in the response's own unit. A share cannot leave 0 to 100%."""
        if self.arcsine:
            value = from_degrees(np.array(value)).item()
        elif self.meaning.is_share and self._within_percent:
            value = min(max(value, 0), 100)
        return float(f"{value:.{_DIGITS}g}")

    def interval(self, value: float, half_width: float) -> Interval:
        return self.restored(value - half_width), self.restored(value + half_width)

    def observed(self, chosen: np.ndarray) -> Level:
        """The plain statistics of some of the observations."""
        values = self.raw[chosen]
        mean, sd = float(values.mean()), float(values.std(ddof=1)) if len(values) > 1 else None
        return Level(n=len(values), mean=mean, observed_mean=mean, sd=sd)

    def factor(self, levels: Mapping[str, Level]) -> Factor:
        means = {name: level.mean for name, level in levels.items()}
        best = (min if self.meaning.goal == "min" else max)(means, key=means.__getitem__)
        return Factor(levels=dict(levels), range=max(means.values()) - min(means.values()), best=best)

    def response(self, factors: dict[str, Factor], **found: object) -> Response:
        order = sorted(factors, key=lambda name: -factors[name].range)
        named = {"label": self.meaning.label, "unit": self.meaning.unit, "goal": self.meaning.goal}
        return Response.model_validate(
            {**named, "arcsine": self.arcsine, "factors": factors, "factor_order": order, **found}
        )


def from_degrees(angles: FloatArray) -> FloatArray:
    """Percentages from their arcsines."""
    return 100 * np.sin(np.radians(np.clip(angles, 0, 90))) ** 2
