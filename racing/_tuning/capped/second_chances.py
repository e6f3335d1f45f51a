"""Configs that are owed another run, whatever the model thinks of them."""

from collections import defaultdict
from collections.abc import Callable

from racing._history import History
from racing._tuning.capped.prices import Prices


def unjudged(history: History, given_count: int) -> list[int]:
    """The user's own configs that have had nothing but one probe, which was capped."""
    losses = history.losses
    return [
        each
        for each in range(given_count)
        if losses.count(each) < 2
        if all((each, block) in losses.capped for block in losses.columns.get(each, ()))
    ]


def surprises(history: History, prices: Prices) -> list[int]:
    """Those that the latest round showed to be much faster than the leader usually is."""
    return [
        run.candidate
        for run in history.newly_revealed
        if run.status == "ok" and run.block >= 0
        if prices.is_surprising(run.instance, history.loss(run))
    ]


def cut_short(history: History, cap: Callable[[int], float]) -> list[int]:
    """Those whose every run was stopped at under half of the cap that its instance has now.

    The ones that were stopped soonest come first.
    """
    reached = defaultdict[int, float](float)
    for run in history.revealed.values():
        if run.block >= 0:
            share = history.loss(run) / cap(run.instance) if run.status == "capped" else 1
            reached[run.candidate] = max(reached[run.candidate], share)
    order = sorted(range(len(history.candidates)), key=reached.__getitem__)
    return [each for each in order if reached[each] < 0.5]
