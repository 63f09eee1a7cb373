"""What `detect` prints and returns."""

from seedvision.core.model import Model
from seedvision.core.notice import Notice


class DetectedSeed(Model):
    """A centre in pixels of the upright picture. `length_mm` is an estimate, and needs a scale."""

    x_px: float
    y_px: float
    length_px: float
    length_mm: float | None
    confidence: float


class DetectedImage(Model):
    """One photograph. `passed_over` are candidates too weak to count; `picture` is the marked-up copy, if written."""

    path: str
    size_px: tuple[int, int]
    mm_per_px: float | None
    seeds: tuple[DetectedSeed, ...]
    passed_over: tuple[DetectedSeed, ...]
    picture: str | None = None


class DetectResult(Model):
    format: int = 1
    images: tuple[DetectedImage, ...]
    warnings: tuple[Notice, ...]
