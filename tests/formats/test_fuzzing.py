"""A short, seeded turn of benchmarks/fuzz_formats.py."""

from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.fuzz_formats import SAMPLES, damaged, outcome, write_samples


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_files_give_a_result_or_an_error_that_names_a_file(name, folder):
    write_samples(folder)
    assert outcome(folder, name, SAMPLES[name]) == "read"
    counts = Counter(outcome(folder, name, damaged(SAMPLES[name], seed)) for seed in range(40))
    assert counts["read"] > 0
    assert counts["refused"] > 0 or name == "list.txt"  # nearly any line is an instance


@given(st.sampled_from(list(SAMPLES)), st.text())
def test_any_text_gives_a_result_or_an_error_that_names_a_file(folder, name, text):
    write_samples(folder)
    assert outcome(folder, name, text) in ("read", "refused")
