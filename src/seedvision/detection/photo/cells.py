"""The network's answer, as training and detection both understand it.

The picture is cut into square cells. Each gives six numbers: the log odds that it lies at the heart of a seed; the
step to that seed's centre in cells (x, y); log(diameter / NOMINAL_DIAMETER_PX), where the diameter is
sqrt(length x width); and log(length / width) times the cosine and the sine of twice the seed's angle.
"""

from seedvision.core.arrays import FloatArray, IntArray

MODEL_FORMAT = 1
STRIDE_PX = 4
SIDE_MULTIPLE_PX = 16
# The grey that fills a picture out to that multiple. It is the level that the network takes for zero.
PADDING_LEVEL = 100
NOMINAL_DIAMETER_PX = 14.0


def cell_centres_px(index: IntArray) -> FloatArray:
    return index * STRIDE_PX + (STRIDE_PX - 1) / 2
