import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from racing._formats.csv_text import unguard, write_csv


def written(header, *rows):
    stream = io.StringIO(newline="")
    write_csv(header, rows, stream)
    return list(csv.reader(io.StringIO(stream.getvalue(), newline="")))


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-luby", "@SUM(A1)", "\t=1", " =1", "-1+1"])
def test_a_formula_stays_text_in_the_header_and_the_cells(text):
    assert written([text], [text]) == [[f"'{text}"], [f"'{text}"]]


def test_numbers_stay_numbers_at_full_precision():
    row = [-3, -0.1 - 0.2, np.float64(-1e-20), np.int64(-4), "-2.5"]
    assert written(list("abcde"), row)[1] == ["-3", "-0.30000000000000004", "-1e-20", "-4", "-2.5"]


def test_none_and_nan_are_empty_cells():
    assert written(["a", "b", "c"], [None, float("nan"), 1])[1] == ["", "", "1"]


def test_ordinary_text_is_left_alone():
    row = ["<b>a_1 & 50%", 'say "x", then\ny', "'tis"]
    assert written(["a", "b", "c"], row)[1] == row


@given(st.text(alphabet="'=+-@ \t\r\n,\"a1."))
def test_any_text_is_read_back_exactly(text):
    assert unguard(written(["a", "b"], [text, 1])[1][0]) == text
