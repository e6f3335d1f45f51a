"""The goal of one objective. `Single.choose` is the one place that names its winner."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from racing._errors import RunError
from racing._goals.foregone import mean_ranks_if_certain
from racing._goals.mean_costs import MeanCosts, cannot_catch_up
from racing._goals.paired import PairedTable
from racing._goals.protocol import Acquisition, Estimates, MayOust, Ranking
from racing._goals.rules import Criterion, Drop, RaceView, Rule
from racing._history import History
from racing._history.records import Ending
from racing._history.repeats import is_same
from racing._spec.margin import Margin

if TYPE_CHECKING:
    from racing._model.belief import Belief
    from racing._model.beliefs import Beliefs, Predictions

_CHANCE_TO_REPLACE_THE_DEFAULT = 0.9
"""The best of many estimates is the luckiest, and often reaches 0.8 with no real gain."""
_CLEAR_LEAD = 1.28 * 2**0.5
"""The lead that gives a chance of 90%, in standard errors of one of the two means."""
_CHANCE_TO_JOIN_THE_FINAL = 0.05
_UNSEEN_FAILURES = 3
"""Where n runs showed no failure, the rate may still be 3 in n (the rule of three)."""
_CLEAR_SHARE = 1 / 3


@dataclass(frozen=True)
class Single:
    """The least mean cost if the user pays `by_mean`, and otherwise the best typical cost.

    The `rule` eliminates, within the `margin` if it has one. The configs that the user had before
    the run are the default and the `earlier_best`, which is that of a warm start.
    """

    history: History
    rule: Rule
    by_mean: bool
    margin: Margin | None = None
    earlier_best: int | None = None
    keeps_close_rivals: bool = False
    """Whether the rule leaves all close rivals of a lucky leader to successive halving."""

    @property
    def is_bounded(self) -> bool:
        return not self.by_mean

    def rank(self, estimates: Estimates, most: int, rows: np.ndarray | None = None) -> Ranking:
        rows = np.arange(len(estimates.field)) if rows is None else rows
        field = [estimates.field[row] for row in rows]
        if isinstance(estimates, PairedTable):
            return self._measured(estimates.among(field))
        order = [field[at] for at in np.argsort(estimates.means[rows, 0], kind="stable")]
        if self.by_mean and not any(map(self.history.has_worked, order)):
            order.sort(key=lambda each: each != self.history.default)  # caps alone do not beat it
        assert estimates.beliefs is not None
        criterion = estimates.beliefs.objectives[0].surrogate.criterion
        return _ranking(order, f"{criterion} {'cost' if self.by_mean else 'score'}")

    def choose(self, estimates: Estimates, most: int, rows: np.ndarray | None = None) -> Ranking:
        """Measurements decide a race. After a search the model has a say, since the best measured
        config is also the luckiest, and the default stays unless it is likely to be beaten."""
        order, _, criterion = self.rank(estimates, most, rows)
        if estimates.beliefs is None:
            return _ranking(self._by_all_evaluations(order), criterion)
        belief = estimates.beliefs.objectives[0]
        if (exact := self._exactly_best(order)) is not None:
            rest = [each for each in order if each != exact]
            return _ranking([exact, *rest], criterion if exact == order[0] else "measured cost")
        if self.by_mean and any(map(self.history.has_worked, order)):
            return self._by_mean_and_model(order, belief)
        ranked = sorted(order, key=self.history.has_worked, reverse=True)
        return _ranking(
            self._default_first_unless(ranked, self._is_likely(belief, ranked)), criterion
        )

    def ending(self, ranking: Ranking, stop_reason: str) -> Ending:
        return Ending(ranking.order, ranking.criterion, stop_reason)

    def notes(self, ranking: Ranking) -> dict[str, object]:
        return {}

    def eliminate(
        self, table: PairedTable, ranking: Ranking, may_oust: MayOust | None = None
    ) -> list[Drop]:
        """While the leader may have been lucky, the last rival stays if it costs under twice as
        much. It is cheaper to keep than to bring back."""
        names, leader = table.view.names, table.field.index(ranking.leader)
        tested = self._tested(table, leader, may_oust is not None) if table.is_due else []
        upheld: dict[int, Drop] = {}
        for drop in (*self._beyond_reach(table, ranking.leader), *tested):
            loser = names.index(drop.candidate)
            rival = names.index(drop.rival) if drop.rival in names else leader
            if (may_oust is None or may_oust(rival)[loser]) and self._stands(table, loser, rival):
                upheld.setdefault(table.field[loser], _noting_capped_runs(drop, table, loser))
        doubtful = ranking.order[1:2] if len(upheld) == len(names) - 1 else ()
        for each in upheld.keys() & (ranking.order[1:] if self.keeps_close_rivals else doubtful):
            own, other = MeanCosts(self.history, [ranking.leader, each]).values
            if other - own < abs(own) and self._may_be_lucky(ranking.leader, each):
                del upheld[each]
        return list(upheld.values())

    def by_promise(self, table: PairedTable, ranking: Ranking) -> Sequence[int]:
        return ranking.order

    def finalist_count(self, ranking: Ranking) -> int:
        return 2

    def why_settled(self, table: PairedTable) -> str | None:
        if len(table.field) > 1:
            return None
        drops = self.history.dropped.values()
        rivals = (why.candidate for why in reversed(drops) if why.reason == "worse")
        rival = next(filter(self.history.has_worked, rivals), None)
        if rival is not None and self._may_be_lucky(table.field[0], rival):
            return None
        last = max((why.round for why in drops), default=0) if self.margin else 0
        ties = [why.evidence for why in drops if why.round == last and "margin" in why.evidence]
        if not ties:
            return "one candidate is left"
        if all(2 * each["losses"] < each["ties"] for each in ties):
            return f"the last candidates were equivalent, within the margin of {self.margin}"
        return f"no rival beat the leader by more than the margin of {self.margin}"

    def reconsider(self, table: PairedTable, leader: int, others: Sequence[int]) -> list[int]:
        """Those that have become the cheaper, as the leader has failed since they left, and those
        that left early because of one bad run."""
        losses = self.history.losses
        if not self.by_mean:
            return []
        has_failed = any(each == leader for each, _ in losses.failed)
        leads = {}
        for each in filter(self.history.has_worked, others):
            pair = MeanCosts(self.history, [each, leader])
            if has_failed and pair.values[0] < pair.values[1]:
                leads[each] = pair.values[1] - pair.values[0]
            elif 2 * losses.count(each) <= losses.count(leader):
                leads[each] = _lead_but_for_one_run(pair.shared(each, leader), losses.count(leader))
        return sorted((each for each in leads if leads[each] > 0), key=lambda each: -leads[each])

    def finalists(self, estimates: "Predictions", count: int, most: int) -> list[int]:
        """The leaders, and the configs that the user had before if they may be as good. Under a
        mean they always may. Without noise the best measured config joins, too."""
        history, belief = self.history, estimates.beliefs.objectives[0]
        order = self.rank(estimates, most).order
        finalists = list(order[:count])
        if not any(map(history.has_worked, finalists)):
            finalists = [*filter(history.has_worked, order)][:count] or finalists
        for known in (history.default, self.earlier_best):
            if known is not None and known in order:
                chance = belief.chance_to_beat(known, finalists[0]) if known != finalists[0] else 1
                is_sure = self.by_mean and known == history.default
                finalists += [known] * (is_sure or chance > _CHANCE_TO_JOIN_THE_FINAL)
        exact = self._exactly_best(order)
        return list(dict.fromkeys(finalists if exact is None else [*finalists, exact]))

    def acquisition(self, beliefs: "Beliefs", front: Sequence[int]) -> Acquisition:
        return _LeastScore()

    @property
    def _criterion(self) -> Criterion:
        return "mean cost" if self.by_mean else "mean rank"

    def _measured(self, table: PairedTable) -> Ranking:
        history, field = self.history, table.field
        if self.by_mean and history.losses.capped:
            means = MeanCosts(history, field)
            anchor = (
                history.leader if history.leader in field else max(field, key=history.losses.count)
            )
            order = sorted(
                field, key=lambda each: (means.gap(each, anchor), each != history.default)
            )
            has_capped_runs = any(each in field for each, _ in history.losses.capped)
            return _ranking(order, "mean cost under caps" if has_capped_runs else "mean cost")
        criterion = self._criterion
        columns = table.view.order(criterion) if field[1:] and table.depth else range(len(field))
        return _ranking([field[column] for column in columns], criterion)

    def _by_all_evaluations(self, order: Sequence[int]) -> list[int]:
        if self.by_mean:
            values = dict(zip(order, MeanCosts(self.history, order).values, strict=True))
            return sorted(order, key=values.__getitem__)
        # Cancelled runs leave gaps, and the paired table ends at the first.
        ranks = mean_ranks_if_certain(self.history) if self.history.cancelled else None
        return sorted(order, key=lambda each: (ranks or {}).get(each, 0))

    def _by_mean_and_model(self, order: Sequence[int], belief: "Belief") -> Ranking:
        estimate = MeanCosts(self.history, order).with_model(belief)
        values = dict(zip(order, estimate.shrunk, strict=True))
        measured = dict(zip(order, estimate.measured, strict=True))
        ranked = sorted(order, key=lambda each: (not self.history.has_worked(each), values[each]))
        default = self.history.default
        lead = measured[default] - measured[ranked[0]] if default in measured else 0.0
        is_beaten = self._is_likely(belief, ranked) or lead > _CLEAR_LEAD * estimate.error
        criterion = "mean cost, drawn towards the model's estimate"
        return _ranking(self._default_first_unless(ranked, is_beaten), criterion)

    def _is_likely(self, belief: "Belief", order: Sequence[int]) -> bool:
        """Whether the model expects the first to beat the default."""
        default = self.history.default
        if default is None or default not in order[1:]:
            return True
        return belief.chance_to_beat(order[0], default) >= _CHANCE_TO_REPLACE_THE_DEFAULT

    def _default_first_unless(self, order: list[int], is_beaten: bool) -> list[int]:
        default = self.history.default
        if is_beaten or default is None or not self.history.has_worked(default):
            return order
        return sorted(order, key=lambda each: each != default)

    def _exactly_best(self, field: Sequence[int]) -> int | None:
        """The first with the least loss, if one run tells all about a config. A model smooths,
        which is right under noise, but without noise it can overlook the best config."""
        losses, has_repeated = self.history.losses, False
        if losses.lower_bounds:
            return None
        for column in losses.columns.values():
            first, *others = column.values()
            if not all(is_same(first, each) for each in others):
                return None
            has_repeated |= bool(others) and math.isfinite(first)
        return (
            min(
                field,
                key=lambda each: (max(losses.columns[each].values()), each != self.history.default),
            )
            if has_repeated
            else None
        )

    def _tested(self, table: PairedTable, leader: int, is_constrained: bool) -> list[Drop]:
        """Cheaper ones than the leader may miss a constraint, and then cannot put anybody out. So
        the rule is also asked without them."""
        view = table.view
        drops = self._ask_the_rule(view)
        if is_constrained and leader in (order := view.order(self._criterion))[1:-1]:
            columns = order[order.index(leader) :]
            names, finite = tuple(view.names[at] for at in columns), view.finite_costs[:, columns]
            rest = replace(view, names=names, costs=view.costs[:, columns], finite_costs=finite)
            drops += self._ask_the_rule(rest)
        return drops

    def _ask_the_rule(self, view: RaceView) -> list[Drop]:
        answer = self.rule.decide(view)
        if not isinstance(answer, Iterable):
            raise _wrong_answer(answer)
        drops = list(answer)
        for drop in drops:
            if not isinstance(drop, Drop) or drop.candidate not in view.names:
                raise _wrong_answer(drop)
        return drops

    def _stands(self, table: PairedTable, loser: int, rival: int) -> bool:
        """Whether a drop holds whatever the capped runs would have cost, and agrees with the mean.

        To a rank test, a time-out is no worse than a run that is a little slow.
        """
        history, has_capped = self.history, table.capped_runs > 0
        if has_capped[rival] or (
            has_capped[loser] and history.losses is not history.resource_losses
        ):
            return False
        if not self.by_mean or loser == rival:
            return True
        own, other = MeanCosts(history, [table.field[loser], table.field[rival]]).values
        return bool(own >= other)

    def _beyond_reach(self, table: PairedTable, leader: int) -> list[Drop]:
        history, name = self.history, self.history.candidates[leader].name
        evidence = {"test": "total cost over all instances"}
        return [
            Drop(history.candidates[each].name, rival=name, evidence=evidence)
            for each in table.field
            if cannot_catch_up(history, each, leader)
        ]

    def _may_be_lucky(self, leader: int, rival: int) -> bool:
        """Whether time-outs or failures that the leader has missed by luck could undo its lead.

        A test sees only those that have happened, so the race goes on looking for them. Under a
        `margin`, the user has asked for an early end.
        """
        history, price = self.history, self.history.pricing.price_of_a_failure
        is_whole = history.losses.depth(leader) == history.block_limit
        if not self.by_mean or price is None or is_whole or self.margin:
            return False
        own, other = MeanCosts(history, [leader, rival]).values
        return bool((other - own) * history.losses.count(leader) < _UNSEEN_FAILURES * (price - own))


class _LeastScore:
    def priorities(self, scores: np.ndarray) -> np.ndarray:
        return scores[:, 0]

    def best_addition(
        self, scores: np.ndarray, chosen: np.ndarray, rng: np.random.Generator
    ) -> int:
        return int(scores[:, 0].argmin())


def _ranking(order: Sequence[int], criterion: str) -> Ranking:
    return Ranking(tuple(order), tuple(order[:1]), criterion)


def _lead_but_for_one_run(losses: np.ndarray, block_count: int) -> float:
    """The lead that it would have after so many blocks, if its worst run was an exception. It is 0
    unless it was clearly the cheaper on the others."""
    own, other = losses
    if len(own) < 2:
        return 0.0
    usual = np.arange(len(own)) != (own - other).argmax()
    leads = other - own
    is_clear = (leads[usual] > 0).all() and leads[usual].sum() > _CLEAR_SHARE * abs(
        other[usual].sum()
    )
    return float(leads[usual].mean() + leads[~usual][0] / block_count) if is_clear else 0.0


def _noting_capped_runs(drop: Drop, table: PairedTable, column: int) -> Drop:
    """A difference of means that has caps in it is no figure to show."""
    if not (count := int(table.capped_runs[column])):
        return drop
    evidence = {key: value for key, value in drop.evidence.items() if key != "mean_difference"}
    return replace(drop, evidence=evidence | {"capped_runs": count})


def _wrong_answer(answer: object) -> RunError:
    return RunError(
        f"The rule returned {answer!r}. It must return a racing.Drop for each loser, in a list "
        "that may be empty, with one of the names in view.names."
    )
