"""Detections drawn on their picture, for a person to check."""

from collections.abc import Sequence

import cv2
import numpy as np

from seedvision.core.arrays import FloatArray, Image
from seedvision.detection.detections import SEED_CONFIDENCE, SURE_CONFIDENCE, Detections

# BGR, from Okabe and Ito's colours, which colour-blind readers can tell apart.
_SURE, _DOUBTFUL, _PASSED_OVER, _NOT_SEEDS = (233, 180, 86), (0, 159, 230), (167, 121, 204), (66, 228, 240)
_OUTLINE = (0, 0, 0)
_SMALLEST_RING_PX = 4


def _ring(centre: FloatArray, radius_px: float) -> FloatArray:
    turn = np.linspace(0, 2 * np.pi, 33)
    return centre + radius_px * np.column_stack([np.cos(turn), np.sin(turn)])


def _stroke(picture: Image, paths: Sequence[FloatArray], colour: tuple[int, int, int], width_px: int) -> None:
    """On a dark outline, so that the line shows on any ground."""
    sixteenths = [np.rint(path * 16).astype(np.int32) for path in paths]
    for paint, width in ((_OUTLINE, width_px + 2), (colour, width_px)):
        cv2.polylines(picture, sixteenths, False, paint, width, cv2.LINE_AA, shift=4)


def draw_detections(image: Image, found: Detections, not_seeds: Sequence[FloatArray] = ()) -> Image:
    """Blue rings for seeds, orange for doubtful ones, pink dashes for candidates not counted, yellow for the scale."""
    picture = image.copy()
    width_px = max(2, round(max(image.shape[:2]) / 900))
    _stroke(picture, [np.vstack([polygon, polygon[:1]]) for polygon in not_seeds], _NOT_SEEDS, width_px)
    seeds_px = found.xy_px[found.confidence >= SEED_CONFIDENCE]
    # Where seeds are packed, rings shrink so that each stays on its own seed.
    for centre, length_px, confidence in zip(found.xy_px, found.length_px, found.confidence, strict=True):
        gaps_px = np.linalg.norm(seeds_px - centre, axis=1)
        room_px = 0.45 * np.min(gaps_px[gaps_px > 0], initial=np.inf)
        ring = _ring(centre, min(max(0.75 * length_px, _SMALLEST_RING_PX * width_px), room_px))
        if confidence < SEED_CONFIDENCE:
            _stroke(picture, [ring[start : start + 4] for start in range(0, 32, 8)], _PASSED_OVER, width_px)
        else:
            _stroke(picture, [ring], _SURE if confidence >= SURE_CONFIDENCE else _DOUBTFUL, width_px)
    return picture
