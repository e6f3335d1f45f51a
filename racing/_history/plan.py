"""What is settled when a run is created. None of it depends on the number of workers."""

from dataclasses import dataclass, field
from typing import Literal

from racing._spec import Spec

FreshData = Literal["test instances", "held-back instances", "new seeds"]

FEWEST_FRESH_BLOCKS = 5
MOST_FRESH_BLOCKS = 50
_BUDGET_FOR_A_FRESH_BLOCK = 20
SMALLEST_SEARCH = 10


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

    @property
    def verdict_is_on_top(self) -> bool:
        """Evaluations on test instances are not charged to the budget."""
        return self.fresh_data == "test instances"

    def fresh_blocks(self, spec: Spec, repeats_itself: bool) -> int:
        """How many blocks the verdict gets."""
        count = wanted_fresh_blocks(spec)
        if spec.validation is None and self.fresh_data == "test instances":
            count = max(count, len(self.fresh_instances))
        if repeats_itself and self.fresh_data == "new seeds":
            return 0
        if repeats_itself or not self.fresh_instances:
            return min(count, len(self.fresh_instances))
        return count

    def reserve(self, spec: Spec, repeats_itself: bool) -> int:
        """How many evaluations of the budget are kept for the verdict."""
        return 0 if self.verdict_is_on_top else 2 * self.fresh_blocks(spec, repeats_itself)


def least_budget_for_a_verdict(candidate_count: int) -> int:
    """Below this, a run is validated only on test instances, or if `validation` asks for it."""
    return max(
        FEWEST_FRESH_BLOCKS * _BUDGET_FOR_A_FRESH_BLOCK, candidate_count + 2 * FEWEST_FRESH_BLOCKS
    )


def wanted_fresh_blocks(spec: Spec) -> int:
    """By default two candidates get up to a tenth of the budget."""
    if spec.validation is not None:
        return spec.validation
    if spec.budget.evaluations is None:
        return MOST_FRESH_BLOCKS
    spare = spec.budget.evaluations - max(len(spec.starting_candidates), SMALLEST_SEARCH)
    count = min(spec.budget.evaluations // _BUDGET_FOR_A_FRESH_BLOCK, spare // 2, MOST_FRESH_BLOCKS)
    return count if count >= FEWEST_FRESH_BLOCKS else 0
