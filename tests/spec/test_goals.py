"""`objectives` and `constraints` in a spec, and the keys that they rule out."""

import pytest

from racing._errors import InputError
from racing._formats.yaml_file import parse_yaml
from racing._space.bounds import bounds_in
from racing._spec import parse_spec

SPEC = {
    "target": "target:\n  command: sh solve {instance} {seed} {parameters}",
    "instances": "instances: [1, 2]",
    "budget": "budget: 100",
    "parameters": "parameters: {n: {range: [1, 9], default: 2}}",
}
TWO = "objectives: {size: minimize, quality: maximize}"
LIMIT = "constraints: [memory <= 2000]"
PRINTED = """echo '{"size": 7, "quality": 0.5, "memory": 900}'; echo Nodes: 12"""


@pytest.fixture
def check(project, cli):
    """Lines that are indented go under `target`. The others replace their key, or come last."""

    def call(*lines):
        spec = SPEC.copy()
        for line in lines:
            key = "target" if line.startswith(" ") else line.partition(":")[0]
            spec[key] = f"{spec[key]}\n{line}" if line.startswith(" ") else line
        text = "\n".join(spec.values())
        project("solve", PRINTED)
        project("a.csv", "problem,a,b\np,1,2\nq,3,4")
        done = cli("check", project("a.yaml", text).name)
        done.place = f"a.yaml:{text.splitlines().index(lines[-1].splitlines()[-1]) + 1}: "
        return done

    return call


@pytest.mark.parametrize(
    ("source", "limits"),
    [
        ("memory<=2e3", ["memory <= 2000"]),
        ("2 ** 10 > memory", ["memory < 1024"]),
        ("-1 <= gap < 1e-3", ["gap >= -1", "gap < 0.001"]),
        ("1 >= a and peak.rss-mb > 2", ["a <= 1", "peak.rss-mb > 2"]),
        ("`top 1 %` ≥ 0.9", ["top 1 % >= 0.9"]),
        ("größe ≤ 5 and lambda < 1", ["größe <= 5", "lambda < 1"]),
    ],
)
def test_a_constraint_is_read_from_either_side(source, limits):
    assert list(map(str, bounds_in(source))) == limits


@pytest.mark.parametrize(
    "source",
    [
        *("", "a", "a == 1", "a != 1", "a =< 1", "a <= b", "1 < 2", "a in [1]", "not a < 1"),
        *("a <= 2GB", "a <= 5%", "a <= 2,000", "a <= 2 000", "a <= 2^10", "a <= '1'", "a <= true"),
        *("a + b <= 1", "a - 1 <= 1", "-a <= 1", "max(a) <= 1", "a <= 1 or b <= 1", "a < 1 < 2"),
        *("a <= 1 / 0", "a <= 1e999", "a <= 9 ** 9 ** 9", "a <= inf", "a <= null", "a <= f(1)"),
    ],
)
def test_anything_else_is_refused(source):
    with pytest.raises(InputError, match="Write it like `memory <= 2000`"):
        bounds_in(source)


def test_only_a_strict_limit_excludes_itself():
    limits = bounds_in("a <= 1 and a < 1 and a >= 1 and a > 1")
    held = [[each.holds(mean) for each in limits] for mean in (0, 1, 2)]
    assert held == [[1, 1, 0, 0], [1, 0, 1, 0], [0, 0, 1, 1]]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["objectives: [size, quality]"], "objectives: give each metric its direction"),
        (["objectives:\n  a: minimize\n  b: maximise"], "objectives.b: "),
        (["objectives: {a: , b: , c: , d: , e: }"], "objectives: there may be at most 4"),
        (["constraints:\n  - a < 1\n  - b = 2"], "constraints[1]: cannot read `b = 2`"),
        (["constraints: [a <= 2,000]"], "constraints[1]: "),
        (["constraints: [a < 1, a >= 1]"], "constraints: no mean can meet both"),
        ([f"constraints: {' and '.join(['0 < a < 1'] * 5)}"], "constraints: there may be at most"),
        (["  metrics: [size]"], "target.metrics: give a regex for each"),
        (["  metrics: {size: 3}"], "target.metrics.size: must be a regular expression"),
        (["  metrics: {size: '(a)(b)'}"], "target.metrics.size: put only the number"),
        (["  cost: time", "  metrics: {cost: a}"], "target.metrics.cost: `cost` says"),
        (["target: {python: 'a:b', metrics: {a: b}}"], "target.metrics: this applies only"),
        ([TWO, "direction: maximize"], "direction: each objective has its own"),
        ([TWO, "  cost: cpu-time"], "target.cost: `cpu-time` makes time the metric `cost`"),
        ([TWO, "  cost: {regex: a}"], "target.cost: this reads the metric `cost`"),
        (["objectives: {size: minimize}", "capping: true"], "capping: a cap is a limit on the"),
    ],
)
def test_a_mistake_is_refused_at_its_line(check, lines, message):
    done = check(*lines)
    assert (done.status, done.out) == (2, "")
    assert done.place + message in done.err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("rule: anytime", "rule: `anytime` compares a single cost"),
        ("rule: {name: f-race, exact: false}", "rule: `f-race` compares a single cost"),
        ("rule:\n  alpha: 0.1\n  margin: 1%", "rule.margin: this applies to a single cost"),
    ],
)
def test_what_needs_a_single_cost_is_refused_with_the_reason(check, line, message):
    done = check(TWO, line)
    assert (done.status, done.place + message in done.err) == (2, True), done.err


@pytest.mark.parametrize("goals", [TWO, "constraints: cost <= 3"])
def test_a_table_has_no_metrics(check, goals):
    done = check(goals, "parameters: {}", "instances: []", "target: {table: a.csv}")
    assert f"{done.place}target.table: a cell has one number" in done.err


@pytest.mark.parametrize(
    "lines",
    [
        [TWO, "rule: {name: t-race, alpha: 0.1, first_test: 3}"],
        [TWO, "rule: {name: bayesian, pacing: false}"],
        [TWO, "target: {command: a, on_failure: {penalty: 9}, par: 2, timeout: 1}"],
        [TWO, "budget: {total_cost: 9}", "search: iterated"],
        [LIMIT, "rule: {margin: 1%}", "search: sampling"],
        [LIMIT, "rule: f-race", "capping: true", "target: {command: a, max_cap: 9}"],
        [LIMIT, "target: {command: a, on_failure: {penalty: 9}, par: 2, timeout: 1}"],
        ["objectives: {quality: maximize}", "ablation: 50", "rule: anytime", "search: sampling"],
    ],
)
def test_what_fits_is_accepted(lines):
    data = {}
    for line in (SPEC["target"], SPEC["budget"], SPEC["parameters"], *lines):
        data |= parse_yaml(line, "line").data
    assert parse_spec(data).goals.is_named


def test_check_shows_each_metric_and_the_line_of_a_pattern(check):
    out = check(TWO, "constraints: [memory < 9, nodes < 9]", r"  metrics: {nodes: 's: (\d+)'}").out
    assert "It works: size 7, quality 0.5, memory 900, nodes 12 in " in out
    assert "The metric `nodes` was read from the line: Nodes: 12" in out


@pytest.mark.parametrize(
    ("lines", "slip", "meant"),
    [
        (["objectives: {size: minimize, qality: maximize}"], "qality", "quality"),
        ([TWO, "constraints: memroy < 9"], "memroy", "memory"),
        (["objectives: {node: minimize}", r"  metrics: {nodes: 's: (\d+)'}"], "node", "nodes"),
    ],
)
def test_check_catches_a_misspelt_metric(check, lines, slip, meant):
    done = check(*lines)
    assert done.status == 1
    assert f"The metric `{slip}` is missing" in done.err
    assert f"Did you mean '{meant}'?" in done.err
