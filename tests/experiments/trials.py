"""Tables of results and runs with a known truth."""

from itertools import product

import numpy as np
import pandas as pd

from seedvision.runs.assess import assess
from seedvision.runs.run import Run
from tests.maps import findings_of, row_of

L9 = {
    "A": [1, 1, 1, 2, 2, 2, 3, 3, 3],
    "B": [1, 2, 3] * 3,
    "C": [1, 2, 3, 2, 3, 1, 3, 1, 2],
    "D": [1, 2, 3, 3, 1, 2, 2, 3, 1],
}


def crossed(mean=lambda **_: 50, *, noise=1.0, seed=0, **levels):
    """Every combination of `levels`, with `y` scattered about `mean(**combination)`."""
    frame = pd.DataFrame(product(*levels.values()), columns=list(levels))
    means = [mean(**line) for line in frame.to_dict("records")]
    return frame.assign(y=np.random.default_rng(seed).normal(means, noise))


def groups(**values):
    return pd.DataFrame([(disc, y) for disc, own in values.items() for y in own], columns=["disc", "y"])


def spacings_mm(miss_rate, seed, count=250):
    rng = np.random.default_rng(seed)
    return np.diff(np.cumsum(250 * rng.geometric(1 - miss_rate, count + 1)) + rng.normal(0, 15, count + 1))


def run_of(miss_rate=0.03, seed=0, *, name=None, count=250, warnings=(), **options):
    options = {"target": "250mm", "name": name or f"run-{seed}", **options}
    result = assess(findings_of(row_of(spacings_mm(miss_rate, seed, count)), **options), ())
    return Run(result.model_copy(update={"warnings": (*result.warnings, *warnings)}))


def letters(factor):
    return {name: level.letters for name, level in factor.levels.items()}


def sentences(comparison):
    return " ".join(sentence.en for sentence in comparison.conclusions())
