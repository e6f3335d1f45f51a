"""Making the plan of a new run."""

from racing._engine.blocks import spread_sample
from racing._engine.width import lookahead_for, width_for
from racing._errors import SpecError
from racing._history.plan import (
    FEWEST_FRESH_BLOCKS,
    SMALLEST_SEARCH,
    FreshData,
    Plan,
    wanted_fresh_blocks,
)
from racing._space import Choice, Space
from racing._space.parameters import is_same_config
from racing._spec import Spec

UNKNOWN_BUDGET = 400
"""The number of evaluations to plan for under a time budget, until some have been timed."""


def make_plan(spec: Spec, instance_count: int, test_count: int, has_repeats: bool = False) -> Plan:
    """The plan of a new run, or an error that states the least budget that it needs."""
    width = width_for(spec)
    race, fresh, fresh_data = _split_instances(spec, instance_count, test_count, has_repeats)
    plan = Plan(
        width=width,
        lookahead=lookahead_for(spec, width),
        searches=spec.space is not None and not _is_small(spec, len(race)),
        race_instances=tuple(race),
        fresh_instances=tuple(fresh),
        fresh_data=fresh_data,
        is_eager=spec.schedule == "eager",
        names_its_rule="name" in spec.rule.model_fields_set,
        instance_order="spread",
    )
    _check_budget(spec, plan)
    return plan


def _split_instances(
    spec: Spec, instance_count: int, test_count: int, has_repeats: bool
) -> tuple[list[int], list[int], FreshData]:
    if instance_count % spec.group_size:
        raise SpecError.at(
            ("group_size",),
            f"{instance_count:,} instances do not divide into groups of {spec.group_size:,}. Add "
            "or remove instances, or choose a size that divides their number.",
        )
    instances = list(range(instance_count))
    if test_count:
        return instances, list(range(instance_count, instance_count + test_count)), "test instances"
    spare = min(wanted_fresh_blocks(spec), instance_count // 5) if spec.hold_back else 0
    spare -= spare % spec.group_size
    if spare >= FEWEST_FRESH_BLOCKS and not has_repeats:  # a copy would be in the race
        held_back = spread_sample(instances, spare, spec.group_size, spec.seed)
        return sorted(set(instances).difference(held_back)), held_back, "held-back instances"
    return instances, [] if spec.target.repeats_itself else instances, "new seeds"


def _is_small(spec: Spec, instance_count: int) -> bool:
    """Whether the budget can race every config of the space."""
    assert spec.space is not None
    budget = (spec.budget.evaluations or UNKNOWN_BUDGET) * 9 // 10
    blocks = min(10, instance_count) if spec.target.repeats_itself else 10
    if not spec.goals.is_one_number and _is_a_list(spec.space):
        blocks = min(blocks, 2)
    # How many evaluations a time budget buys is unknown, and a search copes with any number.
    most = max(0 if spec.budget.is_timed else budget // blocks, min(budget // 2, 12))
    return spec.space.enumerate(min(most, 10_000)) is not None


def _is_a_list(space: Space) -> bool:
    """One choice without an order gives a model nothing to learn from, so a race does better."""
    first, *others = space.parameters
    return not others and isinstance(first, Choice) and not first.ordered


def _check_budget(spec: Spec, plan: Plan) -> None:
    field = len(spec.starting_candidates)
    if plan.searches:
        least, purpose = max(2 * field + 4, SMALLEST_SEARCH), "to start a search"
    else:
        field = len(entrants(spec, plan))
        least, purpose = field, f"to run each of {field} candidates once"
    reserve = plan.reserve(spec, spec.target.repeats_itself)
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
            if not any(is_same_config(config, each) for each in known):
                named[new_name(len(named), spec)] = config
    return named


def new_name(position: int, spec: Spec) -> str:
    name = f"c{position + 1}"
    while name in spec.starting_candidates:
        name += "'"
    return name
