"""Decoding no more of a video than the survey needs.

The source is opened anew for each change. Telling a decoder that runs ahead would make the result depend on timing.
"""

import math
from collections.abc import Callable, Generator
from contextlib import closing

from seedvision.capture.frame import Frame, Skipped
from seedvision.capture.source import Source

# Skimming begins once so many frames in a row have found the survey looking at no more than one in so many.
_STEADY_FRAMES, _LEAST_STRIDE = 24, 4.0
# It ends for good if the stride falls below this, or below the frames skipped in a row.
_LEAST_SKIMMED_STRIDE = 3.0
# Further into the video than this share, starting again saves too little.
_LATEST_SHARE = 0.25


def needed_frames(source: Source, stride_frames: Callable[[], float]) -> Generator[Frame | Skipped, None, None]:
    """Each frame once, in order. `stride_frames` says that their reader now looks at one frame in so many."""
    latest = _LATEST_SHARE * (source.frame_count or 0) if source.read_some else 0
    steady = skipped = 0
    with closing(source.frames()) as frames:
        for first in frames:
            yield first
            steady = steady + 1 if first.index < latest and stride_frames() >= _LEAST_STRIDE else 0
            if steady == _STEADY_FRAMES:
                break
        else:
            return
    done_s = _time_s(first)
    with closing(source.skim()) as some:
        for frame in (frame for frame in some if _time_s(frame) > done_s):
            skipped = skipped + 1 if isinstance(frame, Skipped) else 0
            if stride_frames() < max(_LEAST_SKIMMED_STRIDE, skipped + 1):
                break
            yield frame
            done_s = _time_s(frame)
        else:
            return
    with closing(source.frames()) as frames:
        yield from (frame for frame in frames if _time_s(frame) > done_s)


def _time_s(frame: Frame | Skipped) -> float:
    return math.inf if frame.time_s is None else frame.time_s
