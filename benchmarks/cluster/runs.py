"""One run of the real controller and engine, on Ray or on a virtual clock."""

import tempfile
import time
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from racing._api.execution import open_backend
from racing._api.setups import setup_from_arguments
from racing._controller import Controller, Listener, drive
from racing._engine.width import better_width

from .scenarios import Scenario
from .virtual import VirtualCluster


class Outcome(NamedTuple):
    """`regret` is the winner's true cost, where the best possible is 0.

    `target_seconds` include the `cancelled_seconds`, while `evaluations` are only those that ended.
    """

    seconds: float
    target_seconds: float
    evaluations: int
    regret: float
    controller_seconds: float = 0.0
    cancelled_seconds: float = 0.0

    def busy(self, slots: int) -> float:
        """The share of the workers' time that went into evaluations which ended."""
        return (self.target_seconds - self.cancelled_seconds) / (self.seconds * slots)


class Silence(Listener):
    def notice(self, text: str) -> None:
        pass


def simulate(scenario: Scenario, slots: int, seed: int, **options: Any) -> Outcome:
    setup = _setup(scenario, seed, options)
    cluster = VirtualCluster(scenario.attempt, slots)
    with Controller(setup, None, Silence(), now=cluster.now) as controller:
        drive(controller, cluster)
    outcome = _outcome(scenario, controller, cluster.now())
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
        drive(controller, backend)
    return _outcome(scenario, controller, time.perf_counter() - start)


def schedules(scenario: Scenario, slots: int) -> dict[str, dict[str, Any]]:
    wide = _advised(scenario, slots)
    name = "rounds, width {width:,}".format(**wide)
    return {"rounds, the default": {}, name: wide, "eager": {"schedule": "eager"}}


def _advised(scenario: Scenario, slots: int) -> dict[str, int]:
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
    outcome = Outcome(seconds, history.target_seconds, history.evaluation_count, regret)
    return outcome._replace(cancelled_seconds=sum(history.cancelled_calls()))
