"""Choosing, from a walking video, the few frames that are worth measuring."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import cv2
import numpy as np

from seedvision.calibration.markers import Marker, find_markers
from seedvision.calibration.plane import centre_of, transform
from seedvision.capture.frame import Frame
from seedvision.core.arrays import FloatArray
from seedvision.survey.tracking import Texture, level, shift_between, small_grey, track, zoom

_THUMBNAIL_PX = 360
_POINTS = 60
_TRACKED_SHARE = 0.4
# The next key is the best frame between these travels, in pictures, so each seed is seen three to six times.
_NEAREST, _FURTHEST = 0.16, 0.3
# Frames closer together than this show nothing new, and are not weighed.
_CANDIDATE_STEP = 0.03
# A card wholly in view is worth a frame half as sharp.
_CARD_WORTH = 2.0
# While the ground cannot be followed, every so-manieth frame is tried as a photo.
_LOST_STRIDE = 5


class Key(NamedTuple):
    """A frame to measure, its cards, and the rough homography to it from the key before if that is known."""

    frame: Frame
    markers: list[Marker]
    guess: FloatArray | None = None


def photo_keys(frames: Iterable[Frame], *, cards: bool) -> Iterator[Key]:
    return (_key(frame, None, cards=cards) for frame in frames)


def video_keys(frames: Iterable[Frame], *, cards: bool) -> Iterator[Key]:
    """The first and last frames of each followed run, and sharp frames at even steps of ground between them."""
    run: _Run | None = None
    lost_for = 0
    for frame, thumbnail, step in _steps(frames):
        if run and step is not None:
            yield from run.follow(frame, thumbnail, step)
            lost_for = 0
            continue
        if run:
            yield from run.finish()
        run = None
        if step is not None or lost_for % _LOST_STRIDE == 0:
            run = _Run(_key(frame, None, cards=cards), cards=cards)
            yield run.key
        lost_for += 1
    if run:
        yield from run.finish()


class _Run:
    """Frames through which the ground has been followed without a break."""

    def __init__(self, key: Key, *, cards: bool) -> None:
        self.key, self._cards = key, cards
        self._newest = key.frame
        self._since_key: FloatArray = np.eye(3)
        self._best: tuple[float, Key] | None = None
        self._weighed_at = 0.0

    def follow(self, frame: Frame, thumbnail: Texture, step: FloatArray) -> Iterator[Key]:
        self._newest, self._since_key = frame, step @ self._since_key
        if self._travel > _FURTHEST:
            yield from self._take_best()
        if self._travel < self._weighed_at + _CANDIDATE_STEP:
            return
        self._weighed_at = self._travel
        key = _key(frame, self._since_key, cards=self._cards)
        new_card = {marker.id for marker in key.markers} - {marker.id for marker in self.key.markers}
        worth = _sharpness(thumbnail) * (_CARD_WORTH if key.markers else 1)
        if (new_card or self._travel >= _NEAREST) and (self._best is None or worth > self._best[0]):
            self._best = worth, key

    def finish(self) -> Iterator[Key]:
        yield from self._take_best()
        if self._travel > _CANDIDATE_STEP:
            yield _key(self._newest, self._since_key, cards=self._cards)

    def _take_best(self) -> Iterator[Key]:
        if self._best and (guess := self._best[1].guess) is not None:
            self.key, self._since_key = self._best[1], self._since_key @ np.linalg.inv(guess)
            self._best, self._weighed_at = None, 0.0
            yield self.key

    @property
    def _travel(self) -> float:
        """How far the view has moved since the key, in pictures; a turn or a change of height counts too."""
        size_px = self._newest.size_px
        points = centre_of(size_px) + np.array(size_px) * np.array([[-0.25, 0], [0.25, 0], [0, -0.25], [0, 0.25]])
        return float(np.abs((transform(self._since_key, points) - points) / size_px).max())


def _key(frame: Frame, guess: FloatArray | None, *, cards: bool) -> Key:
    return Key(frame, find_markers(frame.bgr()) if cards else [], guess)


def _steps(frames: Iterable[Frame]) -> Iterator[tuple[Frame, Texture, FloatArray | None]]:
    """Each frame with the homography to it from the frame before, or None where the ground was lost."""
    before: Texture | None = None
    for frame in frames:
        now = level(*small_grey(frame, _THUMBNAIL_PX))
        step = None
        if before is not None and before.size_px == now.size_px:
            tracks = track(before, now, shift_between(before, now), _POINTS)
            if tracks and tracks.share >= _TRACKED_SHARE:
                step = zoom(now.factor) @ tracks.homography @ zoom(1 / now.factor)
        yield frame, now, step
        before = now


def _sharpness(thumbnail: Texture) -> float:
    return float(cv2.Laplacian(thumbnail.image, cv2.CV_32F).var())
