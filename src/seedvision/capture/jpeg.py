"""Damage that a JPEG decoder passes over in silence, though it shifts or blanks part of the picture."""

import numpy as np

from seedvision.core.arrays import Image

# A disk block that was never written reads as zeros.
_UNWRITTEN = bytes(4096)
_START_OF_SCAN, _END_OF_IMAGE = b"\xff\xda", b"\xff\xd9"
# What the decoder shows for blocks that it got no data for.
_FILLER_LEVEL = 128


def is_damaged(content: bytes, stored: Image) -> bool:
    """`stored` is the decoded BGR picture, before any turning."""
    if (stored[-1] == _FILLER_LEVEL).all() and not (stored[0] == _FILLER_LEVEL).all():
        return True
    start = _scan_start(content)
    end = content.find(_END_OF_IMAGE, start)
    if end < 0:
        return True
    if content.find(_UNWRITTEN, start, end) < 0:
        return False
    # A sound file has that many zeros only where whole lines are of one colour. In a file with optimised code tables
    # an unwritten block can decode to such lines too, and is then missed.
    return bool(np.ptp(stored[..., 0], axis=1).all())


def _scan_start(content: bytes) -> int:
    """Past the header's segments, whose padding and thumbnail are not the picture."""
    place = 2
    while content[place : place + 1] == b"\xff" and content[place : place + 2] != _START_OF_SCAN:
        place += 2 + int.from_bytes(content[place + 2 : place + 4])
    return place
