"""Calling a function of `node` as a Ray task."""

import functools
import socket
from collections.abc import Iterator, Mapping, Sequence
from importlib import metadata
from typing import Any

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from racing._backends.packing import pack_task
from racing._backends.ray.census import Node
from racing._backends.ray.node import Cargo
from racing._evaluation import Task


class Calls:
    """The tasks of one run. Each streams its answers, and a problem with its node is a string."""

    def __init__(self, run: str, cargo: Cargo, needs: Mapping[str, float]) -> None:
        self._run, self._cargo = run, ray.put(tuple(cargo))  # no class of ours, as in `_entry`
        custom = dict(needs)
        # We run lost work again ourselves, to know which evaluation to blame. Without `max_calls`,
        # Ray would end its worker after each task that has a GPU.
        entry = _entry(f"racing {metadata.version('racing')}")
        self._entry = ray.remote(max_retries=0, max_calls=0)(entry)
        self._needs = {
            "num_cpus": custom.pop("CPU"),
            "num_gpus": custom.pop("GPU", 0),
            "memory": custom.pop("memory", None),
            "resources": custom,
        }
        self._avoiding = functools.lru_cache(maxsize=1)(self._anywhere_but)

    def evaluate(self, tasks: Sequence[Task], avoided: frozenset[str]) -> Any:
        packed = [pack_task(task) for task in tasks]
        return self._avoiding(avoided).remote("evaluate", self._run, self._cargo, packed)

    def inspect(self, node: Node, *, is_timed: bool) -> Any:
        return self._on(node).remote("inspect", self._run, self._cargo, is_timed)

    def vacate(self, node: Node) -> Any:
        return self._on(node).remote("vacate", self._run, None)

    def _anywhere_but(self, nodes: frozenset[str]) -> Any:
        elsewhere = {"label_selector": {"ray.io/node-id": f"!in({','.join(sorted(nodes))})"}}
        return self._entry.options(**self._needs, **(elsewhere if nodes else {}))

    def _on(self, node: Node) -> Any:
        there = NodeAffinitySchedulingStrategy(node.id, soft=False)
        return self._entry.options(num_cpus=0, scheduling_strategy=there)


def _entry(wanted: str) -> Any:
    """An inner function is sent by value, so it runs even where racing is missing or different."""
    found: list[str] = []

    def racing_task(name: str, *arguments: Any) -> Iterator[Any]:
        if not found:
            try:
                found.append(f"racing {metadata.version('racing')}")
            except metadata.PackageNotFoundError:
                found.append("no racing")
        if found != [wanted]:
            problem = f"It has {found[0]}, and this machine has {wanted}. Install that everywhere."
        else:
            from racing._backends.ray import node
            from racing._errors import InputError

            try:
                yield from getattr(node, name)(*arguments)
                return
            except InputError as error:
                problem = str(error)
        address = ray.util.get_node_ip_address()  # type: ignore[no-untyped-call]
        yield f"The run cannot go ahead on the node {socket.gethostname()} ({address}). {problem}"

    return racing_task
