"""`schedule: eager`, on a virtual cluster and through ask and tell."""

import random
from collections import Counter

import numpy as np
import pytest

import racing
from racing._api.setups import setup_from_arguments
from racing._controller.callback import Callback
from racing._engine.blocks import race_blocks
from racing._history.records import Decision, Evaluation
from racing._model import model
from racing._result import summarize
from racing._result.standings import standings
from racing._store import read_run
from tests.engine.eager_runs import (
    Cluster,
    Killed,
    Notes,
    as_long_as_it_costs,
    drive,
    killed_after,
    log_normal,
)
from tests.scenes import DropsNobody, bowl, cube, field, noisy, work

JOBS = {
    "race": {"candidates": field(12, 0.1)},
    "f-race": {"candidates": field(12, 0.1), "rule": "f-race"},
    "capped race": {"candidates": field(12, 0.1), "capping": True, "max_cap": 50_000},
    "tuning": {"parameters": cube(2)},
    "iterated": {"parameters": cube(2), "search": "iterated", "rule": "t-race"},
    "capped tuning": {"parameters": cube(2), "capping": True, "max_cap": 50_000},
}


def flaky(config, instance, seed):
    fails = random.Random(f"{config} {instance} {seed} fails").random() < 0.1
    return None if fails else work(config, instance, seed)


def busy(cluster):
    return sum(each.seconds for _, each in cluster.returned) / cluster.slots / cluster.now()


@pytest.mark.parametrize("job", JOBS)
def test_a_killed_run_keeps_the_budget_and_every_finished_call(job, tmp_path):
    first = Cluster(flaky, 8, as_long_as_it_costs, killed_after(random.Random(job).randint(30, 90)))
    assert not drive(first, tmp_path, budget=160, **JOBS[job]).history.is_finished
    second = Cluster(flaky, 20, as_long_as_it_costs)
    run = drive(second, tmp_path, budget=160, **JOBS[job])

    returned = [(task, each) for task, each in first.returned + second.returned if each.seconds]
    ended = Counter(task[:3] for task, each in returned if each.status != "cancelled")
    assert len(returned) <= 160
    for history in (run.history, read_run(tmp_path).history):
        assert Counter(each[:3] for each in history.calls()) == ended
        assert history.target_seconds == pytest.approx(sum(each.seconds for _, each in returned))
        assert history.planned_count == len(returned)
        assert history.is_finished
        assert not history.pending
    uncapped = Counter(each[:2] for each in run.history.calls() if each.status != "capped")
    assert max(uncapped.values()) == 1
    assert summarize(run) == summarize(read_run(tmp_path))
    assert summarize(run).verdict.block_count >= 5


@pytest.mark.parametrize("job", ["race", "capped race", "tuning", "capped tuning"])
@pytest.mark.parametrize("limit", ["wall_seconds", "target_seconds", "total_cost"])
def test_a_budget_of_time_or_work_is_used_and_kept(job, limit):
    cluster, amount = Cluster(work, 12, as_long_as_it_costs), 1e6
    options = JOBS[job] | ({"search": "sampling"} if "tuning" in job else {})
    drive(cluster, budget={limit: amount / (12 if limit == "wall_seconds" else 1)}, **options)
    used = sum(each.seconds for _, each in cluster.returned)
    if limit == "wall_seconds":
        assert 0.8 * amount < 12 * cluster.now() < 1.01 * amount
    else:
        in_flight = sum(each.seconds for task, each in cluster.returned[-12:] if task.block < 0)
        assert 0.8 * amount < used < 1.01 * amount + in_flight


def test_a_rule_sees_the_first_blocks_whichever_evaluations_end_first():
    class Watcher:
        def decide(self, view):
            views.append((view.names, view.costs))
            return [racing.Drop(view.names[-1])] if len(view.costs) > 60 else []

    views, options = [], {"candidates": field(4), "budget": 600, "rule": Watcher()}
    cluster = Cluster(noisy, 30, seconds=lambda task, cost: np.exp(2 * cost))
    plan = drive(cluster, **options).header.plan
    blocks = race_blocks(setup_from_arguments(noisy, options | {"instances": range(10)}).spec, plan)
    assert len(views) > 3
    for names, costs in views:
        rows = [[noisy(field(4)[each], *blocks[at]) for each in names] for at in range(len(costs))]
        assert costs.tolist() == rows


@pytest.mark.parametrize("rule", ["bayesian", "f-race", "t-race", "anytime"])
def test_the_best_wins_though_it_is_the_slowest(rule):
    def seconds(task, cost):
        return log_normal(task, cost) * (30 if task.name == "l0" else 1)

    run = drive(Cluster(noisy, 16, seconds), candidates=field(6, 0.7), budget=600, rule=rule)
    assert summarize(run).best.name == "l0"


def test_a_race_ends_before_its_stragglers_only_with_the_winner_that_waiting_would_name():
    early = 0
    for seed in range(20):
        options = {"candidates": field(3, 0.05), "budget": 300, "validation": 0, "seed": seed}
        run = drive(cluster := Cluster(noisy, 30), rule=DropsNobody(), **options)
        costs = np.zeros((100, 3))
        for task in cluster.started:
            costs[task.block, task.candidate] = noisy(task.config, task.instance, task.seed)
        rank_sums = costs.argsort().argsort().sum(axis=0)
        assert len(cluster.started) < 300 or rank_sums[run.history.leader] == rank_sums.min()
        assert min(standings(run.history), key=lambda each: each.mean_rank).state == "best"
        early += len(cluster.started) == 300 > run.history.evaluation_count
    assert early >= 10


def test_a_slow_candidate_does_not_let_a_race_spend_its_budget_unseen():
    cluster = Cluster(noisy, 16, lambda task, cost: 1e4 if task[:2] == (0, 0) else 1.0)
    run = drive(cluster, candidates=field(8, 0.1), budget=1_000)
    first_decision = [type(each) for each in run.history.records].index(Decision)
    unseen = [each for each in run.history.records[:first_decision] if type(each) is Evaluation]
    assert 190 < len(unseen) < 210


def test_a_loser_is_stopped_and_charged_what_it_used():
    def seconds(task, cost):
        return 1e6 if task.name == "l1" and task.block >= 12 else 1.0

    class DropsLate:
        def decide(self, view):
            return [racing.Drop("l1")] if len(view.costs) >= 12 else []

    cluster = Cluster(noisy, 8, seconds)
    run = drive(cluster, candidates=field(2), budget=100, rule=DropsLate(), validation=0)
    stopped = [each.seconds for _, each in cluster.returned if each.status == "cancelled"]
    assert cluster.now() < 10
    assert run.history.target_seconds == pytest.approx(run.history.evaluation_count + sum(stopped))
    count = np.count_nonzero(stopped)
    assert f"{100 - len(cluster.started)} of the 100 evaluations" in summarize(run).stop_reason
    assert f"; {count} that could no longer matter" in summarize(run).stop_reason


@pytest.mark.parametrize("job", ["race", "tuning"])
def test_it_follows_the_workers_as_they_come_and_go(job):
    def resize(cluster):
        if len(cluster.returned) > 50:
            running.setdefault(cluster.slots, []).append(len(cluster.running()))
        cluster.slots = 4 if not 100 < len(cluster.returned) < 700 else 40

    running, options = {}, JOBS[job] | ({"search": "sampling"} if job == "tuning" else {})
    drive(Cluster(work, 4, at_each_look=resize), budget=1_000, **options)
    assert (np.median(running[4]), np.median(running[40])) == (4, 40)


def test_it_is_far_busier_than_rounds():
    clusters = {schedule: Cluster(noisy, 16) for schedule in ("rounds", "eager")}
    for schedule, cluster in clusters.items():
        drive(cluster, candidates=field(8, 0.01), budget=2_000, schedule=schedule)
    assert busy(clusters["rounds"]) < 0.5 < 0.85 < busy(clusters["eager"])


def test_a_running_evaluation_is_a_lower_bound_where_the_cost_is_time(monkeypatch):
    def observe(*arguments):
        overdue.extend(arguments[-1])
        seen = real_observe(*arguments)
        assert seen.losses[len(seen.losses) - len(arguments[-1]) :].tolist() == [
            run.seconds for run in arguments[-1]
        ]
        return seen

    overdue, real_observe = [], model.observe
    monkeypatch.setattr(model, "observe", observe)
    options = {"parameters": cube(2), "budget": 150, "search": "sampling"}
    drive(Cluster(work, 12, as_long_as_it_costs), **options)
    assert not overdue
    run = drive(Cluster(work, 12, as_long_as_it_costs), cost="time", **options)
    assert len(overdue) > 10
    for each in overdue:
        config = run.history.candidates[each.candidate].config
        assert each.seconds <= work(config, each.instance, each.seed) + 0.3


def test_a_verdict_that_the_clock_cuts_short_does_not_use_the_quick_blocks_alone():
    def seconds(task, cost):
        return 1e6 if task.block < 0 and task.block % 3 == 0 else 1.0

    run = drive(Cluster(noisy, 100, seconds), candidates=field(2, 0), budget={"wall_seconds": 30})
    assert run.history.fresh_losses.shared_blocks(0, 1) == [-2, -1]
    assert sum(each.block < 0 for each in run.history.calls()) == 68


@pytest.mark.parametrize("budget", [{"target_seconds": 600}, {"total_cost": 3_000}])
def test_many_workers_do_not_spend_the_verdicts_share_on_runs_that_never_end(budget):
    cluster = Cluster(lambda *arguments: 5 + noisy(*arguments), 32)
    run = drive(cluster, candidates=field(6, 0.01), budget=budget, rule=DropsNobody())
    assert summarize(run).verdict.block_count >= 10
    assert run.history.target_seconds == pytest.approx(sum(x.seconds for _, x in cluster.returned))
    assert max(run.time_used, run.total_cost / budget.get("total_cost", np.inf)) < 1.03


def test_a_slow_first_block_does_not_let_a_small_budget_of_work_run_out_unseen():
    cluster = Cluster(lambda *_: 10.0, 8, lambda task, cost: 100 if task[:2] == (0, 0) else 1.0)
    assert summarize(drive(cluster, candidates=field(2), budget={"total_cost": 600})).finished


@pytest.mark.parametrize("schedule", ["rounds", "eager"])
def test_a_run_that_was_killed_in_its_verdict_can_be_extended(schedule, tmp_path):
    def kill(cluster):
        if sum(task.block < 0 for task, _ in cluster.returned) > 3:
            raise Killed

    options = {"candidates": field(4, 0.01), "schedule": schedule, "rule": DropsNobody()}
    assert drive(
        Cluster(noisy, 4, at_each_look=kill), tmp_path, budget=200, **options
    ).history.ending
    result = summarize(drive(Cluster(noisy, 4), tmp_path, budget=400, **options))
    assert (result.finished, result.verdict.block_count) == (True, 20)
    assert 350 < result.evaluation_count <= 400


def test_a_run_in_rounds_goes_on_eagerly_but_not_the_other_way(tmp_path):
    options = {"parameters": cube(2), "budget": 120, "width": 10, "lookahead": 2}
    first = Cluster(bowl, 4, at_each_look=killed_after(40))
    drive(first, tmp_path, schedule="rounds", **options)
    drive(Cluster(bowl, 4, at_each_look=killed_after(30)), tmp_path, **options)
    with pytest.raises(racing.InputError, match="schedule: was eager, is now rounds"):
        drive(Cluster(bowl, 4), tmp_path, schedule="rounds", **options)
    run = drive(Cluster(bowl, 4), tmp_path, schedule=None, **options)
    assert run.header.plan.is_eager
    assert run.history.is_finished
    assert {task[:3] for task, _ in first.returned} < {each[:3] for each in run.history.calls()}
    extended = drive(Cluster(bowl, 9), tmp_path, **options | {"budget": 200})
    assert 180 < extended.history.planned_count <= 200


def test_a_target_that_always_fails_stops_the_run():
    with pytest.raises(racing.TargetError, match="Every evaluation of the first round failed"):
        drive(cluster := Cluster(lambda *_: None, 8), parameters=cube(2), budget=1_000)
    assert len(cluster.started) < 200


def test_a_callback_ends_the_search_with_the_leader_that_it_saw():
    def is_enough(run):
        leaders.append(run.history.leader)
        return run.history.evaluation_count > 60

    leaders = []
    run = drive(Cluster(bowl, 8), callback=Callback(is_enough), parameters=cube(2), budget=300)
    assert run.history.ending.ranking[0] == leaders[-1]
    assert summarize(run).stop_reason.startswith("the callback ended the search")
    assert summarize(run).verdict.block_count == 15


def test_each_stored_decision_follows_the_evaluations_that_it_saw():
    run = drive(Cluster(bowl, 16), parameters=cube(2), budget=200, search="sampling")
    history, seen = run.header.new_history(), []
    for record in run.history.records:
        history.apply(record)
        seen += history.newly_revealed if isinstance(record, Decision) else ()
    assert any(each.late for each in history.decisions)
    assert Counter(seen) == Counter(each for each in history.records if type(each) is Evaluation)


def test_a_budget_too_small_for_the_workers_is_said():
    notes = Notes()
    drive(Cluster(noisy, 64), listener=notes, candidates=field(3), budget=100)
    (notice,) = notes.notices
    assert "keeps about 25 of 64 workers busy" in notice


@pytest.mark.parametrize("job", JOBS)
def test_ask_and_tell_give_a_job_whenever_a_worker_is_free(job):
    options = JOBS[job] | {"instances": range(10), "budget": 160, "schedule": "eager"}
    run = (racing.Tuning if "parameters" in options else racing.Race)(**options)
    rng, out, sizes = random.Random(job), run.ask(), []
    assert len(out) == 1
    while not run.done:
        out += run.ask(6 - len(out))
        sizes.append(len(out))
        told = out.pop(rng.randrange(len(out)))
        run.tell(told, min(work(told.config, told.instance, told.seed), told.cap or np.inf))
    assert np.median(sizes) == max(sizes) == 6
    assert len(sizes) + len(out) <= 160
    assert run.result().verdict.block_count >= 5
    for each in out:
        run.tell(each, 0.0)
    with pytest.raises(racing.InputError, match="count"):
        run.ask(-1)


def test_under_rounds_a_count_only_hands_the_same_jobs_out_in_parts():
    whole, parts = (racing.Race(field(4), range(10), budget=100) for _ in range(2))
    jobs = parts.ask(3) + parts.ask(0) + parts.ask()
    assert [each._task for each in jobs] == [each._task for each in whole.ask()]
