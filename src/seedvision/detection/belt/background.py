"""Learning the empty belt: what stays the same while the belt moves. Rails, glare and dirt are part of it."""

from collections.abc import Sequence

import cv2
import numpy as np

from seedvision.capture.frame import Planes
from seedvision.core.arrays import Image
from seedvision.detection.belt.planes import BLACK

# A spot this many grey levels from its surroundings is either dirt, or seeds that lay there in most frames.
_SPOT_LEVELS = 6
# It was seeds if so many frames show the surroundings' own colour there, to within a quarter of the difference.
_BARE_FRAMES = 2


def empty_belt(frames: Sequence[Planes], seed_px: float) -> Planes:
    """From frames between which the belt has moved. `seed_px` is about a seed's width."""
    # Under flicker a median of unequal exposures would just pick the middle frame, seeds and all.
    levels = [float(y[::16, ::16].mean()) - BLACK[0] for y, _, _ in frames]
    gains = np.median(levels) / np.maximum(levels, 1)
    lumas = [
        cv2.convertScaleAbs(y, alpha=gain, beta=BLACK[0] * (1 - gain)) if abs(gain - 1) > 0.005 else y
        for (y, _, _), gain in zip(frames, gains.tolist(), strict=True)
    ]
    u, v = (still_picture([planes[n] for planes in frames], seed_px / 2) for n in (1, 2))
    return still_picture(lumas, seed_px), u, v


def still_picture(images: Sequence[Image], seed_px: float) -> Image:
    """The median of 8-bit images, less the seeds that it keeps when the belt moves by just one spacing a frame."""
    still = median(images)
    size = still.shape[1::-1]
    cells = cv2.resize(still, [max(1, round(side / seed_px)) for side in size], interpolation=cv2.INTER_LINEAR)
    around = cv2.resize(cv2.medianBlur(cells, 5), size, interpolation=cv2.INTER_LINEAR).ravel()
    flat = still.ravel()
    spots = np.flatnonzero(cv2.absdiff(still, around.reshape(still.shape)) > _SPOT_LEVELS)
    # Rails are full of spots that never change, and need no second look.
    spots = spots[_changes(images, still).ravel()[spots] > _SPOT_LEVELS * 3 // 4]
    index = np.unravel_index(spots, still.shape)
    values, around = np.array([image[index] for image in images], np.int16), around[spots].astype(np.int16)
    bare = 4 * np.abs(values - around) < np.abs(flat[spots] - around)
    counts = bare.sum(axis=0)
    seeds = counts >= _BARE_FRAMES
    flat[spots[seeds]] = (values * bare).sum(axis=0)[seeds] // counts[seeds]
    return flat.reshape(still.shape)


def median(images: Sequence[Image]) -> Image:
    """The median of each pixel, in a new array. For a few images, swapping whole arrays is far quicker than a sort."""
    layers = [image.copy() for image in images]
    spare = np.empty_like(layers[0])
    middle = len(layers) // 2
    for top in range(len(layers) - 1, (len(layers) - 1) // 2 - 1, -1):
        for n in range(top):
            np.minimum(layers[n], layers[n + 1], out=spare)
            np.maximum(layers[n], layers[n + 1], out=layers[n + 1])
            layers[n], spare = spare, layers[n]
    return layers[middle] if len(layers) % 2 else cv2.addWeighted(layers[middle - 1], 0.5, layers[middle], 0.5, 0)


def _changes(images: Sequence[Image], still: Image) -> Image:
    most = np.zeros_like(still)
    for image in images:
        cv2.max(most, cv2.absdiff(image, still), most)
    return most
