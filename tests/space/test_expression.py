import pytest
from hypothesis import given
from hypothesis import strategies as st

from racing._errors import InputError
from racing._space.expression import UNKNOWN, Expression, Vocabulary

WORDS = Vocabulary(
    {
        "kind": ["as", "acs"],
        "effort": ["low", "medium", "high"],
        **dict.fromkeys(["n", "off", "lambda", "rnd-freq", "a.b", "odd name"]),
    },
    frozenset({"effort"}),
)
VALUES = {
    "kind": "as",
    "effort": "medium",
    "n": 4,
    "lambda": 2,
    "rnd-freq": 1,
    "a.b": 3,
    "odd name": 5,
}


@pytest.mark.parametrize(
    ("source", "value"),
    [
        ('kind == "as" and n < 10', True),
        ("kind not in ['as', 'acs']", False),
        ("1 < n <= 4", True),
        ("effort > 'low' and effort < 'high'", True),
        ("lambda + rnd-freq + a.b + `odd name` - n", 7),
        ("max(n, 1e1) // 3 + n % 3 - 2 ** 2 + round(0.26, 1)", 0.3),
        ("text(n) == '4' and number('4') == n", True),
        ("off > 1", UNKNOWN),
        ("not off > 1", UNKNOWN),
        ("off > 1 or n == 4", True),
        ("off > 1 and n == 5", False),
        ("active(n) and not active(off)", True),
        ("n / 0", UNKNOWN),
        ("9 ** 9 ** 9 ** 9", UNKNOWN),
    ],
)
def test_expressions_mean_what_they_say(source, value):
    assert Expression(source, WORDS).value(VALUES) == value


@pytest.mark.parametrize(
    "source",
    [
        "__import__('os')",
        "(n).real",
        "kind[0]",
        "[n for n in [1]]",
        "n if n else n",
        "kind * 1000",
        "kind < 3",
        "(" * 5000 + "n" + ")" * 5000,
        "n" + " + n" * 200,
        "-" * 15_000 + "n",
        "n" * 30_000,
    ],
    ids=range(11),
)
def test_anything_else_is_refused(source):
    with pytest.raises(InputError):
        Expression(source, WORDS).value(VALUES)


TOKENS = [
    *WORDS.choices,
    *"()[],+-*/<`'.",
    "==",
    "and",
    "not",
    "in",
    "'as'",
    "1",
    "0",
    "min",
    "round",
]


@given(st.lists(st.sampled_from(TOKENS), max_size=7))
def test_any_run_of_tokens_gives_a_truth_value_or_our_own_error(tokens):
    try:
        assert Expression(" ".join(tokens), WORDS).holds(VALUES) in (True, False)
    except InputError as error:
        assert str(error)
