"""`schedule: eager`: plan whenever a worker is about to be free, and wait for no slow evaluation.

Rounds are of two kinds. A rule compares candidates on shared blocks, so its rounds are revealed
whole and in the order of planning, however many are open. Which evaluations end first then has no
effect on what it sees. A model can use any evaluation, so its round is closed as soon as the next
is wanted, and what is still running comes late. docs/internals/eager.md has the method.
"""

import math
from collections.abc import Mapping, Set

from racing._engine.budget import BudgetTracker
from racing._engine.eager_settings import EAGER
from racing._engine.schedule import Closing, Workers
from racing._history import History, Plan
from racing._history.records import Cell, Decision, Round
from racing._spec import Spec


class Eager:
    race_width = 1
    """A slow evaluation hides the rest of its round from the rule, so rounds are small and many."""

    def __init__(self, spec: Spec, plan: Plan, history: History, budget: BudgetTracker) -> None:
        self.workers = Workers()
        self._history, self._budget, self._limits = history, budget, spec.budget
        self._is_charged = bool(spec.budget.target_seconds or spec.budget.total_cost)
        """Whether the budget pays for each evaluation by its time or work."""
        self._has_a_model = plan.searches and spec.search != "iterated"
        self._unwanted: set[Cell] = set()
        self._looked_at = (0, 0)

    @property
    def width(self) -> int:
        """It fills the workers, and the queue twice over, so that not every result needs a plan."""
        wanted = min(self._slots + 2 * self._queue_length(), self._most_in_flight(self._total()))
        return max(int(wanted - len(self._history.unfinished)), 1)

    def running_seconds(self) -> Mapping[Cell, float]:
        return self.workers.running()

    def wants_a_round(self) -> bool:
        """What has finished is decided first."""
        return self._has_room() and self.closing(is_stuck=False) is None

    def closing(self, is_stuck: bool) -> Closing | None:
        history, open_rounds = self._history, self._history.open_rounds
        if open_rounds and not self._is_for_the_model(open_rounds[0]):
            return self._closing_for_a_rule(open_rounds[0]) if self._is_in(open_rounds[0]) else None
        if open_rounds:
            return self._closing_for_the_model(open_rounds[0], is_stuck)
        if history.late and self._has_enough_news():
            empty = Round(len(history.rounds) + 1, history.rounds[-1].stage, ())
            return Closing(empty, self._outline(empty), self._is_for_the_model(empty))
        return None

    def unwanted(self, is_stuck: bool) -> Set[Cell]:
        history, unfinished = self._history, self._history.unfinished
        state = (len(history.rounds), len(history.decisions))
        if self._budget.why_spent or (is_stuck and self._awaits_nothing()):
            self._unwanted = unfinished.keys() - self._left_to_finish()
        elif state != self._looked_at:
            self._unwanted = set(filter(self._has_lost, unfinished))
        elif self._unwanted:
            self._unwanted = self._unwanted & unfinished.keys()
        self._looked_at = state
        return self._unwanted

    @property
    def _slots(self) -> int:
        return max(self.workers.slots, 1)

    def _has_room(self) -> bool:
        in_flight = len(self._history.unfinished)
        if in_flight >= self._slots + self._queue_length():
            return False
        total = self._total()
        return in_flight < self._most_in_flight(total) and not self._is_too_far_ahead(total)

    def _is_too_far_ahead(self, total: float) -> bool:
        """Whether a slow evaluation hides too much of the budget from the rule."""
        history = self._history
        if not history.open_rounds or self._is_for_the_model(history.open_rounds[0]):
            return False
        return len(history.pending) - len(history.late) >= EAGER.most_share_hidden * total

    def _total(self) -> float:
        """The budget in evaluations. Time on the clock passes in any case, so it sets no limit."""
        if self._is_charged:
            return self._budget.allowance().total
        return self._limits.evaluations or math.inf

    def _queue_length(self) -> int:
        """Enough to feed the workers while the next decision is made."""
        history, slots = self._history, self._slots
        if self.workers.thinking_seconds is None:
            return 0
        fewest, most = (each * slots for each in EAGER.queued_a_slot)
        per_second = slots * history.evaluation_count / (history.target_seconds or math.inf)
        lasting = EAGER.thinking_margin * self.workers.thinking_seconds * per_second
        most = max(most, EAGER.most_queued_share * history.planned_count)
        return math.ceil(min(max(lasting, fewest), most))

    def _most_in_flight(self, total: float) -> float:
        history, most = self._history, EAGER.most_share_in_flight * total
        if self._is_charged:
            affordable = total - self._budget.allowance().spent + len(history.unfinished) - 1
            most = min(most, affordable, EAGER.first_in_flight + 2 * history.evaluation_count)
        return max(most, 1)

    def _is_for_the_model(self, round: Round) -> bool:
        return self._has_a_model and round.stage == "search"

    def _is_in(self, round: Round) -> bool:
        """Whether every cell has its outcome, but for those that can no longer matter."""
        history, unwanted = self._history, self._unwanted
        if history.is_complete(round):
            return True
        if not unwanted or round.stage == "validation" or self._budget.why_spent:
            return False
        waiting = (cell for cell in round.cells if history.unfinished.get(cell) == round.number)
        return unwanted.issuperset(waiting)

    def _closing_for_a_rule(self, round: Round) -> Closing:
        """If the next round is in too, the rule waits for that, and so judges on more blocks."""
        history = self._history
        if round.stage == "validation":
            return Closing(round, Decision(round.number))
        is_judged = bool(round.cells)
        if len(history.open_rounds) > 1 and not (after := history.open_rounds[1]).entrants:
            is_judged &= not (after.stage == round.stage and self._is_in(after))
        return Closing(round, self._outline(round), is_judged)

    def _closing_for_the_model(self, round: Round, is_stuck: bool) -> Closing | None:
        history = self._history
        has_only_failures = history.failure_count == history.evaluation_count
        if not history.decisions and has_only_failures and not history.is_complete(round):
            return None  # a target that fails throughout the first round stops the run
        goes_on = not is_stuck and not self._budget.why_spent and self._has_room()
        if not (goes_on or self._has_enough_news() or not history.unfinished):
            return None
        is_last = len(history.open_rounds) == 1
        return Closing(round, self._outline(round), is_last)

    def _has_enough_news(self) -> bool:
        """While workers have a queue to work on, news can wait for the next plan."""
        history = self._history
        running = len(history.unfinished)
        news = len(history.pending) - running
        if self._budget.why_spent or running > self._slots:
            return news > 0 and not running
        return news >= max(EAGER.news_share * running, 1)

    def _outline(self, round: Round) -> Decision:
        history, unfinished = self._history, self._history.unfinished
        number = round.number
        running = (at for at, cell in enumerate(round.cells) if unfinished.get(cell) == number)
        late = (cell for cell in history.late if cell not in unfinished)
        return Decision(number, running=tuple(running), late=tuple(late))

    def _left_to_finish(self) -> Set[Cell]:
        """The verdict's round was sized to the budget, and its slow runs count like the others."""
        if self._history.ending is None or self._limits.wall_seconds:
            return set()
        return self.workers.running().keys()

    def _has_lost(self, cell: Cell) -> bool:
        """A screened config has not: the model still learns from it, and it may come back."""
        why = self._history.dropped.get(cell[0])
        return cell[1] >= 0 and why is not None and why.reason != "screened"

    def _awaits_nothing(self) -> bool:
        """Whether nothing is running for a live candidate, or a race has only one left.

        A round for that one alone is awaited: the race wants it checked, and would plan it again.
        """
        history = self._history
        if history.ending or not history.decisions:
            return False
        if len(history.live) == 1 and not self._is_for_the_model(history.rounds[-1]):
            rounds = (history.rounds[number - 1] for number in {*history.unfinished.values()})
            is_checked = any(dict(each.cells).keys() == history.live.keys() for each in rounds)
            return not is_checked and all(map(history.losses.depth, history.live))
        return not history.open_rounds and not any(each in history.live for each, _ in history.late)
