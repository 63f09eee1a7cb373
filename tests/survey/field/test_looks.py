import numpy as np

from seedvision.survey.field.looks import look_log_odds

PINK, PURPLE, CREAM, OCHRE_STONE = (
    (2.4, 0.3, -0.5, 0.7),
    (2.4, 0, -0.8, 0.3),
    (1.9, 0.65, 0.2, 0.04),
    (2.6, 0.3, 0.18, 0.14),
)


def odds_of(*groups):
    """Groups of (look, count, row), all of which the detector was sure of. Gives each group's range of log odds."""
    rng = np.random.default_rng(0)
    looks = np.vstack([rng.normal(look, (0.06, 0.1, 0.02, 0.02), (count, 4)) for look, count, _ in groups])
    rows = np.concatenate([[row] * count for _, count, row in groups])
    odds = np.split(look_log_odds(looks, np.full(len(rows), 0.95), rows, 0.1), np.cumsum([it[1] for it in groups])[:-1])
    return [(part.min(), part.max()) for part in odds]


def test_stones_on_the_row_are_told_from_its_seed_even_when_they_are_many():
    seeds, stones, _ = odds_of((PINK, 12, 0), (OCHRE_STONE, 10, 0), (OCHRE_STONE, 60, -1))
    assert seeds[0] > 3
    assert stones[1] < -5


def test_refuge_seed_of_another_colour_is_not_taken_for_a_stone():
    _, refuge, _ = odds_of((PINK, 30, 0), (PURPLE, 2, 0), (OCHRE_STONE, 10, -1))
    assert refuge[0] > 0


def test_each_row_may_hold_its_own_lot():
    pink, cream, stone = odds_of((PINK, 20, 0), (CREAM, 8, 1), (OCHRE_STONE, 1, 1))
    assert min(pink[0], cream[0]) > 1
    assert stone[1] < -2


def test_nothing_is_claimed_without_a_lot():
    assert odds_of((PINK, 1, 0), (OCHRE_STONE, 5, -1)) == [(0, 0), (0, 0)]
