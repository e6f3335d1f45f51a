"""What is settled when a run is created. None of it depends on the number of workers."""

from bisect import bisect_right
from dataclasses import dataclass
from typing import Literal

from racing._engine.blocks import shuffled
from racing._errors import SpecError
from racing._spec import Spec

FreshData = Literal["test instances", "held-back instances", "new seeds"]

_FEWEST_FRESH_BLOCKS = 5
_MOST_FRESH_BLOCKS = 50
_SMALLEST_SEARCH = 10
_WIDTHS_FOR_LOOKAHEAD = (50, 80, 120)
_MOST_SHARE_IN_FLIGHT = 1 / 8
# Evaluations in flight for each worker. If their times vary widely, the first keeps about half of
# the workers busy, and the second most (see docs/cluster.md).
_TOO_FEW_A_WORKER = 4
_ENOUGH_A_WORKER = 16
_FEW_WORKERS = 8
UNKNOWN_BUDGET = 400
"""The number of evaluations to plan for under a time budget, until some have been timed."""


@dataclass(frozen=True)
class Plan:
    """Instances are positions in the list of training instances followed by test instances."""

    width: int
    lookahead: int
    searches: bool
    race_instances: tuple[int, ...]
    fresh_instances: tuple[int, ...]
    fresh_data: FreshData

    def block_limit(self, spec: Spec) -> int | None:
        """How many blocks there are, if the target would only repeat itself after them."""
        return len(self.race_instances) if spec.target.repeats_itself else None

    def fresh_blocks(self, spec: Spec) -> int:
        """How many blocks the verdict gets."""
        count = _wanted_fresh_blocks(spec)
        if spec.validation is None and self.fresh_data == "test instances":
            count = max(count, len(self.fresh_instances))
        if spec.target.repeats_itself or not self.fresh_instances:
            return min(count, len(self.fresh_instances))
        return count

    def reserve(self, spec: Spec) -> int:
        """How many evaluations of the budget are kept for the verdict."""
        return 0 if self.fresh_data == "test instances" else 2 * self.fresh_blocks(spec)


def make_plan(spec: Spec, instance_count: int, test_count: int, has_repeats: bool = False) -> Plan:
    """The plan of a new run, or an error that states the least budget that it needs."""
    evaluations = spec.budget.evaluations
    # A table is replayed at once, so wide rounds would only waste its cells.
    size = 0 if spec.target.table else evaluations or 2_000
    width = spec.width or (min(max(size // 100, 8), 256) if size else 1)
    race, fresh, fresh_data = _split_instances(spec, instance_count, test_count, has_repeats)
    plan = Plan(
        width=width,
        lookahead=_lookahead(spec, width),
        searches=spec.space is not None and not _is_small(spec, len(race)),
        race_instances=tuple(race),
        fresh_instances=tuple(fresh),
        fresh_data=fresh_data,
    )
    _check_budget(spec, plan)
    return plan


def better_width(spec: Spec, plan: Plan, workers: int) -> int | None:
    """The width that a new run should have on so many workers, if this one's leaves them idle."""
    current = plan.width * (plan.lookahead + 1)
    if current >= workers * (_TOO_FEW_A_WORKER if workers >= _FEW_WORKERS else 1):
        return None
    wanted = _ENOUGH_A_WORKER * workers
    if budget := spec.budget.evaluations:
        # A race may go further to give each worker something. A search would have too few rounds.
        one_each = 0 if plan.searches else min(workers, budget // 4)
        wanted = min(wanted, max(int(budget * _MOST_SHARE_IN_FLIGHT), one_each))
    in_flight = {width: width * (_lookahead(spec, width) + 1) for width in range(1, wanted + 1)}
    fitting = [width for width in in_flight if 1.5 * current <= in_flight[width] <= wanted]
    # For about as much in flight, more rounds overlap better than wider ones.
    most = max(map(in_flight.__getitem__, fitting), default=0)
    near = [width for width in fitting if in_flight[width] >= 0.9 * most]
    return max(near, key=lambda width: (_lookahead(spec, width), width), default=None)


def _lookahead(spec: Spec, width: int) -> int:
    """Wide rounds are for many workers, which would otherwise all wait for a round's slowest."""
    if spec.lookahead is not None:
        return spec.lookahead
    rounds = bisect_right(_WIDTHS_FOR_LOOKAHEAD, width)
    if budget := spec.budget.evaluations:
        rounds = min(rounds, int(budget * _MOST_SHARE_IN_FLIGHT) // width - 1)
    return 0 if spec.target.table else max(rounds, 0)


def _wanted_fresh_blocks(spec: Spec) -> int:
    """By default two candidates get up to a tenth of the budget."""
    if spec.validation is not None:
        return spec.validation
    if spec.budget.evaluations is None:
        return _MOST_FRESH_BLOCKS
    spare = spec.budget.evaluations - max(len(spec.starting_candidates), _SMALLEST_SEARCH)
    count = min(spec.budget.evaluations // 20, spare // 2, _MOST_FRESH_BLOCKS)
    return count if count >= _FEWEST_FRESH_BLOCKS else 0


def _split_instances(
    spec: Spec, instance_count: int, test_count: int, has_repeats: bool
) -> tuple[list[int], list[int], FreshData]:
    instances = list(range(instance_count))
    if test_count:
        return instances, list(range(instance_count, instance_count + test_count)), "test instances"
    spare = min(_wanted_fresh_blocks(spec), instance_count // 5)
    if spare >= _FEWEST_FRESH_BLOCKS and not has_repeats:  # a copy would be in the race
        order = shuffled(instances, spec.seed, "held back")
        return sorted(order[spare:]), sorted(order[:spare]), "held-back instances"
    return instances, [] if spec.target.repeats_itself else instances, "new seeds"


def _is_small(spec: Spec, instance_count: int) -> bool:
    """Whether the budget can race every config of the space."""
    assert spec.space is not None
    budget = (spec.budget.evaluations or UNKNOWN_BUDGET) * 9 // 10
    blocks = min(10, instance_count) if spec.target.repeats_itself else 10
    # How many evaluations a time budget buys is unknown, and a search copes with any number.
    most = max(0 if spec.budget.is_timed else budget // blocks, min(budget // 2, 12))
    return spec.space.enumerate(min(most, 10_000)) is not None


def _check_budget(spec: Spec, plan: Plan) -> None:
    field = len(spec.starting_candidates)
    if plan.searches:
        least, purpose = max(2 * field + 4, _SMALLEST_SEARCH), "to start a search"
    else:
        field = len(entrants(spec, plan))
        least, purpose = field, f"to run each of {field} candidates once"
    reserve = plan.reserve(spec)
    if spec.budget.evaluations is not None and spec.budget.evaluations < least + reserve:
        verdict = f", and the verdict takes {reserve} (see `validation`)" if reserve else ""
        raise SpecError.at(
            ("budget",),
            f"{spec.budget.evaluations} is too small: it takes {least} evaluations {purpose}"
            f"{verdict}. The minimum is {least + reserve}.",
        )


def entrants(spec: Spec, plan: Plan) -> dict[str, dict]:
    """The candidates of the first round that no search has to propose."""
    named = dict(spec.starting_candidates)
    if spec.space and not plan.searches:
        known = list(named.values())
        for config in spec.space.enumerate(10_000) or ():
            if config not in known:
                named[new_name(len(named), spec)] = config
    return named


def new_name(position: int, spec: Spec) -> str:
    name = f"c{position + 1}"
    while name in spec.starting_candidates:
        name += "'"
    return name
