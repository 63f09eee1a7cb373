from itertools import product

import numpy as np
import pandas as pd
import pytest
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

from seedvision import InputError, compare
from tests.experiments.trials import crossed, sentences
from tests.maps import codes

LEVELS = {"kpa": [3, 4, 5], "kmh": [6, 8, 10]}
QUADRATIC = "y ~ kpa * kmh + I(kpa**2) + I(kmh**2)"


def hill(kpa, kmh, rep=0):
    return 95 - 2 * (kpa - 4.3) ** 2 - 0.5 * (kmh - 7) ** 2 + 0.4 * (kpa - 4.3) * (kmh - 7)


def fitted(frame, responses="y", **more):
    return compare(frame, responses=responses, factors=list(LEVELS), surface=True, **{"goals": {"y": "max"}, **more})


def test_an_exact_quadratic_gives_back_its_peak():
    comparison = fitted(crossed(hill, noise=0, **LEVELS))
    surface = comparison.responses["y"].surface
    assert (surface.stationary_kind, surface.stationary_inside) == ("maximum", True)
    assert surface.stationary_point == pytest.approx({"kpa": 4.3, "kmh": 7})
    assert comparison.optimum.setting == pytest.approx({"kpa": 4.3, "kmh": 7}, abs=1e-3)
    assert comparison.optimum.predicted["y"].value == pytest.approx(95)


def test_a_blocked_composite_design_is_that_of_a_formula():
    cube = [(a, b, "first") for a, b in [*product((-1, 1), repeat=2), *[(0, 0)] * 3]]
    star = [(a, b, "second") for a, b in [(-1.4, 0), (1.4, 0), (0, -1.4), (0, 1.4), *[(0, 0)] * 3]]
    frame = pd.DataFrame([(4 + a, 8 + 2 * b, day) for a, b, day in cube + star], columns=[*LEVELS, "day"])
    frame["y"] = hill(frame.kpa, frame.kmh) - 3 * (frame.day == "first") + np.random.default_rng(0).normal(0, 0.3, 14)
    comparison = fitted(frame, block="day")
    surface, fit = comparison.responses["y"].surface, ols(QUADRATIC + " + C(day, Sum)", frame).fit()
    own = (
        surface.intercept,
        surface.linear["kmh"],
        2 * surface.quadratic["kpa"]["kmh"],
        surface.quadratic["kpa"]["kpa"],
    )
    assert own == pytest.approx(tuple(fit.params[["Intercept", "kmh", "kpa:kmh", "I(kpa ** 2)"]]))
    assert (surface.r2, surface.adjusted_r2) == pytest.approx((fit.rsquared, fit.rsquared_adj))
    assert surface.model.f == pytest.approx(anova_lm(ols("y ~ day", frame).fit(), fit).F[1])
    centres = frame.query("kpa == 4 and kmh == 8").groupby("day").y
    pure = (2 * centres.var()).sum()
    assert (surface.pure_error.df, surface.pure_error.ss) == pytest.approx((4, pure))
    assert (surface.lack_of_fit.df, surface.lack_of_fit.f) == pytest.approx((3, (fit.ssr - pure) / 3 / (pure / 4)))
    kpa, kmh = comparison.optimum.setting.values()
    at_best = fit.t_test([1, 0, kpa, kmh, kpa * kmh, kpa**2, kmh**2])
    assert comparison.optimum.predicted["y"].ci95 == pytest.approx(tuple(at_best.conf_int()[0]))


def test_a_peak_outside_the_range_gives_a_best_setting_on_its_edge():
    comparison = fitted(crossed(lambda kpa, kmh: -((kpa - 7) ** 2) - (kmh - 9) ** 2, noise=0, **LEVELS))
    assert not comparison.responses["y"].surface.stationary_inside
    assert comparison.optimum.setting == pytest.approx({"kpa": 5, "kmh": 9}, abs=1e-3)
    assert "at the edge of the range of kpa" in sentences(comparison)


def test_a_saddle_is_not_taken_for_the_best():
    comparison = fitted(crossed(lambda kpa, kmh: (kpa - 3.8) ** 2 - (kmh - 8) ** 2, noise=0, **LEVELS))
    assert comparison.responses["y"].surface.stationary_kind == "saddle"
    assert comparison.optimum.setting == pytest.approx({"kpa": 5, "kmh": 8}, abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_the_best_setting_over_several_indices_is_that_of_a_fine_grid(seed):
    frame = crossed(hill, noise=2, seed=seed, rep=[1, 2], **LEVELS)
    frame["miss"] = np.random.default_rng(seed + 10).normal(20 - 3 * frame.kpa + 0.5 * frame.kmh, 2)
    grid = pd.DataFrame(product(np.linspace(3, 5, 101), np.linspace(6, 10, 101)), columns=list(LEVELS))
    gains = [ols(QUADRATIC, frame.assign(y=y)).fit().predict(grid) for y in (frame.y, -frame.miss)]
    overall = np.prod([(gain - gain.min()) / np.ptp(gain) for gain in gains], axis=0) ** 0.5
    optimum = fitted(frame, ["y", "miss"]).optimum
    assert optimum.setting == pytest.approx(dict(grid.iloc[overall.argmax()]), abs=0.06)
    assert optimum.desirability == pytest.approx(overall.max(), abs=0.01)


def test_a_surface_that_cannot_be_trusted_says_why():
    def cubic(kpa, kmh, rep):
        return 5 * (kpa - 4) ** 2 * (kmh - 8)

    assert "lack_of_fit" in codes(fitted(crossed(cubic, rep=[1, 2], **LEVELS)))
    assert {"surface_weak", "fit_untested"} <= set(codes(fitted(crossed(**LEVELS))))
    assert "goal_unknown" in codes(fitted(crossed(hill, **LEVELS), goals=None))


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (crossed(kpa=[3, 5], kmh=[6, 8, 10]), "at least 3 levels of each factor, and 'kpa' has 2"),
        (crossed(kpa="ABC", kmh=[6, 8, 10]), "'kpa' has the levels A, B, C"),
        (crossed(**LEVELS).iloc[[0, 1, 3, 4, 5, 8]], "at least 7, and there are 6"),
        (crossed(rep=[1, 2], **LEVELS).query("(kpa == 4) == (kmh == 8)"), r"cannot tell kpa\^2, kmh\^2 apart"),
    ],
)
def test_a_design_that_cannot_carry_a_quadratic_is_refused(frame, message):
    with pytest.raises(InputError, match=message):
        fitted(frame)
