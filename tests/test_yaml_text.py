from hypothesis import given
from hypothesis import strategies as st

from racing._formats.yaml_file import parse_yaml
from racing._yaml_text import write_yaml

TEXTS = st.text() | st.sampled_from(["", "1e3", "010", "no", "null", "<<", "a: b", "{x}", " a"])
VALUES = st.recursive(
    TEXTS | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXTS, inner, max_size=3),
    max_leaves=8,
)


@given(st.dictionaries(TEXTS, VALUES, min_size=1, max_size=3))
def test_what_is_written_reads_back_the_same(data):
    assert repr(parse_yaml(write_yaml(data), "a").data) == repr(data)


def test_numbers_keep_their_spelling():
    document = parse_yaml("parameters:\n  a: {choices: [0.50, 1e3]}\n", "a")
    assert write_yaml(document.data, document.typed) == "parameters:\n  a: {choices: [0.50, 1e3]}\n"
