import numpy as np
import pytest
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution
from scipy import stats

import racing
from racing._formats.spaces import translate_space


def real(low, high, log=False):
    return {"range": [low, high], "type": "real", "log": log}


def whole(low, high, log=False):
    return {"range": [low, high], "type": "int", "log": log}


def ordered(*choices):
    return {"choices": list(choices), "ordered": True}


@pytest.mark.parametrize(
    ("given", "entry"),
    [
        (FloatDistribution(1e-5, 1, log=True), real(1e-5, 1.0, log=True)),
        (FloatDistribution(0, 0.3, step=0.1), ordered(0.0, 0.1, 0.2, 0.3)),
        (FloatDistribution(2, 2), {"choices": [2.0]}),
        (IntDistribution(1, 64, log=True), whole(1, 64, log=True)),
        (IntDistribution(-4, 8, step=4), ordered(-4, 0, 4, 8)),
        (CategoricalDistribution([None, 1, "a"]), {"choices": [None, 1, "a"]}),
        (stats.uniform(0.1, 0.2), real(0.1, 0.3)),
        (stats.uniform(loc=0, scale=4), real(0.0004, 4.0)),
        (stats.loguniform(1e-3, 1e3), real(1e-3, 1e3, log=True)),
        (stats.reciprocal(1, 10, scale=2), real(2.0, 20.0, log=True)),
        (stats.randint(2, 11), whole(2, 10)),
        (stats.randint(2, 3), {"choices": [2]}),
        (stats.bernoulli(0.5), whole(0, 1)),
        (stats.rv_discrete(values=([1, 5, 9], [0.5, 0, 0.5]))(loc=1), ordered(2, 10)),
        (["rbf", None], {"choices": ["rbf", None]}),
        ([(32,), (64, 32)], {"choices": [(32,), (64, 32)]}),
        ([True, False], {"choices": [True, False]}),
        ([3, 1, 2], {"choices": [3, 1, 2], "ordered": False}),
        (np.logspace(2, 0, 3), ordered(100.0, 10.0, 1.0)),
        (range(1, 10**9), whole(1, 10**9 - 1)),
        (range(0, 30, 10), ordered(0, 10, 20)),
    ],
)
def test_what_has_an_exact_translation(given, entry):
    space = translate_space({"x": given})
    assert repr(space.data["parameters"]["x"]) == repr(entry)
    assert space.notes == []


@pytest.mark.parametrize(
    ("given", "log"),
    [
        (stats.expon(scale=100), True),
        (stats.lognorm(2), True),
        (stats.norm(50, 3), False),
        (stats.norm(0, 1), False),
        (stats.loguniform(1, 100, loc=-5), False),
        (stats.geom(0.05), True),
        (stats.poisson(3), False),
    ],
)
def test_any_other_distribution_becomes_the_range_that_holds_most_of_it(given, log):
    space = translate_space({"x": given})
    entry, draws = space.data["parameters"]["x"], given.rvs(10_000, random_state=0)
    low, high = entry["range"]
    assert 0.985 < np.mean((low <= draws) & (draws <= high)) < 1
    assert (entry["log"], entry["type"] == "int") == (log, draws.dtype.kind == "i")
    assert space.notes[0].startswith(f"parameters.x: {given.dist.name} is searched from")


class OnlyDraws:
    def rvs(self, random_state):
        return 1


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (OnlyDraws(), "a OnlyDraws cannot be translated"),
        (stats.dirichlet([1, 2]), "dirichlet_frozen cannot be translated"),
        (stats.loguniform, "loguniform needs one number for each of its arguments"),
        (stats.uniform([0, 1], [1, 2]), "uniform needs one number"),
        (stats.uniform(5, -1), "does not accept the arguments of this uniform"),
        (FloatDistribution(0, 1e12, step=0.5), "more than 10,000 values"),
        (range(0, 10**30, 2), "more than 10,000 values"),
        (np.eye(2), "one dimension"),
        ([], "at least 1 item"),
        ({1, 2}, "write {choices"),
    ],
)
def test_what_cannot_be_translated_is_refused_by_name(given, message):
    with pytest.raises(racing.InputError, match=r"^parameters\.x") as error:
        racing.Tuning({"fine": stats.uniform(), "x": given}, [1], budget=20)
    assert message in str(error.value)


def test_a_list_of_two_numbers_is_noted_since_it_may_be_meant_as_a_range(caplog):
    with racing.Tuning({"x": [0.0, 5.0]}, [1], budget=20) as tuning:
        assert {job.config["x"] for job in tuning.ask()} == {0.0, 5.0}
    assert "write {range: [0.0, 5.0]}" in caplog.text


def test_the_forms_mix_and_give_the_run_of_the_same_space_in_our_own():
    def run(**parameters):
        parameters["z"] = {"range": [0, 1], "when": 'kind == "b"'}
        result = racing.tune(lambda c, i, s: c["x"] * c["n"], parameters, [1], budget=20, workers=0)
        return result.evaluations.drop(columns="seconds")

    theirs = run(x=stats.loguniform(1, 9), n=IntDistribution(1, 5), kind=["a", "b"])
    assert theirs.equals(run(x=real(1, 9, log=True), n=whole(1, 5), kind={"choices": ["a", "b"]}))
