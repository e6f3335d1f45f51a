"""Candidates that were dropped for the budget's sake come back when there is budget for them.

They keep their evaluations, and run the blocks that they missed while the others wait.
"""

from collections.abc import Sequence

from racing._history.history import History


def choose_returners(
    history: History, left: int, *, dropped_below: float | None = None
) -> tuple[int, ...]:
    """Those that `left` evaluations bring back. The others have the same claim the next time.

    With `dropped_below`, only those who went when fewer evaluations than that seemed to be left.
    """
    waiting = [
        each
        for each, why in history.dropped.items()
        if why.reason == "budget"
        and (dropped_below is None or why.evidence.get("evaluations_left", left) < dropped_below)
    ]
    return _within_reach(history, waiting, max(map(history.planned_depth, history.live)), left)


def stragglers(history: History, order: Sequence[int], left: int) -> list[int]:
    """Those of `order`, best first, that came back and can no longer afford to catch up."""
    behind = [each for each in order if history.planned_depth(each) < history.judged_depth]
    stay = set(_within_reach(history, behind, history.judged_depth, left))
    return [each for each in behind if each not in stay]


def _within_reach(history: History, queue: Sequence[int], goal: int, left: int) -> tuple[int, ...]:
    """The first must be able to reach `goal` blocks, and each other to double its own.

    Those with the most blocks come first. So twice the budget brings back everybody, and a little
    more is not spread too thin.
    """
    chosen: list[int] = []
    for each in sorted(queue, key=history.planned_depth, reverse=True):
        depth = history.planned_depth(each)
        left -= max(min(depth, goal - depth) if chosen else goal - depth, 1)
        if left < 0:
            break
        chosen.append(each)
    return tuple(chosen)
