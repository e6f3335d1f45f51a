import itertools
import math
import random
import re

import numpy as np
import pytest

import racing
from tests.scenes import cube

CUTOFF = 100_000
PAR = {"bound": CUTOFF, "factor": 10}
SIZES = [10 * 1000 ** (n / 29) for n in range(30)]
MEAN_SIZE = np.mean(SIZES)


def space(count, default=0.6):
    return {name: entry | {"default": default} for name, entry in cube(count).items()}


def slowness(config):
    """1 at the optimum, and e ** 1.08 at the default."""
    return math.exp(4 * sum((config[f"x{axis}"] - 0.3) ** 2 for axis in range(3)))


def luck(config, instance, seed):
    return random.Random(f"{dict(config)} {instance} {seed}")


def usual(config, size, seed):
    return size * slowness(config) * luck(config, size, seed).lognormvariate(0, 0.3)


def tune(work, parameters, runs, instances=SIZES, **options):
    """The budget is so many runs of size `MEAN_SIZE`."""

    def target(config, instance, seed, *, context):
        return min(work(config, instance, seed), context.cap)

    usual_options = {"par": PAR, "budget": {"total_cost": runs * MEAN_SIZE}, "validation": 0}
    return racing.tune(
        target, parameters, instances, capping=True, workers=0, **usual_options | options
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("capped") / "run"


@pytest.fixture(scope="module")
def tuned(folder):
    return tune(usual, space(8), runs=150, validation=5, out=folder)


def test_the_time_of_50_default_runs_buys_hundreds_and_finds_the_optimum(tuned):
    assert tuned.evaluation_count > 200
    assert slowness(tuned.best.config) < 1.25
    assert 0.9 <= tuned.evaluations.cost.sum() / (150 * MEAN_SIZE) <= 1.15


def test_the_verdict_is_paid_for_though_the_default_only_finished_cheap_instances():
    verdicts = [tune(usual, space(3), 400, validation=5, seed=seed).verdict for seed in range(3)]
    assert sum(each.block_count for each in verdicts) >= 13


def test_runs_move_from_cheap_instances_to_dear_ones(tuned):
    sizes = tuned.evaluations.query("stage == 'search'").instance.astype(float).to_numpy()
    assert np.median(sizes[12:72]) * 1.5 < np.median(sizes[-60:])


def test_the_search_is_capped_and_finalists_and_the_verdict_are_not(tuned):
    caps = tuned.evaluations.groupby("stage").cap
    assert caps.median()["search"] < CUTOFF / 10
    assert caps.min()["final"] == caps.min()["validation"] == CUTOFF
    assert set(tuned.evaluations.query("status == 'capped'").stage) == {"search"}


def test_a_good_config_wins_when_the_default_times_out_on_most_instances():
    def work(config, size, seed):
        return usual(config, 200 * size, seed)

    assert np.mean([work(dict.fromkeys(cube(3), 1), each, 0) > CUTOFF for each in SIZES]) > 0.9
    result = tune(work, space(5, default=1.0), runs=60 * CUTOFF / MEAN_SIZE)
    assert slowness(result.best.config) < 1.5


def test_a_config_that_is_slow_on_its_first_instance_can_still_win():
    firsts = []

    def work(config, size, seed):
        is_given = config["x0"] == 0.123
        if is_given and not firsts:
            firsts.append(size)
        factor = (8 if size in firsts and size < 100 else 0.1) if is_given else 1
        return factor * size * luck(config, size, seed).lognormvariate(0, 0.1)

    given = {"hare": {"x0": 0.123, "x1": 0.9}}
    result = tune(work, space(2), runs=8, instances=SIZES[:10], candidates=given)
    assert result.evaluations.query("candidate == 'hare'").status.iloc[0] == "capped"
    assert result.best.config["x0"] == 0.123


def test_the_mean_decides_and_not_the_usual_time():
    """Greed saves a third of most runs, and costs a time-out in one of seven."""

    def work(config, size, seed):
        rng = luck(config, size, seed)
        if config["greedy"] and rng.random() < 1 / 7:
            return math.inf
        return size * (1 - config["greedy"] / 3) * rng.lognormvariate(0, 0.2)

    parameters = space(3) | {"greedy": {"choices": [False, True], "default": True}}
    winners = [tune(work, parameters, 600, seed=seed).best.config for seed in range(2)]
    assert [each["greedy"] for each in winners] == [False, False]


def test_cheap_instances_that_mislead_are_overruled():
    """The best value rises from 0.1 to 0.9 with the size. For the mean it is about 0.8."""

    def work(config, size, seed):
        best = 0.1 + 0.8 * math.log(size / 10, 1000)
        noise = luck(config, size, seed).lognormvariate(0, 0.1)
        return size * noise * math.exp(2 * (config["x0"] - best) ** 2)

    assert tune(work, space(3, default=0.3), runs=600).best.config["x0"] > 0.65


def test_the_default_stays_where_nothing_beats_it():
    assert tune(usual, space(6, default=0.3), runs=40).best.name == "default"


@pytest.mark.parametrize(
    "options",
    [
        {"deterministic": True},
        {"search": "sampling"},
        {"rule": "t-race"},
        {"rule": "anytime"},
        {"width": 128},
        {"instances": [MEAN_SIZE]},
        {"instances": SIZES[:28], "group_size": 4},
        {"budget": 120},
        {"budget": {"evaluations": 120, "total_cost": 1e9}},
    ],
    ids=lambda options: str(options)[:40],
)
def test_capping_combines_with_other_options(options):
    def work(config, size, seed):
        return usual(config, size, 0 if "deterministic" in options else seed)

    result = tune(work, space(3), runs=200, **options)
    assert slowness(result.best.config) < 1.7
    if "budget" in options:
        assert 108 <= result.evaluation_count <= 120


@pytest.mark.parametrize("cost", [math.inf, 0.0])
def test_a_solver_that_never_finishes_or_takes_no_time_ends_the_run(cost):
    budget = {"total_cost": 20 * CUTOFF, "evaluations": 150}
    result = tune(lambda *_: cost, space(3), runs=0, budget=budget)
    assert result.finished
    assert result.best.name == "default"


@pytest.mark.parametrize("default", [{}, {"default": 1}], ids=["no default", "slow default"])
def test_a_space_that_the_first_probes_exhaust_is_run_again_under_higher_caps(default):
    def work(config, size, seed):
        factor = math.exp(6 * sum((value - 0.3) ** 2 for value in config.values()))
        return size * factor * luck(config, size, seed).lognormvariate(0, 0.1)

    parameters = {name: {"choices": [0, 0.3, 0.6, 1]} | default for name in "xy"}
    sizes = [MEAN_SIZE / 10 + n for n in range(10)]
    winners = [tune(work, parameters, 30, sizes, seed=seed).best.config for seed in range(10)]
    assert winners.count({"x": 0.3, "y": 0.3}) >= 8  # the budget may end before it is tried


@pytest.mark.parametrize("trivial", [0.0, 0.01])
def test_a_trivial_instance_does_not_keep_the_search_from_the_others(trivial):
    sizes = [trivial, *(MEAN_SIZE + n for n in range(5))]
    budget = {"total_cost": 250 * MEAN_SIZE, "evaluations": 1_500}
    result = tune(usual, space(3), 0, sizes, budget=budget)
    searched = result.evaluations.query("stage == 'search' and status == 'ok'")
    assert (searched.cost > 1).head(300).any()
    assert "`total_cost` is spent" in result.stop_reason
    assert slowness(result.best.config) < 1.7


def test_a_search_that_finds_configs_which_cost_nothing_ends():
    def work(config, size, seed):
        if next(calls) > 3_000:
            pytest.fail("It does not end.")
        return 0 if config["x0"] < 0.5 else size

    calls = itertools.count()
    result = tune(work, space(2), runs=100)
    assert result.best.config["x0"] < 0.5
    assert result.stop_reason.startswith("most runs cost nothing")


def test_the_search_avoids_crashes():
    def work(config, size, seed):
        if config["x0"] < 0.4:
            raise RuntimeError("out of memory")
        return usual(config, size, seed)

    found = [tune(work, space(3), runs=100, seed=seed).best.config["x0"] for seed in range(5)]
    assert min(found) >= 0.4 and np.median(found) < 0.58


def test_a_budget_below_one_run_of_the_default_gives_an_answer():
    result = tune(usual, space(3), runs=0.5, instances=[MEAN_SIZE])
    assert result.best.name == "default"


def test_iterated_racing_caps_its_runs_and_finds_a_faster_config():
    result = tune(usual, space(3), runs=300, search="iterated")
    assert (result.evaluations.status == "capped").sum() > 10
    assert slowness(result.best.config) < 1.5


def test_the_report_finds_the_parameters_that_matter_across_seeds(tuned, folder):
    page = (folder / "report.html").read_text()
    section = page[page.index("<h2>Which parameters") :]
    places = {name: section.index(f">{name}<") for name in cube(8)}
    assert set(sorted(places, key=places.get)[:3]) == {"x0", "x1", "x2"}


def test_without_shared_blocks_the_speed_up_is_the_models_estimate(tmp_path):
    result = tune(usual, space(8), runs=150, out=tmp_path / "run")
    page = (tmp_path / "run/report.html").read_text()
    factor = float(re.search(r"Speed-up over the default</span>\s*<strong>([\d.]+)×", page)[1])
    assert "estimate. It is not measured." in " ".join(page.split())
    assert factor == pytest.approx(math.exp(1.08) / slowness(result.best.config), rel=0.35)
