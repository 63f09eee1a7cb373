"""Comparing levels that have one run each, from the runs' own block-bootstrap intervals."""

import math

import numpy as np

from seedvision.core.errors import InputError
from seedvision.core.notice import notice
from seedvision.experiments.comparison import Response, Test
from seedvision.experiments.letters import letters_of
from seedvision.experiments.scale import Measured
from seedvision.experiments.trial import Trial
from seedvision.indicators.intervals import Z95

NOT_COVERED = notice(
    "run_to_run_not_covered",
    "Each level has one run, so the runs were compared by bootstrap of their own spacings. Run-to-run variation is "
    "not covered: repeat each at least three times before you rely on a difference.",
    "每个水平只有一次试验，故对各次试验自身的粒距用自助法（bootstrap）比较。结果未包含试验间的变异：请每个水平至少重复 3 次后再下结论。",
)


def analyse_single_runs(trial: Trial, measured: Measured, test: Test, alpha: float) -> Response:
    """The error of a difference joins the facing halves of two intervals (Newcombe, 1998), so it suits rare misses."""
    (factor,) = trial.factors
    if lacking := next((each for each in trial.observations if measured.name not in each.ci95), None):
        raise InputError(
            f"Too few replicates: each level of '{factor}' has one run, and {lacking.name} has no interval for "
            f"'{measured.name}'. Repeat the runs, or compare an index.",
            f"重复次数不足：“{factor}”的每个水平只有一次试验，且 {lacking.name} 的“{measured.name}”没有置信区间。"
            "请重复试验，或改为比较各项指数。",
        )
    intervals = [each.ci95[measured.name] for each in trial.observations]
    lows, highs = np.array(intervals).T
    errors = np.hypot((measured.raw - lows)[:, None], highs - measured.raw) / Z95
    letters = letters_of(measured.raw, errors, math.inf, test, alpha)
    levels = {
        trial.levels[factor][trial.codes[factor][run]]: measured.observed(np.array([run])).model_copy(
            update={"ci95": intervals[run], "letters": letters[run]}
        )
        for run in np.argsort(trial.codes[factor])
    }
    return measured.response({factor: measured.factor(levels)})
