import numpy as np
import pytest

from benchmarks.rules import fields
from benchmarks.rules.methods import Choice, even_split, halving, paper_race, race
from benchmarks.rules.trials import Setting, Trials, measure
from racing._history.records import Elimination


@pytest.mark.parametrize("method", [race("bayesian"), halving(), even_split])
def test_a_method_keeps_the_budget_and_finds_a_clear_best(method):
    field = fields.near_tie(11, 3)(np.random.default_rng(0), 150)
    choice = method(field, 300)
    assert choice.evaluations <= 300
    assert choice.survivors[0] == field.merit.argmin()


def test_the_papers_race_ends_after_300_steps_of_five_blocks_with_the_best_mean():
    costs = np.array([[0.0, 1.0], [1.0, 0.0]] * 800)
    costs[3, 0] = 50
    choice = paper_race("f-race-sign")(fields.Field(costs, np.zeros(2), np.zeros(2)), 0)
    assert (choice.blocks, choice.survivors) == (1500, [1, 0])


def test_the_stated_lead_is_that_of_the_draws():
    field = fields.duplicates(2, 0.2, differ=0.15, gap=1)(np.random.default_rng(0), 50_000)
    for rival in range(1, 6):
        drawn = np.sign(field.costs[:, rival] - field.costs[:, 0]).mean()
        assert field.lead(0, rival) == pytest.approx(drawn, abs=0.015)


def test_a_best_with_a_surviving_equal_is_not_dropped():
    merit = np.array([0.0, 0.0, 1.0])
    field = fields.Field(np.zeros((1, 3)), merit, merit)
    drops = [Elimination(each, 1, "worse", 2, 5, {}) for each in (0, 1)]
    assert measure(field, Choice([2, 1], 9, 3, drops[:1]))[:4] == (2, 1.0, 0, 0)
    assert measure(field, Choice([2], 9, 3, drops))[:4] == (2, 1.0, 1, 1)


def test_only_missing_races_are_run(tmp_path):
    seen = []

    def method(field, budget):
        seen.append(field.merit[0])
        return even_split(field, budget)

    def run(count, again=()):
        setting = Setting("small", fields.normal(3, 1), 12)
        return Trials(tmp_path, 5, again).run("study", setting, "even", method, count)

    run(2), run(3), run(3), run(3, again=["even"])
    assert len(set(seen)) == 3
    assert seen[3:] == seen[:3]
