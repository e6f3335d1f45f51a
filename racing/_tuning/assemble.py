"""Choosing the parts of a run from the spec's flags, which no race or search reads itself."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

from racing._allocation.capped import CappedRuns
from racing._allocation.full import FINAL_SHARE, PairedRuns, PooledRuns
from racing._allocation.halving import CappedHalving
from racing._allocation.protocol import RaceAllocator, SearchAllocator
from racing._engine import Allowance, Schedule, Strategy
from racing._engine.blocks import Blocks, race_blocks, stream
from racing._engine.planning import entrants
from racing._evaluation import Config
from racing._goals.paired import PairedTable
from racing._goals.protocol import Goal
from racing._goals.rules import Rule, criterion_of
from racing._goals.rules.bayesian import BayesianRace
from racing._goals.rules.t_race import TRace
from racing._goals.single import Single
from racing._history import History, Plan
from racing._history.plan import most_members, population_of
from racing._history.records import Evaluation
from racing._model.model import Model, located
from racing._model.observations import overdue_runs
from racing._race import Race
from racing._race.reentry import Reentry
from racing._spec import DEFAULT, Spec
from racing._spec.margin import Margin
from racing._tuning import suspects
from racing._tuning.final_race import FinalRace
from racing._tuning.iterated import IteratedRacing
from racing._tuning.proposals import Proposals
from racing._tuning.proposer import by_local_sampling, by_thompson_sampling
from racing._tuning.search import Search

if TYPE_CHECKING:
    from racing._model.beliefs import Measure
    from racing._model.model import ModelSpec

_MOST_ANCHORS = 8
_FINAL_SHARE_UNDER_CONSTRAINTS = 0.25
"""The better a finalist is known, the closer to a bound it may lie."""
_POOL_EXPONENT, _POOL_EXPONENT_FOR_MEANS = 0.55, 0.75
"""It takes more instances to know a mean over them, and to meet those on which a config fails."""
_FIRST_SHARE = 0.3
"""Before pacing drops anybody from a front, all meet up to `first_test` blocks for this share."""


def assemble(spec: Spec, plan: Plan, rule: Rule, history: History, schedule: Schedule) -> Strategy:
    parts = _Parts(spec, plan, rule, history)
    if not plan.searches:
        return parts.race(parts.race_allocator(schedule), entrants(spec, plan))
    model, goal = parts.model(partial(parts.overdue, schedule)), parts.goal
    proposer = by_local_sampling if spec.search == "sampling" else by_thompson_sampling
    proposals = Proposals(spec, model, goal, proposer)
    if spec.search == "iterated":
        race = parts.race(parts.race_allocator(schedule), {})
        return IteratedRacing(history, model, proposals, race, spec.rule.first_test)
    race = parts.race(parts.paired_runs(schedule, paces=False), {})
    allocator = parts.search_allocator(schedule)
    final = FinalRace(history, race, model, allocator, parts.final_share, parts.final_reopens)
    checks = partial(suspects.checks, model) if parts.by_mean or spec.capping else list
    return Search(history, model, goal, proposals, allocator, race, final, checks)


def model_of_the_mean(spec: Spec, plan: Plan, history: History) -> Model:
    """The default model of a finished run's arithmetic means, whatever steered its search."""
    spec = spec.model_copy(update={"search": "model"})
    return _Parts(spec, plan, TRace(spec.rule.alpha), history).model(overdue=list)


@dataclass(frozen=True)
class _Parts:
    spec: Spec
    plan: Plan
    rule: Rule
    history: History

    @cached_property
    def is_linear(self) -> bool:
        """Whether the rule asks for arithmetic means of every metric."""
        return criterion_of(self.rule) == "mean cost"

    @cached_property
    def by_mean(self) -> bool:
        """Whether the user pays for the mean of the first objective, disasters included.

        A rank rule that the user names keeps its meaning, except under caps, which have no ranks.
        """
        pricing = self.history.pricing
        is_unnamed = isinstance(self.rule, BayesianRace) and not self.plan.names_its_rule
        has_a_price = pricing.par_price is not None or pricing.penalty is not None
        return self.is_linear or bool(pricing.cutoff) or (has_a_price and is_unnamed)

    @cached_property
    def goal(self) -> Goal:
        spec, history = self.spec, self.history
        earlier_best = len(spec.starting_candidates) if history.evidence else None
        halves = spec.capping and (not self.plan.searches or spec.search == "iterated")
        margin = Margin.of(spec.rule.margin)
        goal: Goal = Single(history, self.rule, self.by_mean, margin, earlier_best, halves)
        if spec.goals.has_several:
            from racing._goals.pareto import Pareto  # these two load moocore and SciPy

            goal = Pareto(history, spec.rule.alpha)
        if spec.goals.bounds:
            from racing._goals.constrained import Constrained

            goal = Constrained(goal, history, spec.rule.alpha)
        return goal

    @property
    def final_share(self) -> float:
        is_near_a_bound = self.spec.goals.bounds and not self.spec.goals.has_several
        return _FINAL_SHARE_UNDER_CONSTRAINTS if is_near_a_bound else FINAL_SHARE

    @property
    def final_reopens(self) -> bool:
        """A final race for one objective may find that its finalists are unsafe."""
        return not self.spec.goals.has_several and bool(self.spec.goals.bounds or self.by_mean)

    def race(self, allocator: RaceAllocator, entrants: Mapping[str, Config]) -> Race:
        history, goal = self.history, self.goal
        reentry = Reentry(history, goal, self.spec.budget.is_timed)
        return Race(history, goal, allocator, reentry, self._tabulate, self._front_size, entrants)

    def race_allocator(self, schedule: Schedule) -> RaceAllocator:
        spec = self.spec
        if spec.capping and spec.rule.name != "anytime":  # halving would break its guarantee
            return CappedHalving(self.history, schedule, spec.group_size, 2 * self._time_limit)
        is_for_metrics = not spec.goals.is_one_number and isinstance(self.rule, TRace)
        may_pace = isinstance(self.rule, BayesianRace) or is_for_metrics
        return self.paired_runs(schedule, paces=may_pace and spec.rule.pacing)

    def paired_runs(self, schedule: Schedule, paces: bool) -> PairedRuns:
        spec, first_look = self.spec, self.spec.rule.first_test
        if not spec.goals.is_one_number and paces:
            size = len(entrants(spec, self.plan)) or 1
            first_look = min(
                max(int(_FIRST_SHARE * (spec.budget.evaluations or 0) / size), 1), first_look
            )
        return PairedRuns(self.history, schedule, spec.group_size, first_look, paces)

    def search_allocator(self, schedule: Schedule) -> SearchAllocator:
        spec, history = self.spec, self.history
        if spec.capping:
            counts = len(self.plan.race_instances), len(spec.starting_candidates)
            return CappedRuns(
                history, schedule, race_blocks(spec, self.plan), *counts, self._time_limit
            )
        exponent = _POOL_EXPONENT_FOR_MEANS if spec.goals.bounds or self.by_mean else _POOL_EXPONENT
        fewest = 2 if spec.search == "sampling" else 1  # without a model, one run says too little
        return PooledRuns(
            history, schedule, spec.group_size, spec.budget.is_timed, exponent, fewest
        )

    def model(self, overdue: Callable[[], list[Evaluation]]) -> Model:
        spec = self.spec
        assert spec.space is not None
        own = spec.starting_candidates  # a long list is no advice on where to start
        anchors = [own[name] for name in own if len(own) <= _MOST_ANCHORS or name == DEFAULT]
        population = population_of(spec, self.plan)
        return Model(
            self.history,
            spec.space,
            located(spec.space, anchors),
            self._model_spec,
            population,
            overdue,
        )

    def _model_spec(self) -> "ModelSpec":
        """It is called late, so that the first evaluations do not wait for SciPy to load."""
        from racing._model.averages import Averages
        from racing._model.model import ModelSpec
        from racing._model.process import GaussianProcess

        surrogate = Averages if self.spec.search == "sampling" else GaussianProcess
        return ModelSpec(self._measures(), surrogate.over)

    def _measures(self) -> list["Measure"]:
        from racing._model.belief import mean_scale, metric_scale, robust_scale
        from racing._model.beliefs import Measure
        from racing._model.run_times import run_time_scale

        goals, history = self.spec.goals, self.history
        scale = partial(metric_scale, is_linear=self.is_linear)
        measures = [
            Measure(each.metric, each.sign, table, scale, skips_failures=True)
            for each, table in zip(goals.measures, history.tables, strict=True)
        ]
        for at, bound in enumerate(goals.bounds, len(goals.objectives)):
            measures[at] = replace(measures[at], bound=bound, is_objective=False)
        if goals.is_one_number:
            own_scale = mean_scale if self.is_linear else robust_scale
            measures[0] = replace(measures[0], scale=own_scale, skips_failures=False)
        measures[0] = replace(measures[0], by_mean=self.by_mean)
        at = history.tables.index(history.resource_losses)
        if self.spec.capping:
            timed = replace(measures[at], scale=run_time_scale, skips_failures=False, bound=None)
            if timed.is_objective:
                measures[at] = replace(timed, by_mean=True)
            else:
                measures.append(timed)
        elif history.resource.par_price and measures[at].is_objective and at:
            measures[at] = replace(measures[at], by_mean=True)
        return measures

    @property
    def _time_limit(self) -> float:
        """The limit of a constraint on the resource, if that is no objective. Otherwise 0."""
        goals, history = self.spec.goals, self.history
        at = history.tables.index(history.resource_losses) - len(goals.objectives)
        return max(goals.bounds[at].limit, 0.0) if at >= 0 else 0.0

    def _tabulate(
        self, field: Sequence[int], allowance: Allowance, entrant_count: int, round: int
    ) -> PairedTable:
        rng = stream(self.spec.seed, "rule", round)
        is_linear = self.is_linear or (self.by_mean and not self.spec.goals.has_several)
        population = population_of(self.spec, self.plan)
        return PairedTable(
            self.history,
            list(field),
            allowance,
            entrant_count,
            rng,
            self.spec.rule.first_test,
            is_linear,
            population,
        )

    def _front_size(self, allowance: Allowance) -> int:
        spec = self.spec
        if not self.plan.fresh_blocks(spec, self.history.repeats_itself):
            return most_members(spec, None)
        return most_members(
            spec, allowance.total if spec.budget.is_timed else spec.budget.evaluations
        )

    def overdue(self, schedule: Schedule) -> list[Evaluation]:
        """Only time on the clock is known to have been spent by a run that has not ended."""
        spec = self.spec
        if spec.clock != "time" or spec.direction == "maximize" or not spec.goals.is_one_number:
            return []
        if not (running := schedule.running_seconds()):
            return []
        return overdue_runs(self.history, self._blocks, running)

    @cached_property
    def _blocks(self) -> Blocks:
        return race_blocks(self.spec, self.plan)
