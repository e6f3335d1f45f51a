"""Claims that may be wrong now and then, tallied across runs against the solver's truth."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from scipy.stats import binom

from benchmarks.audit.play import Case
from benchmarks.audit.solver import POPULATION

_DOUBT = 0.001
"""A rate is a finding if one at its limit would give so many errors less often than this."""


class Claim(NamedTuple):
    """`limit` is the share of runs in which it may be wrong."""

    name: str
    limit: float


FALSE_BETTER = Claim('"better" without a gain', 0.05)
FALSE_BETTER_SIGNED = Claim('"better" without a gain, costs of both signs', 0.05)
FALSE_WORSE = Claim('"worse" without a loss', 0.05)
FALSE_MET = Claim('"met" for a limit that is broken', 0.05)
POOR_RUNNER_UP = Claim("the runner-up of a clear race is in its worse half", 0.05)
RATIO_MISSED = Claim("the ratio's interval misses", 0.1)
LIMIT_MISSED = Claim("a constraint's interval misses", 0.1)
FRONT_MISSED = Claim("an objective's interval misses", 0.1)
SHARE_MISSED = Claim("the ablation's interval misses", 0.1)


def is_too_often(claim: Claim, errors: int, runs: int) -> bool:
    return binom.sf(errors - 1, runs, claim.limit) < _DOUBT


def claims_in(case: Case) -> Iterator[tuple[Claim, bool]]:
    """Each claim that this run could get wrong, and whether it did."""
    if not case.has_result or not case.export.baseline or case.keeps_an_outage:
        return
    is_by_seed = case.export.verdict["fresh_data"] == "new seeds"
    instances = list(range(case.scenario.solver.instance_count if is_by_seed else POPULATION))
    yield from _of_the_verdict(case, instances)
    yield from _of_the_runner_up(case, instances)
    yield from _of_the_front(case, instances)
    yield from _of_the_ablation(case, instances)


def _of_the_verdict(case: Case, instances: list[int]) -> Iterator[tuple[Claim, bool]]:
    export, scenario, solver = case.export, case.scenario, case.scenario.solver
    configs = [export.config_of(name) for name in (export.best, export.baseline)]
    means = [solver.true_mean(config, scenario.objective, instances) for config in configs]
    if None in means or list(scenario.objectives) not in (["cost"], ["seconds"]):
        return
    if export.verdict["fresh_data"] != "new seeds" and export.verdict["instance_count"] < 3:
        return  # it holds for those instances only
    level = solver.true_level(configs[0], instances) - solver.true_level(configs[1], instances)
    # The typical and the mean difference may disagree, and then neither finding is false.
    losses = [level, means[0] - means[1]] if solver.cost == "signed" else [level]
    finding = export.verdict["finding"]
    if min(losses) > -1e-9 and export.best != "default":
        yield FALSE_BETTER_SIGNED if solver.cost == "signed" else FALSE_BETTER, finding == "better"
    if max(losses) < 1e-9:
        yield FALSE_WORSE, finding == "worse"
    if solver.cost != "signed" and (interval := export.verdict["ratio_interval"]):
        yield RATIO_MISSED, _misses(interval, math.exp(scenario.sign * level))


def _of_the_runner_up(case: Case, instances: list[int]) -> Iterator[tuple[Claim, bool]]:
    solver, baseline = case.scenario.solver, case.export.baseline
    field = case.scenario.options.get("candidates", {})
    is_clear = solver.spread >= 2 * solver.noise and solver.spread and not solver.has_ties
    is_clear = is_clear and (solver.hazard, solver.interaction) == ("none", "none")
    if is_clear and len(field) >= 6 and baseline != "default" and case.scenario.is_one_number:
        working = {name: config for name, config in field.items() if config["mode"] != "broken"}
        order = sorted(working, key=lambda name: solver.true_level(working[name], instances))
        yield POOR_RUNNER_UP, baseline not in order[: len(field) // 2]


def _of_the_front(case: Case, instances: list[int]) -> Iterator[tuple[Claim, bool]]:
    solver = case.scenario.solver
    for member in (each for each in case.export.json["front"] if each["name"] == case.export.best):
        metric = case.scenario.objective
        truth = solver.true_mean(member["config"], metric, instances)
        if truth is not None and member["intervals"][metric]:
            yield FRONT_MISSED, _misses(member["intervals"][metric], truth)
        for check in member["constraints"]:
            metric, relation, limit = check["constraint"].split()
            if (truth := solver.true_mean(member["config"], metric, instances)) is None:
                continue
            if check["interval"]:
                yield LIMIT_MISSED, _misses(check["interval"], truth)
            if (truth > float(limit)) == (relation == "<="):
                yield FALSE_MET, check["finding"] == "met"


def _of_the_ablation(case: Case, instances: list[int]) -> Iterator[tuple[Claim, bool]]:
    """The interval of a simplest config that is the winner or the default cannot miss."""
    export, scenario = case.export, case.scenario
    if not export.json["ablation"] or not (interval := export.json["ablation_check"]["interval"]):
        return
    configs = export.config_of("default"), export.json["simplest"], export.json["best"]["config"]
    means = [scenario.solver.true_mean(each, scenario.objective, instances) for each in configs]
    default, simplest, winner = means
    if None not in means and default != winner and configs[1] not in (configs[0], configs[2]):
        yield SHARE_MISSED, _misses(interval, (default - simplest) / (default - winner))


def _misses(interval: list[float | None], truth: float) -> bool:
    """JSON has null for an infinite end."""
    low, high = interval
    slack = 1e-9 * max(abs(truth), 1)
    return (low is not None and truth < low - slack) or (high is not None and truth > high + slack)
