"""Letting the user's code follow the search, and end it."""

from collections.abc import Callable

from racing._engine import Engine
from racing._history.records import Decision, Record
from racing._store import Run

_STOP_REASON = "the callback ended the search"


class Callback:
    """`is_enough` sees the run after each decision of the search, before more is planned.

    Whatever it raises is kept as `error`, so that the run can first be put in order.
    """

    def __init__(self, is_enough: Callable[[Run], bool]) -> None:
        self._is_enough = is_enough
        self.error: BaseException | None = None

    def advance(self, engine: Engine, run: Run) -> list[Record]:
        """Like `Engine.advance`. A decision comes with its ending, so a kill cannot part them."""
        history = run.history
        steps: list[Record] = []
        while self.error is None and (new := engine.advance(one_decision=True)):
            steps += new
            is_searching = history.leader is not None and history.ending is None
            if run.header.plan.is_eager:  # it may close rounds unjudged, and stops in several steps
                is_judged = isinstance(new[-1], Decision) and new[-1].leader is not None
                is_searching &= is_judged
            if isinstance(new[-1], Decision) and is_searching and self._asks_to_stop(run):
                steps += engine.stop(_STOP_REASON)
        return steps

    def _asks_to_stop(self, run: Run) -> bool:
        try:
            return self._is_enough(run)
        except BaseException as error:
            self.error = error
            return False
