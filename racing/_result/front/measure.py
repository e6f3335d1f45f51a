"""Measuring the chosen front: on fresh data if there are any, and otherwise on the race's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from racing._evaluation import copy_config
from racing._history.records import Evaluation
from racing._race.front.means import event_size, means_of
from racing._result.comparison import Comparison, compare
from racing._result.fresh import Fresh, fresh_data_of
from racing._result.front.member import Check, Front, Interval, Member
from racing._result.front.projection import by_objective
from racing._result.standings import chosen_front, reading
from racing._space.bounds import Bound
from racing._store import Run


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
        pair, blocks, by_seed = (candidate, rival), self.fresh.blocks, self.fresh.by_seed
        return {
            metric: compare(run.history, pair, blocks, by_seed)
            for metric, run in self._projections.items()
        }

    @cached_property
    def _projections(self) -> dict[str, Run]:
        return by_objective(self.run)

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
        means = {
            metric: self._mean(runs, [reading(history, each, metric).value for each in runs])
            for metric, _ in goals.objectives
        }
        return Member(
            name=history.candidates[candidate].name,
            config=copy_config(history.candidates[candidate].config),
            costs={metric: mean for metric, (mean, _) in means.items()},
            intervals={metric: interval for metric, (_, interval) in means.items()},
            constraints=[self._check(runs, bound) for bound in goals.bounds],
            beats_default=self._beats_default(candidate),
            failures=sum(history.cost(each).is_failure for each in runs),
        )

    def _mean(
        self, runs: Sequence[Evaluation], values: Sequence[float | None], event: float = 0.0
    ) -> tuple[float | None, Interval | None]:
        """The t interval. That of a positive metric is for its logarithm, so it stays positive."""
        known = [
            (run.instance, each) for run, each in zip(runs, values, strict=True) if each is not None
        ]
        if not known:
            return None, None
        instances, numbers = map(np.array, zip(*known, strict=True))
        is_by_seed = self.fresh and self.fresh.by_seed
        population = len(self.run.header.plan.race_instances) if is_by_seed else None
        if len(set(instances)) == 1:  # the claim can only be about this instance
            population = 1
        means = means_of(numbers[:, None], instances, population, event=event)
        mean = float(means.values[0])
        reach = float(means.errors[0]) * float(special.stdtrit(means.freedom, 0.975))
        if not self.fresh or len(known) < 3:
            return mean, None
        if event and numbers.min() >= 0:
            is_share = event == 1 and numbers.max() <= 1
            return mean, (max(mean - reach, 0.0), min(mean + reach, 1.0 if is_share else math.inf))
        if numbers.min() > 0:
            factor = math.exp(min(reach / mean, 100))
            return mean, (mean / factor, mean * factor)
        return mean, (mean - reach, mean + reach)

    def _check(self, runs: Sequence[Evaluation], bound: Bound) -> Check:
        values = [each.metrics[bound.metric] if each.status == "ok" else None for each in runs]
        measures = self.run.header.spec.goals.measures
        table = self.run.history.tables[measures.index(bound)]
        is_exact = {*values} == {bound.limit} and not table.varies_within_a_config
        mean, interval = self._mean(runs, values, 0.0 if is_exact else event_size(table))
        ends = [bound.holds(end) for end in interval or ()]
        if ends and not any(ends):
            return Check(str(bound), mean, interval, "violated")
        is_met = ends and all(ends) and None not in values
        return Check(str(bound), mean, interval, "met" if is_met else "unclear")

    def _beats_default(self, candidate: int) -> bool | None:
        default = self.run.history.default
        if self.fresh is None or default is None:
            return None
        found = self.comparisons(candidate, default).values() if candidate != default else ()
        return bool(found) and all(
            each.lead > 0 and each.own.failures <= each.other.failures for each in found
        )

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
        found = self.comparisons(rival, candidate).values() if self.fresh else ()
        return any(each.lead > 0 for each in found) and all(map(is_no_worse, found))


def is_no_worse(found: Comparison) -> bool:
    """Whether it is shown to be ahead, or was level on every instance."""
    return found.lead > 0 or not (found.wins or found.losses)


def _loss(cost: float | None, sign: int) -> float:
    return math.inf if cost is None else sign * cost


def _violates(member: Member) -> bool:
    return any(each.finding == "violated" for each in member.constraints)
