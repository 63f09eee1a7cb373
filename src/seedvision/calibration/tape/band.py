"""The two edges of a tape, followed along a rough line."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import cv2
import numpy as np

from seedvision.calibration.fitting import robust_linear
from seedvision.calibration.pixels import sample, to_grey
from seedvision.calibration.tape.locate import TILE_PX, Line
from seedvision.core.arrays import FloatArray, Image

# A ruler is at most about this many of its finest ticks wide.
REACH_PERIODS = 55
# A band narrower than the first is the row of ticks alone, and one narrower than the second may be.
MIN_WIDTH_PERIODS = (2.2, 6.0)
SAMPLES_PER_PERIOD = 5
SECTION_PERIODS = 14
# Stripes weaker than this, in grey levels, are noise.
MIN_AMPLITUDE = 1.5
MIN_EDGE_STEP = 0.08  # in the logarithm of brightness
MIN_SECTIONS = 3
# Sections of one tape agree on an edge to this share of its width.
EDGE_TOLERANCE = 0.15
_PERIOD_RATIOS = np.exp(np.linspace(-0.35, 0.35, 15))


@dataclass(frozen=True)
class Band:
    """A tape's middle and width as polynomials of the distance along a line, between two distances."""

    line: Line
    middle_px: FloatArray
    width_px: FloatArray
    span_px: tuple[float, float]

    def points(self, along_px: FloatArray, across: FloatArray) -> FloatArray:
        """A (len(across), len(along_px), 2) grid in the picture. `across` runs from -0.5 to 0.5, edge to edge."""
        aside_px = np.polyval(self.middle_px, along_px) + across[:, None] * np.polyval(self.width_px, along_px)
        normal = np.array([-self.line.direction[1], self.line.direction[0]])
        return self.line.point_px + along_px[:, None] * self.line.direction + aside_px[..., None] * normal

    @property
    def mean_width_px(self) -> float:
        return float(np.polyval(self.width_px, np.mean(self.span_px)))


class _Section(NamedTuple):
    along_px: float
    edges_px: tuple[float, float]


def follow_bands(image: Image, line: Line) -> Iterator[Band]:
    """The tape near a line, if its edges can be followed; after a narrow one, the next wider."""
    for narrowest in MIN_WIDTH_PERIODS:
        band = _follow(image, line, narrowest)
        if band is not None:
            yield band
        if band is None or band.mean_width_px > MIN_WIDTH_PERIODS[-1] * line.period_px:
            return


def _follow(image: Image, line: Line, narrowest: float) -> Band | None:
    reach_px = min(REACH_PERIODS * line.period_px + TILE_PX, max(image.shape) / 3)
    search = Band(line, np.zeros(1), np.array([2 * reach_px]), _span_in_picture(line, image))
    rough = _fit_band(line, _sections(image, search, narrowest))
    if rough is None:
        return None
    # The second pass runs parallel to the tape, so its edges no longer smear.
    closer_px = np.array([min(2 * reach_px, 3 * rough.mean_width_px + 2 * TILE_PX)])
    return _fit_band(line, _sections(image, replace(search, middle_px=rough.middle_px, width_px=closer_px), narrowest))


def _span_in_picture(line: Line, image: Image) -> tuple[float, float]:
    corners = np.array([[0, 0], [image.shape[1] - 1, image.shape[0] - 1]])
    crossings = (corners - line.point_px) / np.where(np.abs(line.direction) < 1e-9, 1e-9, line.direction)
    return float(crossings.min(axis=0).max()), float(crossings.max(axis=0).min())


def _sections(image: Image, search: Band, narrowest: float) -> list[_Section]:
    step_px = max(1.0, search.line.period_px / SAMPLES_PER_PERIOD)
    along_px = np.arange(*search.span_px, step_px)
    aside_px = np.arange(-search.mean_width_px / 2, search.mean_width_px / 2, step_px)
    period = search.line.period_px / step_px
    count = int(len(along_px) / (SECTION_PERIODS * period))
    if count < MIN_SECTIONS:
        return []
    length = len(along_px) // count
    waves = np.exp(2j * np.pi * np.arange(length)[:, None] / (period * _PERIOD_RATIOS)) * np.hanning(length)[:, None]
    nearness = np.exp(-((aside_px / search.mean_width_px * 3) ** 2))
    sections = []
    for index in np.unique(np.linspace(0, count - 1, 30).round().astype(int)):
        here_px = along_px[index * length : (index + 1) * length]
        piece = sample(image, search.points(here_px, aside_px / search.mean_width_px))
        grey = to_grey(piece)
        stripes = ((grey - grey.mean(axis=1, keepdims=True)) @ waves.astype(np.complex64)) * (4 / length)
        # Ticks keep their phase across several rows, and soil does not.
        amplitude = np.abs(_smooth_rows(stripes, period / 2)).max(axis=1)
        row = int((amplitude * nearness).argmax())
        if amplitude[row] > MIN_AMPLITUDE and (edges := _edges(piece, row, period, narrowest)):
            shift_px = aside_px[0] + np.polyval(search.middle_px, here_px.mean())
            sections.append(_Section(here_px.mean(), (shift_px + edges[0] * step_px, shift_px + edges[1] * step_px)))
    return sections


def _smooth_rows(values: FloatArray, sigma: float) -> FloatArray:
    real, imaginary = (
        cv2.GaussianBlur(np.ascontiguousarray(part), (1, 0), 1, sigmaY=sigma) for part in (values.real, values.imag)
    )
    return real + 1j * imaginary


def _edges(piece: FloatArray, tick_row: int, period: float, narrowest: float) -> tuple[float, float] | None:
    """The rows on either side of the ticks where the colour steps onto the tape and off it again.

    Steps are ratios, so shade does not change them, and medians along the section, which print and soil do not move.
    """
    colours = cv2.GaussianBlur(np.log(piece + 10), (0, 0), period / 3, sigmaY=period / 5).reshape(*piece.shape[:2], -1)
    steps = np.median(np.gradient(colours[:, ::3], axis=0), axis=1)
    before, after = np.arange(tick_row + 1)[:, None], np.arange(tick_row, len(steps))
    opposed = -steps[: tick_row + 1] @ steps[tick_row:].T
    # Of two pairs of steps the narrower is the likelier tape, and the wider a furrow or a plank that it lies on.
    scores = opposed * (after - before > narrowest * period) / np.sqrt(after - before + 1)
    first, second = np.unravel_index(scores.argmax(), scores.shape)
    if scores.max() <= 0 or np.sqrt(opposed[first, second]) * period < MIN_EDGE_STEP:
        return None
    return float(first), float(tick_row + second)


def _fit_band(line: Line, sections: list[_Section]) -> Band | None:
    if len(sections) < MIN_SECTIONS:
        return None
    along_px = np.array([section.along_px for section in sections])
    edges_px = np.array([section.edges_px for section in sections])
    widths_px = np.ptp(edges_px, axis=1)
    # Sections beyond a short ruler's ends find slivers of soil.
    tolerance_px = EDGE_TOLERANCE * np.quantile(widths_px, 0.8) + 1
    agree = np.abs(edges_px[:, None] - edges_px).max(axis=2) < tolerance_px + 0.03 * np.abs(
        along_px[:, None] - along_px
    )
    agree &= np.abs(np.log(widths_px[:, None] / widths_px)) < 0.4
    kept = agree[(agree @ widths_px).argmax()]
    for _ in range(2):
        if kept.sum() < MIN_SECTIONS:
            return None
        tolerance_px = EDGE_TOLERANCE * float(np.median(widths_px[kept])) + 1
        bends, tapers = np.vander(along_px, 3 if kept.sum() > 6 else 2), np.vander(along_px, 2)
        middle_px, _ = robust_linear(bends[kept], edges_px[kept].mean(axis=1), tolerance_px / 2)
        width_px, _ = robust_linear(tapers[kept], widths_px[kept], tolerance_px)
        kept = (
            np.maximum(np.abs(bends @ middle_px - edges_px.mean(axis=1)), np.abs(tapers @ width_px - widths_px))
            < tolerance_px
        )
    if kept.sum() < MIN_SECTIONS:
        return None
    half_px = np.diff(along_px).min() / 2
    span_px = (float(along_px[kept].min() - half_px), float(along_px[kept].max() + half_px))
    return Band(line, middle_px, width_px, span_px) if np.polyval(width_px, span_px).min() > 4 else None
