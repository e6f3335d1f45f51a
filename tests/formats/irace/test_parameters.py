import re

import pytest

from racing._api.targets import command_line
from racing._errors import InputError
from racing._formats.irace.parameters import parse_parameters, translate_parameters
from racing._spec import parse_spec

PARENTS = """
kind "" c (a, b, c)
size "" c (1, 2, 10) | kind != "c"
n "" i (0, 9)
"""


def translate(text, digits=None):
    return translate_parameters(parse_parameters(text, "p.txt"), digits)


def parameters(text, digits=None):
    return translate(text, digits).data["parameters"]


def words(text, config):
    document = translate(text)
    spec = parse_spec(document.data | {"target": {"command": "x {parameters}"}, "budget": 1})
    return command_line(spec, document.spellings()).parameter_words(config)


def test_every_type_becomes_a_parameter_of_ours():
    assert parameters(
        """
        a "--a " c (x, "y, z", 'w#') # a comment, with "a quote
        b "-b="  o(1,2)|TRUE
        c ""     i , log (1, 1e3)
        d '-d'   r,log ("0.01", 2)
        """
    ) == {
        "a": {
            "choices": ["x", "y, z", "w#"],
            "switch": {"x": "--a x", "y, z": "--a y, z", "w#": "--a 'w#'"},
        },
        "b": {"choices": [1, 2], "ordered": True, "switch": "-b={value}"},
        "c": {"range": [1, 1000], "type": "int", "log": True, "switch": "{value}"},
        "d": {"range": [0.01, 2.0], "log": True, "digits": 4, "switch": "-d{value}"},
    }


@pytest.mark.parametrize(
    ("condition", "ours"),
    [
        ('kind == "a" && n > 2 || n == 0', '(kind == "a" and n > 2) or n == 0'),
        ('size %in% c("1", 10)', "size != 2"),
        ("!(size %in% 1)", "not (active(size) and size == 1)"),
        ('!(kind %in% c("a"))', 'not (kind == "a")'),
        ("size < 2", "size != 2"),
        ("as.numeric(size) < 2", "number(size) < 2"),
        ("is.na(size)", "not active(size)"),
        ("n %% 2 == 1 - -1^2", "n % 2 == 2"),
        ("(n - (n - 1)) * 2 > n", "(n - (n - 1)) * 2 > n"),
    ],
)
def test_conditions_become_readable_expressions(condition, ours):
    assert parameters(f'{PARENTS}x "" c (on) | {condition}')["x"]["when"] == ours


def test_a_name_that_our_expressions_would_misread_is_quoted():
    found = parameters('in "" i (0, 3)\n.b "" i (0, 3)\nx "" c (on) | `in` > .b')
    assert found["x"]["when"] == "`in` > `.b`"


@pytest.mark.parametrize(
    ("condition", "note"),
    [
        ('kind == "A"', 'kind is never "A"'),
        ("size > 5", "size is compared as text"),
        ("n < size", "size is compared as text"),
    ],
)
def test_valid_r_that_its_author_cannot_have_meant_gets_a_note(condition, note):
    [found] = translate(f'{PARENTS}x "" c (on) | {condition}').notes
    assert found.startswith(f"p.txt:5: x: {note}")


def test_dependent_bounds_may_be_quoted_or_bare_and_are_cut_for_integers():
    found = parameters('n "" i (1, 9)\na "" i (min(n, 3), "n * 2")\nb "" i (n / 2, 10)')
    assert found["a"]["range"] == ["min(n, 3)", "n * 2"]
    assert found["b"]["range"] == ["trunc(n / 2)", 10]


def test_sections_give_rules_over_several_lines_and_digits_that_beat_the_scenarios():
    document = translate(
        'a "" r (0, 1)\n[global]\ndigits = 2\n[forbidden]\n# why\na > 0.5 &\n  a < 0.6\na == 0', 6
    )
    assert document.data["parameters"]["a"]["digits"] == 2
    assert document.data["forbidden"] == ["a > 0.5 and a < 0.6", "a == 0"]
    assert [document.origins["forbidden", each].line for each in (0, 1)] == [6, 8]


@pytest.mark.parametrize(
    ("bounds", "digits"), [("1e-8, 1e-4", 8), ("1e-7, 1e-6", 9), ("1e-20, 1", None)]
)
def test_bounds_that_rounding_would_move_get_more_digits(bounds, digits):
    document = translate(f'a "" r,log ({bounds})')
    assert document.data["parameters"]["a"].get("digits") == digits
    assert "more than 4 decimal places" in document.notes[0]


def test_values_reach_the_runner_as_irace_writes_them():
    text = 'a "--a " r (0, 9)\nb "-b" r,log (1e-6, 1)\nc "" c ("", "--x 1")\nd "--d=" c (0.50, 1)'
    assert words(text, {"a": 5.0, "b": 1e-5, "c": "", "d": 0.5}) == [
        *("--a", "5", "-b0.00001", "--d=0.50")
    ]
    assert words(text, {"c": "--x 1"}) == ["--x", "1"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("x --x i (1, 2)", "a switch in straight quotes"),
        ('x "" integer (1, 2)', "a type (c, o, i, r"),
        ('x "" i (1, 2', "never closed"),
        ('x "" c ()', "no values"),
        ('x "" c (a, a)', "listed twice"),
        ('n "" c (a)', "defined twice, first on line 4"),
        ('x "" r (0, Inf)', "finite"),
        ('x "" i (1, 2) n > 1', "a | must stand before"),
        ('x "" i (1, 2) | n >', "ends too soon"),
        ('x "" i (1, 2) | n = 1', "assigns in R"),
        ('x "" i (1, 2) | 1 < n < 3', "cannot chain"),
        ('x "" i (1, 2) | n == c(1, 2)', "%in%"),
        ('x "" i (1, 2) | knid == "a"', "Did you mean 'kind'?"),
        ('x "" i (1, 2) | kind + 1 > 2', "kind is text"),
        ('x "" i (1, 2) | system("ls")', "R code is never run"),
        ('x "" i (1, 2) | ' + "(" * 1000 + "n", "nested more than 80 deep"),
        ('x "" i (1, 2) | n' + " + n" * 1000, "nested more than 80 deep"),
        ('x "" i (1, 2) | n %in% 1:1e9', "limit of 100,000 values"),
        ('x "--x \'" i (1, 2)', "leaves a quote"),
        ("[forbiden]", "Did you mean 'forbidden'?"),
    ],
    ids=lambda text: text[:30],
)
def test_a_mistake_is_named_with_its_line(line, message):
    with pytest.raises(InputError, match=f"^p.txt:5: .*{re.escape(message)}"):
        translate(PARENTS + line)


def test_a_long_list_of_alternatives_is_not_deep():
    condition = " | ".join(f"n == {number}" for number in range(500))
    assert parameters(f'{PARENTS}x "" c (on) | {condition}')["x"]["when"].count(" or ") == 499


def test_ifelse_chooses_a_condition_or_a_bound():
    text = 'x "" i (0, "ifelse(kind == \'c\', 5, size)") | ifelse(n > 2, kind != "a", no = TRUE)'
    found = parameters(PARENTS + text)["x"]
    assert found["when"] == 'ifelse(n > 2, kind != "a", true)'
    assert found["range"][1] == 'trunc(number(ifelse(kind == "c", "5", text(size))))'


def test_a_bound_may_come_from_the_environment(monkeypatch):
    monkeypatch.setenv("CORES", "8")
    found = parameters('a "" i (1, ${CORES})\nb "" r ("-${CORES} / 2", ${NO_SUCH_NAME:-3})')
    assert (found["a"]["range"], found["b"]["range"]) == ([1, 8], [-4, 3])
    with pytest.raises(InputError, match=r"p\.txt:1: a: the environment variable NO_SUCH_NAME"):
        parameters('a "" i (1, ${NO_SUCH_NAME})')
