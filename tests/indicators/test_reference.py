"""Random tape readings through `analyze`, against the formulas worked in exact fractions."""

import math
import random
from collections import Counter
from fractions import Fraction as F  # noqa: N817
from itertools import accumulate, pairwise
from statistics import mean, pstdev, stdev

import pytest

from seedvision.workflows.analyze import analyze

SEEDS = range(12)


def tape(rng, steps_mm, count):
    return list(accumulate((rng.choice(steps_mm) for _ in range(count)), initial=rng.randint(-50, 5000)))


def overall(tmp_path, rows, label="row", **options):
    lines = [f"{name},{mm / 10}" for name, row in enumerate(rows, 1) for mm in row]
    (tmp_path / "t.csv").write_text("\n".join([f"{label},position_cm", *lines]))
    return analyze(tmp_path / "t.csv", **options).result.overall


def indices(ratios, method):
    classes = Counter(1 + sum(x > F(edge, 2) for edge in (1, 3, 5, 7)) for x in ratios)
    c1, c2, c3, c4, c5 = (classes[n] for n in range(1, 6))
    good = [x for x in ratios if F(1, 2) < x <= F(3, 2)]
    if method == "kachman-smith":
        return [100 * c / len(ratios) for c in (c2, c1, c3 + c4 + c5)] + [100 * stdev(good)]
    counted = (c2, c1, c3) if method == "tnj1470" else (len(ratios) - 2 * c1, c1, c3 + 2 * c4 + 3 * c5)
    spread = pstdev(F(math.ceil(10 * x), 10) - F(1, 20) for x in good)
    return [100 * c / (c2 + 2 * c3 + 3 * c4 + 4 * c5) for c in counted] + [100 * spread]


def four(found):
    return [found.qualified_pct, found.multiple_pct, found.miss_pct, found.precision_pct]


@pytest.mark.parametrize("method", ["iso7256", "tnj1470", "kachman-smith"])
@pytest.mark.parametrize("seed", SEEDS)
def test_single_seeds(tmp_path, method, seed):
    rng = random.Random(seed)
    target = 10 * rng.randint(3, 33)
    steps = [target * tenths // 10 + off for tenths in (*range(1, 17), 20, 25, 35, 60) for off in (0, 0, 1)]
    rows = [tape(rng, steps, rng.randint(30, 80)) for _ in range(rng.randint(1, 4))]
    ratios = [F(b - a, target) for row in rows for a, b in pairwise(row)]
    found = overall(tmp_path, rows, target=f"{target / 10}cm", method=method)
    assert four(found.indices) == pytest.approx(indices(ratios, method))
    assert found.spacing.cp3_pct == pytest.approx(100 * mean(abs(x - 1) * target <= 15 for x in ratios))


@pytest.mark.parametrize("seed", SEEDS)
def test_hills(tmp_path, seed):
    rng, target = random.Random(seed), 150
    rows = [tape(rng, [0, 3, 8, 15, 60, 61, 130, 140, 150, 225, 300, 375, 700], 120) for _ in range(2)]
    counts, ratios, per_hill = [], [], rng.randint(1, 3)
    for row in rows:
        hills = [[row[0]]]
        for before, after in pairwise(row):
            hills += [[]] if after - before > F(2, 5) * target else []
            hills[-1].append(after)
        counts += map(len, hills)
        ratios += [F(b[0] + b[-1] - a[0] - a[-1], 2 * target) for a, b in pairwise(hills)]
    empty = sum(max(0, math.ceil(x - F(1, 2)) - 1) for x in ratios)
    found = overall(tmp_path, rows, target="15cm", mode="hill", per_hill=per_hill)
    assert four(found.indices) == pytest.approx(indices(ratios, "iso7256"))
    assert (found.hills.found, found.hills.empty) == (len(counts), empty)
    right = sum(abs(count - per_hill) <= 1 for count in counts)
    assert found.hills.count_qualified_pct == pytest.approx(100 * right / (len(counts) + empty))


@pytest.mark.parametrize("label", ["row", "plot"])
@pytest.mark.parametrize("seed", SEEDS)
def test_drilled_rows_and_plots(tmp_path, label, seed):
    rng = random.Random(seed)
    rows = [tape(rng, [0, 5, 10, 20, 25, 99, 100, 160, *[10 * n] * 9], 60 * n) for n in (1, 2, 3)]
    counts = [[sum((mm - row[0]) // 100 == k for mm in row) for k in range((row[-1] - row[0]) // 100)] for row in rows]
    every = [count for row in counts for count in row]
    middle = mean(map(mean, counts)) if label == "plot" else mean(every)
    deviation = math.sqrt(sum((count - middle) ** 2 for count in every) / (len(every) - 1))
    gaps = [b - a for row in rows for a, b in pairwise(row)]
    found = overall(tmp_path, rows, label, mode="drill").drill
    assert found.uniformity_cv_pct == pytest.approx(100 * deviation / middle)
    assert found.broken_row_pct == pytest.approx(100 * sum(gap for gap in gaps if gap >= 100) / sum(gaps))


@pytest.mark.parametrize("first_line", ["", ",2\n"])
def test_hill_spacings_show_empty_holes_beside_a_list_of_counts(tmp_path, first_line):
    lines = "".join(f"{cm},2\n" for cm in [15] * 8 + [30, 45])
    (tmp_path / "t.csv").write_text("hill spacing (cm),seeds per hill\n" + first_line + lines)
    hills = analyze(tmp_path / "t.csv", target="15cm", per_hill=2).result.overall.hills
    assert (hills.found, hills.empty) == (10 + bool(first_line), 3)
