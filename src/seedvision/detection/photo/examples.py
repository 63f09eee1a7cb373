"""Seeds that the user points at."""

import numpy as np

from seedvision.core.arrays import Image
from seedvision.core.errors import InputError
from seedvision.detection.photo.candidates import Candidates, find_candidates, resized
from seedvision.detection.photo.sizing import MOST_ENLARGED, pyramid, trusted

# Half the side of the window searched at each halving: a seed and enough ground to judge it against.
_WINDOW_PX = 64


def seed_at(image: Image, point_px: tuple[float, float]) -> Candidates:
    """The likeliest candidate of any size under the point."""
    height, width = image.shape[:2]
    x, y = point_px
    if not (0 <= x < width and 0 <= y < height):
        raise InputError(
            f"--example {x:g},{y:g} lies outside the picture, which is {width} x {height} pixels. "
            "Count x from the left and y from the top.",
            f"--example {x:g},{y:g} 超出了图片范围（{width} x {height} 像素）。x 从左边算起，y 从上边算起。",
        )
    under: list[Candidates] = []
    for view, enlarge in [*((view, 1.0) for view in pyramid(image)), (image, MOST_ENLARGED)]:
        zoom = view.shape[1] / width
        left, top = (max(round(at * zoom) - _WINDOW_PX, 0) for at in point_px)
        window = view[top : top + 2 * _WINDOW_PX, left : left + 2 * _WINDOW_PX]
        found = find_candidates(resized(window, enlarge), window.shape).moved((left, top), 1 / zoom)
        found = trusted(found, zoom * enlarge)
        close = np.flatnonzero(np.linalg.norm(found.xy_px - point_px, axis=1) < 0.6 * found.length_px)
        under += [found[index] for index in close[:, None]]
    if not under:
        raise InputError(
            f"Nothing like a seed lies at --example {x:g},{y:g}. Point at the middle of a seed that is in clear view, "
            "or take the photograph from closer.",
            f"--example {x:g},{y:g} 处没有像种子的物体。请指向一粒清晰可见的种子的中心，或靠近后重拍。",
        )
    return max(under, key=lambda seed: float(seed.log_odds[0]))
