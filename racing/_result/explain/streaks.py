"""Stretches of a run in which every evaluation failed, whatever its config."""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from racing._history import History
from racing._history.records import Evaluation

_ALPHA = 0.01
_FEWEST_RUNS = 8
_FEWEST_OF_NEW_CONFIGS = 24
"""Fewer failures of configs that never worked may be a search's visit to a failing region."""


class Streak(NamedTuple):
    """Failures in a row, in the order of planning. `start` counts the evaluations before them."""

    start: int
    failures: list[Evaluation]
    is_last: bool


def failure_streaks(history: History) -> Iterator[Streak]:
    """Those that neither chance, nor a hard instance or seed, nor the configs explain."""
    if history.failure_count < _FEWEST_RUNS:
        return
    calls = list(history.calls())
    failed = [history.cost(each).is_failure and each.status != "rejected" for each in calls]
    worked = [x for x in calls if x.status == "ok" and not history.cost(x).is_failure]
    instances, blocks = {each.instance for each in worked}, {each.block for each in worked}
    proven, total, end = {each.candidate for each in worked}, sum(failed), 0
    for is_failure, group in groupby(failed):
        start, end = end, end + len(list(group))
        telling = [each for each in calls[start:end] if is_failure and each.instance in instances]
        configs, met = {each.candidate for each in telling}, {each.block for each in telling}
        fewest = _FEWEST_RUNS if len(configs & proven) > 1 else _FEWEST_OF_NEW_CONFIGS
        if len(telling) < fewest or len(configs) == 1 or (len(met) == 1 and not met & blocks):
            continue
        rate_elsewhere = (total - (end - start) + 1) / (len(calls) - (end - start) + 2)
        if len(telling) * math.log(rate_elsewhere) < math.log(_ALPHA / len(calls)):
            yield Streak(start, calls[start:end], end == len(calls))
