"""Against figures worked by hand, SciPy's own tests, and models built from formulas."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

from seedvision import InputError, compare
from tests.experiments.trials import L9, crossed, groups, letters, sentences
from tests.maps import codes


def analysed(frame, *factors, **more):
    return compare(frame, responses="y", factors=factors or "disc", **more).responses["y"]


def disc_by_speed(disc, speed, rep):
    return 90 + {"A": 0, "B": 2, "C": -1}[disc] - 0.5 * speed * (1 + (disc == "B")) + rep


def test_one_way_by_hand():
    # Means 2, 5 and 8: between, 3 × (9 + 0 + 9); within, 3 × 2. t(0.975, 6) = 2.4469.
    found = analysed(groups(A=[1, 2, 3], B=[4, 5, 6], C=[7, 8, 9]))
    assert (found.anova["disc"].ss, found.anova["disc"].f, found.anova["disc"].p) == pytest.approx((54, 27, 0.001))
    assert (found.anova["residual"].df, found.anova["residual"].ss) == pytest.approx((6, 6))
    level = found.factors["disc"].levels["B"]
    assert (level.n, level.mean, level.sd) == (3, 5, 1)
    assert level.ci95 == pytest.approx((5 - 2.4469 / 3**0.5, 5 + 2.4469 / 3**0.5), abs=1e-4)


def test_blocks_by_hand():
    # Grand mean 14; discs ±2, blocks −3, 0, 3; residuals ±1, 0, ∓1.
    frame = groups(A=[10, 12, 14], B=[12, 16, 20]).assign(day=["Mon", "Tue", "Wed"] * 2)
    anova = (found := analysed(frame, block="day")).anova
    assert found.equal_variance is None
    assert {name: (term.df, round(term.ss, 9)) for name, term in anova.items()} == {
        "day": (2, 36),
        "disc": (1, 24),
        "residual": (2, 4),
    }


@pytest.mark.parametrize("lost", [[], [0, 1, 7, 20, 35]])
@pytest.mark.parametrize("block", [None, "rep"])
def test_a_factorial_is_that_of_a_formula_and_its_means_are_least_squares(lost, block):
    whole = crossed(disc_by_speed, disc="ABC", speed=[6, 8, 10, 12], rep=[1, 2, 3])
    frame = whole.drop(index=lost)
    comparison = compare(frame, responses="y", factors=["disc", "speed"], block=block)
    found = comparison.responses["y"]
    fit = ols("y ~ C(disc, Sum) * C(speed, Sum)" + " + C(rep, Sum)" * bool(block), frame).fit()
    expected = anova_lm(fit, typ=3).drop("Intercept")
    expected.index = expected.index.str.replace(r"C\(|, Sum\)", "", regex=True).str.lower()
    assert set(found.anova) == set(expected.index)
    for name, line in expected.iterrows():
        assert (found.anova[name].df, found.anova[name].ss) == pytest.approx((line["df"], line["sum_sq"]))
        assert name == "residual" or found.anova[name].p == pytest.approx(line["PR(>F)"])
    predicted = fit.predict(whole)
    for disc, level in found.factors["disc"].levels.items():
        assert level.mean == pytest.approx(predicted[whole.disc == disc].mean())
        assert level.observed_mean == pytest.approx(frame.y[frame.disc == disc].mean())
        at_8 = found.interactions["disc:speed"].at["8"].levels[disc]
        assert at_8.mean == pytest.approx(predicted[(whole.disc == disc) & (whole.speed == 8)].mean())
    assert comparison.balanced == (not lost)


def test_a_disc_run_mostly_at_the_easy_speed_is_not_called_better():
    frame = pd.DataFrame({"disc": list("AAAAAABBBBBB"), "speed": [6, 6, 6, 6, 12, 12, 6, 6, 12, 12, 12, 12]}).assign(
        y=lambda f: 100 - f.speed + [0.3, -0.3] * 6
    )
    found = analysed(frame, "disc", "speed")
    levels = found.factors["disc"].levels
    assert [level.observed_mean for level in levels.values()] == pytest.approx([92, 90])
    assert [level.mean for level in levels.values()] == pytest.approx([91, 91])
    # The mean of two cells of 4 and 2 runs, on a mean square of 12 × 0.09 / 8.
    assert levels["A"].ci95[1] - 91 == pytest.approx(stats.t.ppf(0.975, 8) * (0.135 * (1 / 4 + 1 / 2)) ** 0.5 / 2)
    assert letters(found.factors["disc"]) == {"A": "a", "B": "a"}


def test_three_factors_get_every_interaction():
    frame = crossed(lambda a, b, c, rep: 5 * (a * b * c), a=[-1, 1], b=[-1, 1], c=[-1, 1], rep=[1, 2])
    comparison = compare(frame, responses="y", factors=list("abc"))
    contrast = (frame.a * frame.b * frame.c * frame.y).sum()
    assert comparison.responses["y"].anova["a:b:c"].ss == pytest.approx(contrast**2 / 16)
    assert "act together (a × b × c)" in sentences(comparison)


def test_without_replicates_there_is_no_interaction_and_it_is_said():
    comparison = compare(crossed(disc="ABC", speed=[6, 8, 10]), responses="y", factors=["disc", "speed"])
    assert list(comparison.responses["y"].anova) == ["disc", "speed", "residual"]
    assert "interactions_untested" in codes(comparison)


def test_an_empty_cell_is_named():
    frame = crossed(disc="AB", speed=[6, 8, 10], rep=[1, 2]).query("not (disc == 'B' and speed == 8)")
    comparison = compare(frame, responses="y", factors=["disc", "speed"])
    assert "No run has disc = B & speed = 8" in comparison.warnings[0].message
    assert not comparison.responses["y"].interactions


@pytest.mark.parametrize("seed", range(4))
def test_tukey_and_lsd_letters_part_the_pairs_that_scipy_parts(seed):
    rng = np.random.default_rng(seed)
    values = {
        name: rng.normal(0.9 * n, 1, size) for n, (name, size) in enumerate(zip("ABCDE", (3, 8, 4, 6, 2), strict=True))
    }
    own = list(values.values())
    tukey, mse = stats.tukey_hsd(*own).pvalue, sum(each.var() * len(each) for each in own) / 18
    found = {test: analysed(groups(**values), test=test) for test in ("tukey", "lsd")}
    assert found["tukey"].anova["disc"].p == pytest.approx(stats.f_oneway(*own).pvalue)
    for i, j in combinations(range(5), 2):
        t = abs(own[i].mean() - own[j].mean()) / (mse * (1 / len(own[i]) + 1 / len(own[j]))) ** 0.5
        for test, p in (("tukey", tukey[i, j]), ("lsd", 2 * stats.t.sf(t, 18))):
            shown = list(letters(found[test].factors["disc"]).values())
            assert bool(set(shown[i]) & set(shown[j])) == (p > 0.05)


def with_unit_error(*means):
    """Four levels of six runs, so 20 degrees of freedom, whose means have a standard error of exactly 1."""
    scatter = np.array([1, -1] * 3) * 5**0.5
    return groups(**{name: mean + scatter for name, mean in zip("ABCD", means, strict=True)})


@pytest.mark.parametrize(
    ("means", "expected"),
    [
        # Duncan's significant ranges on 20 degrees of freedom are 2.950, 3.097 and 3.190.
        ((2.96, 0, -10, -20), "a b c d"),
        ((2.94, 0, -10, -20), "a a b c"),
        ((3.11, 1.5, 0, -20), "a ab b c"),
        ((3.08, 1.5, 0, -20), "a a a b"),
        ((3.20, 2, 1, 0), "a ab ab b"),
        ((3.18, 2, 1, 0), "a a a a"),
        ((3.15, 3.1, 0.1, 0), "a a a a"),  # B and C are 3.0 apart, but inside a range that is alike
    ],
)
def test_duncan_at_its_tabled_ranges(means, expected):
    assert " ".join(letters(analysed(with_unit_error(*means), test="duncan").factors["disc"]).values()) == expected


def test_alpha_moves_the_letters():
    frame = with_unit_error(4.5, 0, 0, 0)  # Tukey's range is 3.96 at 0.05 and 5.02 at 0.01
    assert [letters(analysed(frame, alpha=alpha).factors["disc"])["B"] for alpha in (0.05, 0.01)] == ["b", "a"]


def test_the_arcsine_is_tested_in_degrees_and_reported_in_percent():
    # 0, 25, 50, 75 and 100% are 0, 30, 45, 60 and 90 degrees.
    found = analysed(groups(A=[0, 25, 75], B=[50, 50, 100]), arcsine=True)
    assert [level.mean for level in found.factors["disc"].levels.values()] == pytest.approx([25, 75])
    assert (found.anova["disc"].ss, found.anova["residual"].ss) == pytest.approx((1350, 3150))
    assert found.factors["disc"].levels["A"].ci95[0] == 0


def test_the_arcsine_spares_a_cv_and_refuses_what_is_no_percentage():
    frame = groups(A=[10, 12, 14], B=[20, 25, 130])
    assert (
        not compare(frame.rename(columns={"y": "CV"}), responses="CV", factors="disc", arcsine=True)
        .responses["CV"]
        .arcsine
    )
    with pytest.raises(InputError, match="'y' runs from 10 to 130"):
        analysed(frame, arcsine=True)


@pytest.mark.parametrize(("size", "reference"), [(4, stats.bartlett), (12, stats.levene)])
def test_the_assumptions_are_checked_as_scipy_does_and_warned_of(size, reference):
    rng = np.random.default_rng(1)
    values = {"A": rng.normal(50, 0.1, size), "B": rng.normal(60, 0.1, size), "C": rng.normal(55, 9, size)}
    comparison = compare(groups(**values), responses="y", factors="disc")
    found = comparison.responses["y"]
    residuals = np.concatenate([own - own.mean() for own in values.values()])
    assert found.residuals == pytest.approx(residuals)
    assert found.normality.p == pytest.approx(stats.shapiro(residuals).pvalue, rel=1e-3)
    assert found.equal_variance.p == pytest.approx(reference(*values.values()).pvalue)
    assert codes(comparison) == ["not_normal", "unequal_variance"]


def test_treatments_that_never_vary_are_warned_of():
    frame = groups(A=[0, 0, 0], B=[0, 0, 0], C=[2, 4, 3], D=[5, 7, 6])
    assert "no_scatter" in codes(compare(frame, responses="y", factors="disc"))


def test_range_analysis_of_a_full_array_by_hand():
    frame = pd.DataFrame({**L9, "漏播率": [31, 54, 38, 53, 49, 42, 57, 62, 64]})
    comparison = compare(frame, responses="漏播率", factors=list("ABCD"))
    found = comparison.responses["漏播率"]
    assert [level.mean for level in found.factors["A"].levels.values()] == [41, 48, 61]
    assert {name: factor.range for name, factor in found.factors.items()} == {"A": 20, "B": 8, "C": 12, "D": 3}
    assert (comparison.analysis, found.anova, codes(comparison)) == ("ranges", {}, ["no_error_term"])
    assert "A > C > B > D, and the best levels are A = 1, B = 1, C = 1, D = 1. With no measure" in sentences(comparison)


def test_an_empty_column_of_the_array_is_its_error():
    frame = pd.DataFrame({**L9, "y": [31, 54, 38, 53, 49, 42, 57, 62, 64]})
    comparison = compare(frame, responses="y", factors=list("ABC"), goals={"y": "max"})
    assert [term.ss for term in comparison.responses["y"].anova.values()] == pytest.approx([618, 114, 234, 18])
    assert "A > C > B, and the best levels are A = 3, B = 2, C = 2" in sentences(comparison)


def test_a_replicated_array_does_not_invent_interactions():
    frame = pd.concat([pd.DataFrame(L9)] * 2).assign(y=np.random.default_rng(0).normal(size=18))
    assert list(analysed(frame, *"ABC").anova) == ["A", "B", "C", "residual"]


@pytest.mark.parametrize(
    ("name", "values", "said"),
    [
        ("Qualified index", ([95, 96, 97], [90, 91, 92]), "disc = A (96.00) is better than B (91.00)."),
        ("漏播指数/%", ([5, 6, 7], [1, 2, 3]), "disc = B (2.00) is better than A (6.00)."),
        ("合格粒距变异系数", ([15, 16, 17], [11, 12, 13]), "disc = B (12.00) is better"),
        ("torque", ([5, 6, 7], [1, 2, 3]), "disc = A (6.00) is higher than B (2.00)."),
        ("miss", ([5, 6, 9], [4, 6, 7]), "the data cannot tell which level of disc is best"),
        ("miss", ([0, 0, 0], [0, 0, 0]), "every run has the same value"),
        ("miss", ([1, 1, 1], [0, 0, 0]), "cannot tell whether this is chance"),
        ("miss", ([1, 2, 3], [1.5, 2.5, 3.5], [8, 9, 10]), "better than C (9.00), but cannot be told from B."),
    ],
)
def test_the_plain_sentence(name, values, said):
    frame = groups(**dict(zip("ABC", values, strict=False))).rename(columns={"y": name})
    assert said in sentences(compare(frame, responses=name, factors="disc"))


def test_an_interaction_names_the_best_disc_at_each_speed():
    frame = crossed(
        lambda speed, disc, rep: 90 + (speed - 9) * (disc == "B"), noise=0.1, speed=[6, 12], disc="AB", rep=[1, 2, 3]
    )
    said = sentences(compare(frame, responses="y", factors=["speed", "disc"], goals={"y": "max"}))
    assert "the effect of disc depends on speed (p < 0.001). The best is: A at 6; B at 12." in said


@pytest.mark.parametrize(
    ("frame", "factors", "message"),
    [
        (groups(A=[1], B=[2]), "disc", r"Too few replicates: each level of 'disc' \(A, B\)"),
        (groups(A=[1, 2]), "disc", "'disc' has only one level"),
        (groups(A=[1, 2], B=[3, 4]).assign(speed=[6, 6, 8, 8]), ["disc", "speed"], "disc, speed cannot be told apart"),
        (groups(A=[1, 2], B=[3, 4]), "y", "'y' is used twice"),
        (groups(A=[1, None], B=[3, 4]), "disc", "line 2, column 'y': the cell is empty"),
    ],
)
def test_what_cannot_be_compared_is_named(frame, factors, message):
    with pytest.raises(InputError, match=message):
        compare(frame, responses="y", factors=factors)


@settings(max_examples=12)
@given(
    seed=st.integers(0, 999), names=st.permutations(["z z", "1:2", "圆孔"]), test=st.sampled_from(["tukey", "duncan"])
)
def test_the_order_of_lines_the_names_of_levels_and_the_unit_do_not_matter(seed, names, test):
    frame = crossed(disc_by_speed, seed=seed, disc="ABC", speed=[6, 8], rep=[1, 2, 3]).drop(index=seed % 18)
    renamed = dict(zip("ABC", names, strict=True))
    other = frame.sample(frac=1, random_state=seed).assign(disc=frame.disc.map(renamed), y=frame.y / 1000 + 7)
    one, two = analysed(frame, "disc", "speed", test=test), analysed(other, "speed", "disc", test=test)
    assert (one.anova["disc"].p, one.anova["disc:speed"].p) == pytest.approx(
        (two.anova["disc"].p, two.anova["speed:disc"].p)
    )
    assert {renamed[name]: own for name, own in letters(one.factors["disc"]).items()} == letters(two.factors["disc"])


def test_equal_discs_are_seldom_parted_and_intervals_hold_the_truth():
    frame = crossed(disc="ABC", speed=[6, 8], rep=[1, 2, 3]).drop(index=[0, 7, 8])
    noise = np.random.default_rng(1).normal(size=(len(frame), 300)) + frame.speed.to_numpy()[:, None]
    columns = pd.DataFrame(noise, index=frame.index).add_prefix("y")
    found = compare(frame.join(columns), responses=list(columns), factors=["disc", "speed"]).responses.values()
    discs = [response.factors["disc"] for response in found]
    assert 0.02 < np.mean([set(letters(disc).values()) != {"a"} for disc in discs]) < 0.08
    assert (
        0.93 < np.mean([level.ci95[0] < 7 < level.ci95[1] for disc in discs for level in disc.levels.values()]) < 0.97
    )
