"""A mistake is reported with its file, line and key, and a way out."""

import pytest

import racing

GOOD = {
    "target": "target: {command: 'echo {instance} {seed} {parameters}'}",
    "instances": "instances: [1, 2]",
    "budget": "budget: 100",
    "parameters": "parameters: {a: {choices: [x, y]}, n: {range: [1, 9], type: int}}",
}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("budjet: 5", "budjet: unknown key. Did you mean 'budget'?"),
        ("timeout: 5", "timeout: unknown key. It belongs under `target`."),
        ("workers: 5", "--workers"),
        ("budget: lots", "budget.evaluations: must be a valid integer, got 'lots'."),
        ("budget: true", "must be a number, got true."),
        ("budget: 0", "greater than or equal to 1"),
        ("budget: 3", "budget: 3 is too small"),
        ("direction: minimise", "Did you mean 'minimize'?"),
        ("rule: {name: t-race, epsilon: 0.1}", "rule.epsilon: this applies to bayesian"),
        ("rule: {alpha: 5}", "rule.alpha: must be less than"),
        ("target: solver.py:solve", "say which kind of target"),
        ("target: {command: a, python: c}", "give one of"),
        ("target: {python: 'nowhere.py:solve'}", "target.python: there is no file nowhere.py"),
        ("target: {python: solver.py}", "like solver.py:solve"),
        ("target: {command: a, cost: last}", "target.cost: 'last' is not known"),
        ("target: {command: a, cost: {regex: '('}}", "target.cost.regex: this is not a regular"),
        ("target: {command: a, on_failure: {penalty: x}}", "target.on_failure.penalty: must be"),
        ("target: {command: 'a {parameters}', cwd: nowhere}", "target.cwd: there is no folder"),
        ("instances: data/*.tsp", "instances: no file matches data/*.tsp"),
        ("instances: []", "at least one instance"),
        ("instances: [{path: a, arg: b}]", "instances[0].arg: unknown key. Did you mean 'args'?"),
        (
            "parameters: {ants: {range: [0, 100], type: int, log: true}}",
            "parameters.ants: a log range must be above 0, got [0, 100]. Try [1, 100].",
        ),
        ("parameters: {a: {range: [5, 1]}}", "Try [1, 5]."),
        ("parameters: {a: {range: [0, .inf]}}", "finite"),
        ("parameters: {a: {range: [0.5, 3], type: int}}", "whole bounds"),
        ("parameters: {a: [1, 2]}", "write {range: [1, 2]} or {choices: [1, 2]}"),
        ("parameters: {a: [1, 2, 3]}", "write {choices: [1, 2, 3]}"),
        ("parameters: {a: {choices: [1.0, 1.00]}}", "listed twice"),
        ("parameters: {a: {choices: [1], log: true}}", "parameters.a.log: this goes only with"),
        ("parameters: {a: {range: [0, 1], default: 2}}", "parameters.a.default: a is 2, outside"),
        ("parameters: {a: {range: [0, 1], switch: -a}}", 'Try "-a {value}"'),
        ("parameters: {a: {choices: [x, y], switch: {x: -x}}}", "the choice y has no text"),
        ("parameters: {a: {range: [0, b]}, b: {range: [0, 1], when: a > 0}}", "in a circle"),
        ("parameters: {alpha: {range: [0, 1]}, b: {range: [0, alpah]}}", "Did you mean 'alpha'?"),
        (
            "forbidden: [a == x]",
            'forbidden[0]: x is a value, not a parameter. Put it in quotes: "x".',
        ),
        ("forbidden: [a == 'z']", "'z' is not a choice of a"),
        ("forbidden: [a = 'x']", "cannot read the expression"),
        ("forbidden: [n == '1']", "n is a number, so '1' needs no quotes"),
        ("test_instances: [2, 3]", "test_instances: 2 is also among `instances`"),
        ("forbidden: [n > 0]", "forbidden: no config was found"),
        ("candidates: {mine: {a: x}}", "candidates.mine: n needs a value"),
        ("candidates: {mine: {a: x, n: 10}}", "outside its range [1, 9]"),
        ("candidates: {mine: {a: x, n: 1, m: 2}}", "there is no parameter 'm'"),
    ],
)
def test_a_mistake_is_located_and_explained(project, cli, text, message):
    lines = [line for key, line in GOOD.items() if not text.startswith(f"{key}:")]
    project("tune.yaml", "\n".join([*lines, text]))
    done = cli("run", "tune.yaml")
    assert (done.status, done.out) == (2, "")
    assert done.err.startswith(f"tune.yaml:{len(lines) + 1}: ")
    assert message in done.err


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("a == 'x' or 'y'", "the text 'y' stands where a condition is needed"),
        ("not a", "stands where a condition is needed"),
        ("a == 'x'", "the defaults do not fit: this config is forbidden"),
    ],
)
def test_a_rule_that_would_silently_do_harm_is_refused(rule, message):
    parameters = {
        "a": {"choices": ["y", "x"], "default": "y" if "or" in rule else "x"},
        "q": {"range": [0, 1], "when": "a == 'y'"},
    }
    with pytest.raises(racing.InputError, match=message):
        racing.Tuning(parameters, [0], budget=50, forbidden=[rule])


def test_a_test_file_is_known_for_a_training_file_under_another_path(project, cli):
    project("data/a.txt", "")
    lines = GOOD | {"instances": "instances: data/*\ntest_instances: ./data/../data/*"}
    assert "is also among" in cli("check", project("a.yaml", "\n".join(lines.values()))).err


def test_several_mistakes_come_at_once_each_on_its_line(project, cli):
    project(
        "a.yaml", "target:\n  python: x:y\n  retries: -1\nbudget: 5\ncandidates: [{}]\nseed: x\n"
    )
    places = [line.split(": ")[:2] for line in cli("check", "a.yaml").err.splitlines()]
    assert places == [
        ["a.yaml:1", "instances"],
        ["a.yaml:3", "target.retries"],
        ["a.yaml:6", "seed"],
    ]


@pytest.mark.parametrize("text", ["", "just words", "- a\n- list"])
def test_a_file_that_is_no_spec_says_what_one_is(project, cli, text):
    assert "racing init" in cli("run", project("a.yaml", text)).err


def test_a_name_that_cannot_be_stored_is_refused():
    with pytest.raises(racing.InputError, match="not UTF-8"):
        racing.race(max, {"caf\udce9": {}, "tea": {}}, [1], budget=4)
