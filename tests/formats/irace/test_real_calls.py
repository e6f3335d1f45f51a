"""Real scenarios give a runner the same words under irace and under racing.

Their runners and instances are not at hand, so stand-ins are put where each scenario looks.
The judge is the irace of the first Rscript on the PATH. Run with -s to see who refuses what.
"""

import csv
import os
import shutil
from pathlib import Path

import pytest

from racing._errors import InputError
from racing._formats.irace.paths import find
from racing._formats.irace.settings import read_settings
from racing._formats.spec_file import read_spec_file
from tests.formats.irace.logged_calls import (
    assert_same_calls,
    irace_refusal,
    let_irace_call,
    write_runner,
)

REFUSED = [
    "tevador__RandomJS",  # a range without width
    "rmartinsanta__DSP",  # an R function as the runner
    "d9w__CartesianGeneticProgramming.jl",  # forbidden rules of another parameter file
]


def make_instances(stem, listed, folder, top):
    names = [f"{stem}-{number}.txt" for number in range(8)]
    if listed and not listed.exists():
        listed.write_text("\n".join(names))
    elif listed:
        lines = (line.partition("#")[0].split() for line in listed.read_text().splitlines())
        names = [words[0] for words in lines if words]
    for name in names if folder else ():
        path = Path(os.path.normpath(folder / name))
        assert path.is_relative_to(top)
        for each in (folder, path.parent):
            each.mkdir(parents=True, exist_ok=True)
        path.touch()


def lay_out(source, top, is_irace_3):
    """A copy of the scenario's folder below `top`, with all that it names."""
    scenario = Path(shutil.copytree(source.parent, top / "a/b/tuning"), source.name)
    scenario.parent.chmod(0o755)
    os.chdir(scenario.parent)
    text = scenario.read_text(errors="replace") + '\nlogFile = ""'
    settings = read_settings(text, scenario, {})

    def place(option, default=""):
        path = find(settings, option, default)
        assert path is None or path.is_relative_to(top)
        if path:
            path.parent.mkdir(parents=True, exist_ok=True)
        return path

    is_python = bool(settings.text("targetRunnerLauncher"))
    write_runner(place("targetRunner", "target-runner"), top / "log", in_python=is_python)
    place("execDir", ".").mkdir(exist_ok=True)
    if not (parameters := place("parameterFile", "parameters.txt")).exists():
        shutil.copy(min(source.parent.glob("param*")), parameters)
    for option in ("forbiddenFile", "configurationsFile"):
        if (path := place(option)) and not path.exists():
            text += f'\n{option} = ""'
    if not (settings.whole("maxExperiments") or settings.number("maxTime")):
        text += "\nmaxExperiments = 1000"  # its author gives it as a flag
    for stem in ("train", "test"):
        listed = place(f"{stem}InstancesFile")
        has_default = stem == "train" and (is_irace_3 or not listed)
        folder = place(f"{stem}InstancesDir", "Instances" if has_default else "")
        if stem == "train" and not (listed or folder):
            text += '\ntrainInstancesFile = "list.txt"'
            listed = scenario.with_name("list.txt")
        make_instances(stem, listed, folder, top)
    scenario.unlink()
    scenario.write_text(text + "\n")
    return scenario


@pytest.mark.timeout(1200)
def test_real_scenarios_give_the_runner_the_words_of_irace(irace_major, shared, project, tmp_path):
    root = shared / "irace-setups"
    rows = csv.DictReader((root / "SOURCES.tsv").read_text().splitlines(), delimiter="\t")
    scenarios, refused = {}, []
    for row in (row for row in rows if row["kind"] == "scenario"):
        name = row["folder"]
        try:
            scenario = lay_out(root / name / row["file"], tmp_path / name, irace_major < 4)
            read_spec_file(scenario, {})
            scenarios[name] = scenario
        except InputError as error:
            refused.append(name)
            print(f"racing refuses {name}: {error}")
    assert refused == REFUSED
    let_irace_call(scenarios.values())
    calls = []
    for name, scenario in scenarios.items():
        if reason := irace_refusal(scenario):
            print(f"irace refuses {name}: {' '.join(reason.split()):.200}")
        else:
            calls.append(assert_same_calls(scenario, tmp_path / name / "log"))
    print(f"{len(calls)} scenarios and {sum(calls):,} calls agree")
    assert len(calls) >= (19 if irace_major < 4 else 8)
