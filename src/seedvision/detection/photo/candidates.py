"""From the cells' votes to one candidate for each seed."""

from dataclasses import dataclass, fields, replace
from typing import Self

import cv2
import numpy as np

from seedvision.core.arrays import BoolArray, FloatArray, Image, IntArray
from seedvision.detection.photo.cells import NOMINAL_DIAMETER_PX, STRIDE_PX, cell_centres_px
from seedvision.detection.photo.network import read_cells

# Fainter votes than these could not become a seed, or a weak candidate, on any other evidence.
_FAINTEST_LOG_ODDS = -5.0
# Votes for one seed come from cells at most this many apart.
_REACH_CELLS = 7
# In radii of the seed: nearer votes are averaged into it, and no other seed has its centre inside its outline.
_AGREEING, _INSIDE = 0.5, 1.05
# Added to 8-bit levels before taking logarithms, so that noise in the dark is not read as colour.
DARK_LEVEL = 20


@dataclass(frozen=True)
class Candidates:
    """Possible seeds, in the photograph's own pixels. `colour` is log brightness, log(G / B) and log(R / G)."""

    xy_px: FloatArray
    diameter_px: FloatArray
    aspect: FloatArray
    colour: FloatArray
    log_odds: FloatArray

    def __len__(self) -> int:
        return len(self.xy_px)

    def __getitem__(self, chosen: BoolArray | IntArray) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    @classmethod
    def empty(cls) -> Self:
        return cls(np.empty((0, 2)), np.empty(0), np.empty(0), np.empty((0, 3)), np.empty(0))

    def moved(self, shift_px: tuple[float, float], enlarge: float | FloatArray) -> Self:
        """The same candidates in a picture that holds this one at `shift_px`, and is then enlarged."""
        xy_px = (self.xy_px + shift_px + 0.5) * enlarge - 0.5
        return replace(self, xy_px=xy_px, diameter_px=self.diameter_px * np.mean(enlarge))

    @property
    def length_px(self) -> FloatArray:
        return self.diameter_px * np.sqrt(self.aspect)

    @property
    def confidence(self) -> FloatArray:
        return 0.5 + 0.5 * np.tanh(self.log_odds / 2)


def resized(image: Image, zoom: float) -> Image:
    size = (max(1, round(image.shape[1] * zoom)), max(1, round(image.shape[0] * zoom)))
    if size == image.shape[1::-1]:
        return image
    while zoom < 0.4 and min(image.shape[:2]) > 1 and not (image.shape[0] % 2 or image.shape[1] % 2):
        # OpenCV halves exactly several times faster than it shrinks by any other factor.
        image, zoom = cv2.resize(image, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA), 2 * zoom
    return cv2.resize(image, size, interpolation=cv2.INTER_AREA if zoom < 1 else cv2.INTER_CUBIC)


def _radii(steps_px: FloatArray, vote: FloatArray) -> FloatArray:
    """Distances from a voted centre, in radii of the voted ellipse."""
    stretch, angle = np.hypot(vote[4], vote[5]), np.arctan2(vote[5], vote[4]) / 2
    turned = (steps_px[:, 0] + 1j * steps_px[:, 1]) * np.exp(-1j * angle)
    radius_px = NOMINAL_DIAMETER_PX / 2 * np.exp(vote[3])
    return np.hypot(turned.real * np.exp(-stretch / 2), turned.imag * np.exp(stretch / 2)) / radius_px


def gather_votes(cells: FloatArray) -> FloatArray:
    """One row a seed, in the order of a cell's numbers but with the centre in pixels."""
    rows, columns = np.nonzero(cells[0] > _FAINTEST_LOG_ODDS)
    votes = cells[:, rows, columns].T.astype(float)
    votes[:, 1:3] = votes[:, 1:3] * STRIDE_PX + cell_centres_px(np.column_stack([columns, rows]))
    voter = np.full(cells.shape[1:], -1, np.int32)
    voter[rows, columns] = np.arange(len(votes))
    free = np.ones(len(votes), bool)
    seeds = []
    for leader in np.argsort(-votes[:, 0]).tolist():
        if not free[leader]:
            continue
        row, column = rows[leader], columns[leader]
        near = voter[max(row - _REACH_CELLS, 0) : row + _REACH_CELLS + 1]
        near = near[:, max(column - _REACH_CELLS, 0) : column + _REACH_CELLS + 1]
        near = near[near >= 0]
        near = near[free[near]]
        radii = _radii(votes[near, 1:3] - votes[leader, 1:3], votes[leader])
        free[near[radii < _INSIDE]] = False
        agreeing = votes[near[radii < _AGREEING]]
        weights = 1 / (1 + np.exp(-agreeing[:, 0])) ** 2
        seed = weights @ agreeing / weights.sum()
        # A true seed has several cells behind it, so the runner-up has an equal say.
        seed[0] = np.sort(np.append(agreeing[:, 0], _FAINTEST_LOG_ODDS))[-2:].mean()
        seeds.append(seed)
    return np.array(seeds).reshape(-1, 6)


def _colours(image: Image, xy_px: FloatArray, width_px: FloatArray) -> FloatArray:
    ring = np.append(np.exp(2j * np.pi * np.arange(8) / 8), 0) * 0.25
    spots = xy_px[:, None] + width_px[:, None, None] * np.column_stack([ring.real, ring.imag])
    x, y = np.clip(np.rint(spots).astype(int), 0, np.array(image.shape[1::-1]) - 1).transpose(2, 0, 1)
    levels = np.log(image[y, x].mean(axis=1) + DARK_LEVEL)
    return np.column_stack([levels.mean(axis=1), np.diff(levels, axis=1)])


def find_candidates(view: Image, photo_shape: tuple[int, ...]) -> Candidates:
    """Candidates in a resized view of a photograph of the given shape."""
    seeds = gather_votes(read_cells(view))
    size = np.array(view.shape[1::-1])
    seeds = seeds[((seeds[:, 1:3] > -0.5) & (seeds[:, 1:3] < size - 0.5)).all(axis=1)]
    xy_px, diameter_px = seeds[:, 1:3], NOMINAL_DIAMETER_PX * np.exp(seeds[:, 3])
    aspect = np.exp(np.hypot(seeds[:, 4], seeds[:, 5]))
    colour = _colours(view, xy_px, diameter_px / np.sqrt(aspect))
    return Candidates(xy_px, diameter_px, aspect, colour, seeds[:, 0]).moved((0, 0), photo_shape[1::-1] / size)
