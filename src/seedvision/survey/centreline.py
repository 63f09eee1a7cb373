"""The middle of one row: a gentle curve through its seeds, and places measured along it."""

from dataclasses import dataclass

import numpy as np

from seedvision.core.arrays import FloatArray

_KNOT_STEP_MM = 150.0
_MOST_KNOTS = 160
# From a ruler-straight row to one that follows a driver's sway, per unit of seed weight between two knots.
_STIFFNESSES = (1e7, 1e4, 1e3, 1e2, 1e1, 1.0)
# A bend must be e^3 (20) times as likely as a straight row before it is believed.
_BEND_EVIDENCE = 3.0
# Scatter is never taken to be finer than this, or three seeds in line would prove any curve.
_FINEST_SCATTER_MM = 1.0


@dataclass(frozen=True, eq=False)
class Centreline:
    """A curve y(x) in a plane where rows run along x. `scatter_mm` is the seeds' SD about it."""

    x_mm: FloatArray
    y_mm: FloatArray
    scatter_mm: float

    @property
    def along_mm(self) -> FloatArray:
        """The distance along the curve at each knot, equal to x at the first."""
        steps = np.hypot(np.diff(self.x_mm), np.diff(self.y_mm))
        return self.x_mm[0] + np.concatenate([[0.0], np.cumsum(steps)])

    def locate(self, points_mm: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Each point's distance along the curve, and its offset to the side of growing y."""
        x, y = points_mm.T
        slope = np.interp(x, self.x_mm, np.gradient(self.y_mm, self.x_mm))
        across = (y - np.interp(x, self.x_mm, self.y_mm)) / np.hypot(1, slope)
        return np.interp(x, self.x_mm, self.along_mm) + across * slope, across

    def points_at(self, along_mm: FloatArray) -> FloatArray:
        knots = self.along_mm
        return np.column_stack([np.interp(along_mm, knots, self.x_mm), np.interp(along_mm, knots, self.y_mm)])

    def extended(self, first_x_mm: float, last_x_mm: float) -> "Centreline":
        """The same curve, carried straight on so that it spans at least this range."""
        x = np.concatenate([[min(first_x_mm, self.x_mm[0]) - 1], self.x_mm, [max(last_x_mm, self.x_mm[-1]) + 1]])
        slopes = np.diff(self.y_mm) / np.diff(self.x_mm)
        ends = self.y_mm[[0, -1]] + slopes[[0, -1]] * (x[[0, -1]] - x[[1, -2]])
        return Centreline(x, np.concatenate([ends[:1], self.y_mm, ends[1:]]), self.scatter_mm)


def fit_centreline(points_mm: FloatArray, weights: FloatArray) -> Centreline:
    """A smoothing spline that bends only as far as the seeds show, by restricted maximum likelihood."""
    x, y = points_mm.T
    first, last = x.min() - 1, x.max() + 1
    count = int(np.clip((last - first) / _KNOT_STEP_MM, 3, _MOST_KNOTS))
    knots = np.linspace(first, last, count)
    basis = np.maximum(0, 1 - np.abs(x[:, None] - knots) / (knots[1] - knots[0]))
    bending = np.diff(np.eye(count), 2, axis=0)
    level = np.average(y, weights=weights)
    # The faint ridge keeps the sums solvable when every seed has the same x.
    normal = basis.T @ (basis * weights[:, None]) + 1e-6 * np.eye(count)
    pull = basis.T @ (weights * (y - level))
    total = float(weights.sum())
    fits: list[tuple[float, FloatArray, float]] = []
    for stiffness in np.array(_STIFFNESSES) * max(1.0, total / count):
        system = normal + stiffness * bending.T @ bending
        curve = np.linalg.solve(system, pull)
        squares = weights @ (y - level - basis @ curve) ** 2 + stiffness * np.sum((bending @ curve) ** 2)
        variance = squares / max(total - 2, 1) + _FINEST_SCATTER_MM**2
        cost = max(total - 2, 0) * np.log(variance) + np.linalg.slogdet(system)[1] - (count - 2) * np.log(stiffness)
        fits.append((cost / 2 + (_BEND_EVIDENCE if fits else 0), curve, variance))
    _, curve, variance = min(fits, key=lambda fit: fit[0])
    return Centreline(knots, curve + level, float(np.sqrt(variance)))
