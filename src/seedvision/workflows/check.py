"""The set-up check, on a live camera or on a trial video or photo."""

from contextlib import closing
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Unpack

import numpy as np

from seedvision.calibration.resolve import resolve_ground
from seedvision.capture.cameras.feed import Feed
from seedvision.capture.frame import Frame
from seedvision.capture.live import CameraSetup, is_live
from seedvision.capture.pace import Pace
from seedvision.capture.setup_check import Rig, SetupCheck, check_items
from seedvision.capture.source import open_source
from seedvision.core.errors import InputError
from seedvision.core.options import Options, settings_from
from seedvision.core.settings import Settings

# Long enough for a camera's automatic exposure to settle.
_WATCH_S = 1.5
_TRIAL_FRAMES = 90


def check_setup(
    source: str | Path,
    *,
    size: str | None = None,
    fps: float | None = None,
    exposure: str | None = None,
    **options: Unpack[Options],
) -> SetupCheck:
    """Judge focus, exposure, blur at `belt_speed`, pixels per seed, overlap and lost frames, and say what to change.

    `size`, `fps` and `exposure` set a live camera up. For a file, `fps` and `exposure` state what the run will use.
    An item whose options are not given is `unknown`, and says which it needs.
    """
    settings, setup = settings_from(options), CameraSetup.parse(size, fps, exposure)
    if is_live(source):
        with closing(Feed(str(source), setup)) as feed:
            return check_feed(feed, settings)
    pace, trial = Pace(), open_source([source], settings.start_s, settings.end_s)
    frame = trial.first()
    for later in islice(trial.frames(), _TRIAL_FRAMES if trial.kind == "video" else 0):
        pace.add(later.time_s)
        # The frame with most in it, since some show only empty belt.
        frame = max(frame, later, key=lambda each: int(np.ptp(each.planes()[0][::2, ::2])))
    rig = Rig(fps=setup.fps or pace.fps, exposure_s=setup.exposure_s, lost_share=pace.lost_share)
    return _check(frame, rig, settings)


def check_feed(feed: Feed, settings: Settings) -> SetupCheck:
    frame, device = feed.watch(_WATCH_S), feed.device
    # Where the exposure cannot be set from here, the user's word is all there is; a warning says so.
    exposure_s = device.exposure_s or device.setup.exposure_s
    result = _check(frame, Rig(fps=feed.pace.fps, exposure_s=exposure_s, lost_share=feed.pace.lost_share), settings)
    return result.model_copy(update={"warnings": (*device.warnings, *result.warnings)})


def _check(frame: Frame, rig: Rig, settings: Settings) -> SetupCheck:
    left, top, right, bottom = settings.region_px or (0, 0, *frame.size_px)
    bgr = frame.bgr()[top:bottom, left:right]
    if not bgr.size:
        raise InputError("--region lies outside the picture.", "--region 超出了画面范围。")
    rig = replace(rig, seed_mm=settings.seed_length_mm, speed_m_s=settings.belt_speed_m_s)
    if not (settings.scale or settings.calibration):
        return SetupCheck(items=check_items(bgr, rig))
    calibrated = resolve_ground(settings, frame)
    height, width = bgr.shape[:2]
    mid_sides_px = np.array([[0, 0.5], [1, 0.5], [0.5, 0], [0.5, 1]]) * (width, height) + (left, top)
    mid_sides_mm = calibrated.ground.to_ground(mid_sides_px)
    view_mm = float(np.linalg.norm(mid_sides_mm[1::2] - mid_sides_mm[::2], axis=1).max())
    rig = replace(rig, mm_per_px=calibrated.ground.mm_per_px, view_mm=view_mm)
    return SetupCheck(items=check_items(bgr, rig), warnings=tuple(calibrated.warnings))
