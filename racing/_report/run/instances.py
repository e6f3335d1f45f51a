"""Costs by instance: of the leading candidates in the race, and of the verdict's pair."""

from collections import defaultdict
from dataclasses import dataclass

from racing._history import History
from racing._history.losses import LossTable
from racing._report.run.subject import Subject, Values
from racing._result.wording import mean_cost

_MOST_COLUMNS = 6
_MOST_ROWS = 50


@dataclass(frozen=True)
class Cost:
    """`tone` is `ahead`, `behind` or empty: against the first column, on the blocks of both.

    It is empty too where the lower mean includes a capped run, which might have cost any amount.
    """

    text: str
    tone: str = ""


def instances(subject: Subject) -> Values | None:
    if not subject.history.losses.columns:
        return None
    result, leading, tables = subject.result, subject.leading(_MOST_COLUMNS), []
    for view in subject.views:
        metric = f": {view.metric}" * subject.goals.is_named
        if result.best and result.verdict.baseline:
            pair = [subject.names.index(x) for x in (result.best.name, result.verdict.baseline)]
            title = f"For the verdict, on {subject.plan.fresh_data}{metric}"
            tables.append((title, _table(view, view.history.fresh_losses, pair)))
        tables.append((f"In the race{metric}", _table(view, view.history.losses, leading)))
    return {"tables": tables, "is_named": subject.goals.is_named}


def _table(subject: Subject, losses: LossTable, candidates: list[int]) -> Values:
    """Of too many instances, those that most of the candidates met."""
    history = subject.history
    blocks: dict[int, dict[int, list[int]]] = defaultdict(dict)
    for candidate in candidates:
        for block in losses.columns.get(candidate, ()):
            instance = history.evaluations[candidate, block].instance
            blocks[instance].setdefault(candidate, []).append(block)
    shown = sorted(sorted(blocks, key=lambda each: (-len(blocks[each]), each))[:_MOST_ROWS])

    def cost(candidate: int, met: dict[int, list[int]]) -> Cost:
        if candidate not in met:
            return Cost("–")
        text = mean_cost(history.mean(candidate, met[candidate]))
        shared = sorted(set(met[candidate]).intersection(met.get(candidates[0], ())))
        own, first = (_standing(history, each, shared) for each in (candidate, candidates[0]))
        lower = candidate if own < first else candidates[0]
        if own == first or any((lower, block) in losses.capped for block in shared):
            return Cost(text)
        return Cost(text, "ahead" if own < first else "behind")

    ids = subject.run.header.instance_ids
    return {
        "names": [subject.names[each] for each in candidates],
        "rows": [(ids[row], [cost(each, blocks[row]) for each in candidates]) for row in shown],
        "total": len(blocks),
    }


def _standing(history: History, candidate: int, blocks: list[int]) -> tuple[int, float]:
    """Fewer failures without a price come first, and then the better mean."""
    mean = history.mean(candidate, blocks)
    return mean.unpriced, history.sign * (mean.value or 0.0)
