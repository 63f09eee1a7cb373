"""From where a thing appeared in the view to where it lay: parallax, a rolling shutter, and an uneven scale."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from seedvision.core.arrays import BoolArray, FloatArray, IntArray
from seedvision.survey.belt.grid import Lookout

# A term of the scale's unevenness is applied only when it is this many standard errors from nothing.
_SIGNIFICANT = 4.0
_FEWEST_PAIRS = 30
# Glare and shadows shift centres enough to mimic an unevenness smaller than this.
_LEAST_UNEVENNESS = 0.015
# Light from one side makes outlines lean by less than this.
_LEAST_SHEAR = 0.06
# Beyond this slope of the belt against the sensor's rows, the shear says too little about the stretch.
_MOST_SKEW = 0.4


class Sightings(NamedTuple):
    """Things as they appeared: (n, 2) places in the view, and for each its stop and its height above the belt."""

    xy_mm: FloatArray
    stop: IntArray
    height_mm: FloatArray

    def among(self, chosen: BoolArray | IntArray) -> "Sightings":
        return Sightings(self.xy_mm[chosen], self.stop[chosen], self.height_mm[chosen])


@dataclass(frozen=True, eq=False)
class Optics:
    """`speeds_mm_s` is how fast the belt seemed to go at each stop. `reach_mm` is half the view's length."""

    lookout: Lookout
    reach_mm: float
    readout_s: float
    speeds_mm_s: FloatArray
    shear: float = 0.0
    bend: FloatArray = field(default_factory=lambda: np.zeros(2))
    slant: float = 0.0

    @property
    def unevenness(self) -> float:
        """By how much the scale at the view's worse end differs from that in its middle."""
        return float(2 * abs(self.bend[0]) + 3 * abs(self.bend[1]))

    def correct(self, seen: Sightings) -> FloatArray:
        """(n, 2) true places at the instant of the frame."""
        xy_mm = seen.xy_mm.copy()
        if self.readout_s:
            seeming = self.speeds_mm_s[seen.stop]
            speed_mm_s = seeming / (1 - seeming * self.readout_s * self.lookout.readout_per_mm[0])
            xy_mm[:, 0] += speed_mm_s * self.readout_s * self.lookout.readout_share(seen.xy_mm)
        if camera_mm := self.lookout.ground.camera_mm:
            foot_mm = self.lookout.from_ground(np.array(camera_mm[:2]))
            xy_mm += (foot_mm - xy_mm) * (seen.height_mm / camera_mm[2])[:, None]
        x_mm, y_mm = xy_mm.T
        x_mm = x_mm * (1 - self._stretch) + self._powers(x_mm) @ self.bend
        return np.column_stack([x_mm + (self.slant - self.shear) * y_mm, y_mm - self.slant * x_mm])

    def refined(self, before: Sightings, after: Sightings) -> Self:
        """Learn from seeds seen at one stop and the next. A belt is rigid, so all must have moved alike, and straight."""
        if len(before.stop) < _FEWEST_PAIRS:
            return self
        first, second = self.correct(before), self.correct(after)
        along_mm, across_mm = (first - second).T
        terms = _less_mean(self._powers(first[:, 0]) - self._powers(second[:, 0]), before.stop)
        spare = len(along_mm) - len(np.unique(before.stop))
        bend: FloatArray = np.zeros(2)
        if spare >= _FEWEST_PAIRS:
            bend = _significant_fit(terms, -_less_mean(along_mm[:, None], before.stop)[:, 0], spare)
        if replace(self, bend=bend).unevenness < _LEAST_UNEVENNESS:
            bend = np.zeros(2)
        return replace(self, bend=bend, slant=float(along_mm @ across_mm / max(along_mm @ along_mm, 1e-9)))

    @property
    def _stretch(self) -> float:
        """A shutter that shears the picture also stretches it, as far as the belt runs askew to the sensor's rows."""
        along, across = self.lookout.readout_per_mm
        return self.shear * along / across if abs(along) < _MOST_SKEW * abs(across) else 0.0

    def _powers(self, x_mm: FloatArray) -> FloatArray:
        share = x_mm / self.reach_mm
        return np.column_stack([x_mm * share, x_mm * share**2])


def shutter_shear(spreads_mm2: FloatArray, most: float) -> float:
    """How far a rolling shutter has slid the picture along for each millimetre across, up to `most` either way.

    Seeds lie every way, so their (n, 2, 2) second moments lean to neither side unless the picture does.
    """
    leans = spreads_mm2[:, 0, 1] / spreads_mm2[:, 1, 1].mean()
    shear = float(leans.mean())
    clear = abs(shear) > max(_LEAST_SHEAR, _SIGNIFICANT * leans.std() / np.sqrt(len(leans)))
    return float(np.clip(shear, -most, most)) if clear and len(leans) >= _FEWEST_PAIRS else 0.0


def _less_mean(values: FloatArray, group: IntArray) -> FloatArray:
    counts = np.maximum(np.bincount(group), 1)
    return values - np.column_stack([np.bincount(group, column) / counts for column in values.T])[group]


def _significant_fit(terms: FloatArray, values: FloatArray, spare: int) -> FloatArray:
    kept = np.ones(len(values), bool)
    for _ in range(3):
        inverse = np.linalg.pinv(terms[kept].T @ terms[kept])
        fit = inverse @ terms[kept].T @ values[kept]
        errors = values - terms @ fit
        sd = np.sqrt(errors[kept] @ errors[kept] / spare)
        kept = np.abs(errors) <= 4 * sd
    return fit * (np.abs(fit) > _SIGNIFICANT * sd * np.sqrt(np.diag(inverse)))
