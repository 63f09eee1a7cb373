"""What every detector returns."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from seedvision.core.arrays import BoolArray, FloatArray, IntArray

# From this confidence up a detection is a seed. Weaker ones are candidates for other evidence to settle.
SEED_CONFIDENCE = 0.5
WEAKEST_CONFIDENCE = 0.15
# A seed below this is counted, and shown as doubtful.
SURE_CONFIDENCE = 0.7


@dataclass(frozen=True)
class Detections:
    """Seeds in one image: centres (n, 2), lengths (n,) and confidences (n,) from 0 to 1."""

    xy_px: FloatArray
    length_px: FloatArray
    confidence: FloatArray

    def __len__(self) -> int:
        return len(self.xy_px)

    def __getitem__(self, chosen: BoolArray | IntArray) -> Self:
        return type(self)(self.xy_px[chosen], self.length_px[chosen], self.confidence[chosen])

    @classmethod
    def empty(cls) -> Self:
        return cls(np.empty((0, 2)), np.empty(0), np.empty(0))
