"""Whether a camera stood over a belt or was carried over the ground.

Taking a walk for a belt gives wrong lengths, because the height changes unnoticed. Taking a textured belt for a
walk is only slow. So a moving view counts as fixed only when it moves as no hand can.
"""

from collections.abc import Iterator
from contextlib import closing
from itertools import islice, pairwise

import cv2
import numpy as np

from seedvision.calibration.plane import transform
from seedvision.calibration.spec import FixedScale, PointsScale, parse_scale
from seedvision.capture.frame import Frame
from seedvision.capture.source import Source
from seedvision.core.arrays import FloatArray, Image
from seedvision.core.presets import SEEDLING
from seedvision.core.settings import Settings
from seedvision.survey.tracking import Texture, grid_px, is_textured, level, likeness, shift_between, small_grey, track

_THUMBNAIL_PX = 320
_POINTS = 120
_LOOK_EVERY_S = 0.1
_ASSUMED_FPS = 30.0
# Looks that the view must hold for while something passes, and with nothing passing.
_HOLDS_PASSING, _HOLDS_STILL = 4, 20
# A phone may be propped or held very still before the walk begins, so field settings ask for a longer wait.
_FIELD_PATIENCE = 5
# Looks at a moving view: about one stride, or a handful of photos.
_MOVING_LOOKS = {"video": 10, "photos": 5}
_FEWEST_MOVING_LOOKS = 5
# Rails take up at least this share of a rig's view, when they show at all.
_HELD_SHARE = 0.1
# A view with less texture than this is a belt or a board, not soil.
_PLAIN_SHARE = 0.3
_HELD_LIKENESS = 0.75
_WHOLE_VIEW = 0.85
_DRIFT_PX = 0.4
# Streaks have this many times more detail one way than the other. Soil has about the same both ways.
_STREAKED = 3.0
_PASSING_GREY_LEVELS = 25
# A belt's motion departs from one line by less than this share of itself, or than the tracker's own error.
_WOBBLE_SHARE, _WOBBLE_PX = 0.01, 0.08


def camera_is_fixed(source: Source, settings: Settings | None = None) -> bool:
    """Judged from the settings where they say, and otherwise from the first second or so."""
    settings = settings or Settings()
    if settings.camera:
        return settings.camera == "fixed"
    if source.frame_count is not None and source.frame_count < 3:
        return False
    # A calibration without a scale is a rig file.
    if settings.encoder or settings.belt_speed_m_s or (settings.calibration and not settings.scale):
        return True
    if settings.seed == SEEDLING:
        return False
    in_picture = settings.scale is not None and not isinstance(parse_scale(settings.scale), FixedScale | PointsScale)
    with closing(source.read()) as frames:
        return _judge(_looks(frames, source), _MOVING_LOOKS[source.kind], field_likely=in_picture)


def _looks(frames: Iterator[Frame], source: Source) -> Iterator[tuple[Image, Image]]:
    """Pairs of neighbouring frames as thumbnails: every pair of photos, or ten a second of video."""
    if source.kind == "photos":
        yield from pairwise(small_grey(frame, _THUMBNAIL_PX)[0] for frame in frames)
        return
    due_s = -np.inf
    for before, frame in pairwise(frames):
        time_s = frame.index / _ASSUMED_FPS if frame.time_s is None else frame.time_s
        if time_s >= due_s:
            due_s = time_s + 0.99 * _LOOK_EVERY_S
            yield small_grey(before, _THUMBNAIL_PX)[0], small_grey(frame, _THUMBNAIL_PX)[0]


def _judge(looks: Iterator[tuple[Image, Image]], moving_looks: int, *, field_likely: bool) -> bool:
    patience = _FIELD_PATIENCE if field_likely else 1
    start, passing = None, 0
    for number, (before, now) in enumerate(looks, 1):
        if before.shape != now.shape:
            return False
        start = start or (before, level(before))
        if not _holds(start[1], level(now), field_likely=field_likely):
            moves = [(before, now), *islice(looks, moving_looks - 1)]
            return not field_likely and len(moves) >= _FEWEST_MOVING_LOOKS and _moves_like_a_belt(moves)
        passing += _something_passed(start[0], now)
        if number >= patience * (_HOLDS_PASSING if passing >= 2 else _HOLDS_STILL):
            return True
    return passing > 0 or not field_likely


def _holds(start: Texture, now: Texture, *, field_likely: bool) -> bool:
    """Whether part of the view is where it was, or the view is too plain to be soil."""
    points = grid_px(start.size_px, _POINTS)
    textured = is_textured(start.image, points)
    held = textured & (likeness(start.image, points, now.image, points) > _HELD_LIKENESS)
    if max(textured.mean(), is_textured(now.image, points).mean()) < _PLAIN_SHARE:
        # Under a fixed camera, at least the card or tape would stay put.
        return bool(held.any()) or not field_likely
    could_drift = textured.mean() > _WHOLE_VIEW and (field_likely or not _is_streaked(start.image))
    return bool(held.mean() >= _HELD_SHARE) and not (could_drift and _drifted(start, now))


def _is_streaked(image: Image) -> bool:
    """A worn belt is scored lengthwise, so it looks the same however far it has run, and only seems to creep."""
    slopes = np.reshape(cv2.spatialGradient(image), (2, -1)).astype(float)
    along, across = np.linalg.eigvalsh(slopes @ slopes.T)
    return bool(across > _STREAKED * along)


def _drifted(start: Texture, now: Texture) -> bool:
    """Whether the view has crept as one piece, as it does in a hand held nearly still."""
    tracks = track(start, now, np.eye(3), _POINTS)
    if tracks is None or tracks.share < _WHOLE_VIEW:
        return False
    return bool(np.percentile(np.linalg.norm(tracks.second_px - tracks.first_px, axis=1), 10) > _DRIFT_PX)


def _something_passed(start: Image, now: Image) -> bool:
    """Whether any spot has changed by more than flicker or a tremor of one pixel would explain."""
    levelled = cv2.convertScaleAbs(now, alpha=(start.mean() + 1) / (now.mean() + 1))
    around = np.ones((3, 3), np.uint8)
    brighter = cv2.subtract(levelled, cv2.dilate(start, around))
    darker = cv2.subtract(cv2.erode(start, around), levelled)
    return bool(max(brighter.max(), darker.max()) > _PASSING_GREY_LEVELS)


def _moves_like_a_belt(moves: list[tuple[Image, Image]]) -> bool:
    """Whether the whole view slides along one line, with no sway, turn or change of height."""
    flows = [flow for before, now in moves if (flow := _flow_px(before, now)) is not None]
    if len(flows) <= len(moves) / 2:
        return False
    lengths = np.linalg.svd(np.array(flows), compute_uv=False) / np.sqrt(np.size(flows) / 2)
    return bool(np.linalg.norm(lengths[1:]) < _WOBBLE_PX + _WOBBLE_SHARE * lengths[0])


def _flow_px(before: Image, now: Image) -> FloatArray | None:
    """How far a few points about the picture's middle move, measured midway so that perspective cancels."""
    if before.shape != now.shape:
        return None
    first, second = level(before), level(now)
    tracks = track(first, second, shift_between(first, second), _POINTS)
    if tracks is None or tracks.share < 0.5:
        return None
    points = np.array(first.size_px) * np.array([[0.25, 0.25], [0.75, 0.25], [0.75, 0.75], [0.25, 0.75]])
    return np.ravel(transform(tracks.homography, points) - transform(np.linalg.inv(tracks.homography), points)) / 2
