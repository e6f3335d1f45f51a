"""Procedures for all pairs that use logic: if A equals B and B equals C, then A equals C.

The pairs that can be equal at once are those within the groups of a partition of the algorithms.
Source: García and Herrera (2008).
"""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from stats._input import Floats, check_count


def algorithms_in(pairs: int) -> int:
    """The k that has this many pairs."""
    k = (1 + math.isqrt(1 + 8 * pairs)) // 2
    if math.comb(k, 2) != pairs:
        raise ValueError(
            f"This adjustment needs the p-values of all k(k - 1)/2 pairs of k algorithms, "
            f'got {pairs}. Use "holm" for other families.'
        )
    return k


def shaffer_multipliers(pairs: int) -> Floats:
    """The most hypotheses that can still be true after 0, 1, 2, ... are rejected."""
    # Bit t of possible[k] says that exactly t pairs of k algorithms can be equal.
    possible = [1]
    for k in range(1, algorithms_in(pairs) + 1):
        bits = 0
        for group in range(1, k + 1):
            bits |= possible[k - group] << math.comb(group, 2)
        possible.append(bits)
    can_be_true = np.array(list(f"{possible[-1]:b}"[::-1])) == "1"
    return np.maximum.accumulate(can_be_true * np.arange(pairs + 1.0))[:0:-1]


def bergmann_hommel(p: Floats) -> Floats:
    """For each pair, the largest (size) x (smallest p-value) of an exhaustive set that holds it.

    There are too many such sets to list: 4 million for 12 algorithms. But once a floor under the
    smallest p-value is fixed, only the size matters, and the best partition of each subset of the
    algorithms follows from those of smaller subsets. That takes 3^k steps for each floor.
    """
    k = algorithms_in(len(p))
    pair_masks = [1 << a | 1 << b for a, b in combinations(range(k), 2)]
    groups = np.arange(1 << k)
    holds = np.array([groups & mask == mask for mask in pair_masks])
    floors = np.unique(p)
    smallest = np.where(holds, p[:, None], 1.0).min(axis=0)
    # gains[group, floor]: the pairs in the group, or 0 if the p-value of one is below the floor.
    gains = (holds.sum(axis=0)[:, None] * (floors <= smallest[:, None])).astype(np.uint8)
    sizes = gains + _most_pairs(gains, k)[::-1]  # Reversing the subsets gives their complements.
    worst = (sizes * (gains > 0) * floors).max(axis=1)
    return np.where(holds, worst, 0.0).max(axis=1)


def _most_pairs(gains: np.ndarray, k: int) -> np.ndarray:
    """For each subset and floor, the largest total gain of disjoint groups within the subset."""
    best = np.zeros_like(gains)
    by_member = best.reshape((2,) * k + (-1,))
    for group in np.flatnonzero(gains.any(axis=1)).tolist():
        members = f"{group:0{k}b}"
        with_group = by_member[tuple(1 if bit == "1" else slice(None) for bit in members)]
        without = by_member[tuple(0 if bit == "1" else slice(None) for bit in members)]
        np.maximum(with_group, without + gains[group], out=with_group)
    return best


def exhaustive_sets(k: int) -> Iterator[frozenset[tuple[int, int]]]:
    """Each non-empty set of pairs of k algorithms that can be exactly the equal ones.

    Bergmann and Hommel's procedure is defined on these sets. They are made one at a time.

    >>> sorted(sorted(pairs) for pairs in exhaustive_sets(3))
    [[(0, 1)], [(0, 1), (0, 2), (1, 2)], [(0, 2)], [(1, 2)]]
    """
    check_count("k", k, 2)
    if k > 15:
        raise ValueError(f'k can be at most 15, got {k}. Beyond that, adjust with "shaffer".')
    return (
        frozenset(pair for group in partition for pair in combinations(group, 2))
        for partition in _partitions(k)
        if len(partition) < k
    )


def _partitions(k: int) -> Iterator[list[tuple[int, ...]]]:
    if k == 0:
        yield []
        return
    for partition in _partitions(k - 1):
        yield [*partition, (k - 1,)]
        for i, group in enumerate(partition):
            yield [*partition[:i], (*group, k - 1), *partition[i + 1 :]]
