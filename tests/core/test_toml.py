import pytest

from seedvision import InputError
from seedvision.core.toml import parse_toml


@pytest.mark.parametrize("space", [" ", "\u00a0", "\u3000"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_any_space_and_line_end_give_the_same_record(space, newline):
    text = f'# a note{newline}{space}target{space}={space}"25cm"{newline}rows = 2{newline}'
    assert parse_toml(text.encode()) == {"target": "25cm", "rows": 2}


def test_a_wide_space_in_a_name_is_kept():
    assert parse_toml('name = "样机\u3000一"'.encode()) == {"name": "样机\u3000一"}


def test_a_fault_is_named_by_its_line():
    with pytest.raises(InputError, match=r"line 2 .* ASCII"):
        parse_toml("rows\u3000= 2\rname = “M1”".encode())
