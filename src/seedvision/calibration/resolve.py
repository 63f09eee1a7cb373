"""From a run's settings and one of its pictures to a ground map."""

import math

from seedvision.calibration.ground import Calibrated, GroundMap
from seedvision.calibration.spec import EXAMPLES, FixedScale, PointsScale, parse_scale
from seedvision.capture.frame import Frame
from seedvision.core.errors import InputError
from seedvision.core.settings import Settings


def resolve_ground(settings: Settings, frame: Frame) -> Calibrated:
    if settings.scale is None:
        raise InputError(
            f"There is no scale to turn pixels into millimetres. Give --scale ({EXAMPLES}) or --calibration rig.json.",
            f"缺少比例尺，无法把像素换算为毫米。请给出 --scale（{EXAMPLES}）或 --calibration rig.json。",
        )
    spec = parse_scale(settings.scale)
    if isinstance(spec, FixedScale):
        mm_per_px = spec.mm_per_px
    elif isinstance(spec, PointsScale):
        mm_per_px = spec.length_mm / math.dist(spec.first_px, spec.second_px)
    else:
        raise NotImplementedError(spec)
    return Calibrated(GroundMap.uniform(mm_per_px, frame.size_px, settings.camera_height_mm), [], [])
