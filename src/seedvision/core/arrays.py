"""Array types, and the one coordinate convention.

Pixels: x runs right and y down, (0, 0) is the centre of the top-left pixel, after EXIF or video rotation.
Points are (n, 2) arrays of (x, y). Sizes are (width, height). Colour images are 8-bit BGR, as in OpenCV.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.floating[Any]]
IntArray = NDArray[np.integer[Any]]
BoolArray = NDArray[np.bool_]
Image = NDArray[Any]
Size = tuple[int, int]
