"""Tables of evaluations for a warm start, and how their values meet the space."""

import io
from pathlib import Path

import pandas as pd
import pytest

import racing
from racing._api.warm_start import sources_of
from racing._controller.evidence import choose_evidence
from racing._spec import parse_spec

PARAMETERS = {
    "rate": {"range": [0.001, 1.0], "log": True},
    "kind": {"choices": ["none", "-x", "1.10", "1.1", None]},
    "layers": {"choices": [(32,), (64, 32)], "when": 'kind == "-x"'},
    "size": {"choices": [1, 2, 0.5], "when": 'kind == "none"'},
    "flag": {"choices": [True, False]},
}


def read(source, parameters=PARAMETERS, **keys):
    """Each row's config, status and cost, and the account in the plan."""
    spec = parse_spec({"target": {"command": "a"}, "parameters": parameters, "budget": 99} | keys)
    (found,) = sources_of(source, spec, Path())
    evidence, account = choose_evidence(found.read(spec.space)[0], spec, ())
    return [(each.config, each.status, each.cost) for each in evidence], account


def solve(config, instance, seed):
    return None if config["rate"] > 0.1 else config["rate"]


def test_every_form_of_a_run_gives_the_same_evidence(project, cli):
    options = {"budget": 40, "validation": 2, "workers": 0, "out": "old"}
    result = racing.tune(solve, PARAMETERS, [1, 2], **options)
    export = project("export.csv", cli("export", "old").out)
    result.evaluations.to_csv("saved.csv")
    result.evaluations.to_csv("german.csv", sep=";", decimal=",", encoding="utf-16")
    result.evaluations.to_excel("saved.xlsx")
    expected = read("old")[0]
    assert {config["kind"] for config, *_ in expected} == {*PARAMETERS["kind"]["choices"]}
    assert {status for _, status, _ in expected} == {"ok", "failed"}
    forms = [result, result.evaluations, "old/run.sqlite", export, pd.read_csv(export)]
    for form in [*forms, "saved.csv", "german.csv", "saved.xlsx"]:
        assert read(form)[0] == expected


@pytest.fixture(scope="module")
def study():
    optuna = pytest.importorskip("optuna")
    study = optuna.create_study(direction="maximize", sampler=optuna.samplers.RandomSampler(0))
    states = optuna.trial.TrialState
    for rate, state in [(0.1, "COMPLETE"), (0.2, "PRUNED"), (0.3, "FAIL"), (0.4, "RUNNING")]:
        study.enqueue_trial({"rate": rate, "flag": True})
        trial = study.ask()
        trial.suggest_categorical("flag", [True, False])
        trial.report(100 * trial.suggest_float("rate", 0, 1), step=0)
        if state != "RUNNING":
            study.tell(trial, 5.0 if state == "COMPLETE" else None, states[state])
    return study


def test_optunas_trials_in_every_form(study, project):
    """The value of a pruned trial is of some early step, so it is no cost."""
    rows = [(0.1, "ok", 5.0), (0.2, "capped", None), (0.3, "failed", None)]
    expected = [({"flag": True, "rate": rate}, *rest) for rate, *rest in rows]
    frame = study.trials_dataframe()
    frame.to_csv("trials.csv")
    named = frame.rename(columns={"value": "value_accuracy"})
    for form in (frame, "trials.csv", study.trials_dataframe(multi_index=True), named):
        found, account = read(form, direction="maximize")
        assert found == expected
        assert account.startswith("3 of 4 evaluations used. Skipped: 1 unfinished.")
        assert account.endswith("Its higher costs count as better.")


def test_a_study_knows_its_own_direction(study):
    found, account = read(study)
    assert found[0][2] == -5.0
    assert "It maximized its cost" in account


def test_a_table_that_was_typed(project):
    text = "Notes on my runs\n\nRate;Flag;Cost;Remark\n0,5;TRUE;1,25;good\n0,25;false;TIMEOUT;\n"
    assert read(project("mine.csv", text))[0] == [
        ({"rate": 0.5, "flag": True}, "ok", 1.25),
        ({"rate": 0.25, "flag": False}, "timeout", None),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rate,time\n0.1,2\n", "found no costs among 'rate', 'time'. Name their column `cost`"),
        ("params_rate,values_0,values_1\n0.1,2,3\n", "several objectives"),
        ("speed,cost\n1,2\n", "no column is named after a parameter"),
        ("rate,cost\n0.1,2\n0.2,low\n", "(:3|row 2): the cost 'low' is not a number"),
        ("rate,cost,status\n0.1,2,odd\n", "(:2|row 1): the status 'odd' is not known"),
    ],
)
def test_a_table_that_cannot_be_read_is_refused_with_the_cause(project, text, message):
    for form in (project("bad.csv", text), pd.read_csv(io.StringIO(text))):
        with pytest.raises(racing.InputError, match=message):
            read(form)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rate,cost,cost\n0.1,2,3\n", "two columns are named 'cost'"),
        ('rate,cost\n1,"1,234"\n', "bad.csv:2: '1,234' could have .* Save the numbers without"),
    ],
)
def test_an_ambiguous_file_is_refused(project, text, message):
    with pytest.raises(racing.InputError, match=message):
        read(project("bad.csv", text))


def test_a_million_rows_are_refused(tmp_path):
    (tmp_path / "long.csv").write_text("rate,cost\n" + "0.1,2\n" * 10**6)
    for form in (tmp_path / "long.csv", pd.DataFrame({"rate": 0.1, "cost": range(10**6)})):
        with pytest.raises(racing.InputError, match="more than 200,000 rows"):
            read(form)
