"""Tables of evaluations for a warm start, and how their values meet the space."""

import io
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import racing
from racing._api.warm_start import sources_of
from racing._controller.evidence import choose_evidence
from racing._spec import parse_spec
from racing._store import read_run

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
    (found,) = sources_of(source, Path())
    evidence, account = choose_evidence(found.read(spec)[0], spec, ())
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


RATE = {"rate": {"range": [0.0, 1.0]}}
WORK = {"work": "minimize"}


def measure(config, instance, seed):
    return {"size": config["rate"], "work": 1 - config["rate"], "log": "text"}


def evidence(source, **keys):
    spec = parse_spec({"target": {"command": "a"}, "parameters": RATE, "budget": 99} | keys)
    (found,) = sources_of(source, Path())
    return choose_evidence(found.read(spec)[0], spec, ())


@pytest.mark.parametrize(
    "earlier", [{"size": "minimize"}, {"size": "minimize", "work": "maximize"}]
)
def test_metrics_are_matched_by_name_in_every_form_of_a_run(project, cli, earlier):
    options = {"budget": 20, "validation": 0, "workers": 0, "out": "old"}
    result = racing.tune(measure, RATE, [1], objectives=earlier, **options)
    for form in ("old", result, result.evaluations, project("old.csv", cli("export", "old").out)):
        rows, _ = evidence(form, objectives=WORK)
        assert len(rows) == result.evaluation_count
        for each in rows:
            assert each.cost == 1 - each.config["rate"]
            assert each.metrics == {"size": each.config["rate"], "work": each.cost}
        rows, account = evidence(form, objectives={"memory": "minimize"})
        assert not rows
        assert account.startswith("not used. It has no metric `memory`, only `size`")


def test_the_metrics_of_a_source_pass_through_a_run_that_did_not_need_them(project):
    table = pd.DataFrame({"rate": [0.2, 0.7], "metrics.size": [2, 7], "metrics.work": [8, 3]})
    options = {"budget": 12, "workers": 0, "objectives": {"size": "minimize"}}
    racing.tune(measure, RATE, [1], warm_start=table, out="second", **options)
    racing.Tuning(RATE, [1], budget=12, objectives=WORK, warm_start="second", out="third").close()
    inherited = [x for x in read_run(Path("third")).history.evidence if "table" in x.source]
    assert [each.cost for each in inherited] == [8, 3]


def test_another_metric_than_the_cost_has_no_caps_and_may_have_gaps(project):
    text = "rate,cost,Work,status,cap\n.1,5,50,ok,9\n.2,6,,ok,9\n.3,,7,capped,2\n.4,,,failed,9\n"
    rows, account = evidence(project("old.csv", text), objectives=WORK, constraints=["peak < 2"])
    assert [(x.status, x.cost, x.cap) for x in rows] == [("ok", 50, None), ("failed", None, None)]
    assert "Skipped: 2 without a value of `work`" in account
    assert "It says nothing about `peak`" in account


def test_a_plain_cost_stands_in_for_an_objective_unless_it_is_another_one():
    table = pd.DataFrame({"rate": [0.5], "cost": [3.0]})
    (row,), account = evidence(table, objectives=WORK)
    assert (row.cost, row.metrics) == (3, {"work": 3})
    assert "It has no metric `work`, so its `cost` is used." in account
    assert not evidence(table, objectives=WORK | {"cost": "minimize"})[0]


def test_the_time_of_a_run_serves_as_the_objective_seconds():
    def timed(config, instance, seed):
        return racing.Outcome(config["rate"], seconds=2 - config["rate"])

    result = racing.tune(timed, RATE, [1], budget=12, workers=0)
    for form in (result, result.evaluations):
        rows, _ = evidence(form, objectives={"seconds": "minimize"})
        assert {each.cost + each.config["rate"] for each in rows} == {2}


@pytest.fixture
def storage(project):
    """A study whose best value breaks a constraint, as a list and as a key of its own."""
    optuna = pytest.importorskip("optuna")
    study = optuna.create_study(storage="sqlite:///old.db", study_name="a:b", direction="maximize")
    kinds = optuna.distributions
    space = {
        "rate": kinds.FloatDistribution(0, 1),
        "flag": kinds.CategoricalDistribution([True, False]),
        "size": kinds.IntDistribution(1, 2),
    }
    constraints = [{"constraints": [-1, 0]}, {"constraints": [-1, 2]}, {"constraints:peak": 0.5}]
    for value, attributes in enumerate(constraints, 1):
        trial = optuna.trial.create_trial(
            params={"rate": value / 4, "flag": False, "size": 2},
            distributions=space,
            value=value,
            user_attrs={"peak": 10 * value},
            system_attrs=attributes,
        )
        study.add_trial(trial)
    return study


def test_an_infeasible_trial_is_a_failure_in_every_form_of_a_study(storage):
    storage.trials_dataframe().to_csv("trials.csv")
    expected = [
        ({"rate": rate, "flag": False, "size": 2}, *rest)
        for rate, *rest in [(0.25, "ok", 1), (0.5, "rejected", None), (0.75, "rejected", None)]
    ]
    before = Path("old.db").read_bytes()
    for form in (storage, "trials.csv", "old.db", "sqlite:///old.db", "old.db:a:b"):
        found, account = read(form, direction="maximize")
        assert found == expected
        assert "2 broke the study's constraints" in account
    assert read("old.db")[0][0][2] == -1
    assert Path("old.db").read_bytes() == before


def test_constraints_of_the_new_run_replace_those_of_a_study(storage):
    rows, _ = evidence("old.db", direction="maximize", constraints=["peak <= 25"])
    assert [(each.cost, each.metrics["peak"]) for each in rows] == [(1, 10), (2, 20), (3, 30)]


@pytest.mark.filterwarnings("ignore:.*experimental")
def test_one_study_of_a_database_is_chosen_by_name(storage):
    import optuna

    other = optuna.create_study(
        storage="sqlite:///old.db", study_name="two", directions=["minimize", "maximize"]
    )
    with pytest.raises(racing.InputError, match="no trial of this study has finished"):
        read("old.db:two")
    other.set_metric_names(["size", "work"])
    other.optimize(lambda trial: (trial.suggest_float("rate", 0, 1), 7), n_trials=1)
    for form in (other, "old.db:two"):
        assert [each.cost for each in evidence(form, objectives=WORK)[0]] == [7]
    with pytest.raises(racing.InputError, match=r"studies 'a:b', 'two'. Name one, as in `old.db:"):
        read("old.db")
    with pytest.raises(racing.InputError, match=r"no study 'twoo'. Did you mean 'two'"):
        read("old.db:twoo")


def test_other_storages_are_refused_with_the_cause(project):
    with closing(sqlite3.connect("other.db")) as database:
        database.execute("CREATE TABLE trials (cost)")
    Path("cut.db").write_bytes(Path("other.db").read_bytes()[:50])
    project("journal.log", '{"op_code":0,"worker_id":"a","study_name":"b"}\n')
    for name, cause in [
        ("other.db", "no storage"),
        ("cut.db", "cannot"),
        ("journal.log", "journal"),
    ]:
        with pytest.raises(racing.InputError, match=f"{name}.* {cause}"):
            read(name)


@pytest.mark.parametrize("value", [0.1 * 7, float(np.float32(0.7)), -0.7 + 0.1 * 7])
def test_a_rounding_error_does_not_put_a_value_outside_the_space(value):
    parameters = {"a": {"choices": [-0.7, 0.0, 0.7]}, "b": {"range": [-0.7, round(value, 1)]}}
    rows, account = read(pd.DataFrame({"a": [value], "b": value, "cost": 1}), parameters)
    assert rows[0][0] == {"a": round(value, 1), "b": round(value, 1)}
    assert "outside" not in account
    run = racing.Tuning(parameters, [1], budget=30, candidates={"old": {"a": value, "b": -0.5}})
    assert {"a": round(value, 1), "b": -0.5} in [job.config for job in run.ask()]
