"""Dropped candidates come back when there is budget for them, or a reason to doubt the drop.

They keep their evaluations, and run the blocks that they missed while the others wait.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from racing._allocation.protocol import Requests
from racing._engine import Allowance
from racing._goals.mean_costs import cannot_catch_up
from racing._goals.paired import PairedTable
from racing._goals.protocol import Goal
from racing._history import History
from racing._history.records import Elimination, Round


@dataclass(frozen=True)
class Reentry:
    """If the budget `is_timed`, the number of evaluations that it buys is an estimate."""

    history: History
    goal: Goal
    is_timed: bool

    def returners(self, table: PairedTable, largest: float, is_idle: bool) -> tuple[int, ...]:
        """Who joins this field, which may grow to the size `largest`.

        Those that left for the budget's sake do if it was raised, would go unused, or was
        underestimated. Otherwise one may get a second chance, if the goal doubts its drop.
        """
        history, left = self.history, table.allowance.affordable
        drops = [why for why in history.dropped.values() if why.reason == "budget"]
        if history.leader is not None and not history.metrics.tables:
            drops = [x for x in drops if not cannot_catch_up(history, x.candidate, history.leader)]
        if not history.just_extended and not (is_idle and not history.open_rounds):
            is_early = [why.evidence.get("evaluations_left", left) < left / 2 for why in drops]
            drops = [
                why for why, early in zip(drops, is_early, strict=True) if early and self.is_timed
            ]
        depth = max(map(history.planned_depth, table.field))
        waiting = self._within_reach([why.candidate for why in drops], depth, left)
        if waiting and largest > len(table.field):
            return tuple(waiting[: int(min(largest - len(table.field), len(waiting)))])
        return self._second_chance(table, left)

    def caught_up(self, field: Sequence[int]) -> list[int]:
        """All but those that came back and have yet to catch up, or have not been run."""
        reaches = [self.history.losses.reach(each) for each in field]
        needed = min(max(self.history.judged_depth, 1), max(reaches))
        return [each for each, reach in zip(field, reaches, strict=True) if reach >= needed]

    def on_a_second_chance(self, table: PairedTable) -> list[int]:
        """Those of the field that are catching up, and that may still beat the leaders."""
        caught_up = self.caught_up(table.field)
        behind = [each for each in table.field if each not in caught_up]
        if not behind or (leader := self.history.leader) not in caught_up:
            return []
        return self.goal.reconsider(table.among(caught_up), leader, behind)

    def on_the_leaders_failures(self, field: Sequence[int], allowance: Allowance) -> Requests:
        """Under a mean, one that is catching up first meets a block on which the leader failed."""
        history = self.history
        if self.goal.is_bounded or history.leader is None:
            return {}
        blocks = sorted(block for each, block in history.losses.failed if each == history.leader)
        behind = set(field).difference(self.caught_up(field))
        cells = [(each, block) for block in blocks[-1:] for each in sorted(behind)]
        return dict.fromkeys([*filter(history.may_plan, cells)][: min(allowance.left, 1)])

    def challenger(self, table: PairedTable, leader: int) -> int | None:
        """The likeliest to beat the leader, of those outside the field with half as many blocks."""
        history, reach = self.history, self.history.losses.reach
        outside = history.losses.columns.keys() - {*table.field} - history.rejected
        others = sorted(each for each in outside if 2 * reach(each) >= table.reach)
        return next(iter(self.goal.reconsider(table, leader, others)), None)

    def out_of_reach(
        self, order: Sequence[int], leader: int, round: Round, allowance: Allowance
    ) -> dict[int, Elimination]:
        """Those of `order`, best first, that came back and can no longer afford to catch up."""
        history, left = self.history, allowance.affordable
        behind = [each for each in order if self._planned_reach(each) < history.judged_depth]
        stay = {leader, *self._within_reach(behind, history.judged_depth, left)}
        evidence = {"blocks_to_reach": history.judged_depth, "evaluations_left": left}
        return {
            each: Elimination(
                each, round.number, "budget", leader, history.losses.count(each), evidence
            )
            for each in behind
            if each not in stay
        }

    def _second_chance(self, table: PairedTable, left: int) -> tuple[int, ...]:
        """One at a time. It must afford half of the field's blocks, unless nobody is feasible."""
        history = self.history
        is_even = len(self.caught_up(table.field)) == len(table.field)
        if not is_even or not table.reach or history.leader is None:
            return ()
        doubtful = [
            each
            for each, why in history.dropped.items()
            if why.reason not in ("rejected", "infeasible") and each not in history.rejected
            if self._planned_reach(each) < table.reach
        ]
        is_infeasible = bool(history.metrics.goals.bounds) and table.feasibility[1].all()
        for each in self.goal.reconsider(table, history.leader, doubtful):
            if is_infeasible or self._within_reach([each], (table.reach + 1) // 2, left):
                return (each,)
        return ()

    def _within_reach(self, queue: Sequence[int], blocks: int, left: int) -> list[int]:
        """The first must be able to reach so many `blocks`, and each other to double its own.

        Those with the most blocks come first. So twice the budget brings back everybody, and a
        little more is not spread too thin.
        """
        chosen: list[int] = []
        for each in sorted(queue, key=self._planned_reach, reverse=True):
            depth = self._planned_reach(each)
            left -= max(min(depth, blocks - depth) if chosen else blocks - depth, 1)
            if left < 0:
                break
            chosen.append(each)
        return chosen

    def _planned_reach(self, candidate: int) -> int:
        """How many of the first blocks it will have met, capped or not, once all rounds are in."""
        reach = self.history.losses.reach(candidate)
        while (candidate, reach) in self.history.planned:
            reach += 1
        return reach
