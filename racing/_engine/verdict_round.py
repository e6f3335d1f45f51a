"""The last round of a run: the winner or front and a baseline, on blocks that chose nothing."""

from collections.abc import Iterable

from racing._engine.blocks import Blocks
from racing._history.baseline import contestants
from racing._history.history import History
from racing._history.plan import FEWEST_FRESH_BLOCKS, Plan
from racing._history.records import VERDICT_GOES_ON, Cell, Decision, Round
from racing._spec import Spec

_BLOCKS_TO_TRY_THE_SEED = 10
"""Until a seed has been seen to matter, the verdict pays for no more repeats than these."""


def verdict_blocks(spec: Spec, plan: Plan) -> Blocks:
    group_size = 1 if plan.fresh_data == "test instances" else spec.group_size
    return Blocks(plan.fresh_instances, spec.seed, "verdict", group_size, plan.instance_order)


def _field_size(history: History) -> int:
    """A winner that is alone gets as many blocks as a pair."""
    return max(len(contestants(history)), 2)


def is_begun(history: History, block: int, running: Iterable[Cell]) -> bool:
    """Whether an evaluation on this block has finished, or is running."""
    has_run = any((each, block) in history.evaluations for each in contestants(history))
    return has_run or any(at == block for _, at in running)


def plan_verdict_round(spec: Spec, plan: Plan, history: History, affordable: float) -> Round:
    """It may be empty. After an extension, fresh blocks that were already run are used again.

    It has no more than the `affordable` evaluations, unless those are too few for a verdict.
    """
    field = _field_size(history)
    count = plan.fresh_blocks(spec, history.repeats_itself, field)
    has_begun = history.rounds[-1].stage == "validation" and history.decisions[-1].notes
    if not history.repeats.seed_matters and not has_begun:
        first_pass = 0 if plan.fresh_data == "new seeds" else len(plan.fresh_instances)
        count = min(count, first_pass + _BLOCKS_TO_TRY_THE_SEED)
    cells = _cells(spec, plan, history, count)
    if affordable < len(cells):
        kept = min(max(int(affordable), field * FEWEST_FRESH_BLOCKS), len(cells))
        _, last_block = cells[kept - 1]
        cells = tuple(cell for cell in cells if cell[1] >= last_block)
    return Round(len(history.rounds) + 1, "validation", cells)


def close_verdict_round(
    spec: Spec, plan: Plan, history: History, round: Round, affordable: float
) -> Decision:
    """The blocks that waited for the budget or for a trial of the seed follow, if they can."""
    if history.ending is None:  # an extension has reopened the race meanwhile
        return Decision(round.number)
    field = _field_size(history)
    rest = _cells(spec, plan, history, plan.fresh_blocks(spec, history.repeats_itself, field))
    goes_on = rest and affordable >= min(len(rest), field * FEWEST_FRESH_BLOCKS)
    return Decision(round.number, notes={VERDICT_GOES_ON: True} if goes_on else {})


def _cells(spec: Spec, plan: Plan, history: History, block_count: int) -> tuple[Cell, ...]:
    field = contestants(history)
    cap = None if plan.verdict_is_on_top else spec.budget.evaluations
    cells: list[Cell] = []
    for block in range(-1, -1 - block_count, -1):
        row = [(each, block) for each in field if (each, block) not in history.planned]
        if cap is not None and history.planned_count + len(cells) + len(row) > cap:
            break
        cells += row
    return tuple(cells)
