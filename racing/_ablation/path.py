"""Choosing the simplest config, and the order of the steps, by the regression."""

from collections.abc import Callable, Iterator
from itertools import combinations

from racing._ablation.gains import Gains
from racing._ablation.hybrids import Hybrid, Hybrids
from racing._ablation.settings import SETTINGS
from racing._history.ablation import SHARE_TO_KEEP


def simplest_hybrid(
    hybrids: Hybrids, gains: Gains, is_feasible: Callable[[Hybrid], bool] = lambda hybrid: True
) -> Hybrid:
    """The fewest changes that keep enough of the gain and meet the constraints, as far as a search
    from both ends finds.

    Taking changes away from the winner keeps those that help only together. Adding them to the
    default finds one that does the work of several.
    """
    whole = gains([hybrids.winner])[0]
    enough = whole - (1 - SHARE_TO_KEEP) * abs(whole)  # meeting a constraint may take a loss
    if enough <= 0 and is_feasible(Hybrid()):
        return Hybrid()

    def pruned(hybrid: Hybrid) -> Hybrid:
        """Take away the least useful change for as long as the rest will do."""
        while True:
            options = [hybrids.without(hybrid, unit) for unit in hybrids.units if unit <= hybrid]
            rated = sorted(zip(gains(options), options, strict=True), key=lambda each: -each[0])
            good = (option for gain, option in rated if gain >= enough and hybrids.is_valid(option))
            if (smaller := next(filter(is_feasible, good), None)) is None:
                return hybrid
            hybrid = smaller

    climb = _climb(hybrids, gains, Hybrid(), hybrids.winner)
    first = next(each for each in climb if gains([each])[0] >= enough and is_feasible(each))
    found = map(pruned, (first, hybrids.winner))
    return min(found, key=lambda each: (len(each), -gains([each])[0]))


def stations(hybrids: Hybrids, gains: Gains, simplest: Hybrid, most: int) -> list[Hybrid]:
    """The default and the hybrid after each step. There are at most `most` steps, or else two."""
    path = [Hybrid(), *_climb(hybrids, gains, Hybrid(), simplest)]
    room = max(most - (simplest != hybrids.winner), 1)
    path[room:-1] = []
    least = SETTINGS.least_step * abs(gains([hybrids.winner])[0])
    for hybrid in _climb(hybrids, gains, simplest, hybrids.winner):
        before, after = gains([path[-1], hybrid])
        if len(path) >= most or after - before <= least:
            break
        path.append(hybrid)
    return [*dict.fromkeys([*path, hybrids.winner])]


def _climb(hybrids: Hybrids, gains: Gains, start: Hybrid, end: Hybrid) -> Iterator[Hybrid]:
    while start != end:
        yield (start := _next(hybrids, gains, start, end))


def _next(hybrids: Hybrids, gains: Gains, start: Hybrid, end: Hybrid) -> Hybrid:
    """The step with the most gain for each change. Of changes that also help alone, only one."""
    singles = [each for each in hybrids.closures if not each <= start]
    leaders = [each for at in gains.leaders if (each := hybrids.closures[at]) in singles]
    sizes = range(2, SETTINGS.most_together + 1)
    groups = (each for size in sizes for each in combinations(leaders, size))
    wanted = [*(start | each for each in singles), *(start.union(*each) for each in groups)]
    options = [each for each in dict.fromkeys([*wanted, end]) if each <= end]
    rates = (gains(options) - gains([start])) / [len(each - start) for each in options]
    rate = dict(zip(options, rates, strict=True))
    options.sort(key=lambda each: -rate[each])
    step = next(filter(hybrids.is_valid, options))
    for part in options:
        helps_alone = rate[part] >= SETTINGS.least_part_alone * rate[step]
        if part < step and (helps_alone or rate[step] <= 0) and hybrids.is_valid(part):
            step = part
    return step
