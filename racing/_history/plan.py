"""What is settled when a run is created. None of it depends on the number of workers."""

from dataclasses import dataclass, field
from typing import Literal

from racing._spec import Spec

FreshData = Literal["test instances", "held-back instances", "new seeds"]
InstanceOrder = Literal["shuffled", "spread"]

FEWEST_FRESH_BLOCKS = 5
MOST_FRESH_BLOCKS = 50
_BUDGET_FOR_A_FRESH_BLOCK = 20
SMALLEST_SEARCH = 10
SHARE_FOR_A_FRONT = 0.2
"""Of the budget, to measure a front again. It has more configs than a winner and its baseline."""
_FEWEST_IN_A_SAMPLE = 25
"""So many instances stand for others, on which the constraints must hold too."""
_MEMBERS_AN_OBJECTIVE = 10
"""A front of more configs is hardly any better, and is hard to choose from."""


@dataclass(frozen=True)
class Plan:
    """Instances are positions in the list of training instances followed by test instances.

    `warm_start` says for each source of evidence what was used and what was skipped.
    """

    width: int
    lookahead: int
    searches: bool
    race_instances: tuple[int, ...]
    fresh_instances: tuple[int, ...]
    fresh_data: FreshData
    warm_start: dict[str, str] = field(default_factory=dict)
    is_eager: bool = False
    """If so, `width` and `lookahead` are not used."""
    names_its_rule: bool = False
    """If the user chose a rank rule by name, it ranks even where a failure has a price."""
    instance_order: InstanceOrder = "shuffled"
    """Releases 1.0 and 1.1 stored none. Their runs must go on meeting the same blocks."""

    @property
    def verdict_is_on_top(self) -> bool:
        """Evaluations on test instances are not charged to the budget."""
        return self.fresh_data == "test instances"

    def fresh_blocks(self, spec: Spec, repeats_itself: bool, field: int | None = None) -> int:
        """How many blocks the verdict gets, if it runs so many configs or as many as it may."""
        count = wanted_fresh_blocks(spec)
        if field and spec.validation is None:
            count = min(count * verdict_field(spec) // field, MOST_FRESH_BLOCKS)
        if spec.validation is None and self.fresh_data == "test instances":
            count = max(count, len(self.fresh_instances))
        if repeats_itself and self.fresh_data == "new seeds":
            return 0
        if repeats_itself or not self.fresh_instances:
            return min(count, len(self.fresh_instances))
        return count

    def reserve(self, spec: Spec, repeats_itself: bool) -> int:
        """How many evaluations of the budget are kept for the verdict."""
        if self.verdict_is_on_top:
            return 0
        return verdict_field(spec) * self.fresh_blocks(spec, repeats_itself)


def most_members(spec: Spec, evaluations: int | None) -> int:
    """How large a front may be, so that a run of so many evaluations can measure it again."""
    count = len(spec.goals.objectives)
    most = _MEMBERS_AN_OBJECTIVE * count if count > 1 else 1
    if spec.validation == 0 or evaluations is None:
        return most
    share = SHARE_FOR_A_FRONT * (1 if spec.validation is None else 2)
    affordable = int(share * evaluations) // (spec.validation or FEWEST_FRESH_BLOCKS) - 1
    return min(most, max(affordable, count + 1))


def population_of(spec: Spec, plan: Plan) -> int | None:
    """How many instances a constraint is about. None if those given are a sample of more."""
    count = len(plan.race_instances)
    is_a_sample = spec.hold_back and count >= _FEWEST_IN_A_SAMPLE
    return None if is_a_sample or plan.fresh_data != "new seeds" else count


def verdict_field(spec: Spec) -> int:
    """The most configs that the verdict runs: the front or the winner, and a baseline."""
    most = most_members(spec, spec.budget.evaluations) + 1
    return most if spec.space else min(most, max(len(spec.candidates), 2))


def least_budget_for_a_verdict(candidate_count: int) -> int:
    """Below this, a run is validated only on test instances, or if `validation` asks for it."""
    return max(
        FEWEST_FRESH_BLOCKS * _BUDGET_FOR_A_FRESH_BLOCK, candidate_count + 2 * FEWEST_FRESH_BLOCKS
    )


def wanted_fresh_blocks(spec: Spec) -> int:
    """By default two candidates get up to a tenth of the budget, and a front up to a fifth."""
    if spec.validation is not None:
        return spec.validation
    if spec.budget.evaluations is None:
        return MOST_FRESH_BLOCKS
    spare = spec.budget.evaluations - max(len(spec.starting_candidates), SMALLEST_SEARCH)
    count, field = spec.budget.evaluations // _BUDGET_FOR_A_FRESH_BLOCK, verdict_field(spec)
    if spec.goals.has_several:
        affordable = int(SHARE_FOR_A_FRONT * spec.budget.evaluations) // field
        count = min(count, max(affordable, FEWEST_FRESH_BLOCKS))
    count = min(count, spare // field, MOST_FRESH_BLOCKS)
    return count if count >= FEWEST_FRESH_BLOCKS else 0
