"""The last round of a run: the winner and a baseline, on blocks that had no part in choosing."""

from racing._engine.plan import Plan
from racing._history.history import History
from racing._history.records import Cell, Round
from racing._spec import DEFAULT, Spec


def baseline_of(history: History) -> int | None:
    """The default, or else the runner-up. None if the winner was alone."""
    assert history.ending is not None
    winner, *others = history.ending.ranking
    for position, candidate in enumerate(history.candidates):
        if candidate.name == DEFAULT and position != winner:
            return position
    if others:
        return others[0]
    last = max((why.round for why in history.dropped.values()), default=None)
    losers = [each for each, why in history.dropped.items() if why.round == last]
    return min(losers, key=lambda each: history.losses.shortfall(each, winner) or 0.0, default=None)


def plan_verdict_round(spec: Spec, plan: Plan, history: History) -> Round:
    """It may be empty. After an extension, fresh blocks that were already run are used again."""
    assert history.ending is not None
    pair = [each for each in (history.ending.ranking[0], baseline_of(history)) if each is not None]
    cap = None if plan.verdict_is_on_top else spec.budget.evaluations
    cells: list[Cell] = []
    for block in range(-1, -1 - plan.fresh_blocks(spec), -1):
        row = [(each, block) for each in pair if (each, block) not in history.planned]
        if cap is not None and len(history.planned) + len(cells) + len(row) > cap:
            break
        cells += row
    return Round(len(history.rounds) + 1, "validation", tuple(cells))
