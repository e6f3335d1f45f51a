"""Pacing by the budget, and the return of those whom it dropped."""

import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import racing
from racing._controller.strategies import build_engine
from racing._engine import make_plan
from racing._evaluation import Attempt
from racing._goals.rules import build_rule
from racing._history import History, Pricing
from racing._history.records import Decision, Extension, Round
from racing._spec import parse_spec
from tests.scenes import DropsNobody, field, noisy


class Run:
    """The engine on drawn costs. An evaluation takes `seconds(block)` of a time budget."""

    def __init__(self, count=24, *, instances=None, spread=1.0, seed=0, rule=None, **options):
        self.means = np.linspace(0, spread, count)
        self.costs = self.means + np.random.default_rng(seed).standard_normal((4000, count))
        self.instances, self.rule, self.plan, self.budget = instances, rule, None, None
        self.options = {
            "target": {"python": "drawn", "deterministic": bool(instances)},
            "candidates": [{}] * count,
            "validation": 0,
            **options,
        }
        self.records, self.history = [], History(Pricing(), 0, False)

    def to(self, budget, *, stop_after=None, resume_every=None, seconds=lambda block: 0.0):
        spec = parse_spec({**self.options, "budget": budget})
        self.plan = self.plan or make_plan(spec, self.instances or 30, 0)
        if self.budget not in (None, budget):
            self.records.append(Extension(str(budget)))
        self.budget, engine, waiting, told = budget, self._resume(spec), [], 0
        while told != stop_after:
            if spec.budget.is_timed:
                engine.note_time(self.history.target_seconds / spec.budget.target_seconds, 0)
            self.records += engine.advance()
            if engine.done:
                break
            waiting += engine.ask()
            task = waiting.pop(0)
            attempt = Attempt("ok", self.costs[task.block, task.candidate], seconds(task.block))
            self.records.append(engine.tell(task, attempt))
            told += 1
            if resume_every and told % resume_every == 0:
                engine, waiting = self._resume(spec), []
        return self

    def _resume(self, spec):
        self.history = History(Pricing(), len(self.plan.race_instances), spec.target.repeats_itself)
        for record in self.records:
            self.history.apply(record)
        return build_engine(spec, self.plan, self.rule or build_rule(spec.rule), self.history)

    def dropped(self, reason):
        return {each for each, why in self.history.dropped.items() if why.reason == reason}

    def entrants_since(self, round):
        return {each for later in self.history.rounds[round:] for each in later.entrants}

    def depths(self):
        return Counter(each for each, block in self.history.evaluations if block >= 0)

    @property
    def spent(self):
        return len(self.history.evaluations)


def check_sound(run):
    history, depths = run.history, run.depths()
    cells = [cell for each in history.rounds for cell in each.cells]
    assert len(cells) == len(set(cells)) == run.spent <= run.budget
    ranking = history.ending.ranking
    assert set(ranking) == set(history.live)
    assert {depths[each] for each in ranking} == {max(depths[each] for each in ranking)}
    assert depths[ranking[0]] >= history.judged_depth
    last_reason = {}
    for record in run.records:
        if isinstance(record, Decision):
            last_reason |= {why.candidate: why.reason for why in record.eliminations}
        elif isinstance(record, Round) and record.number > 1:
            assert all(last_reason.pop(each) == "budget" for each in record.entrants)


def test_a_paced_race_spends_its_last_blocks_on_few():
    run = Run().to(600)
    assert run.dropped("budget")
    assert len(run.history.live) <= 3
    assert run.spent >= 597
    assert max(run.depths().values()) > 3 * 600 / 24


def test_twice_the_budget_brings_back_all_budget_drops_and_no_others():
    run = Run(spread=2.5).to(500)
    forced, worse, rounds = run.dropped("budget"), run.dropped("worse"), len(run.history.rounds)
    before = run.depths()
    assert forced
    assert worse
    run.to(1000)
    assert run.entrants_since(rounds) == forced
    assert all(run.depths()[each] == before[each] for each in worse)
    assert sum(run.depths()[each] > before[each] for each in forced) > len(forced) / 2
    check_sound(run)


def test_a_candidate_with_an_unlucky_start_comes_back_and_wins():
    run = Run(spread=0.2)
    run.costs[:5, 9] += 1.5
    run.costs[5:, 9] -= 2
    assert 9 in run.to(250).dropped("budget")
    assert run.to(2500).history.ending.ranking[0] == 9


def test_nobody_is_judged_on_a_part_of_their_evidence():
    run = Run().to(500)
    before, decided = run.depths(), len(run.history.decisions)
    later = [why for each in run.to(1500).history.decisions[decided:] for why in each.eliminations]
    assert later
    assert all(why.blocks >= before[why.candidate] for why in later)


def test_a_rule_that_drops_everyone_cannot_drop_those_who_wait():
    class Ruthless:
        def decide(self, view):
            if view.budget == 100:
                return [racing.Drop("c1", reason="budget")] if "c1" in view.names else []
            return [racing.Drop(name) for name in view.names]

    run = Run(3, rule=Ruthless()).to(100).to(400)
    assert run.dropped("worse") >= {0}
    assert len(run.history.ending.ranking) == 1
    check_sound(run)


@pytest.mark.parametrize("more", [1, 2, 5, 30])
def test_a_tiny_extension_is_not_spread_thin(more):
    run = Run().to(600)
    rounds, depth = len(run.history.rounds), run.history.judged_depth
    run.to(600 + more)
    assert len(run.entrants_since(rounds)) <= 2
    assert run.depths()[run.history.ending.ranking[0]] >= depth
    assert run.spent > 600 + more - 4
    check_sound(run)


def test_those_passed_over_by_a_tiny_extension_return_with_a_large_one():
    run = Run().to(600).to(603)
    forced, rounds = run.dropped("budget"), len(run.history.rounds)
    assert set(run.to(3000).history.rounds[rounds].entrants) == forced != set()


@settings(max_examples=40)
@given(
    count=st.integers(7, 20),
    instances=st.sampled_from([None, None, 12, 40]),
    spread=st.sampled_from([0.0, 1.0, 4.0]),
    width=st.sampled_from([1, 8, 40]),
    lookahead=st.integers(0, 3),
    validation=st.sampled_from([0, 5]),
    steps=st.lists(
        st.tuples(st.sampled_from([1, 3, 20, 90, 250]), st.none() | st.integers(1, 200)),
        min_size=1,
        max_size=4,
    ),
    resume_every=st.integers(11, 70),
)
def test_any_extensions_end_soundly_and_alike_with_resumes_between(
    count, steps, resume_every, **options
):
    def play(resume_every):
        run, budget = Run(count, **options), 150
        for more, stop_after in steps:
            run.to(budget, stop_after=stop_after, resume_every=resume_every)
            budget += more
        return run.to(budget, resume_every=resume_every)

    straight = play(None)
    check_sound(straight)
    assert play(resume_every).records == straight.records


def test_nobody_is_dropped_for_the_budget_when_it_covers_every_instance():
    run = Run(instances=20).to(24 * 20)
    assert not any(why.reason == "budget" for d in run.history.decisions for why in d.eliminations)
    assert run.history.judged_depth == 20


def test_budget_that_the_instances_cannot_absorb_keeps_more_candidates():
    run = Run(instances=20, spread=0.1).to(400)
    assert len(run.history.live) >= 12
    assert run.spent >= 380


def test_a_deterministic_race_is_completed_by_an_extension():
    run = Run(instances=20, spread=0.1).to(250)
    assert run.dropped("budget")
    run.to(24 * 20)
    assert not run.dropped("budget")
    assert {run.depths()[each] for each in run.history.live} == {20}
    check_sound(run)


def test_a_race_that_stops_early_has_dropped_nobody_for_the_budget():
    run = Run(60, spread=0.1)
    run.costs[:, 17] -= 5
    run.to(1000)
    assert any(why.reason == "budget" for why in run.history.decisions[0].eliminations)
    assert run.history.ending.stop_reason == "one candidate is left"
    assert len(run.dropped("worse")) == 59
    assert run.spent < 600


@pytest.mark.parametrize(("width", "lookahead"), [(8, 3), (150, 0), (150, 1), (100, 2)])
def test_wide_rounds_and_lookahead_are_paced_too(width, lookahead):
    run = Run(40, spread=0.3, width=width, lookahead=lookahead).to(1500)
    assert run.history.judged_depth > 2 * 1500 / 40
    assert run.spent > 1490
    check_sound(run)


def test_a_time_budget_is_paced_and_extended():
    run = Run(spread=0.3).to({"target_seconds": 600}, seconds=lambda block: 1.0)
    assert run.history.judged_depth > 3 * 600 / 24
    forced, rounds = run.dropped("budget"), len(run.history.rounds)
    run.to({"target_seconds": 1500}, seconds=lambda block: 1.0)
    assert run.entrants_since(rounds) == forced != set()
    assert run.spent == 1500


def test_drops_under_too_low_an_estimate_of_a_time_budget_are_undone():
    run = Run(spread=0.3).to({"target_seconds": 100}, seconds=lambda b: 0.02 if b else 3.0)
    hasty = {why.candidate for why in run.history.decisions[0].eliminations}
    assert len(hasty) > 12
    assert run.entrants_since(1) >= hasty


def test_the_same_call_with_a_larger_budget_extends_a_stored_race(tmp_path):
    calls = []

    def target(config, instance, seed):
        calls.append((config["level"], instance, seed))
        return noisy(config, instance, seed)

    def run(budget):
        candidates = field(20, 0.03)
        return racing.race(target, candidates, range(9), budget=budget, out=tmp_path, workers=0)

    def depths(result):
        return result.evaluations["candidate"].value_counts()

    first, second = run(300), run(1200)
    forced = [each.candidate for each in first.eliminations if each.reason == "budget"]
    assert len(forced) > 10
    left_in = {each.candidate: each.round for each in second.eliminations}
    assert all(left_in.get(each, math.inf) > first.evaluations["round"].max() for each in forced)
    assert (depths(second)[forced] > depths(first)[forced]).mean() > 0.8
    assert len(calls) == len(set(calls)) == second.evaluation_count <= 1200
    assert len(second.survivors) + len(second.eliminations) == 20
    assert racing.load(tmp_path).to_dict() == second.to_dict()


def test_who_is_still_catching_up_when_time_ends_is_dropped_with_a_record():
    run = Run(spread=0.3).to({"target_seconds": 600}, seconds=lambda block: 1.0)
    waiting = run.dropped("budget")
    run.to({"target_seconds": 1500}, seconds=lambda block: 500.0)
    history = run.history
    assert waiting <= run.entrants_since(1)
    assert set(history.live) == set(history.ending.ranking)
    assert run.dropped("budget") == waiting


def test_an_extension_is_not_charged_for_the_earlier_verdict_on_test_instances(tmp_path):
    options = {"test_instances": range(5, 25), "rule": DropsNobody(), "workers": 0, "out": tmp_path}
    for budget in (40, 60):
        result = racing.race(noisy, field(2), range(5), budget=budget, **options)
        assert (result.evaluations.stage == "race").sum() == budget
