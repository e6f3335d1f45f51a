import re

import pytest

from racing._errors import InputError
from racing._formats.pcs import parse_pcs
from racing._formats.yaml_file import parse_yaml
from racing._spec.space import parse_space

OLD = """
kind {a, b-c, on}[a]  # why
@1:n [1, 100] [10]il
x-y [0.001,1][.5] l
Conditionals:
@1:n | kind in {a, b-c}
Forbidden:
{kind=b-c, @1:n = 5}
"""
NEW = """
kind categorical {a, b-c, on} [a]
@1:n integer [1, 100] [10] log
x-y real [1e-3, 1] [0.5]log
@1:n | kind in {a, b-c}
{ kind == b-c && @1:n == 5 }
"""


def data(text):
    return parse_pcs(text, "a.pcs").data


@pytest.mark.parametrize("text", [OLD, NEW])
def test_both_syntaxes_give_the_same_space(text):
    assert data(text) == {
        "parameters": {
            "kind": {"choices": ["a", "b-c", "on"], "default": "a"},
            "@1:n": {
                "range": [1, 100],
                "type": "int",
                "log": True,
                "default": 10,
                "when": 'kind in ["a", "b-c"]',
            },
            "x-y": {"range": [0.001, 1.0], "log": True, "default": 0.5},
        },
        "forbidden": ['kind == "b-c" and `@1:n` == 5'],
    }


def test_every_line_about_a_parameter_must_hold():
    found = data(NEW + "x-y | kind != a || @1:n > 3 && kind == a\nx-y | @1:n < 50")
    assert found["parameters"]["x-y"]["when"] == (
        '(kind != "a" or `@1:n` > 3 and kind == "a") and `@1:n` < 50'
    )


def test_ordinals_are_compared_by_position_and_numbers_by_value():
    found = data("o ordinal {30, 2.0, 10} [2]\nx {a} [a]\ny {a} [a]\nx | o > 30\ny | o <= 2")
    assert [each.get("when") for each in found["parameters"].values()] == [
        *(None, "o in [2, 10]", "o in [30, 2]")
    ]


def test_forbidden_formulas_have_arithmetic_functions_and_ordinals():
    found = data(
        NEW + "o ordinal {low, mid, high} [low]\n{ (@1:n^2 * x-y > abs(-9)) && !(o < high) }"
    )
    rule = parse_space(found["parameters"], found["forbidden"]).forbidden[1]
    cases = [(10, "high"), (10, "mid"), (4, "high")]
    assert [rule.holds({"@1:n": n, "x-y": 0.5, "o": o}) for n, o in cases] == [True, False, False]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("z float [0, 1] [0]", "cannot read"),
        ("z {a, b} [c]", "'c' is not a value of z"),
        ("z [0, 1, 2] [0]", "two bounds"),
        ("z [0, many] [0]", "not a finite number"),
        ("z real {1, 2} [1]", "takes a range"),
        ("kind {a} [a]", "defined twice, first on line 2"),
        ("z | kind == a", "there is no parameter 'z'"),
        ("x-y | kind in {d}", "'d' is not a value of kind"),
        ("x-y | kind > a", "has no order"),
        ("{knid=a}", "Did you mean 'kind'?"),
        ("{kind=a", "ends with }"),
    ],
)
def test_a_mistake_is_named_with_its_line(line, message):
    with pytest.raises(InputError, match=f"^a.pcs:7: .*{re.escape(message)}"):
        data(NEW + line)


SPEC = """
target: {command: "sh -c 'echo $* > words; echo 1' sh {parameters}"}
instances: [1]
parameters: space/p.txt
forbidden: n == 2
budget: 100
"""


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("n [1, 4] [3]i\nr {0.10} [0.10]\n{n=1}", "--n 3 --r 0.10\n"),
        ('n "-n" i (1, 3)\nr "-r " c (0.10)\n[forbidden]\nn == 1', "-n3 -r 0.10\n"),
    ],
)
def test_a_yaml_spec_may_name_a_parameter_file_and_add_rules(project, cli, tmp_path, text, words):
    project("space/p.txt", text)
    assert cli("check", project("a.yaml", SPEC)).status == 0
    assert (tmp_path / "words").read_text() == words


def test_mistakes_name_the_file_that_they_are_in(project, cli):
    project("a.yaml", SPEC)
    assert cli("check", "a.yaml").err.startswith("a.yaml:3: parameters: space/p.txt: no such")
    project("space/p.txt", "m [1, 4] [3]i\nn [1, 4] [9]i")
    assert cli("check", "a.yaml").err.startswith("space/p.txt:2: n: n is 9, outside its range")
    project("space/p.txt", "m [1, 4] [3]i")
    assert cli("check", "a.yaml").err.startswith("a.yaml:4: forbidden[0]: there is no parameter")


def test_a_parameter_file_can_be_converted_but_not_run(project, cli):
    project("a.pcs", OLD)
    assert parse_yaml(cli("convert", "a.pcs").out, "a.yaml").data == data(OLD)
    assert "holds only parameters" in cli("run", "a.pcs").err
