"""How large the rounds of a search are. docs/tuning.md gives the reasons."""

import math
from typing import NamedTuple

import numpy as np

from racing._engine.strategy import Allowance

_START_SHARE, _LARGEST_START, _SMALLEST_START = 0.2, 500, 8
_SMALLEST_TIMED_START = 16
_START_EVALUATIONS_A_BLOCK = 8
_FIRST_POOL, _POOL_GROWTH, _POOL_EXPONENT = 8, 0.14, 0.75
LARGEST_POOL = 300
FIRST_BLOCKS = 2
_LONG_RUN, _BLOCKS_EXPONENT = 1_000, 0.4
"""Past this many evaluations, challengers start on more blocks."""
_SMALLEST_BATCH, _LARGEST_BATCH = 6, 500
_DEEPENED_FOR_EACH_NEW = 3
_SPENT_FOR_EACH_NEW = 60
"""Rounds grow with the history, as the cost of assessing it does."""
_NEED_BY_NOISE = ([0.0, 0.15, 0.5, 0.9], [0.2, 1.0, 1.0, 1.5])


class Batch(NamedTuple):
    """So many new candidates, on so many blocks each."""

    candidates: int
    blocks: int


def start_size(allowance: Allowance, width: int, *, is_timed: bool) -> int:
    """The evaluations of a round of the start."""
    size = max(_whole_start(allowance) - allowance.spent, width, _SMALLEST_START)
    if is_timed:  # the budget is known only once evaluations have been timed, so double up to it
        return min(size, max(allowance.spent, width, _SMALLEST_TIMED_START))
    return size


def start_is_short(allowance: Allowance) -> bool:
    """Whether a time budget has turned out to deserve a larger start."""
    return 2 * allowance.spent < _whole_start(allowance)


def start_pool(size: int) -> int:
    return min(_FIRST_POOL, max(size // _START_EVALUATIONS_A_BLOCK, FIRST_BLOCKS))


def need_for_blocks(noise_share: float) -> float:
    """1 at a usual level of noise, less for a quiet target, and more for a noisy one."""
    return float(np.interp(noise_share, *_NEED_BY_NOISE))


def search_pool(spent: int, need: float, instance_count: int) -> int:
    """A quiet target needs few seeds, but any instance may yet hold a surprise."""
    growth = _POOL_GROWTH * spent**_POOL_EXPONENT
    return int(_FIRST_POOL + max(min(growth, instance_count), growth * min(need, 1)))


def challengers(*, spent: int, need: float, width: int, deepened: int, pool: int) -> Batch:
    """Enough to fill a round that has `deepened` evaluations of live candidates already."""
    wanted = max(width - deepened, deepened // _DEEPENED_FOR_EACH_NEW, spent // _SPENT_FOR_EACH_NEW)
    blocks = round(FIRST_BLOCKS * need * max(spent / _LONG_RUN, 1) ** _BLOCKS_EXPONENT)
    blocks = min(max(blocks, math.ceil(wanted / _LARGEST_BATCH), 1), pool)
    return Batch(max(math.ceil(wanted / blocks), _SMALLEST_BATCH), blocks)


def _whole_start(allowance: Allowance) -> int:
    return min(int(_START_SHARE * allowance.total), _LARGEST_START)
