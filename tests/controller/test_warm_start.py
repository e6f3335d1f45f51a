"""Which evidence a run takes, what its plan says of that, and that it keeps its own copy."""

import shutil
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import racing
from racing._service.specs import open_spec_text
from racing._store import read_run
from tests.scenes import bowl, cube, field, outcome_of

FORMATS = Path(__file__).parents[1] / "store/formats"
SPEC = """
target: {python: "solver.py:solve"}
instances: [1, 2, 3]
parameters: {x0: {range: [0.0, 1.0]}, x1: {range: [0.0, 1.0]}}
budget: 12
warm_start: %s
"""
SOLVER = "def solve(config, instance, seed):\n    return config['x0']\n"


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("earlier") / "old"
    racing.tune(bowl, cube(2), range(10), budget=50, validation=5, workers=0, out=folder)
    return folder


@pytest.fixture
def old(finished, project):
    return shutil.copytree(finished, "old")


@pytest.fixture(scope="module")
def searched(finished):
    """The earlier run's evaluations, without the ten of its verdict."""
    return racing.load(finished).evaluations.query("stage != 'validation'")


def begin(warm_start, parameters=None, instances=range(10), **options):
    """The run as it is stored before its first evaluation."""
    options = {"budget": 30, "out": "new", "warm_start": warm_start} | options
    racing.Tuning(parameters or cube(2), instances, **options).close()
    return read_run(Path(options["out"]))


def play(run, count=10**6):
    while not run.done and run.result().evaluation_count < count:
        for job in run.ask():
            run.tell(job, bowl(job.config, job.instance, job.seed))
    run.close()
    return run.result()


def test_the_plan_says_what_was_used_and_what_was_skipped(old, searched, caplog):
    run = begin(old, {"x0": {"range": [0.0, 0.5]}, "new": {"choices": [1, 2]}})
    account = (
        f"{len(searched)} of {len(searched) + 10} evaluations used. Skipped: 10 from its verdict. "
        "Parameters that are gone: x1. Parameters that it never set: new. "
        f"{(searched['config.x0'] > 0.5).sum()} of those used have a value of x0 "
        "outside the new space."
    )
    assert run.header.plan.warm_start == {"old": account}
    assert caplog.messages == [f"Warm start from old: {account}"]
    assert [each.cost for each in run.history.evidence] == searched.cost.tolist()


def test_old_costs_are_in_no_standing_verdict_or_budget(project):
    table = pd.DataFrame({"x0": [0.1, 0.3, 0.9], "x1": 0.3, "cost": [-2e6, -3e6, -1e6]})
    result = play(racing.Tuning(cube(2), range(10), budget=30, validation=3, warm_start=table))
    runs = result.evaluations
    assert (runs.loc[0, "config.x0"], result.evaluation_count) == (0.3, len(runs))
    assert len(runs) <= 30
    assert runs.cost.min() > -1
    assert result.standings.select_dtypes("number").min().min() > -1


@pytest.mark.parametrize("count", [0, 10])
def test_it_resumes_and_extends_without_the_source(old, searched, count):
    def tuning(out, budget=30):
        return racing.Tuning(cube(2), range(10), budget=budget, warm_start="old", out=out)

    whole = play(tuning("whole"))
    play(tuning("cut"), count)
    shutil.rmtree(old)
    assert outcome_of(play(tuning("cut"))) == outcome_of(whole)
    longer = play(racing.Tuning(cube(2), range(10), budget=45, out="cut"))
    assert longer.evaluation_count > 30
    assert len(read_run(Path("cut")).history.evidence) == len(searched)


def test_a_source_cannot_be_added_to_a_run_that_has_begun(old):
    play(racing.Tuning(cube(2), range(10), budget=30, out="cold"), 1)
    for source in ("old", "cold"):
        with pytest.raises(racing.InputError, match=f"(?s)warm_start: {source} was added.*--out"):
            racing.Tuning(cube(2), range(10), budget=30, out="cold", warm_start=source)


def test_a_run_passes_its_own_sources_on(old, searched):
    play(racing.Tuning(cube(2), range(10), budget=12, warm_start=old, out="second"))
    sources = Counter(each.source for each in begin("second").history.evidence)
    assert sources == {"second": 12, "second < old": len(searched)}


@pytest.mark.parametrize("version", [1, 2])
def test_it_reads_a_folder_of_either_format_and_leaves_it_as_it_is(project, version):
    store = next((FORMATS / f"{version}/interrupted-tuning").rglob("run.sqlite"))
    folder = Path(shutil.copytree(store.parent, "old"))
    earlier = read_run(folder)
    run = begin(folder, earlier.header.spec.parameters)
    assert len(run.history.evidence) == earlier.history.evaluation_count > 0
    assert (folder / "run.sqlite").read_bytes() == store.read_bytes()


def test_the_instances_of_the_verdict_stay_unseen(old, searched):
    run = begin(old, instances=range(30), validation=5)
    held_back = {run.header.instance_ids[each] for each in run.header.plan.fresh_instances}
    before = searched.instance
    assert before.isin(held_back).any()
    assert [x.instance for x in run.history.evidence] == [x for x in before if x not in held_back]


def test_a_test_instance_is_known_from_another_folder_but_not_by_its_number(project):
    names = ["../p/test/a.cnf", "a.cnf", "other/a.cnf", "train/a.cnf", "#1"]
    table = pd.DataFrame({"x0": 0.5, "cost": 1.0, "instance": names})
    run = begin(table, instances=["train/a.cnf"], test_instances=["test/a.cnf"])
    assert [each.instance for each in run.history.evidence] == names[2:]
    run = begin(table, instances=[[1]], test_instances=[[2]])
    assert [each.instance for each in run.history.evidence] == names


@pytest.mark.parametrize(("direction", "best"), [("minimize", 0), ("maximize", 1)])
def test_of_a_large_source_it_keeps_the_best_and_a_spread(project, direction, best):
    values = np.random.default_rng(0).permutation(np.linspace(0, 1, 3_000))
    rows = [{"x0": x, "cost": x + 9 * at, "instance": at} for x in values for at in range(2)]
    options = {"direction": direction, "budget": 12}
    run = begin(pd.DataFrame(rows), **options)
    kept = np.array([each.config["x0"] for each in run.history.evidence])
    assert "Skipped: 4,000 beyond" in run.header.plan.warm_start["table (6,000 rows)"]
    assert (abs(kept - best) < 0.1).sum() == 2 * (abs(values - best) < 0.1).sum()
    assert (abs(kept - best) > 0.5).sum() > 400


def test_a_space_that_is_raced_whole_does_not_use_it(old):
    run = begin(old, {"x0": {"choices": [0.1, 0.3]}})
    assert "race the whole space" in run.header.plan.warm_start["old"]
    assert not run.history.evidence


def test_fixed_candidates_are_refused(old, project):
    with pytest.raises(racing.InputError, match="It is for a tuning"):
        racing.race(bowl, field(2), [1], budget=20, warm_start=old)
    project("race.yaml", "{target: {command: a}, instances: [1], candidates: [{}], budget: 9}")
    with pytest.raises(racing.InputError, match="warm_start: earlier runs guide a search"):
        racing.run("race.yaml", warm_start=old)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("missing", "there is no run folder or table .*missing"),
        (".", "There is no run in .* Did you mean .*old"),
        (7, "must be a run folder, a table"),
        ("", "must be a run folder, a table"),
        (["old"] * 11, "more than 10 sources"),
        (pd.DataFrame({"config.other": [1], "cost": [1]}), "1 with no parameter of this run"),
        (pd.DataFrame({"x0": ["wide"], "cost": [1]}), "1 with a value that its parameter cannot"),
        (pd.DataFrame({"x0": [1], "cost": [None]}), "nothing can be used.* 1 without a cost"),
    ],
)
def test_a_bad_source_is_refused_before_a_folder_is_made(old, source, message):
    with pytest.raises(racing.InputError, match=f"warm_start: .*{message}"):
        begin(source)
    assert not Path("new").exists()


def test_a_spec_file_names_sources_from_its_own_folder(old, searched, project, cli):
    project("project/solver.py", SOLVER)
    project("project/2024", cli("export", old).out)
    project("project/tune.yaml", SPEC % "[../old, 2024]")
    done = cli("run", "project/tune.yaml", "--workers", 0)
    assert f"Warm start from ../old: {len(searched)} of" in done.err
    assert f"Warm start from 2024: {len(searched)} of" in done.err
    checked = cli("check", "project/tune.yaml")
    assert f"Warm start: ../old: {len(searched)} of" in checked.out
    project("project/tune.yaml", SPEC % "gone")
    assert "tune.yaml:5: warm_start: there is no" in cli("check", "project/tune.yaml").err


def test_a_spec_that_is_submitted_names_sources_from_the_served_folder(finished, searched):
    (finished.parent / "solver.py").write_text(SOLVER)
    with open_spec_text(SPEC % "old", finished.parent, {}) as setup:
        assert len(setup.new_run(stored=True).history.evidence) == len(searched)


def test_a_table_that_has_grown_is_the_same_source(old):
    table = racing.load(old).evaluations
    play(racing.Tuning(cube(2), range(10), budget=30, warm_start=table[:30], out="new"), 1)
    assert play(racing.Tuning(cube(2), range(10), budget=30, warm_start=table, out="new")).finished
