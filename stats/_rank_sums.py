"""The exact distribution of the difference between two Friedman rank sums.

Source: Eisinga, Heskes, Pelzer and Te Grotenhuis (2017). Their closed form cancels catastrophically
in floating point, so we convolve the distribution for one problem instead.
"""

import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from stats._input import Alternative, Floats, Integers, as_numbers, check_alternative, check_count
from stats._tails import from_upper_tail, oriented

# Pairs (k, n): n problems on each of which k algorithms were ranked.
Design: TypeAlias = tuple[tuple[int, int], ...]

MAX_DIFFERENCE = 2_000_000
_DIRECT_UP_TO = 2_000
_LOG_SMALLEST = math.log(np.finfo(float).tiny)


def exact_rank_sum_p(
    d: float,
    k: int | Sequence[int],
    n: int | Sequence[int],
    *,
    alternative: Alternative = "two-sided",
    mid_p: bool = False,
) -> float:
    """The exact p-value of a difference `d` of rank sums, for k algorithms on n problems.

    The null hypothesis is that all rankings are equally likely. A half-integer `d`, which ties
    produce, gets the mean of its neighbours' p-values. `mid_p` counts the observed value half.
    For an incomplete table pass lists: `k=[12, 10], n=[9, 1]` is nine problems with twelve
    algorithms and one with ten. Source: Eisinga et al. (2017).

    >>> round(exact_rank_sum_p(11, 5, 5), 4)
    0.0326
    """
    check_alternative(alternative)
    design = as_design(k, n)
    return float(rank_sum_p_values(as_difference(d, design), design, alternative, mid_p=mid_p))


def rank_sum_distribution(
    k: int | Sequence[int], n: int | Sequence[int]
) -> tuple[Integers, Floats]:
    """Every difference of two rank sums from -n(k - 1) to n(k - 1), and its null probability.

    `k` and `n` are as in `exact_rank_sum_p`. Source: Eisinga et al. (2017), Theorem 1.

    >>> differences, probabilities = rank_sum_distribution(3, 2)
    >>> differences
    array([-4, -3, -2, -1,  0,  1,  2,  3,  4])
    >>> (36 * probabilities).round()
    array([ 1.,  4.,  4.,  4., 10.,  4.,  4.,  4.,  1.])
    """
    half = _upper_half(as_design(k, n))
    return np.arange(1 - len(half), len(half)), np.concatenate([half[:0:-1], half])


def as_design(k: ArrayLike, n: ArrayLike) -> Design:
    sizes, counts = np.ravel(k).tolist(), np.ravel(n).tolist()
    if len(sizes) != len(counts) or not sizes:
        raise ValueError(
            f"k and n must be two numbers or two lists of one length, got {k!r}, {n!r}."
        )
    problems: Counter[int] = Counter()
    for size, count in zip(sizes, counts, strict=True):
        check_count("k", size, 2)
        check_count("n", count, 1)
        problems[size] += count
    return tuple(sorted(problems.items()))


def as_difference(d: float, design: Design) -> Floats:
    difference = as_numbers(d, "d")
    largest = _largest_difference(design)
    if difference.ndim or not abs(difference) <= largest:
        raise ValueError(
            f"d must be one number from {-largest} to {largest} for these k and n, got {d!r}."
        )
    return difference


def rank_sum_p_values(
    d: Floats, design: Design, alternative: Alternative, *, mid_p: bool = False
) -> Floats:
    """`exact_rank_sum_p` for an array of differences that are known to be possible."""
    tail = _upper_tail(design)
    index = oriented(d, alternative) + _largest_difference(design)
    neighbours = np.array([np.floor(index), np.ceil(index)], dtype=np.intp)
    if mid_p:
        neighbours = np.concatenate([neighbours, neighbours + 1])
    return from_upper_tail(tail[neighbours], alternative).mean(axis=0)


def _largest_difference(design: Design) -> int:
    return sum(n * (k - 1) for k, n in design)


@lru_cache(maxsize=8)
def _upper_tail(design: Design) -> Floats:
    """P(D >= d), from the smallest possible d to one past the largest."""
    half = _upper_half(design)
    return np.concatenate([[0.0], half[::-1], half[1:]]).cumsum()[::-1]


def _upper_half(design: Design) -> Floats:
    """P(D = d) for d from 0 up."""
    largest = _largest_difference(design)
    if largest > MAX_DIFFERENCE:
        raise ValueError(
            f"Exact rank sums take n(k - 1) up to {MAX_DIFFERENCE:,}, got {largest:,}. "
            'Use the normal approximation (test="friedman"), which is accurate at this size.'
        )
    if largest > _DIRECT_UP_TO:
        return _by_tilted_transforms(design, largest)
    total = np.ones(1)
    for k, n in design:
        power = _one_problem(k)
        while n:
            if n & 1:
                total = np.convolve(total, power)
            if n := n >> 1:
                power = np.convolve(power, power)
    return total[largest:]


def _one_problem(k: int) -> Floats:
    """P(D = d) on one problem, for d from 1 - k to k - 1."""
    d = np.arange(1 - k, k)
    return (d != 0) * (k - np.abs(d)) / (k * (k - 1))


def _by_tilted_transforms(design: Design, largest: int) -> Floats:
    """Convolve by Fourier transform, keeping relative accuracy far into the tail.

    A transform is accurate only near the mode. Weighting the distribution by exp(tilt * d) moves
    the mode and commutes with convolution, so we walk the mode up the tail and take each
    probability from the tilt whose error bound there is the smallest.
    """
    from scipy import fft

    size = fft.next_fast_len(2 * largest + 1, real=True)
    shortfall = np.arange(largest, -1, -1)
    result, best_log_factor = np.zeros(largest + 1), np.full(largest + 1, np.inf)
    tilt = 0.0
    while True:
        # Work with each difference's shortfall from its maximum, so that no weight exceeds 1.
        spectrum, log_mass, mean, variance = np.ones(size // 2 + 1, complex), 0.0, 0.0, 0.0
        for k, n in design:
            steps = np.arange(2 * k - 1)
            weights = _one_problem(k) * np.exp(-tilt * steps)
            log_mass += n * math.log(weights.sum())
            weights /= weights.sum()
            spectrum *= fft.rfft(weights, size) ** n
            mean += n * (weights @ steps)
            variance += n * (weights @ (steps - weights @ steps) ** 2)
        log_factor = log_mass + tilt * shortfall
        better = log_factor < best_log_factor
        tilted = fft.irfft(spectrum, size)[largest::-1]
        result[better] = np.maximum(tilted[better], 0) * np.exp(log_factor[better])
        best_log_factor[better] = log_factor[better]
        if mean < 1 or log_mass + tilt * mean < _LOG_SMALLEST:
            return result
        tilt += 4 / math.sqrt(variance)
