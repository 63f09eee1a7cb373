"""Seeds in one photograph."""

from dataclasses import dataclass

import cv2
import numpy as np

from seedvision.core.arrays import FloatArray, Image
from seedvision.detection.detections import Detections

SEED_CONFIDENCE = 0.5
_WORKING_LENGTH_PX = 12.0


@dataclass(frozen=True)
class Hints:
    """What is known beforehand: a seed's length and length / width, seeds pointed at, polygons that hold no seed."""

    length_px: float | None = None
    aspect: float | None = None
    examples_px: tuple[tuple[float, float], ...] = ()
    not_seeds: tuple[FloatArray, ...] = ()


def detect_seeds(image: Image, hints: Hints = Hints()) -> Detections:
    """Seeds have a confidence of at least SEED_CONFIDENCE; weaker candidates are returned too."""
    length_px = hints.length_px or min(image.shape[:2]) / 40
    zoom = _WORKING_LENGTH_PX / length_px
    small = cv2.resize(image, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)
    lab = cv2.cvtColor(small, cv2.COLOR_BGR2Lab).astype(np.float32)
    blobs = cv2.GaussianBlur(lab, (0, 0), 3) - cv2.GaussianBlur(lab, (0, 0), 9)
    whiten = np.linalg.cholesky(np.linalg.inv(np.cov(blobs.reshape(-1, 3)[::7].T) + 0.05 * np.eye(3)))
    score = np.linalg.norm(blobs @ whiten, axis=2).astype(np.float32)
    y, x = np.nonzero((score == cv2.dilate(score, np.ones((9, 9)))) & (score > 5))
    xy = (np.column_stack([x, y]) + 0.5) / zoom - 0.5
    found = Detections(xy, np.full(len(xy), length_px), score[y, x] / (score[y, x] + max(7, 0.6 * score.max())))
    clear = [all(cv2.pointPolygonTest(p.astype(np.float32), tuple(q), False) < 0 for p in hints.not_seeds) for q in xy]
    return found[np.array(clear, dtype=bool)]
