"""The ablation as a stage of a run: it plans a round, waits for all of it, and plans the next."""

from functools import cached_property

from racing._ablation.planner import Planner
from racing._evaluation import Attempt, Task
from racing._history import History, Plan
from racing._history.ablation import AblationOutcome, Changes
from racing._history.records import Record
from racing._spec import Spec


class Ablator:
    """It is driven like the engine, and has nothing to do until the verdict is in.

    Its tasks have rounds from -1 downwards, and candidates beyond the end of the run's list.
    """

    def __init__(self, spec: Spec, plan: Plan, history: History) -> None:
        self._spec, self._plan, self._history = spec, plan, history
        self._asked = 0
        self._running: dict[tuple[int, int, int], int] = {}
        """The position of each task's probe."""
        self._numbers: dict[Changes, int] = {}

    @cached_property
    def _planner(self) -> Planner:
        return Planner(self._spec, self._plan, self._history)

    @property
    def done(self) -> bool:
        return not self._spec.ablation or self._history.ablation.is_finished(self._spec.ablation)

    def advance(self) -> list[Record]:
        history = self._history
        records: list[Record] = []
        while history.is_finished and not self.done and not history.ablation.waiting:
            for record in self._planner.next_round():
                history.apply(record)
                records.append(record)
        return records

    def ask(self) -> list[Task]:
        """The planned evaluations that have not been handed out yet."""
        if self.done:
            return []
        log = self._history.ablation
        new, self._asked = range(self._asked, len(log.probes)), len(log.probes)
        for position in new:
            self._numbers.setdefault(log.probes[position].changes, len(self._numbers))
        return [self._hand_out(position) for position in new if position not in log.attempts]

    def wants(self, task: Task) -> bool:
        return task[:3] in self._running

    def tell(self, task: Task, attempt: Attempt) -> AblationOutcome:
        attempt = self._history.resource.settle(attempt, task.cap)
        outcome = AblationOutcome(self._planner.winner, self._running.pop(task[:3]), attempt)
        self._history.apply(outcome)
        return outcome

    def _hand_out(self, position: int) -> Task:
        history = self._history
        changes, block, instance, seed = history.ablation.probes[position]
        number, round = self._numbers[changes], -len(history.ablation.rounds)
        task = Task(
            len(history.candidates) + number,
            block,
            round,
            f"ablation-{number + 1}",
            self._planner.config(changes),
            instance,
            seed,
            history.resource.cutoff,
        )
        self._running[task[:3]] = position
        return task
