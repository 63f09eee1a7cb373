"""Emerged plants in one photograph: green on bare ground, sorted into plants by the stand's own typical size."""

from dataclasses import dataclass

import cv2
import numpy as np

from seedvision.core.arrays import FloatArray, Image
from seedvision.core.errors import InputError
from seedvision.detection.detections import SEED_CONFIDENCE, WEAKEST_CONFIDENCE, Detections
from seedvision.detection.photo.candidates import resized

_FINEST_MM_PER_PX = 1.0
_MOST_PIXELS = 4_000_000
# Greenness is green's lead over red and blue, as a share of the brightness. Soil and straw lie at or below 0.
_LEAF_GREENNESS, _EDGE_GREENNESS = 0.06, 0.025
_SMALLEST_PLANT_MM2, _SMALLEST_PLANT_PX = 20.0, 8
# A patch with less than this share of a plant's leaf area, within this share of a span of another, is its leaf.
_STRAY_LEAF_AREA, _LEAF_GAP = 0.5, 0.15
# A patch longer than both this many widths and this length (with no scale, share of the picture) is a run of plants.
_RUN_WIDTHS, _RUN_MM, _RUN_SHARE = 3.0, 300.0, 0.3
# Below this share of the typical leaf area, a weed is likelier than a late plant.
_WEED_AREA = 0.18
# Two halves of a patch whose leaves meet within this share of a span are one large plant.
_ONE_STEM = 0.6
# Plants cut out of one patch are a reading that a person should check.
_SPLIT_CONFIDENCE = 0.6
# With more than this share of the plants cut out so, the stand has closed and no plant in it is sure.
_CLOSED_STAND = 0.25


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


def _patches(leaves: Image, smallest_px: float) -> list[_Patch]:
    """A break of a pixel or two, at a glint or a fold, does not part a leaf from its plant."""
    _, labels = cv2.connectedComponents(cv2.dilate(leaves, np.ones((3, 3), np.uint8)))
    rows, columns = np.nonzero(leaves)
    owner = labels[rows, columns]
    order = np.argsort(owner, kind="stable")
    groups = np.split(np.column_stack([columns, rows])[order].astype(float), np.flatnonzero(np.diff(owner[order])) + 1)
    return [_Patch.of(points) for points in groups if len(points) >= smallest_px]


def _rejoined(patches: list[_Patch], span: float, area: float) -> list[_Patch]:
    """Stray leaves, given back to the nearest larger patch. Two whole plants are never joined."""
    patches = sorted(patches, key=lambda patch: len(patch.points))
    centres = np.array([patch.points.mean(axis=0) for patch in patches])
    kept = []
    for index, patch in enumerate(patches):
        if len(patch.points) < _STRAY_LEAF_AREA * area and index + 1 < len(patches):
            host = index + 1 + int(np.linalg.norm(centres[index + 1 :] - centres[index], axis=1).argmin())
            some, others = (points[:: 1 + len(points) // 200] for points in (patch.points, patches[host].points))
            if np.linalg.norm(some[:, None] - others, axis=2).min() < _LEAF_GAP * span:
                patches[host] = _Patch.of(np.vstack([patches[host].points, patch.points]))
                continue
        kept.append(patch)
    return kept


def _typical(patches: list[_Patch], run_px: float) -> tuple[float, float]:
    """One plant's span and leaf area. Large patches weigh more, so that many small weeds do not set the size."""
    spans = np.array([p.width if p.length > max(run_px, _RUN_WIDTHS * p.width) else p.length for p in patches])
    areas = np.array([len(patch.points) / patch.length for patch in patches]) * spans
    span, area = (np.quantile(of, 0.35, weights=areas, method="inverted_cdf") for of in (spans, areas))
    return float(span), float(area)


def _split(patch: _Patch, span: float, area: float) -> list[FloatArray]:
    """A patch that is both too long and too leafy for one plant, cut along its length into equal leaf areas."""
    count = max(1, int(min(len(patch.points) / area + 0.3, patch.length / span * 1.35)))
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
    if not (patches := _patches(leaves, smallest_px)):
        return Detections.empty()
    span, area = _typical(patches, _RUN_MM * zoom / mm_per_px if mm_per_px else _RUN_SHARE * min(leaves.shape))
    patches = _rejoined(patches, span, area)
    smooth = cv2.GaussianBlur(leaves.astype(np.float32), (0, 0), 1)
    slopes = np.dstack([cv2.Sobel(smooth, -1, 1, 0), cv2.Sobel(smooth, -1, 0, 1)])
    plants = []
    for patch in patches:
        stems = [_stem(part, slopes) for part in _split(patch, span, area)]
        confidence = 1 / (1 + (_WEED_AREA * area / len(patch.points)) ** 2) if len(stems) == 1 else _SPLIT_CONFIDENCE
        if len(stems) == 2 and np.linalg.norm(stems[0] - stems[1]) < _ONE_STEM * span:
            stems = [_stem(patch.points, slopes)]
        plants += [(*stem, patch.length / len(stems), confidence) for stem in stems]
    table = np.array(plants)
    if np.mean(table[table[:, 3] >= SEED_CONFIDENCE, 3] == _SPLIT_CONFIDENCE) > _CLOSED_STAND:
        table[:, 3] = np.minimum(table[:, 3], _SPLIT_CONFIDENCE)
    enlarge = np.array(image.shape[1::-1]) / leaves.shape[::-1]
    found = Detections((table[:, :2] + 0.5) * enlarge - 0.5, table[:, 2] / zoom, table[:, 3])
    return found[found.confidence >= WEAKEST_CONFIDENCE]
