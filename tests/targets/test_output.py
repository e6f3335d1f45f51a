import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from racing._targets.output import last_number


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("cost: -1.5E-3\n\n", -0.0015),
        ("best=42.", 42),
        ("best=-7", -7),
        ("length 7542 for berlin52", 7542),
        ("12 found by 2-opt in run-3 of v1.2.3", 12),
        ("\x1b[32m99\x1b[0m", 99),
        ("0.25s", 0.25),
        (".5", 0.5),
        ("1.0D+03", 1000),
        ("3 at 12:30:01", 3),
        ("Inf", math.inf),
        ("5 info lines", 5),
        ("[1, 2, 3]", 3),
        ("1\r2\r", 2),
    ],
)
def test_the_last_number_is_one_that_stands_apart(text, number):
    assert last_number(text) == number


@pytest.mark.parametrize("text", ["cost 3,14", "1,234,567 steps"])
def test_a_comma_in_the_number_is_not_guessed_at(text):
    with pytest.raises(ValueError, match="comma"):
        last_number(text)


@given(st.floats(allow_nan=False))
def test_any_printed_float_is_read_back(number):
    assert last_number(f"step 1\ncost {number!r}\n") == number
