"""A time for every frame, whatever its timestamp says."""

from collections import deque

from seedvision.capture.frame import Frame

_REMEMBERED = 24
# Timestamps jitter. A gap longer than this many ticks holds lost frames.
_GAP_TICKS = 1.6


class Clock:
    """Seconds, or frames where there are no timestamps. `tick` is the usual time from one frame to the next."""

    def __init__(self) -> None:
        self.in_seconds = False
        self.tick = 1.0
        self.frames = 0
        self.lost_frames = 0
        self.first = self.latest = 0.0
        self._intervals: deque[float] = deque(maxlen=_REMEMBERED)

    def time_of(self, frame: Frame) -> float:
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
        return self.latest

    def _note(self, interval_s: float) -> None:
        self._intervals.append(interval_s)
        # Below the median, since lost frames only ever lengthen an interval.
        low_s = sorted(self._intervals)[len(self._intervals) // 3]
        usual = [seconds for seconds in self._intervals if low_s / _GAP_TICKS < seconds < _GAP_TICKS * low_s]
        self.tick = sum(usual) / len(usual)
        if interval_s > _GAP_TICKS * self.tick:
            self.lost_frames += round(interval_s / self.tick) - 1
