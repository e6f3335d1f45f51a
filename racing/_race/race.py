"""The one race. It runs fixed candidates, the final of a search, and each of iterated racing.

The engine calls `plan`, runs that round and calls `decide`, until there is nothing more to plan.
Then it calls `conclude`. `_tuning/assemble.py` chooses the parts.
"""

import math
from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass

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
Eliminations = dict[int, Elimination]


@dataclass(frozen=True)
class Race:
    """The `allocator` buys blocks for the field, and the `goal` orders it and drops the losers.

    `front_size` is the most that the answer may have. A search brings `entrants` of its own.
    """

    history: History
    goal: Goal
    allocator: RaceAllocator
    reentry: Reentry
    tabulate: Tabulate
    front_size: Callable[[Allowance], int]
    entrants: Mapping[str, Config]

    def plan(self, allowance: Allowance) -> list[Candidate | Round]:
        history = self.history
        new = [] if history.candidates else [Candidate(*each) for each in self.entrants.items()]
        joiners = range(len(new)) if new else self._returners(allowance)
        field = [*history.live, *joiners]
        first = self.reentry.on_the_leaders_failures(field, allowance)
        requests = first | self.requests(
            field, allowance._replace(left=allowance.left - len(first))
        )
        return [*new, round_of(history, "race", requests, joiners)] if requests else []

    def decide(self, round: Round, allowance: Allowance) -> Decision:
        history = self.history
        return self.judge(history.field(round), round, allowance, len(history.candidates))

    def judge(
        self, field: Sequence[int], round: Round, allowance: Allowance, entrant_count: int
    ) -> Decision:
        """Drop those that the evidence rules out, and then those that the budget cannot keep."""
        table = self.tabulate(field, allowance, entrant_count, round.number)
        if not table.reach and not self.history.losses.capped:
            return Decision(round.number)
        ranking = self.goal.rank(table, self.front_size(allowance))
        spared = self.reentry.on_a_second_chance(table)
        out = self._by_the_evidence(table, ranking, round)
        out |= self._by_the_budget(table, ranking, round, {*out, *spared})
        out = {
            each: why for each, why in out.items() if self._is_judged_in_full(each, table, round)
        }
        stayers = self._ranking_without(out, table, ranking)
        out.pop(stayers.leader, None)
        if stayers.front:  # otherwise nobody is feasible, and any who came back may be
            rest = [each for each in ranking.order if each not in out and each not in spared]
            out |= self.reentry.out_of_reach(rest, stayers.leader, round, allowance)
        return Decision(round.number, tuple(out.values()), stayers.leader, self.goal.notes(stayers))

    def conclude(self, allowance: Allowance) -> Ending:
        live, most = list(self.history.live), self.front_size(allowance)
        table = self.table(self.reentry.caught_up(live), allowance)
        needs_all = self.entrants and not self.history.resource.cutoff
        if not (self.table(live, allowance) if needs_all else table).reach:
            raise RunError(
                "The budget ended before every candidate had been run once, so none can be "
                "named the best. Run again with a larger budget: finished work is kept."
            )
        answer = self.goal.choose(table, most)
        if (rival := self.reentry.challenger(table, answer.leader)) is not None:
            answer = answer.after(self.goal.choose(table.among([answer.leader, rival]), most))
        if not answer.front:  # one that is still catching up may meet the constraints
            answer = self.goal.choose(table.among([*filter(self.history.losses.reach, live)]), most)
        return self.goal.ending(answer, self.stop_reason(allowance))

    def is_foregone(self) -> bool:
        return self.goal.is_bounded and mean_ranks_if_certain(self.history) is not None

    def requests(self, field: Sequence[int], allowance: Allowance) -> Requests:
        """The field's next blocks, unless its race is settled."""
        return {} if self._why_idle(field, allowance) else self.allocator.paired(field, allowance)

    def table(self, field: Sequence[int], allowance: Allowance) -> PairedTable:
        return self.tabulate(field, allowance, len(field), 0)

    def stop_reason(self, allowance: Allowance) -> str:
        live = list(self.history.live)
        if reason := self._why_idle(live, allowance):
            return reason
        if allowance.left <= 0:
            return "the budget is spent"
        return f"the rest of the budget cannot pay for a block for each of {len(live)} survivors"

    def _why_idle(self, field: Sequence[int], allowance: Allowance) -> str | None:
        """Why more budget would tell nothing more about this field."""
        history, table = self.history, self.table(field, allowance)
        has_begun = table.reach or (not field[1:] and history.rounds)
        if has_begun and (reason := self.goal.why_settled(table)):
            return reason
        if all(history.losses.depth(each) == history.block_limit for each in field):
            return "every instance has been run, and another seed would give the same cost"
        return None

    def _returners(self, allowance: Allowance) -> Sequence[int]:
        live = list(self.history.live)
        largest = self.allocator.largest_field(allowance, len(self.history.candidates))
        is_idle = bool(self._why_idle(live, allowance))
        return self.reentry.returners(self.table(live, allowance), largest, is_idle)

    def _by_the_evidence(self, table: PairedTable, ranking: Ranking, round: Round) -> Eliminations:
        if not table.field[1:] or not table.depth:
            return {}
        named, out = dict(zip(table.view.names, table.field, strict=True)), {}
        for drop in self.goal.eliminate(table, ranking):
            loser, rival = named[drop.candidate], named.get(drop.rival or "")
            evidence = plain(drop.evidence)
            out[loser] = Elimination(loser, round.number, drop.reason, rival, table.depth, evidence)
        return out

    def _by_the_budget(
        self, table: PairedTable, ranking: Ranking, round: Round, spared: Set[int]
    ) -> Eliminations:
        """The `spared` do not count towards the field's size."""
        allowance, rest = table.allowance, [each for each in ranking.order if each not in spared]
        least = self.goal.finalist_count(ranking)
        if len(rest) <= least:
            return {}
        kept = self.allocator.field_size(rest, allowance, table.entrant_count, least)
        if len(rest) <= kept:
            return {}
        rest = [each for each in self.goal.by_promise(table, ranking) if each not in spared]
        figures = {"kept": kept, "evaluations_left": allowance.total - allowance.spent}
        out = {}
        for place, each in enumerate(rest[kept:], kept + 1):
            blocks, evidence = self.history.losses.count(each), {"place": place, **figures}
            out[each] = Elimination(each, round.number, "budget", rest[0], blocks, evidence)
        return out

    def _is_judged_in_full(self, candidate: int, table: PairedTable, round: Round) -> bool:
        """Nobody is dropped on a part of their blocks while others are catching up on the rest."""
        enough = self.history.judged_depth if round.stage == "race" else math.inf
        return table.reach >= min(self.history.losses.reach(candidate), enough)

    def _ranking_without(self, out: Eliminations, table: PairedTable, ranking: Ranking) -> Ranking:
        """Rank those that stay and have caught up. The best stays, whatever a rule says."""
        caught_up = self.reentry.caught_up(ranking.order)
        stayers = [each for each in caught_up if each not in out] or caught_up[:1]
        if len(caught_up) == len(table.field) and {*ranking.front, ranking.leader} <= {*stayers}:
            return ranking
        return self.goal.rank(table.among(sorted(stayers)), self.front_size(table.allowance))
