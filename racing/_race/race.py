"""The one race. It runs fixed candidates, the final of a search, and each of iterated racing."""

import math
from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass, field

from racing._allocation.protocol import RaceAllocator, Requests, round_of
from racing._engine import Allowance
from racing._errors import RunError
from racing._evaluation import Config
from racing._goals.foregone import mean_ranks_if_certain
from racing._goals.paired import PairedTable
from racing._goals.protocol import Goal, Ranking
from racing._history import History
from racing._history.records import Candidate, Decision, Elimination, Ending, Round
from racing._plain import plain
from racing._race.reentry import Reentry

Tabulate = Callable[[Sequence[int], Allowance, int, int], PairedTable]
"""From a field, the race's allowance, its number of entrants and a round's number."""


@dataclass(frozen=True)
class Race:
    """The `allocator` buys blocks for the field, and the `goal` orders it and drops the losers.

    `front_size` is the most that the answer may have.
    """

    history: History
    goal: Goal
    allocator: RaceAllocator
    reentry: Reentry
    tabulate: Tabulate
    front_size: Callable[[Allowance], int]
    entrants: Mapping[str, Config] = field(default_factory=dict)

    def plan(self, allowance: Allowance) -> list[Candidate | Round]:
        history = self.history
        if not history.candidates:
            everyone = range(len(self.entrants))
            first = round_of(history, "race", self.allocator.paired(everyone, allowance), everyone)
            return [*(Candidate(*each) for each in self.entrants.items()), first]
        table = self.table(list(history.live), allowance)
        room = self.allocator.room(allowance, len(history.candidates))
        returners = self.reentry.returners(table, room, is_idle=bool(self._why_idle(table)))
        requests = self.requests([*history.live, *returners], allowance)
        return [round_of(history, "race", requests, returners)] if requests else []

    def decide(self, round: Round, allowance: Allowance) -> Decision:
        history = self.history
        return self.judge(history.field(round), round, allowance, len(history.candidates))

    def conclude(self, allowance: Allowance) -> Ending:
        live, most = list(self.history.live), self.front_size(allowance)
        if (
            not (finalists := self.reentry.veterans(live))
            or not self.table(finalists, allowance).reach
        ):
            raise RunError(
                "The budget ended before every candidate had been run once, so none can be "
                "named the best. Run again with a larger budget: finished work is kept."
            )
        finalists += self.reentry.runners_up(self.table(finalists, allowance))
        ranking = self.goal.choose(self.table(finalists, allowance), most)
        if not ranking.front:  # one that came back may meet the constraints
            ranking = self.goal.choose(self.table(live, allowance), most)
        return self.goal.ending(ranking, self.stop_reason(allowance))

    def is_foregone(self) -> bool:
        return self.goal.is_bounded and mean_ranks_if_certain(self.history) is not None

    def requests(self, field: Sequence[int], allowance: Allowance) -> Requests:
        """The field's next blocks, unless its race is settled."""
        table = self.table(field, allowance)
        is_settled = (table.reach or not field[1:]) and self.goal.why_settled(table)
        return {} if is_settled else self.allocator.paired(field, allowance)

    def judge(
        self, field: Sequence[int], round: Round, allowance: Allowance, entrant_count: int
    ) -> Decision:
        """Drop those that the evidence rules out, and then those that the budget cannot keep."""
        history, goal, most = self.history, self.goal, self.front_size(allowance)
        table = self.tabulate(field, allowance, entrant_count, round.number)
        if not table.reach and not history.losses.capped:
            return Decision(round.number)
        ranking, spared = goal.rank(table, most), self.reentry.on_a_second_chance(table)
        order = ranking.order
        out = self._by_the_evidence(table, ranking, round) if field[1:] else {}
        out |= self._by_the_budget(table, ranking, round, {*out, *spared})
        # Nobody is judged on a part of their evidence while others are catching up.
        enough = history.judged_depth if round.stage == "race" else math.inf
        reach = history.losses.reach
        out = {each: why for each, why in out.items() if table.reach >= min(reach(each), enough)}
        veterans = self.reentry.veterans(ranking.order)
        stayers = [each for each in veterans if each not in out] or veterans[:1]
        if len(stayers) < len(field):
            ranking = goal.rank(table.among(stayers), most) if history.metrics.tables else ranking
        leader = next(each for each in ranking.order if each in stayers)
        out.pop(leader, None)
        if ranking.front and len(veterans) < len(field):
            rest = [each for each in order if each not in out and each not in spared]
            out |= self.reentry.stragglers(rest, leader, round, allowance)
        notes = goal.notes(ranking)
        return Decision(round.number, tuple(out.values()), leader, notes)

    def table(self, field: Sequence[int], allowance: Allowance) -> PairedTable:
        return self.tabulate(field, allowance, len(field), 0)

    def stop_reason(self, allowance: Allowance) -> str:
        live = list(self.history.live)
        if reason := self._why_idle(self.table(live, allowance)):
            return reason
        if allowance.left <= 0:
            return "the budget is spent"
        return f"the rest of the budget cannot pay for a block for each of {len(live)} survivors"

    def _why_idle(self, table: PairedTable) -> str | None:
        """Why more budget would tell nothing more about this field."""
        history = self.history
        if (table.reach or not table.field[1:]) and (reason := self.goal.why_settled(table)):
            return reason
        if all(history.losses.depth(each) == history.block_limit for each in table.field):
            return "every instance has been run, and another seed would give the same cost"
        return None

    def _by_the_evidence(
        self, table: PairedTable, ranking: Ranking, round: Round
    ) -> dict[int, Elimination]:
        named, out = dict(zip(table.view.names, table.field, strict=True)), {}
        for drop in self.goal.eliminate(table, ranking):
            loser, rival = named[drop.candidate], named.get(drop.rival or "")
            evidence = plain(drop.evidence)
            out[loser] = Elimination(loser, round.number, drop.reason, rival, table.depth, evidence)
        return out

    def _by_the_budget(
        self, table: PairedTable, ranking: Ranking, round: Round, spared: Set[int]
    ) -> dict[int, Elimination]:
        """The `spared` are leaving anyway, or stay on top of the field's size."""
        allowance = table.allowance
        rest, finalists = (
            [each for each in ranking.order if each not in spared],
            self.goal.finalist_count(ranking),
        )
        if not rest:
            return {}
        kept = self.allocator.field_size(rest, allowance, table.entrant_count, finalists)
        if kept >= len(rest):
            return {}
        rest = [each for each in self.goal.by_promise(table, ranking) if each not in spared]
        figures = {"kept": kept, "evaluations_left": allowance.total - allowance.spent}
        count = self.history.losses.count
        return {
            each: Elimination(
                each, round.number, "budget", rest[0], count(each), {"place": at, **figures}
            )
            for at, each in enumerate(rest[kept:], kept + 1)
        }
