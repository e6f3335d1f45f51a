import json
import subprocess

import yaml
from hypothesis import given
from hypothesis import strategies as st

import racing
from racing._formats.yaml_file import parse_yaml
from racing._report.run.answer import config_yaml

TEXTS = st.text(max_size=20) | st.sampled_from(["no", "1e3", "010", "~", "a: b", ":\xa0", "Null"])
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | TEXTS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXTS, inner, max_size=3),
    max_leaves=4,
)
SPEC = """
target:
  command: "{python} -S solver.py {seed} {instance} {parameters}"
instances: [a b]
parameters:
  version: {choices: [1.10, 2.0], switch: "-v={value}"}
  mode: {choices: ["$(touch x); 'y"]}
  luby: {choices: [true], switch: {true: -luby}}
budget: 10
validation: 0
"""
SOLVER = "import json, sys; print(json.dumps(sys.argv[2:])); print(float(sys.argv[3][3:]))"


@given(st.dictionaries(TEXTS, VALUES, max_size=4))
def test_a_config_reads_back_alike(config):
    text = config_yaml(config, {})
    assert repr(parse_yaml(text, "best").data) == repr(yaml.safe_load(text)) == repr(config)


def test_the_pasted_command_runs_the_best_config_as_it_was_typed(tmp_path, section):
    (tmp_path / "tune.yaml").write_text(SPEC)
    (tmp_path / "solver.py").write_text(SOLVER)
    result = racing.run(tmp_path / "tune.yaml", workers=0, out=tmp_path / "run")
    best = section(tmp_path / "run", "best")
    config, command = best.pastes
    assert config.startswith("version: 1.10\n")
    assert parse_yaml(config, "best").data == result.best.config
    assert f"Run it in {tmp_path}." in best.text
    output = subprocess.check_output(["sh", "-c", command], cwd=tmp_path, text=True)
    words = ["a b", "-v=1.10", "--mode", "$(touch x); 'y", "-luby"]
    assert json.loads(output.splitlines()[0]) == words


def test_the_pasted_command_has_a_real_instance_and_survives_a_move(project, tmp_path, section):
    project("old/data/one.txt", "7")
    project("old/bin/solve", '#!/bin/sh\necho "$2" "$(cat "$1")"', executable=True)
    spec = """
        target: {command: "./solve {instance} {parameters}", cwd: bin}
        instances: [{id: first, path: data/one.txt, args: --big}]
        candidates: {a: {x: 1}, b: {x: 2}}
        budget: 4
    """
    racing.run(project("old/race.yaml", spec), workers=0, out="old/run")
    moved = (tmp_path / "old").rename(tmp_path / "new")
    command = section(moved / "run", "best").pastes[1]
    assert subprocess.check_output(["sh", "-c", command], cwd=moved / "bin") == b"--big 7\n"


def test_the_pasted_command_calls_an_irace_runner_by_its_absolute_path(project, tmp_path, section):
    runner = '#!/bin/sh\ncd /\ncat "$(dirname "$0")/cost"'
    project("a b/target-runner", runner, executable=True)
    project("a b/cost", "7")
    project("a b/parameters.txt", 'x "--x " c (1, 2)')
    project("a b/Instances/one", "")
    racing.run(project("a b/scenario.txt", "maxExperiments = 10"), workers=0, out="run")
    command = section(tmp_path / "run", "best").pastes[1]
    assert subprocess.check_output(["sh", "-c", command], cwd=tmp_path / "a b").strip() == b"7"
