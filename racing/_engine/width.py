"""How wide rounds are, and how many are in flight. The cluster benchmark has the figures."""

from bisect import bisect_right

from racing._engine.eager_settings import EAGER
from racing._history import Plan
from racing._spec import Spec

_LEAST_WIDTH, _MOST_WIDTH, _TIMED_WIDTH = 8, 256, 20
_ROUNDS_A_BUDGET = 100
_WIDTHS_FOR_LOOKAHEAD = (50, 80, 120)
_MOST_SHARE_IN_FLIGHT = 1 / 8
# Evaluations in flight for each worker. If their times vary widely, the first keeps about half of
# the workers busy, and the second most (see docs/internals/cluster-benchmark.md).
_TOO_FEW_A_WORKER = 4
_ENOUGH_A_WORKER = 16
_FEW_WORKERS = 8


def width_for(spec: Spec) -> int:
    if spec.width is not None:
        return spec.width
    if spec.target.table:  # it is replayed at once, so wide rounds would only waste its cells
        return 1
    if spec.budget.evaluations is None:
        return _TIMED_WIDTH
    return min(max(spec.budget.evaluations // _ROUNDS_A_BUDGET, _LEAST_WIDTH), _MOST_WIDTH)


def lookahead_for(spec: Spec, width: int) -> int:
    """Wide rounds are for many workers, which would otherwise all wait for a round's slowest."""
    if spec.lookahead is not None:
        return spec.lookahead
    rounds = bisect_right(_WIDTHS_FOR_LOOKAHEAD, width)
    if budget := spec.budget.evaluations:
        rounds = min(rounds, int(budget * _MOST_SHARE_IN_FLIGHT) // width - 1)
    return 0 if spec.target.table else max(rounds, 0)


def advice_on_idle_workers(spec: Spec, plan: Plan, workers: int) -> str | None:
    if plan.is_eager:
        most = int(EAGER.most_share_in_flight * (spec.budget.evaluations or 0))
        if spec.budget.evaluations is None or workers <= max(most, 1):
            return None
        return (
            f"A budget of {spec.budget.evaluations:,} evaluations keeps about {max(most, 1):,} of "
            f"{workers:,} workers busy, since later evaluations must learn from earlier ones. A "
            "budget in time, such as --budget 2h, uses them all."
        )
    if plan.width * (plan.lookahead + 1) >= _least_in_flight(workers):
        return None
    advice = (
        f"Rounds of width {plan.width:,} with lookahead {plan.lookahead} will leave many of "
        f"{workers:,} workers idle. To finish sooner, run the same command with --schedule eager. "
        "It resumes this run, but the answer then depends on which evaluations end first."
    )
    if width := better_width(spec, plan, workers):
        advice += (
            f" For an answer that repeats, start again with --width {width} and a new --out "
            "folder. Wider rounds adapt less often."
        )
    return advice


def _least_in_flight(workers: int) -> int:
    return workers * (_TOO_FEW_A_WORKER if workers >= _FEW_WORKERS else 1)


def better_width(spec: Spec, plan: Plan, workers: int) -> int | None:
    """The width that a new run should have on so many workers, if this one's leaves them idle."""
    current = plan.width * (plan.lookahead + 1)
    if current >= _least_in_flight(workers):
        return None
    wanted = _ENOUGH_A_WORKER * workers
    if budget := spec.budget.evaluations:
        # A race may go further to give each worker something. A search would have too few rounds.
        one_each = 0 if plan.searches else min(workers, budget // 4)
        wanted = min(wanted, max(int(budget * _MOST_SHARE_IN_FLIGHT), one_each))
    in_flight = {width: width * (lookahead_for(spec, width) + 1) for width in range(1, wanted + 1)}
    fitting = [width for width in in_flight if 1.5 * current <= in_flight[width] <= wanted]
    # For about as much in flight, more rounds overlap better than wider ones.
    most = max(map(in_flight.__getitem__, fitting), default=0)
    near = [width for width in fitting if in_flight[width] >= 0.9 * most]
    return max(near, key=lambda width: (lookahead_for(spec, width), width), default=None)
