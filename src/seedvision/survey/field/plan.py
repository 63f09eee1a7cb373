"""The debug picture of a whole survey: each shot's outline, the rows and their bands, and every spot."""

from collections.abc import Sequence

import cv2
import numpy as np

from seedvision.core.arrays import FloatArray, Image
from seedvision.detection.detections import SEED_CONFIDENCE
from seedvision.survey.field.pieces import Piece

_LARGEST_PX = np.array([6000, 1400])
_BORDER_PX = 20
# BGR
_SHOT, _ROW, _SEED, _FAINT = (190, 190, 190), (0, 159, 230), (178, 114, 0), (167, 121, 204)


def draw_plan(pieces: Sequence[Piece]) -> Image:
    everything = np.vstack([piece.spread_mm for piece in pieces])
    low, extent = everything.min(axis=0), np.ptp(everything, axis=0) + 1
    zoom = float(np.min(_LARGEST_PX / extent))
    width, height = (extent * zoom).astype(int) + 2 * _BORDER_PX
    picture = np.full((height, width, 3), 255, np.uint8)

    def pixels(points_mm: FloatArray) -> Image:
        return np.rint((points_mm - low) * zoom + _BORDER_PX).astype(np.int32)

    for piece in pieces:
        cv2.polylines(
            picture, [cv2.convexHull(pixels(it.spread_mm)) for it in piece.shots], True, _SHOT, 1, cv2.LINE_AA
        )
        for line in piece.lines:
            band_mm = piece.rows.band_mm(line) if piece.rows else 0
            edges = [pixels(np.column_stack([line.x_mm, line.y_mm + side * band_mm])) for side in (-1, 1)]
            cv2.polylines(picture, edges, False, _ROW, 1, cv2.LINE_AA)
        for centre, confidence in zip(pixels(piece.spots.xy_mm).tolist(), piece.spots.confidence, strict=True):
            colour = _SEED if confidence >= SEED_CONFIDENCE else _FAINT
            cv2.circle(picture, centre, 1 + round(3 * confidence), colour, cv2.FILLED, cv2.LINE_AA)
    return picture
