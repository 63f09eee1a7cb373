"""Emerged plants in one photograph: green on bare ground, sorted into plants by the stand's own typical size."""

from dataclasses import dataclass

import cv2
import numpy as np

from seedvision.core.arrays import FloatArray, Image
from seedvision.core.errors import InputError
from seedvision.detection.detections import WEAKEST_CONFIDENCE, Detections
from seedvision.detection.photo.candidates import resized

_FINEST_MM_PER_PX = 1.0
_MOST_PIXELS = 4_000_000
# Greenness is green's lead over red and blue, as a share of the brightness. Soil and straw lie at or below 0.
_LEAF_GREENNESS, _EDGE_GREENNESS = 0.06, 0.025
_SMALLEST_PLANT_MM2, _SMALLEST_PLANT_PX = 20.0, 8
# Leaves closer than this share of a plant's span are one plant's.
_LEAF_GAP = 0.14
# A patch longer than this many widths is a run of plants, and only that much of it tells a plant's size.
_LONGEST_PLANT = 3.5
# Below this share of the typical leaf area, a weed is likelier than a late plant.
_WEED_AREA = 0.15
# Plants cut out of one patch are a reading that a person should check.
_SPLIT_CONFIDENCE = 0.6


@dataclass(frozen=True)
class _Patch:
    """Green pixels that hang together, with their place along the patch's long axis."""

    points: FloatArray
    along: FloatArray
    length: float
    width: float

    @classmethod
    def of(cls, points: FloatArray) -> "_Patch":
        centred = points - points.mean(axis=0)
        across, along = (centred @ np.linalg.eigh(centred.T @ centred)[1]).T
        return cls(points, along, float(np.ptp(along)) + 1, float(np.ptp(across)) + 1)


def _leaves(view: Image) -> Image:
    blue, green, red = cv2.split(cv2.GaussianBlur(view, (0, 0), 0.7).astype(np.float32))
    # Yellow-green leaves lead red by little and bluish ones lead blue by little, hence the two unequal mixes.
    lead = np.minimum(green - 0.9 * red - 0.1 * blue, green - 0.25 * red - 0.75 * blue)
    greenness = lead / (green + 30)
    greenness -= np.clip(np.quantile(greenness[::4, ::4], 0.3), 0, _LEAF_GREENNESS)  # a green cast on the soil
    green_parts = greenness[greenness > _LEAF_GREENNESS]
    # Where the crop is a strong green, faintly green straw and moss are not part of it.
    vividness = max(1.0, 0.55 * float(np.quantile(green_parts, 0.75)) / _LEAF_GREENNESS) if len(green_parts) else 1.0
    _, labels = cv2.connectedComponents((greenness > vividness * _EDGE_GREENNESS).astype(np.uint8))
    leafy = np.bincount(labels[greenness > vividness * _LEAF_GREENNESS], minlength=labels.max() + 1) >= 3
    return leafy[labels].astype(np.uint8)


def _patches(leaves: Image, gap_px: float, smallest_px: float) -> list[_Patch]:
    reach = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * round(gap_px / 2) + 1,) * 2)
    _, labels = cv2.connectedComponents(cv2.dilate(leaves, reach))
    rows, columns = np.nonzero(leaves)
    owner = labels[rows, columns]
    order = np.argsort(owner, kind="stable")
    groups = np.split(np.column_stack([columns, rows])[order].astype(float), np.flatnonzero(np.diff(owner[order])) + 1)
    return [_Patch.of(points) for points in groups if len(points) >= smallest_px]


def _typical(patches: list[_Patch]) -> tuple[float, float]:
    """One plant's span and leaf area. Large patches weigh more, so that many small weeds do not set the size."""
    spans = np.array([min(patch.length, _LONGEST_PLANT * patch.width) for patch in patches])
    areas = np.array([len(patch.points) / patch.length for patch in patches]) * spans
    span, area = (np.quantile(of, 0.4, weights=areas, method="inverted_cdf") for of in (spans, areas))
    return float(span), float(area)


def _split(patch: _Patch, span: float, area: float) -> list[FloatArray]:
    """A patch that is both too long and too leafy for one plant, cut along its length into equal leaf areas."""
    count = max(1, int(min(len(patch.points) / area + 0.25, patch.length / span * 1.35)))
    return np.array_split(patch.points[np.argsort(patch.along)], count)


def _stem(points: FloatArray, slopes: Image) -> FloatArray:
    """Where the leaves' edges, drawn on as lines, come closest to meeting; the centroid settles what they do not."""
    centroid = points.mean(axis=0)
    columns, rows = points.astype(int).T
    normals = slopes[rows, columns]
    offsets = np.sum(normals * (points - centroid), axis=1)
    stiffness = normals.T @ normals
    meeting = centroid + np.linalg.solve(stiffness + (0.05 * np.trace(stiffness) + 1e-6) * np.eye(2), offsets @ normals)
    nearest = np.argsort(np.sum((points - meeting) ** 2, axis=1))[: 1 + len(points) // 6]
    return points[nearest].mean(axis=0)


def detect_seedlings(image: Image, mm_per_px: float | None) -> Detections:
    """Each plant's stem and span. Confidence falls with leaf area, so that small weeds stay below 0.5."""
    if image.ndim == 2 or not np.ptp(image[::8, ::8], axis=2).any():
        raise InputError(
            "Seedlings are found by their green, and this picture has no colour. Use a colour photograph.",
            "幼苗是根据绿色识别的，而这张图片没有色彩。请使用彩色照片。",
        )
    zoom = min(1.0, (mm_per_px or np.inf) / _FINEST_MM_PER_PX, np.sqrt(_MOST_PIXELS / image[..., 0].size))
    leaves = _leaves(resized(image, zoom))
    smallest_px = max(_SMALLEST_PLANT_PX, _SMALLEST_PLANT_MM2 * (zoom / (mm_per_px or np.inf)) ** 2)
    if not (patches := _patches(leaves, 2, smallest_px)):
        return Detections.empty()
    patches = _patches(leaves, max(2, _LEAF_GAP * _typical(patches)[0]), smallest_px)
    span, area = _typical(patches)
    smooth = cv2.GaussianBlur(leaves.astype(np.float32), (0, 0), 1)
    slopes = np.dstack([cv2.Sobel(smooth, -1, 1, 0), cv2.Sobel(smooth, -1, 0, 1)])
    plants = []
    for patch in patches:
        parts = _split(patch, span, area)
        confidence = 1 / (1 + (_WEED_AREA * area / len(patch.points)) ** 2) if len(parts) == 1 else _SPLIT_CONFIDENCE
        plants += [(*_stem(part, slopes), patch.length / len(parts), confidence) for part in parts]
    table = np.array(plants)
    enlarge = np.array(image.shape[1::-1]) / leaves.shape[::-1]
    found = Detections((table[:, :2] + 0.5) * enlarge - 0.5, table[:, 2] / zoom, table[:, 3])
    return found[found.confidence >= WEAKEST_CONFIDENCE]
