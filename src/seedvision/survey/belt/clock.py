"""A time for every frame, whatever its timestamp says."""

from collections import deque
from typing import NamedTuple

from seedvision.capture.frame import Frame, Planes, Skipped

_REMEMBERED = 24
# Timestamps jitter. A gap longer than this many ticks holds lost frames.
_GAP_TICKS = 1.6
# So many like intervals in a row are a new pace, as where a phone's slow motion begins or ends.
_NEW_PACE_FRAMES = 5
_SAME_PACE = 0.2


class Moment(NamedTuple):
    """When a frame came, by its time and by counting. Either may mislead."""

    time: float
    frame: int


class Shot(NamedTuple):
    """A frame as the survey needs it."""

    moment: Moment
    planes: Planes


class Clock:
    """Seconds, or frames where there are no timestamps. `tick` is the usual time from one frame to the next."""

    def __init__(self) -> None:
        self.in_seconds = False
        self.tick = 1.0
        self.frames = 0
        self.lost_frames = 0
        self.first = self.latest = 0.0
        self._intervals: deque[float] = deque(maxlen=_REMEMBERED)
        self._odd: list[tuple[float, int]] = []  # intervals in a row off the pace, and the frames counted lost in each

    def moment_of(self, frame: Frame | Skipped) -> Moment:
        """Always later than the frame before."""
        self.frames += 1
        if self.frames == 1:
            self.in_seconds = frame.time_s is not None
            self.first = self.latest = frame.time_s or 0.0
            self.tick = 1 / 30 if self.in_seconds else 1.0
        elif not self.in_seconds or frame.time_s is None:
            self.latest += self.tick
        elif frame.time_s <= self.latest:
            self.latest += self.tick / 8
        else:
            self._note(frame.time_s - self.latest)
            self.latest = frame.time_s
        return Moment(self.latest, self.frames)

    def _note(self, interval_s: float) -> None:
        odd = not 1 / _GAP_TICKS < interval_s / self.tick < _GAP_TICKS
        alike = bool(self._odd) and abs(interval_s / self._odd[-1][0] - 1) < _SAME_PACE
        if not (odd and alike):
            self._odd = []
        self._intervals.append(interval_s)
        # Below the median, since lost frames only ever lengthen an interval.
        low_s = sorted(self._intervals)[len(self._intervals) // 3]
        usual = [seconds for seconds in self._intervals if low_s / _GAP_TICKS < seconds < _GAP_TICKS * low_s]
        self.tick = sum(usual) / len(usual)
        lost = round(interval_s / self.tick) - 1 if interval_s > _GAP_TICKS * self.tick else 0
        self.lost_frames += lost
        if odd:
            self._odd.append((interval_s, lost))
        if len(self._odd) == _NEW_PACE_FRAMES:
            self.lost_frames -= sum(lost for _, lost in self._odd)
            self._intervals = deque((seconds for seconds, _ in self._odd), _REMEMBERED)
            self.tick, self._odd = interval_s, []
