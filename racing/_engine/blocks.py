"""The sequence of blocks, and the random streams of a run.

Blocks come from a hash and not from NumPy, whose streams may change between its releases: a
resumed run must meet the same blocks for ever.
"""

from collections.abc import Sequence
from hashlib import blake2b

import numpy as np

from racing._history import Plan
from racing._spec import Spec

_SEEDS = 2**31 - 2  # so that a seed is positive and fits a signed 32-bit integer


def _hash(*parts: object) -> int:
    return int.from_bytes(blake2b(" ".join(map(str, parts)).encode(), digest_size=8).digest())


def stream(seed: int, purpose: str, step: int) -> np.random.Generator:
    return np.random.default_rng(_hash(seed, purpose, step))


def shuffled(items: Sequence[int], seed: int, purpose: str) -> list[int]:
    return sorted(items, key=lambda item: _hash(seed, purpose, item))


def shuffled_groups(instances: Sequence[int], size: int, seed: int, purpose: str) -> list[int]:
    """Each `size` consecutive instances stay together, and in their order."""
    groups = {instances[at]: instances[at : at + size] for at in range(0, len(instances), size)}
    return [each for first in shuffled(list(groups), seed, purpose) for each in groups[first]]


class Blocks:
    """Passes over the instances, each in a new order, so that they are covered evenly."""

    def __init__(self, instances: Sequence[int], seed: int, purpose: str, group_size: int) -> None:
        self._instances, self._seed, self._purpose = instances, seed, purpose
        self._group_size = group_size
        self._blocks: list[tuple[int, int]] = []

    def __getitem__(self, position: int) -> tuple[int, int]:
        """The instance and the seed of a block."""
        while position >= (start := len(self._blocks)):
            purpose = f"{self._purpose} order {start}"
            order = shuffled_groups(self._instances, self._group_size, self._seed, purpose)
            self._blocks += [
                (instance, 1 + _hash(self._seed, self._purpose, block) % _SEEDS)
                for block, instance in enumerate(order, start)
            ]
        return self._blocks[position]


def race_blocks(spec: Spec, plan: Plan) -> Blocks:
    return Blocks(plan.race_instances, spec.seed, "race", spec.group_size)
