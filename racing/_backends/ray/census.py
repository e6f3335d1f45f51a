"""Which nodes of the cluster can run evaluations, and how many at once."""

import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import ray

_SECONDS_BETWEEN_COUNTS = 1.0


class Node(NamedTuple):
    id: str
    name: str
    resources: Mapping[str, float]


class Census:
    """A thread counts, because a question to a head that has died does not return."""

    def __init__(self, needs: Mapping[str, float]) -> None:
        self._needs = needs
        self._stopped = threading.Event()
        self._asked_at: float | None = None
        self._count()
        self._thread = threading.Thread(target=self._count_regularly, daemon=True)
        self._thread.start()

    @property
    def silent_seconds(self) -> float:
        """For how long the head has left our question unanswered."""
        return 0.0 if self._asked_at is None else time.monotonic() - self._asked_at

    def describe_shortage(self) -> str:
        """Why there is no slot."""
        most = {
            name: max((node.resources.get(name, 0) for node in self._all), default=0)
            for name in self._needs
        }
        short = {name: amount for name, amount in most.items() if amount < self._needs[name]}
        found = f"The most on any node is {_amounts(short)}" if short else "No node has it all"
        return f"An evaluation needs {_amounts(self._needs)}. {found}."

    def stop(self) -> None:
        self._stopped.set()
        self._thread.join(_SECONDS_BETWEEN_COUNTS)

    def _count_regularly(self) -> None:
        while not self._stopped.wait(_SECONDS_BETWEEN_COUNTS):
            self._asked_at = self._asked_at or time.monotonic()
            with suppress(ray.exceptions.RayError):
                self._count()

    def _count(self) -> None:
        self._all = [
            Node(node["NodeID"], node["NodeManagerHostname"], node["Resources"])
            for node in ray.nodes()  # type: ignore[no-untyped-call]
            if node["Alive"]
        ]
        self.nodes = [node for node in self._all if self.slots_on(node)]
        self.slots = sum(map(self.slots_on, self.nodes))
        self._asked_at = None

    def slots_on(self, node: Node) -> int:
        have = node.resources
        return min(_fits(name, have.get(name, 0), need) for name, need in self._needs.items())


def _fits(name: str, have: float, need: float) -> int:
    if name == "GPU" and need < 1:  # a share cannot span two of them
        return int(have) * _fits("", 1, need)
    return int(have / need + 1e-9)


def _amounts(amounts: Mapping[str, float]) -> str:
    return ", ".join(
        f"{round(amount / 1e9, 3):,g} GB of memory" if name == "memory" else f"{amount:g} {name}"
        for name, amount in amounts.items()
    )
