"""What a reader of the result should know before trusting it."""

from collections.abc import Iterable, Iterator

import numpy as np

import stats
from racing._evaluation import COST, Attempt, rounded_cap
from racing._history import History, Pricing, StoredSpec
from racing._history.costs import average
from racing._history.records import Evaluation
from racing._result.wording import clip, number
from racing._spec import Spec, TargetSpec
from racing._spec.margin import Margin

_FEWEST_BLOCKS = 5
_LEAST_BUSY, _LEAST_WAIT_SECONDS, _IDLE_RUNS = 0.25, 0.05, 0.2
"""A run is idle if it has less than this share of a core, and waits so long. So many may be."""
_MOST_OVERRUN = 1.05
"""A solver looks at its cap only now and then, so it may pass it by this factor."""


def warnings_for(history: History, spec: StoredSpec) -> list[str]:
    found = [_failures(history), penalty_warning(history), *_one_value(history)]
    found += [idle_warning(history.evaluations.values(), spec), _old_reading(history)]
    if spec.capping:
        found += [_none_finished(history, spec.target), _ignored_caps(history, spec.target)]
    elif spec.goals.is_one_number:
        found.append(_rank_against_mean(history, spec.margin))
    return [warning for warning in (*found, _ignored_seed(history)) if warning]


def penalty_warning(history: History) -> str | None:
    if not history.penalty_is_too_good:
        return None
    return (
        f"The penalty of {number(history.pricing.penalty)} is better than some measured costs, so "
        "a config can gain by failing. Set `on_failure` to a penalty that is worse than any real "
        "cost, or to `worst`."
    )


def idle_warning(runs: Iterable[Evaluation | Attempt], spec: Spec | StoredSpec) -> str | None:
    """Under `cost: cpu-time`, work outside the target's own processes is not measured."""
    if spec.target.clock != "cpu-time":
        return None
    times = [
        ((each.extras or {}).get("metrics", {}).get(COST, each.cost), each.seconds)
        for each in runs
        if each.status == "ok" and COST in spec.goals.names
    ]
    idle = [x for x in times if x[0] < min(_LEAST_BUSY * x[1], x[1] - _LEAST_WAIT_SECONDS)]
    if not idle or len(idle) < _IDLE_RUNS * len(times):
        return None
    cpu, wall = np.mean(idle, axis=0)
    return (
        f"In {len(idle):,} of {len(times):,} runs, the CPU time was far below the time on the "
        f"clock: {cpu:.2g} s against {wall:.2g} s on average. `cpu-time` misses work that is done "
        "by a server, in a container, over ssh or on a GPU. Unless the machine was just busy, use "
        "`cost: time`, or let the solver report its own time."
    )


def _old_reading(history: History) -> str | None:
    first = next((x for x in history.evaluations.values() if "json_cost" in (x.extras or ())), None)
    if first is None or first.extras is None:
        return None
    return (
        f"This run compared the wrong number. The command printed a `cost` of "
        f"{number(first.extras['json_cost'])}, but an earlier release began the run and read the "
        f"last number, {number(first.cost)}. Start a new run in another folder."
    )


def _ignored_seed(history: History) -> str | None:
    if not history.repeats.seed_is_ignored:
        return None
    return (
        "The target gave the same cost for every seed, so racing stopped repeating instances. If "
        "it should be random, pass it the seed. If not, set `deterministic: true`."
    )


def _failures(history: History) -> str | None:
    if not history.failure_count:
        return None
    first = history.failures()[0]
    extras = first.extras or {}
    printed = extras.get("output", "").strip() if "command" in extras else ""
    end = f" Its output ended with: {clip(printed.splitlines()[-1], 200)}" if printed else ""
    return (
        f"{history.failure_count:,} of {history.evaluation_count:,} evaluations failed. The first, "
        f"of {history.candidates[first.candidate].name}: {first.error}{end}"
    )


def _one_value(history: History) -> Iterator[str]:
    runs = [each for each in history.evaluations.values() if each.status != "capped"]
    for at, (name, _) in enumerate(history.metrics.goals.objectives):
        given = (each.metrics.get(name) if at else each.cost for each in runs)
        values = [each for each in given if each is not None]
        if len(values) >= 2 * _FEWEST_BLOCKS and min(values) == max(values):
            yield (
                f"Every {name} was {number(values[0])}, so {name} had no say in the choice. Check "
                "that the target gives the number that you mean. `racing check` shows what a "
                "command prints."
            )


def _none_finished(history: History, target: TargetSpec) -> str | None:
    resource = history.resource
    runs = [each for each in history.revealed.values() if each.block >= 0]
    if history.ending is None or any(
        each.status == "ok" and not resource.read(each).is_failure for each in runs
    ):
        return None
    was_capped = any(each.status == "capped" for each in runs)
    advice = f"Use easier instances, or raise the {'budget' if was_capped else 'cut-off'}."
    if resource.cutoff == target.timeout and not resource.cost_is_time:
        advice += " The cut-off is `timeout`. If the cost is not seconds, set `max_cap` or `par`."
    metric = history.metrics.goals.names[0]
    return f"No run finished within its cap, so {metric} had no say in the choice. {advice}"


def _ignored_caps(history: History, target: TargetSpec) -> str | None:
    over = [each for each in history.calls() if _overran(each, history.resource, target)]
    if not over:
        return None
    first = over[0]
    used = _reported(first, history.resource)
    outcome = "timed out" if used is None else f"reported {number(used)}"
    return (
        f"{len(over):,} of {history.evaluation_count:,} evaluations went past their cap, and count "
        f"as stopped there. The first, of {history.candidates[first.candidate].name}, had a cap of "
        f"{number(first.cap)} and {outcome}. To save that work, stop the solver at its cap "
        "({cap}, context.cap or job.cap), and report the cost without a penalty."
    )


def _reported(evaluation: Evaluation, resource: Pricing) -> float | None:
    """Not the time of a run that we stopped ourselves, which includes the time to stop it."""
    return evaluation.metrics.get(resource.metric) if resource.metric else evaluation.cost


def _overran(evaluation: Evaluation, resource: Pricing, target: TargetSpec) -> bool:
    """At the cut-off a solver may report the price of `par` itself."""
    cap, cost = evaluation.cap, _reported(evaluation, resource)
    if cap is None:
        return False
    told = rounded_cap(cap, target.cap_decimals) if target.command else cap
    if cost is None:
        is_timed_out = evaluation.status == "timeout" and not resource.cost_is_time
        return is_timed_out and target.cost_is_seconds and told < (target.cutoff or 0)
    if evaluation.status != "capped" and target.par and cost >= cap * target.par.factor:
        return False
    return cost > _MOST_OVERRUN * told


def _rank_against_mean(history: History, margin: Margin | None) -> str | None:
    """The rival with the most evidence that the other meaning of "best" would prefer it."""
    if history.ending is None:
        return None
    best, losses = history.ending.ranking[0], history.losses
    by_mean = "mean cost" in history.ending.criterion
    screened = {each for each, why in history.dropped.items() if why.reason == "screened"}
    disputes = []
    for rival in losses.columns.keys() - screened - {best}:
        blocks = losses.comparable_blocks(best, rival)
        # With a failure that has no price, there is no mean to disagree with.
        if len(blocks) < max(_FEWEST_BLOCKS, len(losses.shared_blocks(best, rival))):
            continue
        halves = (
            np.array([[losses.columns[each][at] for at in blocks] for each in (rival, best)]) / 2
        )
        lead, gap = halves[0] - halves[1], losses.gap(rival, best) or 0.0
        if margin and abs(gap) <= margin.at(
            min(abs(average(row)) for row in (2 * halves).tolist())
        ):
            continue
        wins, defeats = int(np.sum(lead > 0)), int(np.sum(lead < 0))
        prefers = np.sign([gap, wins - defeats])
        if prefers.tolist() == ([1, -1] if by_mean else [-1, 1]) and _beyond_noise(lead):
            disputes.append((len(blocks), abs(gap), rival, wins, defeats))
    if not disputes:
        return None
    count, gap, rival, wins, defeats = max(disputes)
    name, other = history.candidates[best].name, history.candidates[rival].name
    if by_mean:
        return (
            f"Rank and mean disagree: {name} has the best mean cost, but {other} beats it on "
            f"{defeats} of their {count} blocks and loses on {wins}. If winning often matters more "
            "than the mean, use rule: bayesian."
        )
    return (
        f"Rank and mean disagree: {name} beats {other} on {wins} of their {count} blocks and loses "
        f"on {defeats}, but the mean cost of {other} is better by {gap:.4g}. If the mean matters "
        "more than winning often, use rule: t-race."
    )


def _beyond_noise(lead: np.ndarray) -> bool:
    """Between near-equals the two meanings often differ, which is not worth a warning."""
    none = np.zeros_like(lead)
    return min(stats.sign_test(lead, none).p_value, stats.paired_t(lead, none).p_value) < 0.1
