"""What the verdict finds, and how it says so."""

import itertools
import random
import re

import numpy as np
import pytest

import racing
from benchmarks.verdict import CASES, EFFECTS, misses, on_test_instances, shows_a_lead
from racing._result.sign_flip import typical_interval
from tests.scenes import cube


def judged(default, new, **options):
    """The verdict on these costs, one for each test instance, once `new` has won the race."""
    sign = -1 if options.get("direction") == "maximize" else 1

    def target(config, instance, seed):
        if instance < 0:
            return min(*default, *new) * (1 + 0.1 * sign * np.sign(default[0]) * config["old"])
        return (default if config["old"] else new)[instance]

    candidates = {"default": {"old": 1}, "new": {"old": 0}}
    options |= {"test_instances": range(len(new)), "deterministic": True, "workers": 0}
    return racing.race(target, candidates, range(-5, 0), budget=10, **options).verdict


SCALES = np.geomspace(1, 1000, 20)


def test_a_gain_on_every_scale_is_found_and_put_in_words():
    ratios = np.exp(np.random.default_rng(0).normal(-0.25, 0.2, 20))
    verdict = judged(SCALES, SCALES * ratios)
    low, high = verdict.ratio_interval
    assert (verdict.finding, verdict.wins) == ("better", (ratios < 1).sum())
    assert low < verdict.ratio == pytest.approx(np.prod(ratios) ** (1 / 20))
    assert (
        f"Typically {1 - verdict.ratio:.0%} lower than the default (95% interval "
        f"{100 * (1 - high):.0f} to {1 - low:.0%}), and ahead on {verdict.wins} of 20 unseen"
    ) in verdict.text


def test_when_maximizing_the_ratio_is_above_one():
    verdict = judged(SCALES, SCALES * 1.25, direction="maximize")
    assert (verdict.finding, verdict.ratio) == ("better", pytest.approx(1.25))
    assert "Typically 25% higher" in verdict.text


@pytest.mark.parametrize("shift", [0, -2000])
def test_one_large_instance_cannot_drown_the_others(shift):
    new = np.r_[SCALES[:-1] * 0.8, 1900]
    verdict = judged(SCALES + shift, new + shift)
    assert (verdict.finding, verdict.wins, verdict.losses) == ("better", 19, 1)
    assert (verdict.ratio is None) == bool(shift)
    assert verdict.difference > 0
    assert "The typical and the total disagree" in verdict.text


def test_a_constant_difference_on_three_instances_is_not_told_as_a_ratio():
    verdict = judged([2, 20, 200], [1, 19.01, 198.99])
    assert (verdict.finding, "Typically" in verdict.text) == ("better", False)


def test_a_total_that_is_shown_to_be_worse_makes_the_finding_mixed():
    default = np.r_[np.ones(30), np.full(10, 1000.0)]
    verdict = judged(default, default * np.r_[np.full(30, 0.5), np.full(10, 1.2)])
    assert verdict.finding == "mixed"
    assert "but its total is worse" in verdict.text


def test_a_better_total_is_claimed_only_with_its_own_evidence_and_its_limit():
    assert "does not show a better total" in judged(SCALES**3, SCALES**3 * 0.8).text
    text = judged(SCALES + 1000, SCALES + 900).text
    assert "better too, though 20 instances can miss large losses on up to 14%" in text


def test_the_test_is_chosen_before_a_fresh_cost_of_zero_is_seen():
    def target(config, instance, seed):
        return 0 if instance == 100 and config["level"] == 1 else config["level"]

    candidates = {"default": {"level": 2}, "new": {"level": 1}}
    tests = range(100, 110)
    verdict = racing.race(
        target, candidates, range(5), test_instances=tests, budget=10, workers=0
    ).verdict
    assert (verdict.finding, verdict.ratio, verdict.wins) == ("better", None, 10)


def test_when_nothing_is_shown_it_says_what_is_possible_and_what_would_settle_it():
    logs = np.tile([-0.45, 0.35], 10)
    verdict = judged(SCALES, SCALES * np.exp(logs))
    assert verdict.finding == "no difference shown"
    assert f"A gain of up to {1 - verdict.ratio_interval[0]:.0%} is still possible" in verdict.text
    count, gain = map(
        int, re.search(r"about (\d+) instances to show one of (\d+)%", verdict.text).groups()
    )
    draws = np.random.default_rng(0).normal(np.log(1 - gain / 100), 0.41, (300, count))
    assert 0.65 < np.mean([typical_interval(row)[1] < 0 for row in draws]) < 0.92


@pytest.mark.parametrize("seed", range(5))
def test_the_interval_holds_what_the_sign_flip_test_does_not_reject(seed):
    values = np.random.default_rng(seed).standard_t(2, 9)
    signs = np.array([*itertools.product([-1, 1], repeat=9)])

    def p_value(centre):
        return np.mean(abs(signs @ (values - centre)) >= abs(sum(values - centre)) - 1e-12)

    low, high = typical_interval(values)
    assert max(p_value(low - 1e-6), p_value(high + 1e-6)) <= 0.05
    assert min(p_value(low + 1e-6), p_value(high - 1e-6)) > 0.05


def test_most_gains_of_a_fifth_are_found_among_run_times_of_any_scale():
    def found(case):
        return sum(on_test_instances(CASES[case], 20, s).finding == "better" for s in range(60))

    assert found("20% faster") >= 25
    assert found("No gain") <= 4


@pytest.mark.parametrize(
    ("by_ratio", "design"), [(True, (4, 28)), (False, (6, 6)), (False, (40, 40))]
)
def test_many_small_gains_and_a_few_large_losses_seldom_pass_for_better(by_ratio, design):
    def found(gain):
        effect = EFFECTS["skewed"]
        return sum(shows_a_lead(effect, gain, design, by_ratio, False, x) for x in range(300))

    assert found(0) <= 18
    assert found(2) >= 240


def test_a_lead_that_skew_could_explain_is_mixed_and_stays_recommended():
    verdict = judged(np.full(6, -10.0), -10 - np.array([0.1, 0.2, 0.3, 0.5, 0.8, 1.3]))
    assert verdict.finding == "mixed"
    assert "but rare large losses could outweigh that" in verdict.text
    assert verdict.text.endswith("new is recommended.")


@pytest.mark.parametrize("noise", [None, 0.1], ids=["instances", "seeds"])
@pytest.mark.parametrize("sizes", ["1 to 1,000", "Log-normal, deviation 2", "Skewed, both signs"])
def test_the_interval_of_a_mean_covers_it_when_instances_differ_in_size(sizes, noise):
    assert sum(any(misses(sizes, 12, noise, seed)) for seed in range(200)) <= 20


def fold_error(config, instance, seed):
    return random.Random(f"{config} {instance}").gauss(0.2, 0.02)


def repeats_in(result):
    return result.evaluations.duplicated(["candidate", "instance"]).sum()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("job", ["race", "tune"])
def test_a_target_that_ignores_its_seed_is_noticed(job, seed):
    field = cube(2) if job == "tune" else [{"x": x} for x in range(10)]
    result = getattr(racing, job)(fold_error, field, range(10), budget=300, seed=seed, workers=0)
    assert result.verdict.finding == "not validated"
    assert "the same cost for every seed" in result.verdict.text
    assert repeats_in(result) <= 25


def test_repeats_on_test_instances_are_neither_paid_for_nor_counted():
    result = racing.race(
        fold_error,
        [{"x": 1}, {"x": 2}],
        range(5),
        test_instances=[10, 11],
        validation=50,
        budget=10,
        workers=0,
    )
    assert (result.verdict.block_count, result.verdict.finding) == (2, "no difference shown")
    assert repeats_in(result) == 20


def test_costs_that_often_agree_by_luck_do_not_pass_for_an_ignored_seed():
    def target(config, instance, seed):
        return int(random.Random(f"{config} {seed}").random() < config["risk"])

    field = [{"risk": 0.03}, {"risk": 0.06}]
    for seed in range(20):
        result = racing.race(target, field, [1, 2], budget=200, seed=seed, workers=0, rule="f-race")
        assert not any("every seed" in each for each in result.warnings)
