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
        to_picture = cv2.getPerspectiveTransform(UNIT_SQUARE.astype(np.float32), self.corners_px.astype(np.float32))
        return transform(to_picture.astype(np.float64), UNIT_SQUARE * (1 + 2 * CARD_MARGIN) - CARD_MARGIN)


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
            markers.append(Marker(int(number), corners))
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


def _edge_line(grey: Image, start: FloatArray, end: FloatArray) -> FloatArray | None:
    """The homogeneous line on which black turns to white, near one side of the square."""
    length = float(np.linalg.norm(end - start))
    outward = np.array([end[1] - start[1], start[0] - end[0]]) / length
    reach = min(0.5 * length / CELLS, 4 + 0.02 * length)
    stations = start + np.linspace(0.1, 0.9, _STATIONS)[:, None] * (end - start)
    profiles = sample(grey, stations[:, None] + np.linspace(-reach, reach, _STEPS)[:, None] * outward)
    black, white = profiles[:, :3].mean(axis=1), profiles[:, -3:].mean(axis=1)
    contrast = white - black
    clear = contrast > max(8.0, 0.5 * float(np.median(contrast)))
    if clear.sum() < _STATIONS / 2:
        return None
    whiteness = np.trapezoid((profiles[clear] - black[clear, None]) / contrast[clear, None], axis=1) / (_STEPS - 1)
    points = stations[clear] + (reach * (1 - 2 * whiteness))[:, None] * outward
    for _ in range(3):
        middle = points.mean(axis=0)
        normal = np.linalg.svd(points - middle, full_matrices=False)[2][1]
        misfit = np.abs((points - middle) @ normal)
        points = points[misfit <= 4 * np.median(misfit) + 0.05]
    if np.median(misfit) > 0.2 + MAX_ROUGHNESS * length:
        return None
    return np.append(normal, -normal @ middle)
