"""The belt unrolled: views laid over one another, so that each thing on it is found once, from all of them."""

from typing import NamedTuple

import cv2
import numpy as np

from seedvision.core.arrays import Image
from seedvision.detection.belt.scan import Scan
from seedvision.survey.belt.grid import Grid
from seedvision.survey.belt.tracker import View

# A clump longer than this share of the view is cut, or no frame would show it whole.
_LONGEST_SHARE = 0.3
_MOST_CLUMPS = 400
# A clump fainter than this share of the usual seed, or smaller than this, is not worth a close look.
_LEAST_SHARE = 0.25
_LEAST_AREA_PX = 4


class Clump(NamedTuple):
    """Something on the belt. `left_px` is on the unrolled belt; `salience` is that of its boldest pixel."""

    left_px: int
    top_px: int
    mask: Image
    salience: float


class Strip:
    """A rolling average of salience, from `start_px` on. What does not move with the belt fades from it."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        along = (np.arange(grid.width) - grid.lane_start[:, None] + 0.5) / np.maximum(grid.lane_length[:, None], 1)
        # The middle of the picture counts most: a lens bends its edges.
        self._weight = (np.clip(1.02 - np.abs(2 * along - 1), 0, 1) ** 2 * grid.valid).astype(np.float32)
        self._sums = np.zeros((2, grid.height, 0), np.float32)
        self.start_px = 0

    def add(self, view: View) -> None:
        travel_px = round(view.travel_px)
        if not self._sums.shape[2]:
            self.start_px = travel_px
        left = travel_px - self.start_px
        right = left + self._grid.width
        if (short := right - self._sums.shape[2]) > 0:
            self._sums = np.concatenate([self._sums, np.zeros((2, self._grid.height, short), np.float32)], axis=2)
        columns = slice(max(0, -left), None)
        self._sums[0, :, max(0, left) : right] += (view.scan.salience * self._weight)[:, columns]
        self._sums[1, :, max(0, left) : right] += self._weight[:, columns]

    def take(self, scan: Scan, before_px: float | None = None) -> list[Clump]:
        """Hand over the clumps that end before a place which no later view will reach, or all of them."""
        whole = before_px is None
        end = self._sums.shape[2] if before_px is None else min(round(before_px) - self.start_px, self._sums.shape[2])
        if end <= 0:
            return []
        mean = self._sums[0, :, :end] / (self._sums[1, :, :end] + 1e-9)
        found = (mean > scan.outer_threshold).view(np.uint8)
        clumps, done = [], end
        if found.any():
            _, labels, boxes, _ = cv2.connectedComponentsWithStats(found)
            for label in 1 + np.argsort(-boxes[1:, cv2.CC_STAT_AREA], kind="stable")[:_MOST_CLUMPS]:
                left, top, width, height, area = boxes[label].tolist()
                if left + width == end and not whole and width < _LONGEST_SHARE * self._grid.width:
                    done = min(done, left)
                    continue
                box = np.s_[top : top + height, left : left + width]
                mask = labels[box] == label
                peak = float(mean[box][mask].max())
                if area >= _LEAST_AREA_PX and peak > max(scan.threshold, _LEAST_SHARE * scan.usual):
                    clumps.append(Clump(self.start_px + left, top, mask.view(np.uint8), peak))
                self._sums[0][box][mask] = 0
        self._sums = self._sums[:, :, done:]
        self.start_px += done
        return clumps
