"""Finding marker cards, with corners good to a fraction of a pixel."""

from typing import NamedTuple

import cv2
import numpy as np

from seedvision.calibration.pixels import enlarge_points, sample, shrink, to_grey
from seedvision.calibration.plane import transform
from seedvision.core.arrays import FloatArray, Image

DICTIONARY = cv2.aruco.DICT_4X4_50
CELLS = 6  # four bits and the black border
UNIT_SQUARE = np.array([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]])
# The card's white paper reaches about this far past the black square, in sides.
CARD_MARGIN = 0.25
SEARCH_PX = 1400
MIN_SIDE_PX = 14
# A card's edges are straight to this share of its side; a clod that happens to decode is ragged.
MAX_ROUGHNESS = 0.015
_STATIONS, _STEPS = 40, 25
# White is believed to spread into black by at most this many cells.
_MOST_GLARE = 0.25


class Marker(NamedTuple):
    """A card's number and the (4, 2) corners of its black square, clockwise from the top left as printed."""

    id: int
    corners_px: FloatArray

    @property
    def side_px(self) -> float:
        return float(np.linalg.norm(self.corners_px - np.roll(self.corners_px, 1, axis=0), axis=1).mean())

    @property
    def outline_px(self) -> FloatArray:
        """The whole card, with its white margin."""
        return _in_picture(self.corners_px, (UNIT_SQUARE - 0.5) * CELLS * (1 + 2 * CARD_MARGIN))


def _in_picture(corners_px: FloatArray, cells: FloatArray) -> FloatArray:
    """The pixels of points on a card, given in cells from its middle."""
    square = ((UNIT_SQUARE - 0.5) * CELLS).astype(np.float32)
    to_picture = cv2.getPerspectiveTransform(square, corners_px.astype(np.float32)).astype(np.float64)
    return transform(to_picture, cells.reshape(-1, 2)).reshape(cells.shape)


def find_markers(image: Image) -> list[Marker]:
    """Every card wholly in view in a grey or colour picture, in order of number. Two may share a number."""
    grey = to_grey(image)
    markers = _search(grey, SEARCH_PX)
    if not markers and max(grey.shape) > 1.5 * SEARCH_PX:
        markers = _search(grey, 3 * SEARCH_PX)
    return sorted(markers, key=lambda marker: marker.id)


def _search(grey: Image, longest_px: int) -> list[Marker]:
    small, factor = shrink(grey, longest_px)
    parameters = cv2.aruco.DetectorParameters()
    parameters.adaptiveThreshWinSizeMin, parameters.adaptiveThreshWinSizeMax = 13, 33
    parameters.adaptiveThreshWinSizeStep = 20
    parameters.minMarkerPerimeterRate = 4 * MIN_SIDE_PX / max(small.shape)
    parameters.minMarkerDistanceRate = 0.05  # the default lets a narrow white margin hide its own square
    parameters.perspectiveRemovePixelPerCell = 8
    parameters.perspectiveRemoveIgnoredMarginPerCell = 0.25
    detector = cv2.aruco.ArucoDetector(cv2.aruco.getPredefinedDictionary(DICTIONARY), parameters)
    quads, ids, _ = detector.detectMarkers(small)
    markers = []
    for number, quad in zip(() if ids is None else np.ravel(ids), quads, strict=True):
        corners = _refine(grey, enlarge_points(np.reshape(quad, (4, 2)).astype(np.float64), factor))
        corners = None if corners is None else _refine(grey, corners)
        if corners is not None:
            markers.append(Marker(int(number), _without_glare(grey, int(number), corners)))
    return markers


def _refine(grey: Image, corners: FloatArray) -> FloatArray | None:
    """Corners as the crossings of the four edges. Blur rounds a corner inwards but leaves an edge in place."""
    lines = []
    for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        line = _edge_line(grey, start, end)
        if line is None:
            return None
        lines.append(line)
    crossings = np.cross(np.roll(lines, 1, axis=0), lines)
    return crossings[:, :2] / crossings[:, 2:]


def _without_glare(grey: Image, number: int, corners: FloatArray) -> FloatArray:
    """The square as printed. In sunlight white spreads into black, by as much inside the card as around it."""
    white = cv2.aruco.generateImageMarker(cv2.aruco.getPredefinedDictionary(DICTIONARY), number, CELLS) > 0
    side_px = Marker(number, corners).side_px
    reach = _reach_px(side_px) * CELLS / side_px
    spreads = []
    for cells, (across, along) in ((white, np.eye(2)), (white.T, np.eye(2)[::-1])):
        turns = np.diff(cells.astype(int), axis=1)
        row, column = np.nonzero(turns)
        towards_white, edge = turns[row, column], column + 1 - CELLS / 2
        steps = edge[:, None] + towards_white[:, None] * np.linspace(-reach, reach, _STEPS)
        stations = row[:, None] + np.linspace(0.35, 0.65, 5) - CELLS / 2
        points = steps[:, None, :, None] * across + stations[:, :, None, None] * along
        profiles = sample(grey, _in_picture(corners, points.reshape(-1, _STEPS, 2))).reshape(points.shape[:-1])
        offsets = reach * _edge_offsets(profiles.mean(axis=1))
        # The corners have moved with the outer edges, and so have the places where the inner ones are expected.
        shown = 1 - towards_white * edge / (CELLS / 2)
        spreads.append(np.quantile(-offsets / shown, 0.5, weights=shown**2, method="inverted_cdf"))
    return _in_picture(corners, (UNIT_SQUARE - 0.5) * (CELLS + 2 * np.clip(spreads, -_MOST_GLARE, _MOST_GLARE)))


def _reach_px(side_px: float) -> float:
    """How far to either side of an edge its profile is read."""
    return min(0.5 * side_px / CELLS, 4 + 0.02 * side_px)


def _contrast(profiles: FloatArray) -> FloatArray:
    return profiles[:, -3:].mean(axis=1) - profiles[:, :3].mean(axis=1)


def _edge_offsets(profiles: FloatArray) -> FloatArray:
    """Where each profile turns from black to white, from -1 at its start to 1 at its end."""
    whiteness = (profiles - profiles[:, :3].mean(axis=1, keepdims=True)) / np.maximum(_contrast(profiles), 1)[:, None]
    return np.asarray(1 - 2 * np.trapezoid(whiteness, axis=1) / (_STEPS - 1), np.float64)


def _edge_line(grey: Image, start: FloatArray, end: FloatArray) -> FloatArray | None:
    """The homogeneous line on which black turns to white, near one side of the square."""
    length = float(np.linalg.norm(end - start))
    outward = np.array([end[1] - start[1], start[0] - end[0]]) / length
    reach = _reach_px(length)
    stations = start + np.linspace(0.1, 0.9, _STATIONS)[:, None] * (end - start)
    profiles = sample(grey, stations[:, None] + np.linspace(-reach, reach, _STEPS)[:, None] * outward)
    contrast = _contrast(profiles)
    clear = contrast > max(8.0, 0.5 * float(np.median(contrast)))
    if clear.sum() < _STATIONS / 2:
        return None
    points = stations[clear] + reach * _edge_offsets(profiles[clear])[:, None] * outward
    for _ in range(3):
        middle = points.mean(axis=0)
        normal = np.linalg.svd(points - middle, full_matrices=False)[2][1]
        misfit = np.abs((points - middle) @ normal)
        points = points[misfit <= 4 * np.median(misfit) + 0.05]
    if np.median(misfit) > 0.2 + MAX_ROUGHNESS * length:
        return None
    return np.append(normal, -normal @ middle)
