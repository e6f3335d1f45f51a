"""Where measurements overrule the model's choice of the config to recommend."""

import math
from collections.abc import Iterable, Sequence

from racing._history.losses import LossTable
from racing._history.repeats import is_same
from racing._tuning.settings import SETTINGS


def incumbent(recommendation: Sequence[int], losses: LossTable) -> int:
    """The first of the model's recommendation, unless measurements say plainly otherwise.

    A model smooths, which is right under noise. Without noise it can overlook the best config.
    """
    field = [each for each in recommendation if losses.count(each)] or recommendation
    if losses.lower_bounds or not losses.count(field[0]):
        return recommendation[0]
    if (measured := best_without_noise(field, losses)) is not None:
        return measured
    best, *rivals = field
    for rival in rivals:
        if _has_outdone(losses, rival, best):
            best = rival
    return best


def best_without_noise(field: Iterable[int], losses: LossTable) -> int | None:
    """The first with the least loss, if one run tells all about a config. Otherwise None."""
    if losses.lower_bounds or not _depends_on_the_config_alone(losses):
        return None
    measured = filter(losses.count, field)
    return min(measured, key=lambda each: max(losses.columns[each].values()), default=None)


def _depends_on_the_config_alone(losses: LossTable) -> bool:
    """Whether some config has had the same cost twice, and none has had two different ones."""
    has_repeated = False
    for column in losses.columns.values():
        first, *others = column.values()
        if not all(is_same(first, each) for each in others):
            return False
        has_repeated |= bool(others) and math.isfinite(first)
    return has_repeated


def _has_outdone(losses: LossTable, rival: int, leader: int) -> bool:
    """Whether it is as well tested as a finalist, and was better wherever the leader has run."""
    own, other = losses.columns[rival], losses.columns[leader]
    enough = min(SETTINGS.blocks_a_finalist, losses.block_limit or math.inf)
    return len(own) >= enough and all(own.get(at, math.inf) < loss for at, loss in other.items())
