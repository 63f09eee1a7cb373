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

SEED_WIDTH_PX = 4
# In SDs of the belt's grain. Over three channels, chance passes this in about one place in 10,000.
FAINTEST_SD = 4.6
_OUTER_SD = 3.2
# Compression wipes out noise but leaves blocks and ringing of about this size, in luma, u and v.
_LEAST_NOISE = np.array([1.0, 0.8, 0.8])
# Whatever is fainter than this share of the usual seed is dust, halo or shadow.
_FAINTEST_SHARE = 0.15
_REMEMBERED_SCANS = 31
# Light is taken as even over five such cells.
_LIGHT_CELL_PX = 6
# A still edge leaves this share of its contrast behind when the camera trembles or the light changes.
_EDGE_LEAK = 0.12
_BLIND = 1e6
_MOST_MARKS = 48
# Compression may drop a fainter mark, or copy it to where it is not.
_FIRM_SD = 13.0
_STUCK_SCANS = 5
_SMOOTHING = (5, 5)
_SUM = np.ones((1, 3), np.float32)


class Marks(NamedTuple):
    """Whatever stood out in one frame, to know it by in the next: seeds, clumps of them, and specks."""

    xy_px: FloatArray
    reach_px: FloatArray  # from its centre to its furthest pixel
    log_mass: FloatArray
    firmness: FloatArray  # from 0, barely seen, to 1, sure to be seen again


_NO_MARKS = Marks(np.empty((0, 2)), np.empty(0), np.empty(0), np.empty(0))


class Scan(NamedTuple):
    """`salience` is the distance from the empty belt in SDs; `grain` is the luma's share of it, unsmoothed."""

    salience: Image
    grain: Image
    light: Image  # gain against the empty belt
    marks: Marks
    threshold: float
    usual: float  # the salience of the boldest thing in most recent frames
    obscured: bool  # so much differs that this is not a picture of the belt

    @property
    def outer_threshold(self) -> float:
        """Where something that passes the threshold ends. A faint seed's edge lies below the threshold itself."""
        return max(_OUTER_SD, _FAINTEST_SHARE * self.usual)

    def differs_from(self, other: "Scan") -> bool:
        """Whether something has come or gone."""
        return cv2.norm(self.salience, other.salience, cv2.NORM_INF) > 2 * self.threshold


class Scanner:
    """Scans frames of one camera. It learns the grain from `samples`, and the seeds' strength as they pass."""

    def __init__(self, empty: Image, samples: Sequence[Image], valid: BoolArray) -> None:
        """Pictures are coarse, 8-bit luma, u and v. `valid` is the part that the camera sees."""
        self._valid = valid
        self._found = np.zeros_like(valid)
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
        leak = np.maximum(_EDGE_LEAK * self._length(edges) - 1, 0)
        self._discount = np.where(self._valid, leak, _BLIND).astype(np.float32)
        self._streaks = np.zeros(self._valid.shape, np.uint8)

    def belt_moved(self, scan: Scan, shift_px: int) -> None:
        """Say how far the belt has gone since the last such scan. What stays behind is ignored until `learn`."""
        before, now = self._found, scan.salience > scan.threshold
        stuck = before & now
        if shift_px > 0 and stuck.any():
            # When the belt moves by just one spacing, each seed takes the place of another.
            carried = before[:, shift_px:] & now[:, :-shift_px]
            stuck[:, shift_px:] &= ~carried
            stuck[:, :-shift_px] &= ~carried
        self._found = now
        self._streaks += 1
        self._streaks *= stuck
        if self._streaks.max() >= _STUCK_SCANS:
            self._discount[cv2.dilate(self._streaks, np.ones((5, 5), np.uint8)) >= _STUCK_SCANS] = _BLIND

    def scan(self, picture: Image) -> Scan:
        residual, light = self._residual(picture)
        salience = self._length(cv2.GaussianBlur(residual, _SMOOTHING, 0))
        salience = cv2.threshold(salience - self._discount, 0, 0, cv2.THRESH_TOZERO)[1]
        strongest = float(salience.max())
        usual = sorted([*self._strongest, strongest])[(len(self._strongest) + 1) // 2]
        threshold = max(FAINTEST_SD, _FAINTEST_SHARE * usual)
        obscured = np.count_nonzero(salience > threshold) > 0.4 * self._area_px or not 0.3 < cv2.mean(light)[0] < 3
        if not obscured:
            self._strongest.append(strongest)
        marks = self._marks(salience, max(usual, strongest))
        return Scan(salience, residual[..., 0], light, marks, threshold, usual, bool(obscured))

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

    def _marks(self, salience: Image, boldest: float) -> Marks:
        threshold = max(FAINTEST_SD, _FAINTEST_SHARE * boldest)
        found = (salience > threshold).view(np.uint8)
        if not len(places := np.flatnonzero(found.view(bool))):
            return _NO_MARKS
        count, labels = cv2.connectedComponents(found, ltype=cv2.CV_32S)
        label, height = labels.ravel()[places].astype(int) - 1, salience.ravel()[places]
        weight = height - 0.99 * threshold
        mass = np.bincount(label, weight)
        y, x = np.divmod(places, found.shape[1])
        centre_x, centre_y = np.bincount(label, weight * x) / mass, np.bincount(label, weight * y) / mass
        peak, reach_px = np.zeros(count - 1, np.float32), np.zeros(count - 1)
        np.maximum.at(peak, label, height)
        np.maximum.at(reach_px, label, np.hypot(x - centre_x[label], y - centre_y[label]))
        whole = np.flatnonzero(np.bincount(label, self._rim[places]) == 0)
        kept = whole[np.argsort(-mass[whole])[:_MOST_MARKS]]
        # Marks near the threshold, or near the end of a full list, come and go.
        faint = 1.2 * max(threshold, peak[kept[-1]] if len(whole) > _MOST_MARKS else 0)
        firmness = np.clip((peak[kept] - faint) / (max(1.7 * faint, _FIRM_SD, 0.5 * boldest) - faint), 0, 1)
        xy_px = np.column_stack([centre_x[kept], centre_y[kept]])
        return Marks(xy_px, reach_px[kept], np.log(np.bincount(label, height)[kept]), firmness)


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
