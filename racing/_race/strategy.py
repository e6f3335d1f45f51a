"""A race: every live candidate meets the same blocks, and a rule drops the losers."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from typing import Any

import numpy as np

from racing._engine.blocks import stream
from racing._engine.schedule import Schedule
from racing._engine.strategy import Allowance
from racing._errors import RunError
from racing._evaluation import Config
from racing._history.history import History
from racing._history.records import Candidate, Cell, Decision, Elimination, Ending, Round
from racing._plain import plain
from racing._race.foregone import mean_ranks_if_certain
from racing._race.reentry import choose_returners, stragglers
from racing._race.rules import Drop, RaceView, Rule, criterion_of
from racing._spec import Spec
from racing._spec.margin import Margin

# Rounds grow by at least this share of the blocks so far. A test costs time in proportion to
# those blocks, so this keeps the time per evaluation flat.
_GROWTH = 0.02


class RaceStrategy:
    def __init__(
        self,
        entrants: Mapping[str, Config],
        rule: Rule,
        history: History,
        spec: Spec,
        schedule: Schedule,
    ) -> None:
        self._entrants, self._rule, self._history = entrants, rule, history
        self._spec, self.schedule = spec, schedule
        self.criterion = criterion_of(rule)
        self._first_look = spec.rule.first_test

    def plan(self, allowance: Allowance) -> list[Candidate | Round]:
        history = self._history
        number = len(history.rounds) + 1
        if not history.candidates:
            new = [Candidate(*each) for each in self._entrants.items()]
            field = tuple(range(len(new)))
            return [*new, Round(number, "race", self.next_cells(field, allowance.left), field)]
        returners = self._returners(_affordable(allowance))
        field = (*history.live, *returners)
        cells = (
            self.next_cells(field, allowance.left) if returners or not self._is_decided() else ()
        )
        return [Round(number, "race", cells, returners)] if cells else []

    def next_cells(self, field: Sequence[int], most: int) -> tuple[Cell, ...]:
        """Whole blocks for the field, enough to fill a round, and at most `most` evaluations.

        Cells that were capped are planned again, so the field is judged on full runs.
        """
        may_plan, limit = self._history.may_plan, self._history.block_limit
        start = min(map(self._history.losses.depth, field))
        cells: list[Cell] = []
        for block in count(start) if limit is None else range(start, limit):
            row = [(each, block) for each in field if may_plan((each, block))]
            if len(cells) + len(row) > most:
                break
            cells += row
            least = max(self.schedule.race_width, int(_GROWTH * block) * len(field))
            ends_a_group = (block + 1) % self._spec.group_size == 0
            if len(cells) >= least and block + 1 >= self._first_look and ends_a_group:
                break
        return tuple(cells)

    def decide(self, round: Round, allowance: Allowance) -> Decision:
        field = self._history.field(round)
        return self.decide_among(field, round.number, allowance, len(self._history.candidates))

    def decide_among(
        self, field: Sequence[int], round: int, allowance: Allowance, entrant_count: int
    ) -> Decision:
        view = self.view(field, round, allowance, entrant_count)
        blocks = len(view.costs)
        if blocks == 0:
            return Decision(round)
        order, out = self._judge(view, field, round, allowance) if field[1:] else (field, {})
        # Nobody is judged on a part of their evidence, while the others are catching up.
        depth = self._history.losses.depth
        out = {each: why for each, why in out.items() if depth(each) == blocks}
        veterans = self._veterans(order)
        if all(each in out for each in veterans):
            del out[veterans[0]]
        leader = next(each for each in veterans if each not in out)
        if len(veterans) < len(field):
            rest, left = [each for each in order if each not in out], _affordable(allowance)
            evidence = {"blocks_to_reach": self._history.judged_depth, "evaluations_left": left}
            for each in stragglers(self._history, rest, left):
                out[each] = Elimination(each, round, "budget", leader, depth(each), evidence)
        return Decision(round, tuple(out.values()), leader)

    def conclude(self, allowance: Allowance) -> Ending:
        ranking = self.ranking(self._finalists(), allowance)
        if self._history.cancelled and (ranks := self._certain_ranks()):
            ranking.sort(key=ranks.__getitem__)  # it had stopped at the first gap
        return Ending(tuple(ranking), self.criterion, self.stop_reason(allowance))

    def is_foregone(self) -> bool:
        return self._certain_ranks() is not None

    def ranking(self, field: Sequence[int], allowance: Allowance) -> list[int]:
        """By the rule's criterion, on the blocks that all of the field have met."""
        view = self.view(field, 0, allowance, len(field))
        order = view.order(self.criterion) if field[1:] and len(view.costs) else range(len(field))
        return [field[column] for column in order]

    def stop_reason(self, allowance: Allowance) -> str:
        live = self._history.live
        if len(live) == 1 and self._spec.rule.margin and (ties := self._last_ties()):
            margin = Margin.of(self._spec.rule.margin)
            if all(2 * each["losses"] < each["ties"] for each in ties):
                return f"the last candidates were equivalent, within the margin of {margin}"
            return f"no rival beat the leader by more than the margin of {margin}"
        if len(live) == 1:
            return "one candidate is left"
        if self._is_settled():
            return "every instance has been run, and another seed would give the same cost"
        if allowance.left <= 0:
            return "the budget is spent"
        return f"the rest of the budget cannot pay for a block for each of {len(live)} survivors"

    def _judge(
        self, view: RaceView, field: Sequence[int], round: int, allowance: Allowance
    ) -> tuple[Sequence[int], dict[int, Elimination]]:
        """The field from best to worst, and those who are to leave."""
        order = [field[column] for column in view.order(self.criterion)]
        is_due = len(view.costs) >= self._spec.rule.first_test
        return order, self.ask_the_rule(view, field, round) if is_due else {}

    def _finalists(self) -> list[int]:
        finalists = self._veterans(list(self._history.live))
        if not all(map(self._history.losses.depth, finalists)):
            raise RunError(
                "The budget ended before every candidate had been run once, so none can be "
                "named the best. Run again with a larger budget: finished work is kept."
            )
        return finalists

    def _certain_ranks(self) -> dict[int, float] | None:
        """One run may move a mean cost without bound, so that is always waited for."""
        return mean_ranks_if_certain(self._history) if self.criterion == "mean rank" else None

    def _last_ties(self) -> list[dict[str, Any]]:
        """The evidence of the ties within the margin, in the last decision to drop anybody."""
        drops = self._history.dropped.values()
        last = max((why.round for why in drops), default=0)
        return [why.evidence for why in drops if why.round == last and "margin" in why.evidence]

    def _returners(self, left: int) -> tuple[int, ...]:
        """There is budget for them if it was raised, would go unused, or was underestimated."""
        history = self._history
        if history.just_extended or (self._is_settled() and not history.open_rounds):
            return choose_returners(history, left)
        if self._spec.budget.is_timed:
            return choose_returners(history, left, dropped_below=left / 2)
        return ()

    def _is_decided(self) -> bool:
        return len(self._history.live) == 1

    def _is_settled(self) -> bool:
        """Whether more budget would tell nothing more about the live candidates."""
        live, limit = self._history.live, self._history.block_limit
        depth = self._history.losses.depth
        return self._is_decided() or all(depth(each) == limit for each in live)

    def _veterans(self, field: Sequence[int]) -> list[int]:
        """All but those that came back and have yet to catch up."""
        depths = [self._history.losses.depth(each) for each in field]
        needed = min(self._history.judged_depth, max(depths))
        return [each for each, depth in zip(field, depths, strict=True) if depth >= needed]

    def view(
        self, field: Sequence[int], round: int, allowance: Allowance, entrant_count: int
    ) -> RaceView:
        losses = self._history.losses.common(field)
        return RaceView(
            names=tuple(self._history.candidates[each].name for each in field),
            costs=losses,
            finite_costs=self._history.losses.with_stand_ins(
                losses, np.arange(len(losses))[:, None]
            ),
            entrant_count=entrant_count,
            spent=allowance.spent,
            budget=allowance.total,
            rng=stream(self._spec.seed, "rule", round),
            _planned_blocks=tuple(map(self._history.planned_depth, field)),
            _block_limit=self._history.block_limit,
        )

    def ask_the_rule(
        self, view: RaceView, field: Sequence[int], round: int
    ) -> dict[int, Elimination]:
        return self._eliminations(self._rule.decide(view), view, field, round)

    def _eliminations(
        self, drops: Iterable[Drop], view: RaceView, field: Sequence[int], round: int
    ) -> dict[int, Elimination]:
        named, blocks = dict(zip(view.names, field, strict=True)), len(view.costs)
        if not isinstance(drops, Iterable):
            raise _wrong_answer(drops)
        out = {}
        for drop in drops:
            if not isinstance(drop, Drop) or drop.candidate not in named:
                raise _wrong_answer(drop)
            loser, rival = named[drop.candidate], named.get(drop.rival or "")
            out[loser] = Elimination(loser, round, drop.reason, rival, blocks, plain(drop.evidence))
        return out


def _affordable(allowance: Allowance) -> int:
    """The evaluations that are left, or under a time budget are expected to be."""
    return max(min(allowance.left, allowance.total - allowance.spent), 0)


def _wrong_answer(answer: object) -> RunError:
    return RunError(
        f"The rule returned {answer!r}. It must return a racing.Drop for each loser, in a list "
        "that may be empty, with one of the names in view.names."
    )
