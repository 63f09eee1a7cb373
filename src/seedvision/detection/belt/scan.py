"""The quick look at a frame: where it differs from the empty belt by more than the belt's own grain.

Everything here works on a coarse picture, about four pixels across a seed. Colour is judged only against the
belt's, so seeds may be lighter, darker or just another hue.
"""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from seedvision.core.arrays import BoolArray, FloatArray, Image
from seedvision.detection.belt.planes import above_black

# In SDs of the belt's grain. Over three channels, chance passes this in about one place in 10,000.
FAINTEST_SD = 4.6
# Compression wipes out noise but leaves blocks and ringing of about this size, in luma, u and v.
_LEAST_NOISE = np.array([1.0, 0.8, 0.8])
# Whatever is fainter than this share of the usual seed is dust, halo or shadow.
_FAINTEST_SHARE = 0.15
_REMEMBERED_SCANS = 31
# Light is taken as even over five such cells.
_LIGHT_CELL_PX = 6
# A still edge leaves this share of its contrast behind when the camera trembles or the light changes.
_EDGE_LEAK = 0.08
_MOST_MARKS = 48
_STUCK_SCANS = 6
_SMOOTHING = (5, 5)
_SUM = np.ones((1, 3), np.float32)


class Marks(NamedTuple):
    """Whatever stood out in one frame, to know it by in the next: seeds, clumps of them, and specks."""

    xy_px: FloatArray
    log_mass: FloatArray
    firmness: FloatArray  # from 0, barely seen, to 1, sure to be seen again


class Scan(NamedTuple):
    """`salience` is the distance from the empty belt in SDs; `grain` is the luma's share of it, unsmoothed."""

    salience: Image
    grain: Image
    light: Image  # gain against the empty belt
    marks: Marks
    threshold: float
    usual: float  # the salience of the boldest thing in most recent frames
    obscured: bool  # so much differs that this is not a picture of the belt


class Scanner:
    """Scans frames of one camera. It learns the grain from `samples`, and the seeds' strength as they pass."""

    def __init__(self, empty: Image, samples: Sequence[Image], valid: BoolArray) -> None:
        """Pictures are coarse, 8-bit luma, u and v. `valid` is the part that the camera sees."""
        self._valid = valid.astype(np.float32)
        self._area_px = int(valid.sum())
        inner = cv2.erode(valid.astype(np.uint8), np.ones((3, 3), np.uint8), borderValue=0)
        self._rim = (inner == 0).ravel()
        self._strongest: deque[float] = deque(maxlen=_REMEMBERED_SCANS)
        self._cells = tuple(max(1, round(side / _LIGHT_CELL_PX)) for side in valid.shape[::-1])
        self._take_empty(empty)
        residuals = [self._residual(sample)[0] for sample in samples]
        self.noise = _covariance([cv2.GaussianBlur(r, _SMOOTHING, 0) for r in residuals], valid)
        self._whiten = np.linalg.inv(np.linalg.cholesky(self.noise)).astype(np.float32)
        self.learn(empty)

    def learn(self, empty: Image) -> None:
        """Take a newer picture of the empty belt."""
        self._take_empty(empty)
        edges = cv2.morphologyEx(self._empty, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
        self._trust = self._valid / np.sqrt(1 + self._length(edges * _EDGE_LEAK) ** 2)
        self._streaks = np.zeros(self._valid.shape, np.uint8)

    def belt_moved(self, scan: Scan) -> None:
        """Say that the belt has moved on since the last such scan. What has not is ignored until the next `learn`."""
        self._streaks += 1
        self._streaks *= scan.salience > scan.threshold
        if self._streaks.max() >= _STUCK_SCANS:
            self._trust *= cv2.dilate(self._streaks, np.ones((3, 3), np.uint8)) < _STUCK_SCANS

    def scan(self, picture: Image) -> Scan:
        residual, light = self._residual(picture)
        salience = self._length(cv2.GaussianBlur(residual, _SMOOTHING, 0))
        salience *= self._trust
        strongest = float(salience.max())
        usual = sorted([*self._strongest, strongest])[(len(self._strongest) + 1) // 2]
        threshold = max(FAINTEST_SD, _FAINTEST_SHARE * usual)
        found = (salience > threshold).view(np.uint8)
        obscured = cv2.countNonZero(found) > 0.4 * self._area_px or not 0.3 < cv2.mean(light)[0] < 3
        if not obscured:
            self._strongest.append(strongest)
        marks = self._marks(salience, found, threshold, usual)
        return Scan(salience, residual[..., 0], light, marks, threshold, usual, obscured)

    def _take_empty(self, empty: Image) -> None:
        self._empty = above_black(empty)
        self._empty_cells = self._in_cells(self._empty)

    def _in_cells(self, picture: Image) -> Image:
        return cv2.resize(picture, self._cells, interpolation=cv2.INTER_LINEAR)

    def _residual(self, picture: Image) -> tuple[Image, Image]:
        """The picture less the empty belt under the same light, and that light."""
        seen = above_black(picture)
        cells = self._in_cells(seen)
        change = cells - self._empty_cells
        change[..., 0] /= np.maximum(self._empty_cells[..., 0], 4)
        # Seeds cover less than half of any neighbourhood, so its median is the belt's own change.
        change = cv2.blur(cv2.medianBlur(change, 5), (3, 3))
        light = 1 + change[..., 0]
        change = cv2.resize(change, picture.shape[1::-1], interpolation=cv2.INTER_LINEAR)
        change[..., 0] *= self._empty[..., 0]
        seen -= self._empty
        seen -= change
        return seen, light

    def _length(self, colours: Image) -> Image:
        white = cv2.transform(colours, self._whiten)
        return cv2.sqrt(cv2.transform(white * white, _SUM))

    def _marks(self, salience: Image, found: Image, threshold: float, usual: float) -> Marks:
        count, labels = cv2.connectedComponents(found)
        places = np.flatnonzero(found.view(bool))
        label, height = labels.ravel()[places] - 1, salience.ravel()[places]
        weight = height - 0.99 * threshold
        mass = np.bincount(label, weight, count - 1)
        y, x = np.divmod(places, found.shape[1])
        xy = np.column_stack([np.bincount(label, weight * along, count - 1) / mass for along in (x, y)])
        peak = np.zeros(count - 1, np.float32)
        np.maximum.at(peak, label, height)
        whole = np.flatnonzero(np.bincount(label, self._rim[places], count - 1) == 0)
        kept = whole[np.argsort(-mass[whole])[:_MOST_MARKS]]
        firmness = np.clip((peak[kept] - 1.2 * threshold) / max(0.8 * threshold, 0.5 * usual - 1.2 * threshold), 0, 1)
        return Marks(xy[kept], np.log(np.bincount(label, height, count - 1)[kept]), firmness)


def _covariance(residuals: Sequence[Image], valid: BoolArray) -> FloatArray:
    """The grain's covariance in luma, u and v, taken where there is most of it: the belt, and not its still rails."""
    stack = np.stack(residuals)[:, ::2, ::2]
    activity = cv2.blur(np.median(np.abs(stack[..., 0]), axis=0), (9, 9))
    inside = valid[::2, ::2]
    colours = stack[:, inside & (activity >= np.quantile(activity[inside], 0.6))].reshape(-1, 3)
    colours = colours[:: max(1, len(colours) // 20_000)].astype(float)
    floor = np.diag(_LEAST_NOISE**2)
    covariance = np.diag((1.48 * np.median(np.abs(colours), axis=0)) ** 2) + floor
    for _ in range(2):
        plain = colours[np.einsum("ni,ij,nj->n", colours, np.linalg.inv(covariance), colours) < FAINTEST_SD**2]
        covariance = plain.T @ plain / max(1, len(plain)) + floor
    return covariance
