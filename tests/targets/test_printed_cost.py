import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import racing
from racing._targets.printed_cost import cost_and_time, last_number, matched_number
from racing._targets.printed_metrics import named_cost


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("cost: -1.5E-3\n\n", -0.0015),
        ("best=42.", 42),
        ("best=-7", -7),
        ("best:-7", -7),
        ("length 7542 for berlin52", 7542),
        ("12 found by 2-opt in run-3 of v1.2.3", 12),
        ("12 by solver 1.2.3", 12),
        ("\x1b[32m99\x1b[0m", 99),
        ("0.25s", 0.25),
        ("cost=12.5s", 12.5),
        ("12.5ms", 12.5),
        ("3kB", 3),
        ("40m²", 40),
        ("93.5%", 93.5),
        ("a=1,b=2", 2),
        ('{"steps": 3, "cost": 1.5}', 1.5),
        ("10->8", 8),
        (".5", 0.5),
        ("1.e3", 1000),
        ("1.5D+03", 1500),
        ("1.5Q-03", 0.0015),
        ("0.1234567-100", 0.1234567e-100),
        ("cost -0.1234567+101", -0.1234567e101),
        ("\u22125", -5),
        ("3 at 12:30:01", 3),
        ("3\n2026-01-31 12:30:01,123 done", 3),
        ("3\n[00:30:01] done", 3),
        ("cost 1520\nelapsed 0:01:02", 1520),
        ("1520\nsent to node1:8080", 1520),
        ("tour 5\n**********", 5),
        ("Inf", math.inf),
        ("-Infinity", -math.inf),
        ("5 info lines", 5),
        ("[1, 2, 3]", 3),
        ("1\r2\r", 2),
    ],
)
def test_the_last_number_is_one_that_stands_apart(text, number):
    assert last_number(text).value == number


UNCLEAR = [
    *("3,14", "1,234.5", "1,234,567", "1.234,5", "1.234.567", "1_000", "1'234", "1\u202f234"),
    *("0m1.250s", "1h30m", "1m 30s", "2 min 3.5 s", "1:02.5", "0:01:02", "1:-2"),
    *("0x1F", "0x1.8p+1", "17/20", "10-20", "10^3", "2**10", "1.5×10³", "1.5e", "1.5e+", "1.5E 03"),
    *("1.5k", "2M", "1.25(3)", "-1.#IND", "1.5+2j", "\u20135", "...12", "f1:0.93"),
]


@pytest.mark.parametrize("text", UNCLEAR)
@pytest.mark.parametrize("form", ["{}", "step 7\n{}\n", "best 7\ncost {}", "step 7 took {} in all"])
def test_neither_a_part_of_a_number_nor_an_earlier_one_is_read(form, text):
    with pytest.raises(ValueError, match=f"is {re.escape(text)}, which"):
        last_number(form.format(text))


@pytest.mark.parametrize(
    ("text", "cause"),
    [("3,14", "comma"), ("real 0m1.250s", "several units"), ("cost = *****", "Fortran")],
)
def test_the_cause_is_named(text, cause):
    with pytest.raises(ValueError, match=cause):
        last_number(f"step 7\n{text}")


@pytest.mark.parametrize("filler", [".", " ", "*", "a-", "= "])
def test_a_very_long_line_is_searched_to_its_start(filler):
    assert last_number(f"-12.5 {filler * 200_000}x1").value == -12.5


@given(st.floats(allow_nan=False), st.sampled_from(["{!r}", "{:.17E}", "{:.17g}s", "({!r})."]))
def test_any_printed_float_is_read_back(number, form):
    if math.isfinite(number) or "s" not in form:
        assert last_number(f"step 1\ncost {form.format(number)}\n").value == number


@pytest.mark.parametrize(
    ("regex", "text", "number"),
    [
        (r"real\s+(\S+)", "real\t1m2.500s\nsys\t0m0.001s", 62.5),
        (r"took (\S+)", "took 1:01:02.5", 3662.5),
        (r"cost(.*)", "cost  0.25-100 ", 0.25e-100),
        (r"cost ([\d.]+)", "cost 12.5s", 12.5),
        (r"cost (\d+)", "cost 12.000", 12),
        (r"solved (\d+)", "solved 17/20", 17),
        (r"\d+$", "3,8,2", 2),
        (r"(\d+),", "152,700", 152),
        (r"0m([\d.]+)s", "0m1.250s", 1.25),
        (r"gain -(\d+)", "gain -5", 5),
        (r"run(\d+)", "run5 7", 5),
    ],
)
def test_a_regex_reads_what_it_was_meant_to(regex, text, number):
    assert matched_number(f"first\n{text}\n", regex).value == number


@pytest.mark.parametrize(
    ("regex", "number"),
    [
        (r"cost (\d+)", "12.5"),
        (r"cost ([\d.]+)", "1.5e-3"),
        (r"cost ([\d.]+)", "0.1234567-100"),
        (r"cost ([\d.]+)", "0m1.250s"),
        (r"cost ([\d.]+)", "1:02.5"),
        (r"cost ([\d.]+)", "1,234.5"),
        (r"cost\D*(\d+)", "-5"),
        (r"cost.*(\d+)", "1520"),
    ],
)
def test_a_regex_that_cuts_a_number_fails(regex, number):
    with pytest.raises(ValueError, match=f"only a part of {re.escape(number)}"):
        matched_number(f"first\ncost {number}\n", regex)


def test_a_runners_cost_and_time_are_read_whole():
    assert cost_and_time("0.25-100 1.5D+01", "") == (0.25e-100, 15)
    with pytest.raises(ValueError, match=r"0m1\.250s"):
        cost_and_time("12 0m1.250s", "")


@pytest.mark.parametrize(("direction", "best"), [("minimize", "101"), ("maximize", "100")])
@pytest.mark.parametrize("job", [racing.race, racing.tune])
def test_the_winner_follows_from_fortrans_exponents(job, direction, best):
    powers = ["100", "101"]
    subject = {f"p{each}": {"power": each} for each in powers}
    subject = subject if job is racing.race else {"power": {"choices": powers}}
    target = {"command": "echo 0.1234567-{config.power}"}
    result = job(target, subject, range(6), budget=30, direction=direction, workers=0)
    assert result.best.config == {"power": best}


def test_check_names_the_line_and_the_other_numbers_and_its_advice_works(project, cli):
    def check(cost=""):
        target = f"target:\n  command: sh solve {{parameters}}\n{cost}\n"
        spec = target + "instances: [1]\ncandidates: {a: {x: 1}, b: {x: 2}}\nbudget: 20"
        return cli("check", project("a.yaml", spec)).out

    project("solve", "echo cost 1600; echo cost 1520; seq -f 'step %g' 9; echo done in 3 s")
    printed = check()
    assert "read from the line: done in 3 s" in printed
    assert re.findall(r"(\S+), in the line: (.*)", printed) == [
        ("1520", "cost 1520"),
        ("9", "step 9"),
    ]
    advised = check(printed.splitlines()[-1])
    assert "It works: cost 1520 " in advised
    assert advised.endswith("read from the line: cost 1520\n")


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ('{"cost": 12.5, "nodes": 7}', 12.5),
        ('{"cost": 20, "gap": 3}\n{"cost": -1e3, "score": 3}\ndone in 4 s', -1000),
        ('{\n  "cost": 8,\n  "start": {"cost": 30},\n  "nodes": 7\n}', 8),
        ('{"result": {"cost": "6", "nodes": 7}}', 6),
        ("{'cost': np.float64(2.5), 'score': 7}", 2.5),
        ('{"cost": Infinity, "nodes": 7}', math.inf),
        ('{"cost": 20, "nodes": 7}\n15', None),
        ('{"cost": {"total": 5}}', None),
        ('{"size": 20, "nodes": 7}', None),
    ],
)
def test_a_cost_in_json_is_read_by_its_name_unless_a_plain_one_follows(text, number):
    found = named_cost(text)
    assert (found and found.value) == number


def test_a_cost_in_json_that_is_no_number_is_not_replaced_by_the_next():
    with pytest.raises(ValueError, match="printed null as its `cost`"):
        named_cost('{"cost": null, "nodes": 7}')


JSON_RACE = """
target: {command: "sh solver.sh {config.x}", deterministic: true}
instances: [1, 2, 3, 4, 5, 6, 7, 8]
candidates: {fast: {x: 1}, small: {x: 2}}
"""


def test_a_run_follows_the_json_cost_and_an_older_one_says_that_it_does_not(
    project, cli, monkeypatch
):
    def run(out, budget):
        return cli("run", "race.yaml", "--workers=0", f"--out={out}", f"--budget={budget}")

    project("race.yaml", JSON_RACE)
    project("solver.sh", """echo '{"cost": '$1', "memory": '$((10 - $1))'}'""")
    checked = cli("check", "race.yaml", "--budget=4").out
    assert "It works: cost 1 " in checked and "could be the cost too" not in checked
    run("new", 4)
    assert "last number" not in run("new", 10).err
    assert set(racing.load("new").evaluations.cost) == {1, 2}

    with monkeypatch.context() as release_1_1:
        release_1_1.setattr("racing._controller.identity.READS_JSON_COST", "other")
        release_1_1.setattr("racing._targets.command.named_cost", lambda output: None)
        run("old", 4)
    assert "its cost is still the last number" in run("old", 10).err
    result = racing.load("old")
    assert set(result.evaluations.cost) == {8, 9}
    assert any("compared the wrong number" in each for each in result.warnings)
