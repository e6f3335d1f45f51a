"""One run of the real controller and engine, on Ray or on a virtual clock."""

import heapq
import tempfile
import time
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from racing._api.execution import open_backend
from racing._api.setups import setup_from_arguments
from racing._backends.protocol import Finished
from racing._controller import Controller, Listener
from racing._engine.width import better_width
from racing._evaluation import Attempt, Task

from .scenarios import INSTANCES, Scenario

# What a Ray task costs the driver, and its slot: bare tasks come to about 1,000 a second.
TASK_SECONDS = 0.001


class Outcome(NamedTuple):
    """`regret` is the winner's true cost, where the best possible is 0."""

    seconds: float
    target_seconds: float
    evaluations: int
    regret: float
    controller_seconds: float = 0.0

    def busy(self, slots: int) -> float:
        return self.target_seconds / (self.seconds * slots)


class Silence(Listener):
    def notice(self, text: str) -> None:
        pass


class VirtualCluster:
    """Slots take tasks in order. The controller's real CPU time passes on the virtual clock."""

    def __init__(self, scenario: Scenario, slots: int) -> None:
        self.slots, self.now, self.controller_seconds = slots, 0.0, 0.0
        self._scenario = scenario
        self._free_at = [0.0] * slots
        self._running: list[tuple[float, int, int, Task, Attempt]] = []
        self._left_at = time.process_time()

    def submit(self, tasks: Sequence[Task]) -> None:
        self._charge(TASK_SECONDS * len(tasks))
        for task in tasks:
            cost, seconds = self._scenario.draw(task.config, INSTANCES[task.instance], task.seed)
            end = max(self.now, self._free_at[0]) + TASK_SECONDS + seconds
            heapq.heapreplace(self._free_at, end)
            entry = (end, task.candidate, task.block, task, Attempt("ok", cost, seconds))
            heapq.heappush(self._running, entry)
        self._left_at = time.process_time()

    def collect(self, timeout: float) -> list[Finished]:
        self.now = max(self.now, self._running[0][0])
        finished = []
        while self._running and self._running[0][0] <= self.now:
            finished.append(heapq.heappop(self._running)[3:])
        self._left_at = time.process_time()
        return finished

    def cancel(self) -> None:
        self._running.clear()

    close = cancel

    def _charge(self, for_ray: float) -> None:
        spent = time.process_time() - self._left_at + for_ray
        self.now += spent
        self.controller_seconds += spent


def simulate(scenario: Scenario, slots: int, seed: int, **options: Any) -> Outcome:
    with Controller(_setup(scenario, seed, options), None, Silence()) as controller:
        cluster = VirtualCluster(scenario, slots)
        controller.drive(cluster)
    outcome = _outcome(scenario, controller, cluster.now)
    return outcome._replace(controller_seconds=cluster.controller_seconds)


def run_on_ray(scenario: Scenario, seed: int, **options: Any) -> Outcome:
    """The time includes shipping, the start of our workers, the store and the clean-up."""
    setup = _setup(scenario, seed, options | {"ship": []})
    start = time.perf_counter()
    with (
        tempfile.TemporaryDirectory() as folder,
        Controller(setup, Path(folder), Silence()) as controller,
        closing(open_backend(setup.workload, None, ray=True)) as backend,
    ):
        controller.drive(backend)
    return _outcome(scenario, controller, time.perf_counter() - start)


def advised(scenario: Scenario, slots: int) -> dict[str, int]:
    """The width and lookahead of a user who takes the advice that a run gives at its start."""
    setup = _setup(scenario, 0, {})
    width = better_width(setup.spec, setup.new_run().header.plan, slots)
    plan = _setup(scenario, 0, {"width": width}).new_run().header.plan
    return {"width": plan.width, "lookahead": plan.lookahead}


def _setup(scenario: Scenario, seed: int, options: dict[str, Any]) -> Any:
    return setup_from_arguments(scenario, scenario.arguments(seed) | {"seed": seed} | options)


def _outcome(scenario: Scenario, controller: Controller, seconds: float) -> Outcome:
    history = controller.run.history
    assert history.ending
    winner = history.candidates[history.ending.ranking[0]].config
    regret = scenario.true_cost(winner)
    return Outcome(seconds, history.target_seconds, len(history.evaluations), regret)
