"""The sequence of blocks, and the random streams of a run.

Blocks come from a hash and not from NumPy, whose streams may change between its releases: a
resumed run must meet the same blocks for ever.
"""

from collections.abc import Sequence
from hashlib import blake2b, shake_128
from itertools import chain, pairwise, zip_longest

import numpy as np

from racing._history.plan import InstanceOrder, Plan
from racing._spec import Spec

_SEEDS = 2**31 - 2  # so that a seed is positive and fits a signed 32-bit integer


def _hash(*parts: object) -> int:
    return int.from_bytes(blake2b(" ".join(map(str, parts)).encode(), digest_size=8).digest())


def stream(seed: int, purpose: str, step: int) -> np.random.Generator:
    return np.random.default_rng(_hash(seed, purpose, step))


def _groups(instances: Sequence[int], size: int) -> list[Sequence[int]]:
    """Each `size` consecutive instances stay together, and in their order."""
    return [instances[at : at + size] for at in range(0, len(instances), size)]


def spread_sample(instances: Sequence[int], count: int, group_size: int, seed: int) -> list[int]:
    """A stratified sample: the list is cut into equal stretches, and each gives a random group.

    Lists are often sorted by kind or size, and a simple random sample can miss a whole kind.
    """
    groups, strata = _groups(instances, group_size), count // group_size
    edges = [stratum * len(groups) // strata for stratum in range(strata + 1)]
    picks = (low + _hash(seed, "held back", low) % (high - low) for low, high in pairwise(edges))
    return [each for at in picks for each in groups[at]]


def _spread_order(start: int, stop: int, key: str) -> list[int]:
    """A random order of the positions in which every prefix is spread evenly over the range.

    The two halves take turns, and so do the halves of each. A coin says which goes first in each
    turn, so a list that repeats with some period is not met in step with it.
    """
    if stop - start < 2:
        return list(range(start, stop))
    coins = shake_128(f"{key} {start} {stop}".encode()).digest(stop - start)
    middle = (start + stop + coins[-1] % 2) // 2
    turns = zip_longest(_spread_order(start, middle, key), _spread_order(middle, stop, key))
    pairs = (pair[::-1] if coin % 2 else pair for pair, coin in zip(turns, coins, strict=False))
    return [each for pair in pairs for each in pair if each is not None]


class Blocks:
    """Passes over the instances, each in a new order, so that they are covered evenly."""

    def __init__(
        self,
        instances: Sequence[int],
        seed: int,
        purpose: str,
        group_size: int,
        order: InstanceOrder = "shuffled",
    ) -> None:
        self._groups, self._seed, self._purpose = _groups(instances, group_size), seed, purpose
        self._order = order
        self._blocks: list[tuple[int, int]] = []

    def __getitem__(self, position: int) -> tuple[int, int]:
        """The instance and the seed of a block."""
        while position >= (start := len(self._blocks)):
            instances = chain.from_iterable(self._pass_from(start))
            self._blocks += [
                (instance, 1 + _hash(self._seed, self._purpose, block) % _SEEDS)
                for block, instance in enumerate(instances, start)
            ]
        return self._blocks[position]

    def _pass_from(self, start: int) -> list[Sequence[int]]:
        key = f"{self._seed} {self._purpose} order {start}"
        if self._order == "shuffled":
            return sorted(self._groups, key=lambda group: _hash(key, group[0]))
        return [self._groups[at] for at in _spread_order(0, len(self._groups), key)]


def race_blocks(spec: Spec, plan: Plan) -> Blocks:
    return Blocks(plan.race_instances, spec.seed, "race", spec.group_size, plan.instance_order)
