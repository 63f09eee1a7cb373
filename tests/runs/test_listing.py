import pytest

from seedvision.runs.listing import to_csv


def written(text):
    return to_csv(["name"], [[text]]).decode("utf-8-sig").split("\r\n")[1]


@pytest.mark.parametrize("text", ["=1+1", " =A1", "\t@SUM(A1)", "+1+1", "-1-1", "-", "-1e3x"])
def test_text_that_excel_would_run_is_marked_as_text(text):
    assert written(text) == f"'{text}"


@pytest.mark.parametrize("text", ["-1", "+1", "-1.682", "A-1", "圆盘=甲"])
def test_signed_numbers_and_plain_names_are_left_alone(text):
    assert written(text) == text
