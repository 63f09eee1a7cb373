import pytest

from seedvision.core.errors import InputError
from seedvision.core.seedmap import Row, Seed
from seedvision.core.settings import Strip
from seedvision.survey.layout import assign_crops

LAYOUT = (Strip(crop="soybean", rows=2, target_mm=100), Strip(crop="maize", rows=1, target_mm=150))


def row(across_mm, spacing_mm, length_mm):
    seeds = tuple(Seed(along_mm=n * spacing_mm, y_mm=across_mm, length_mm=length_mm) for n in range(8))
    return Row(name="", seeds=seeds, stretches=())


ROWS = [row(0, 100, 7), row(300, 100, 7), row(900, 150, 11)]


def summary(rows, layout=LAYOUT):
    chosen, warnings = assign_crops(rows, layout)
    return [(it.name, it.crop, it.seeds[0].y_mm) for it in chosen], [warning.code for warning in warnings]


@pytest.mark.parametrize("rows", [ROWS, ROWS[::-1]])
def test_rows_come_in_the_layouts_order(rows):
    assert summary(rows) == ([("1", "soybean", 0), ("2", "soybean", 300), ("3", "maize", 900)], [])


def test_seed_size_decides_when_the_targets_are_equal():
    layout = (Strip(crop="maize", rows=1, target_mm=100), Strip(crop="soybean", rows=1, target_mm=100))
    assert summary([row(0, 100, 7), row(600, 100, 11)], layout) == ([("1", "maize", 600), ("2", "soybean", 0)], [])


def test_a_row_of_the_next_pass_is_left_out_with_a_warning():
    chosen, warnings = summary([*ROWS, row(1300, 150, 11)])
    assert ([across for *_, across in chosen], warnings) == ([0, 300, 900], ["rows_left_out"])


@pytest.mark.parametrize("rows", [[row(y, 122, 9) for y in (0, 300, 900)], [ROWS[0], ROWS[2], ROWS[1]]])
def test_rows_that_fit_no_way_round_clearly_are_warned_of(rows):
    assert summary(rows)[1] == ["layout_unsure"]


def test_too_few_rows_are_refused():
    with pytest.raises(InputError, match="describes 3 rows"):
        assign_crops(ROWS[:2], LAYOUT)
