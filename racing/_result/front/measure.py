"""Measuring the chosen front: on fresh data if there are any, and otherwise on the race's."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from racing._evaluation import copy_config
from racing._history.records import Evaluation
from racing._result.comparison import Comparison, compare
from racing._result.fresh import Fresh, fresh_data_of
from racing._result.front.interval import Samples, mean_interval, mean_of_instances
from racing._result.front.member import Check, Front, Interval, Member
from racing._result.standings import chosen_front, reading
from racing._result.track_record import HeadToHead, TrackRecord
from racing._space.bounds import Bound
from racing._store import Run

_FEWEST_FOR_AN_INTERVAL = 3


def front_of(run: Run) -> Front | None:
    """None before the first decision."""
    return None if run.history.leader is None else Survey(run).front


@dataclass(frozen=True)
class Survey:
    run: Run

    @cached_property
    def fresh(self) -> Fresh | None:
        fresh = fresh_data_of(self.run)
        return None if isinstance(fresh, str) else fresh

    @cached_property
    def front(self) -> Front:
        history, goals = self.run.history, self.run.header.spec.goals
        best, chosen, baseline = history.leader, self._chosen, self._baseline
        assert best is not None
        members = {each: self._member(each) for each in self._everyone}
        field = [each for each in self._everyone if each in (best, *chosen)]
        outdone = set()
        for each in field:
            rivals = [rival for rival in field if self._dominates(members[rival], members[each])]
            if certain := [rival for rival in rivals if self._surely_dominates(rival, each)]:
                outdone.add(each)
            if rivals := certain or rivals:
                members[each] = replace(members[each], dominated_by=members[rivals[0]].name)
        lost = [each for each in field[1:] if each in outdone or _violates(members[each])]
        metric, sign = goals.objectives[0]
        field.sort(key=lambda each: _loss(members[each].costs[metric], sign))
        return Front(
            goals=goals,
            members=[members[each] for each in field if each not in lost],
            best=members[best],
            baseline=None if baseline is None else members[baseline],
            lost=[members[each] for each in lost],
            is_fresh=self.fresh is not None,
            is_feasible=bool(chosen) or not goals.bounds,
            block_count=len(self._blocks),
            best_is_outdone=best in outdone,
            baseline_is_apart=baseline is not None and self._blocks_of(baseline) != self._blocks,
        )

    def comparisons(self, candidate: int, rival: int) -> dict[str, Comparison]:
        """On fresh data, in each objective."""
        assert self.fresh is not None
        history, fresh = self.run.history, self.fresh
        return {
            metric: compare(history, (candidate, rival), fresh.blocks, fresh.by_seed, position)
            for position, (metric, _) in enumerate(history.metrics.goals.objectives)
        }

    def overall_mean(self, candidate: int, metric: str) -> float | None:
        """Over the candidate's runs of every stage."""
        samples = self._samples(self.records[candidate].runs.values(), metric)
        return mean_of_instances(samples) if samples else None

    def head_to_head(self, candidate: int, rival: int) -> HeadToHead:
        return HeadToHead(self.run.history, self.records[candidate], self.records[rival])

    @cached_property
    def records(self) -> dict[int, TrackRecord]:
        return {each: TrackRecord.of(self.run.history, each) for each in self._everyone}

    @cached_property
    def _chosen(self) -> Sequence[int]:
        return chosen_front(self.run.history)

    @cached_property
    def _baseline(self) -> int | None:
        default = self.run.history.default
        has_run = default is not None and self.run.history.losses.count(default)
        return self.fresh.baseline if self.fresh else default if has_run else None

    @cached_property
    def _everyone(self) -> list[int]:
        everyone = (self.run.history.leader, *self._chosen, self._baseline)
        return [each for each in dict.fromkeys(everyone) if each is not None]

    @cached_property
    def _blocks(self) -> list[int]:
        """Those that the whole front has met."""
        if self.fresh:
            return self.fresh.blocks
        history = self.run.history
        field = self._chosen or self._everyone[:1]
        return sorted(
            set.intersection(*({*history.losses.columns.get(each, ())} for each in field))
        )

    def _blocks_of(self, candidate: int) -> list[int]:
        """Its own, if it lacks some of the front's."""
        own = self._blocks if self.fresh else self.run.history.losses.columns.get(candidate, {})
        return self._blocks if self._blocks and {*self._blocks} <= {*own} else sorted(own)

    def _member(self, candidate: int) -> Member:
        history, goals = self.run.history, self.run.header.spec.goals
        runs = [history.revealed[candidate, block] for block in self._blocks_of(candidate)]
        runs = [each for each in runs if each.status != "capped"]
        means = {metric: self._mean(candidate, runs, metric) for metric, _ in goals.objectives}
        return Member(
            name=history.candidates[candidate].name,
            config=copy_config(history.candidates[candidate].config),
            costs={metric: mean for metric, (mean, _) in means.items()},
            intervals={metric: interval for metric, (_, interval) in means.items()},
            constraints=[self._check(candidate, runs, bound) for bound in goals.bounds],
            beats_default=self._beats_default(candidate),
            failures=sum(history.cost(each).is_failure for each in runs),
        )

    def _samples(self, runs: Iterable[Evaluation], metric: str) -> Samples:
        samples = defaultdict(list)
        for each in runs:
            if (value := reading(self.run.history, each, metric).value) is not None:
                samples[each.instance].append(value)
        return samples

    def _mean(
        self, candidate: int, runs: Sequence[Evaluation], metric: str, event: float = 0.0
    ) -> tuple[float | None, Interval | None]:
        if not (samples := self._samples(runs, metric)):
            return None, None
        mean, count = mean_of_instances(samples), sum(map(len, samples.values()))
        if not self.fresh or count < _FEWEST_FOR_AN_INTERVAL or not math.isfinite(mean):
            return mean, None
        raced = (each for each in self.records[candidate].runs.values() if each.block >= 0)
        has_all = self.fresh.by_seed and len(samples) == len(self.run.header.plan.race_instances)
        are_fixed = has_all or len(samples) == 1
        earlier = self._samples(raced, metric)
        return mean, mean_interval(samples, earlier, are_fixed=are_fixed, event=event)

    def _check(self, candidate: int, runs: Sequence[Evaluation], bound: Bound) -> Check:
        values = {value for each in self._samples(runs, bound.metric).values() for value in each}
        table = self.run.history.tables[self.run.header.spec.goals.measures.index(bound)]
        is_exact = values == {bound.limit} and not table.varies_within_a_config
        event = 0.0 if is_exact else table.event_size()
        mean, interval = self._mean(candidate, runs, bound.metric, event)
        ends = [bound.holds(end) for end in interval or ()]
        if ends and not any(ends):
            return Check(str(bound), mean, interval, "violated")
        overall = self.overall_mean(candidate, bound.metric)
        is_clean = not self.records[candidate].failures and bound.holds(overall or 0.0)
        is_met = ends and all(ends) and is_clean
        return Check(str(bound), mean, interval, "met" if is_met else "unclear")

    def _beats_default(self, candidate: int) -> bool | None:
        default = self.run.history.default
        if self.fresh is None or default is None:
            return None
        if candidate == default or self.head_to_head(candidate, default).fails_more:
            return False
        return all(each.lead > 0 for each in self.comparisons(candidate, default).values())

    def _dominates(self, rival: Member, member: Member) -> bool:
        """By their means, which must be of the same blocks."""
        if not self._blocks or rival.failures or _violates(rival):
            return False
        pairs = [
            (_loss(rival.costs[metric], sign), _loss(member.costs[metric], sign))
            for metric, sign in self.run.header.spec.goals.objectives
        ]
        return all(a <= b for a, b in pairs) and any(a < b for a, b in pairs)

    def _surely_dominates(self, rival: int, candidate: int) -> bool:
        if not self.fresh or self.head_to_head(rival, candidate).fails_more:
            return False
        found = self.comparisons(rival, candidate).values()
        return any(each.lead > 0 for each in found) and all(map(is_no_worse, found))


def is_no_worse(found: Comparison) -> bool:
    """Whether it is shown to be ahead, or was level on every instance."""
    return found.lead > 0 or not (found.wins or found.losses)


def _loss(cost: float | None, sign: int) -> float:
    return math.inf if cost is None else sign * cost


def _violates(member: Member) -> bool:
    return any(each.finding == "violated" for each in member.constraints)
