"""irace itself as the judge of what a parameter file means."""

import csv
import json
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from racing._api.targets import command_line
from racing._formats.irace.r_values import round_to
from racing._formats.spec_file import read_spec_file
from racing._spec import parse_spec

EXAMPLES = Path(__file__).parents[3] / "examples"
SEPARATOR, INACTIVE = "\x1f", "<inactive>"

PARENTS = """
kind  "--kind "  c (a, b, "c d", "")
level "--level=" o (1, 2, 10, 9)
rate  "-r"       c (0.0001, 0.5, 1.0, 100000)
other "-o "      c (0.50, 1.0, 2)      | kind != "b"
flag  ""         c (TRUE, FALSE)       | level != 2
n     "-n "      i (-3, 12)            | kind %in% c("a", "b")
big   "-b "      i,log (1000, 2000000000)
x     "--x "     r (-0.001, 0.001)     | level > 1
half  "-h "      i ("n / 2", "max(n, 0) + 3")
part  "-p "      r (0, "abs.n + 1")
abs.n "-a "      i (0, 3)
"""
CONDITIONS = """
level < 9
level >= "10"
as.numeric(level) < 9
rate == 1
rate == "1.0"
rate %in% c(0.0001, 0.5, 100000)
rate == other
rate > other
other < level
n == "5"
n < "5"
n %in% c("1", "2")
n == level
!(n %in% 1:4)
!(n > 3)
!n > 3 | kind == ""
!(other %in% c(2, "1.0")) && level != 1
!(other == 2 & n > 0)
!(other == 2 | n > 0)
other %in% c(NA, 2)
2 %in% c(n, abs.n)
is.na(n) || n %% 3 == 1
!is.na(x) & x > 0
n %/% 2 == -1
-n^2 < -4
2^-n < 0.3
n - (abs.n - 1) * 2 > 3
round(n / 2) == 2
as.integer(n / 2) == -1
flag == TRUE
as.logical(flag) & abs.n
xor(n > 2, other == 2)
!isTRUE(n > 2)
any(kind == c("a", "c d"))
!all(c(n, abs.n) > 1)
min(n, abs.n, 2) == 2
(n > 0) + (abs.n > 0) == 1
grepl("^a|d$", kind)
startsWith(kind, "c")
ifelse(kind == "a", n > 3, level == 1)
!ifelse(n > 3, other == 2, FALSE)
ifelse(kind == "c d", abs.n, n) > 1
ifelse(abs.n > 1, level, 2) == 2
ifelse(n > 0, 1, 0)
if (abs.n > 1) n > 0 else kind == "b"
half > 2
FALSE
"""


def assert_agreement(texts, folder, count):
    """Compares `count` configs of ours and of irace's for each text, and returns their total."""
    cases = []
    for number, text in enumerate(texts):
        (path := folder / f"{number}.txt").write_bytes(text)
        document = read_spec_file(path, {}).document
        spec = parse_spec(document.data | {"target": {"command": "x {parameters}"}, "budget": 1})
        spellings = document.spellings()
        sample = spec.space.sample(count, np.random.default_rng(1))
        rows = [
            SEPARATOR.join(
                spellings.get((name, repr(config[name])), str(config[name]))
                if name in config
                else INACTIVE
                for name in spec.parameters
            )
            for config in map(sample.config, range(count))
        ]
        path.with_suffix(".ours").write_text("\n".join(rows) + "\n")
        cases.append((path, spec, spellings))
    subprocess.run(["Rscript", Path(__file__).with_name("agreement.R"), folder], check=True)
    return sum(compare(*case) for case in cases)


def compare(path, spec, spellings):
    line = command_line(spec, spellings)
    answers = path.with_suffix(".answers").read_text().split("\n")[:-1]
    for answer in answers:
        *cells, active, words = answer.split(SEPARATOR)
        given = {}
        for (name, parameter), cell in zip(spec.parameters.items(), cells, strict=True):
            choices = {spellings.get((name, repr(c)), c): c for c in parameter.choices or ()}
            if cell != INACTIVE:
                given[name] = choices[cell] if choices else float(cell)
        config = spec.space.complete(given)
        assert list(config) == active.split() == list(given), (path, given)
        assert line.parameter_words(config) == shlex.split(words), path
    return len(answers)


def test_conditions_and_command_lines_are_those_of_irace_in_the_corners_of_r(irace_home, tmp_path):
    children = [
        f'p{number} "--p{number} " c (on) | {condition}\n'
        for number, condition in enumerate(CONDITIONS.strip().split("\n"))
    ]
    assert assert_agreement([(PARENTS + "".join(children)).encode()], tmp_path, 200) == 400


@pytest.mark.timeout(1200)
def test_irace_agrees_on_every_real_parameter_file_that_it_reads(irace_home, shared, tmp_path):
    root = shared / "irace-setups"
    rows = csv.DictReader((root / "EXPECTED.tsv").read_text().splitlines(), delimiter="\t")
    paths = [root / row["folder"] / row["file"] for row in rows if row["irace35_reads"] == "yes"]
    compared = assert_agreement([path.read_bytes() for path in paths], tmp_path, 40)
    assert compared == 80 * len(paths) > 0


def test_halves_are_rounded_as_in_r(irace_home):
    code = 'cat(sprintf("%.17g", round(seq(-9995, 99995, 10) / 1e5, 4)))'
    theirs = subprocess.run(["Rscript", "-e", code], capture_output=True, text=True).stdout.split()
    ours = [round_to(each / 1e5, 4) for each in range(-9995, 99996, 10)]
    assert ours == list(map(float, theirs))


@pytest.fixture
def example(tmp_path, monkeypatch):
    if not shutil.which("minisat"):
        pytest.skip("minisat is not installed")
    for name in ("irace", "minisat"):
        shutil.copytree(EXAMPLES / name, tmp_path / name)
    monkeypatch.chdir(tmp_path / "irace")


def test_the_example_runs_under_irace(irace_home, example):
    call = ["Rscript", "-e", 'irace::irace.cmdline(c("--scenario", "scenario.txt"))']
    finished = subprocess.run(call, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr
    assert "-var-decay=" in finished.stdout.rpartition("commandlines")[2]


def test_the_example_and_its_converted_yaml_are_the_same_run(example, cli):
    Path("converted.yaml").write_text(cli("convert", "scenario.txt").out)
    results, evaluations = [], []
    for name in ("scenario.txt", "converted.yaml"):
        results.append(json.loads(cli("run", name, "--budget", 100, "--workers", 0, "--json").out))
        rows = csv.DictReader(cli("export", Path("runs", Path(name).stem)).out.splitlines())
        evaluations.append([row | {"seconds": None} for row in rows])
    assert results[0] == results[1]
    assert evaluations[0] == evaluations[1]
    assert 50 < sum("/train/" in row["instance"] for row in evaluations[0]) <= 100
