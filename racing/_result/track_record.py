"""Everything that a run saw of two configs: in any stage, whether paired or not.

The verdict's test uses fresh blocks only. They can easily miss a rare time-out that the search has
already met, so the finding, its text and the recommendation all consult these records.
"""

import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

from racing._history import History
from racing._history.costs import average
from racing._history.records import Evaluation

_FAILURE_FACTOR = 10
"""To choose between two configs, a failure without a price weighs as a time-out does in PAR10."""
ABLATION_ROUND = 0
"""The round that a record gives to an ablation's runs, which are in no round of the run."""
_ABLATION_BLOCKS = -(10**10)
"""Added to an ablation's own blocks. They chose no winner, so they are fresh like the verdict's."""


@dataclass(frozen=True)
class TrackRecord:
    """A config's evaluations by block, and those of them that failed or timed out.

    Capped runs are left out, since they show neither a cost nor whether it would have timed out.
    """

    candidate: int
    runs: dict[int, Evaluation]
    failures: dict[int, Evaluation]

    @classmethod
    def of(cls, history: History, candidate: int) -> "TrackRecord":
        own = (each for each in history.evaluations.values() if each.candidate == candidate)
        in_order = sorted(own, key=lambda each: (each.round, abs(each.block)))
        runs = {each.block: each for each in in_order if each.status != "capped"}
        runs |= {each.block: each for each in _in_ablations(history, candidate)}
        failures = {block: each for block, each in runs.items() if history.cost(each).is_failure}
        return cls(candidate, runs, failures)

    @property
    def failure_rate(self) -> float:
        return len(self.failures) / max(len(self.runs), 1)


@dataclass(frozen=True)
class HeadToHead:
    """One config's record beside its rival's."""

    history: History
    own: TrackRecord
    other: TrackRecord

    @classmethod
    def of(cls, history: History, candidate: int, rival: int) -> "HeadToHead":
        return cls(history, TrackRecord.of(history, candidate), TrackRecord.of(history, rival))

    @cached_property
    def reversed(self) -> "HeadToHead":
        return HeadToHead(self.history, self.other, self.own)

    @cached_property
    def shared_blocks(self) -> list[int]:
        return [block for block in self.own.runs if block in self.other.runs]

    @property
    def fails_more(self) -> bool:
        """On the fresh blocks, on all shared ones, or as a share of all its runs."""
        own, other = self.own.failures.keys(), self.other.failures.keys()
        for blocks in (self.shared_blocks, [each for each in self.shared_blocks if each < 0]):
            if len(own & blocks) > len(other & blocks):
                return True
        has_more = len(own) > len(other) or self.lone_failure_rate > 0
        return has_more and self.own.failure_rate > self.other.failure_rate

    @property
    def lone_failure_rate(self) -> float:
        """The share of its runs in which it fails and the rival would not.

        Some instances defeat every config. So a failure on a block that the rival never met counts
        only as far as its failures on the shared blocks were its own.
        """
        paired = self.own.failures.keys() & self.shared_blocks
        lone = paired - self.other.failures.keys()
        return self.own.failure_rate * (len(lone) / len(paired) if paired else 1)

    @cached_property
    def overall_means(self) -> tuple[float, float] | None:
        """The two mean costs on the shared blocks of every stage. None if there are none."""
        pairs = self._costs(self.shared_blocks)
        return _means(pairs) if pairs else None

    @property
    def loses_by_rare_runs(self) -> bool:
        """Whether it was ahead on most blocks of the race, and yet has the worse mean, both there
        and with the fresh blocks added."""
        sign, raced = self.history.sign, self._costs(at for at in self.shared_blocks if at >= 0)
        if 2 * sum(sign * own < sign * other for own, other in raced) <= len(raced):
            return False
        both = (_means(raced), _means(self._costs(self.shared_blocks)))
        return all(sign * own > sign * other for own, other in both)

    @cached_property
    def is_dearer(self) -> bool:
        """Whether its expected cost is the worse one, with each config's failures at their rate.

        The cost of a run that works comes from shared blocks, and from fresh ones if there are any.
        """
        failed = self.own.failures.keys() | self.other.failures.keys()
        working = [block for block in self.shared_blocks if block not in failed]
        pairs = self._costs([block for block in working if block < 0] or working)
        if not pairs:
            return self.own.failure_rate > self.other.failure_rate
        own, other = (self.history.sign * mean for mean in _means(pairs))
        size = max(abs(own), abs(other)) or 1.0
        stand_in = max(own, other) + (_FAILURE_FACTOR - 1) * size
        return self._expected(own, stand_in) > self.reversed._expected(other, stand_in)

    def _expected(self, usual: float, stand_in: float) -> float:
        prices = [self.history.loss(each) for each in self.own.failures.values()]
        if self.history.penalty_is_too_good:
            prices = [max(price, stand_in) for price in prices]
        if not (rate := self.lone_failure_rate):
            return usual
        price = average([each if each < math.inf else stand_in for each in prices])
        return (1 - rate) * usual + rate * price

    def _costs(self, blocks: Iterable[int]) -> list[tuple[float, float]]:
        """On those of the blocks where both have a finite cost or price."""
        records = (self.own, self.other)
        pairs = ([self.history.cost(each.runs[at]).value for each in records] for at in blocks)
        return [
            (own, other)
            for own, other in pairs
            if own is not None and other is not None and math.isfinite(own / 2 + other / 2)
        ]


def _in_ablations(history: History, candidate: int) -> Iterator[Evaluation]:
    """An ablation runs the two ends of its path too, which are the default and its winner."""
    for winner, log in history.ablations.items():
        paths = (each.path.steps for each in log.rounds if each.path)
        ends = {frozenset(chain(*steps)): winner for steps in paths}
        ends[frozenset()] = winner if history.default is None else history.default
        if candidate not in ends.values():
            continue
        blocks = {(x.instance, x.seed): x.block for x in history.evaluations.values()}
        for position in sorted(log.attempts.keys() - log.reused):
            changes, block, instance, seed = log.probes[position]
            if ends.get(frozenset(changes)) == candidate:
                block = blocks.get((instance, seed), _ABLATION_BLOCKS + block)
                attempt = log.attempts[position]
                yield Evaluation(candidate, block, ABLATION_ROUND, instance, seed, *attempt)


def _means(pairs: Collection[tuple[float, float]]) -> tuple[float, float]:
    return average([own for own, _ in pairs]), average([other for _, other in pairs])
