"""Which of a run's evaluations are fresh data, or why it has none."""

from typing import NamedTuple

from racing._history import History
from racing._history.baseline import baseline_of, contestants
from racing._history.plan import FreshData
from racing._history.repeats import is_same
from racing._result.description import describe_too_small_a_budget
from racing._store import Run

_IGNORES_ITS_SEED = (
    "the target gave the same cost for every seed, so new seeds are no fresh data. It "
    "takes two or more `test_instances`"
)
_RAN_OUT = "the budget ran out before two fresh blocks had finished. Raise it to extend the run"


class Fresh(NamedTuple):
    """The winner, the rest of its front and the baseline have all met the `blocks`."""

    winner: int
    baseline: int
    blocks: list[int]
    kind: FreshData

    @property
    def by_seed(self) -> bool:
        return self.kind == "new seeds"


def fresh_data_of(run: Run) -> Fresh | str:
    """Or else the reason why there are none."""
    history = run.history
    if history.ending is None or not history.is_finished:
        return "the run has not finished"
    winner, baseline = history.ending.ranking[0], baseline_of(history)
    if baseline is None:
        return "there was no second candidate to compare with"
    field, kind = contestants(history), run.header.plan.fresh_data
    shared = (history.fresh_losses.shared_blocks(winner, each) for each in field[1:])
    blocks = sorted(set.intersection(*map(set, shared)))
    if len(blocks) < 2:
        return _why_no_fresh_data(run)
    if all(history.mean(each, blocks).failures == len(blocks) for each in field):
        return "every evaluation on fresh data failed"
    if _only_repeat_themselves(history, field):
        blocks = _on_new_instances(history, winner, blocks)
        kind = "held-back instances" if kind == "new seeds" else kind
    return Fresh(winner, baseline, blocks, kind) if len(blocks) > 1 else _IGNORES_ITS_SEED


def _only_repeat_themselves(history: History, field: list[int]) -> bool:
    """Whether these met some instance twice, and no such repeat changed a metric."""
    first: dict[tuple[int, int], list[float]] = {}
    own = (each for each in history.evaluations.values() if each.candidate in field)
    runs = [each for each in own if each.status != "capped"]
    for each in runs:
        losses = [history.loss(each), *history.metrics.losses_of(each)]
        if not all(map(is_same, first.setdefault((each.candidate, each.instance), losses), losses)):
            return False
    return len(first) < len(runs)


def _on_new_instances(history: History, winner: int, blocks: list[int]) -> list[int]:
    """One block for each instance that had no part in choosing the winner."""
    raced = {each.instance for each in history.evaluations.values() if each.block >= 0}
    by_instance = {history.evaluations[winner, block].instance: block for block in blocks}
    return [block for instance, block in by_instance.items() if instance not in raced]


def _why_no_fresh_data(run: Run) -> str:
    spec = run.header.spec
    if spec.validation is not None and spec.validation < 2:
        return f"`validation` is {spec.validation}"
    if len(run.header.plan.fresh_instances) < 2 and spec.target.repeats_itself:
        return "the target repeats itself, and too few instances were held back or given as tests"
    if run.history.repeats.seed_is_ignored and not run.header.plan.verdict_is_on_top:
        return _IGNORES_ITS_SEED
    if spec.budget.is_timed and run.history.validation_count:
        return _RAN_OUT
    return describe_too_small_a_budget(run) or "the budget left nothing for fresh blocks"
