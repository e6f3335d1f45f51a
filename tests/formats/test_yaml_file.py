import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from racing._errors import InputError
from racing._formats.spec_file import read_spec_file
from racing._formats.yaml_file import MAX_BYTES, parse_yaml


def data(text):
    return parse_yaml(text, "a.yaml").data


def test_scalars_mean_what_users_expect():
    found = data("[1e-3, on, off, no, 010, 10_000, '1', true, ~, 1:30, 2024-01-02, !!str 5]")
    assert found == [
        0.001,
        "on",
        "off",
        "no",
        10,
        10000,
        "1",
        True,
        None,
        "1:30",
        "2024-01-02",
        "5",
    ]


def test_keys_stay_text():
    assert data("{1: a, 1.0: b, true: c, null: d}") == {
        "1": "a",
        "1.0": "b",
        "true": "c",
        "null": "d",
    }


def test_anchors_and_merges_work():
    assert data("a: &base {x: 1, y: 2}\nb: {<<: *base, y: 3}")["b"] == {"x": 1, "y": 3}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_usual_encoding_and_line_end_reads_alike(tmp_path, encoding, line_end):
    path = tmp_path / "a.yaml"
    path.write_bytes("a:\n  café: Müller\n".replace("\n", line_end).encode(encoding))
    document = read_spec_file(path, {}).document
    assert (document.data, document.lines["a", "café"]) == ({"a": {"café": "Müller"}}, 2)


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: 2\na: 3", "a.yaml:3: a is given twice, first on line 1"),
        ("a:\n\tb: 1", "a.yaml:2: .*spaces, not tabs"),
        ("command: {python} solver.py", "a.yaml:1: .*single quotes"),
        ("p:\n  a: {range: [0, 1]}\n b: {range: [0, 1]}", "a.yaml:3: .*Check the indentation"),
        ("a: *.tsp", "a.yaml:1: .*quotes"),
        ("a: [1, 2\nb: 3", "starts on line 1"),
        ("a: !!python/object/apply:os.getcwd []", "tag .* is not supported"),
        ("a: 1\n---\nb: 2", "second document"),
        ("a: &a [*a]", "no earlier anchor"),
        ("[" * 5000 + "]" * 5000, "nested more than 50"),
        (BOMB, "aliases expanded"),
    ],
    ids=range(11),
)
def test_bad_yaml_is_refused_with_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        data(text)


def test_a_file_past_the_size_limit_is_refused(tmp_path):
    (tmp_path / "a.yaml").write_bytes(b"#" * (MAX_BYTES + 1))
    with pytest.raises(InputError, match="limit of 16 MB"):
        read_spec_file(tmp_path / "a.yaml", {})


WORDS = st.text("ab1 :#'\"é\n", max_size=8).filter(lambda word: word != "<<")
SCALARS = (
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False)
)


@given(st.recursive(SCALARS | WORDS, lambda inner: st.lists(inner) | st.dictionaries(WORDS, inner)))
def test_json_reads_as_itself(value):
    assert data(json.dumps(value)) == value


@given(st.text("a1 :-[]{},&*!|>'\"#?%\n\t<", max_size=30))
def test_any_text_gives_data_or_our_own_error(text):
    try:
        json.dumps(data(text))
    except InputError as error:
        assert str(error).startswith("a.yaml:")
