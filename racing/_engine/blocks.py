"""The sequence of blocks, and the random streams of a run.

Blocks come from a hash and not from NumPy, whose streams may change between its releases: a
resumed run must meet the same blocks for ever.
"""

from collections.abc import Sequence
from hashlib import blake2b

import numpy as np

_SEEDS = 2**31 - 2  # so that a seed is positive and fits a signed 32-bit integer


def _hash(*parts: object) -> int:
    return int.from_bytes(blake2b(" ".join(map(str, parts)).encode(), digest_size=8).digest())


def stream(seed: int, purpose: str, step: int) -> np.random.Generator:
    return np.random.default_rng(_hash(seed, purpose, step))


def shuffled(items: Sequence[int], seed: int, purpose: str) -> list[int]:
    return sorted(items, key=lambda item: _hash(seed, purpose, item))


class Blocks:
    """Passes over the instances, each in a new order, so that they are covered evenly."""

    def __init__(self, instances: Sequence[int], seed: int, purpose: str) -> None:
        self._instances, self._seed, self._purpose = instances, seed, purpose
        self._blocks: list[tuple[int, int]] = []

    def __getitem__(self, position: int) -> tuple[int, int]:
        """The instance and the seed of a block."""
        while position >= (start := len(self._blocks)):
            order = shuffled(self._instances, self._seed, f"{self._purpose} order {start}")
            self._blocks += [
                (instance, 1 + _hash(self._seed, self._purpose, block) % _SEEDS)
                for block, instance in enumerate(order, start)
            ]
        return self._blocks[position]
