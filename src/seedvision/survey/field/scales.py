"""What gives each picture of a series its scale: cards, or lengths read from a tape, a coin or the settings."""

from typing import NamedTuple

import numpy as np

from seedvision.calibration.ground import Calibrated, GroundMap, ScaleNotFoundError
from seedvision.calibration.markers import Marker
from seedvision.calibration.plane import centre_of
from seedvision.calibration.resolve import resolve_ground
from seedvision.calibration.spec import CoinScale, MarkerScale, PointsScale, TapeScale, parse_scale
from seedvision.calibration.tape.scale import tape_outlines
from seedvision.capture.frame import Frame
from seedvision.core.arrays import FloatArray
from seedvision.core.errors import InputError
from seedvision.core.notice import Notice, notice
from seedvision.core.settings import Settings

# Relative SDs: of a length read in the picture, at best, and of a stated scale when the camera is held by hand.
_READ_ERROR = 0.003
_HAND_HELD_ERROR = 0.05
# One picture's doubt about its scale gives way to the error of the whole series.
_OWN_ERROR = "scale_uncertain"


class Ruler(NamedTuple):
    """Two pixels, the distance between them on the ground, and its relative SD."""

    ends_px: FloatArray
    length_mm: float
    error: float


class ScaleFinder:
    """Looks for the scale in each picture in turn, and remembers why it failed where it did."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._spec = parse_scale(settings.scale) if settings.scale else None
        self.card_mm = self._spec.side_mm if isinstance(self._spec, MarkerScale) else None
        self.source = "marker"
        self.failure: InputError | None = None
        self.warnings: dict[str, Notice] = {}

    @property
    def is_assumed(self) -> bool:
        """Whether the scale is a stated one, with nothing in the pictures to bear it out."""
        return not isinstance(self._spec, MarkerScale | TapeScale | CoinScale | PointsScale)

    def find(self, frame: Frame, markers: list[Marker]) -> tuple[list[Ruler], list[FloatArray]]:
        """The known lengths in a picture, and the outlines of what gave them."""
        if isinstance(self._spec, PointsScale):
            return self._two_points(frame, self._spec)
        if self.card_mm:
            return [], [marker.outline_px for marker in markers]
        try:
            calibrated = resolve_ground(self._settings, frame)
        except InputError as error:
            if self.is_assumed:
                raise
            if self.failure is None or isinstance(self.failure, ScaleNotFoundError):
                self.failure = error
            return [], []
        self.source = calibrated.ground.source
        self.warnings |= {warning.code: warning for warning in calibrated.warnings if warning.code != _OWN_ERROR}
        if self.is_assumed:
            self.warnings[_ASSUMED.code] = _ASSUMED
        return _rulers(calibrated, assumed=self.is_assumed), calibrated.not_seeds

    def _two_points(self, frame: Frame, spec: PointsScale) -> tuple[list[Ruler], list[FloatArray]]:
        """The points are in the first picture. The tape that they were read from may be in all."""
        if frame.index:
            return [], tape_outlines(frame.bgr())
        ground, not_seeds, _ = resolve_ground(self._settings, frame)
        self.source = ground.source
        return [Ruler(np.array([spec.first_px, spec.second_px]), spec.length_mm, _error_of(ground))], not_seeds


def _error_of(ground: GroundMap) -> float:
    return max(_READ_ERROR, (ground.error_pct or 0) / 200)


def _rulers(calibrated: Calibrated, *, assumed: bool) -> list[Ruler]:
    """Each half of the tape or coin, so that perspective along it is kept; for a stated scale, a central cross."""
    ground = calibrated.ground
    if calibrated.not_seeds and not assumed:
        outline = calibrated.not_seeds[0]
        middle = outline.mean(axis=0)
        axis = np.linalg.svd(outline - middle, full_matrices=False)[2][0]
        reach = (outline - middle) @ axis
        stops = middle + np.linspace(0.9 * reach.min(), 0.9 * reach.max(), 3)[:, None] * axis
        pairs, error = [stops[:2], stops[1:]], _error_of(ground)
    else:
        arms = np.array([[[-1, 0], [1, 0]], [[0, -1], [0, 1]]]) * min(ground.size_px) / 10
        pairs, error = list(centre_of(ground.size_px) + arms), _HAND_HELD_ERROR
    return [Ruler(ends, float(np.linalg.norm(np.diff(ground.to_ground(ends), axis=0))), error) for ends in pairs]


_ASSUMED = notice(
    "scale_assumed",
    "The camera moved, so the stated scale was taken as its average. If it was held 5% higher or lower than when "
    "that scale was measured, every spacing is off by 5%. Cards (--scale marker:80mm) or a tape settle this.",
    "相机是移动的，所给比例尺被当作全程的平均值。若相机高度比测定该比例尺时高或低 5%，所有粒距都会偏差 5%。"
    "使用标记卡（--scale marker:80mm）或卷尺可消除这一误差。",
)
