"""A camera's frame rate and lost frames, from its frames' times."""

import statistics
from collections import deque

# An interval this many periods long holds a lost frame; one this short is a late frame's successor catching up.
_LONG, _SHORT = 1.5, 0.75
_INTERVALS_KEPT, _INTERVALS_NEEDED = 31, 5


class Pace:
    """`fps` is None until a few frames have come. Frames that come late and in a burst are not lost."""

    def __init__(self) -> None:
        self._seen, self._lost, self._owed = 0, 0, 0.0
        self._last_s: float | None = None
        self._intervals_s: deque[float] = deque(maxlen=_INTERVALS_KEPT)
        self._unjudged_s: list[float] = []
        self.fps: float | None = None

    @property
    def lost_frames(self) -> int:
        return self._lost + round(self._owed)

    @property
    def lost_share(self) -> float | None:
        return None if self.fps is None else self.lost_frames / (self._seen + self.lost_frames)

    def add(self, time_s: float | None) -> None:
        if time_s is None:
            return
        self._seen += 1
        if self._last_s is not None and time_s > self._last_s:
            self._intervals_s.append(time_s - self._last_s)
            self._unjudged_s.append(time_s - self._last_s)
        self._last_s = time_s
        if len(self._intervals_s) >= _INTERVALS_NEEDED:
            usual_s = statistics.median_high(self._intervals_s)
            self.fps = 1 / statistics.fmean(s for s in self._intervals_s if _SHORT < s / usual_s < _LONG)
            for interval_s in self._unjudged_s:
                self._judge(interval_s * self.fps)
            self._unjudged_s.clear()

    def _judge(self, periods: float) -> None:
        if _SHORT < periods < _LONG:
            self._lost, self._owed = self.lost_frames, 0.0
        else:
            self._owed = max(0.0, self._owed + periods - 1)
