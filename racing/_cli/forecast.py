"""What a few trial runs say about a spec's budget and its cut-off."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from racing._evaluation import COST, SECONDS, Attempt
from racing._result.wording import counted, number
from racing._spec import Spec

_FEWEST_RUNS = 30
_MOST_SHARE_NEAR_THE_CUTOFF = 0.25
"""A run is near the cut-off if it takes half of it. A config half as fast would then time out."""


def forecast(spec: Spec, name: str, trials: Sequence[Attempt], workers: int) -> Iterator[str]:
    """The trials are runs of the candidate `name`, which either gave a cost or timed out."""
    if runs := _runs_bought(spec, trials, workers):
        count, where = min(runs)
        yield f"The budget buys about {counted(round(float(f'{count:.2g}')), 'such run')}{where}."
        if count < _FEWEST_RUNS:
            yield "That is too few to find much. Raise the budget, or use easier instances."
    if spec.measures_speed and (cutoff := spec.target.cutoff):
        yield _judge_cutoff(spec, name, trials, cutoff)


def _resource_used(spec: Spec, trials: Sequence[Attempt], metric: str | None = None) -> list[float]:
    """The time or work of each trial, which is the cut-off for a time-out."""
    metric = metric or spec.goals.resource(spec.capping)
    given = (x.cost if metric == spec.goals.names[0] else x.metrics.get(metric) for x in trials)
    return [(spec.target.cutoff or 0) if each is None else each for each in given]


def _runs_bought(spec: Spec, trials: Sequence[Attempt], workers: int) -> list[tuple[float, str]]:
    """How many runs each limit pays for. A number of evaluations alone needs no forecast."""
    budget = spec.budget
    seconds = fmean(each.seconds for each in trials)
    work = fmean(_resource_used(spec, trials))
    limits = [
        (budget.target_seconds, seconds, ""),
        (budget.wall_seconds, seconds / workers, f" on {counted(workers, 'worker')}"),
        (budget.total_cost, work, ""),
    ]
    runs = [(limit / price, where) for limit, price, where in limits if limit and price > 0]
    return [*runs, (budget.evaluations, "")] if runs and budget.evaluations else runs


def _judge_cutoff(spec: Spec, name: str, trials: Sequence[Attempt], cutoff: float) -> str:
    target = spec.target
    costs = _resource_used(spec, trials, SECONDS if spec.caps_seconds else COST)
    is_time = target.cost_is_time or spec.caps_seconds
    opening = f"The cut-off of {number(cutoff)}{' s' * (is_time or target.cost_is_seconds)}"
    near = sum(cost >= cutoff / 2 for cost in costs)
    if near <= _MOST_SHARE_NEAR_THE_CUTOFF * len(costs):
        return f"{opening} looks high enough."
    reached = sum(cost >= cutoff for cost in costs)
    how = f"reached it in {reached}" if reached == near else f"used half of it or more in {near}"
    advice = "Runs that time out all look alike, so raise it or use easier instances."
    if cutoff == target.timeout and not is_time and max(costs) > 10 * cutoff:
        advice = "If the cost is not seconds, give its cut-off as `max_cap` or in `par`."
    return f"{opening} looks too low: {name} {how} of {counted(len(costs), 'run')}. {advice}"
