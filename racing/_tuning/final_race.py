"""The race among the leaders that ends a search, and the budget that is kept for it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from racing._allocation.full import SMALLEST_START
from racing._allocation.protocol import Requests, SearchAllocator, SearchState, round_of
from racing._engine import Allowance
from racing._history import History
from racing._history.plan import SHARE_FOR_A_FRONT
from racing._history.records import Candidate, Decision, Elimination, Round
from racing._model.model import Model
from racing._race import Race
from racing._tuning.suspects import suspect_blocks

_MOST_FINALISTS, _BLOCKS_A_FINALIST = 6, 5
"""A finalist with fewer blocks than this cannot be told from the others."""
_NEGLIGIBLE_SHARE = 0.03
"""If a final race ends with more of the budget left than this, the search goes on."""
_MOST_SUSPECTS = 3


@dataclass(frozen=True)
class SubRace:
    """A race within a tuning, among the entrants of its `opening` round and on its own budget."""

    race: Race
    opening: Round

    @property
    def survivors(self) -> list[int]:
        return [each for each in self.opening.entrants if each in self.race.history.live]

    def own(self, allowance: Allowance) -> Allowance:
        before = self.race.history.spent_before(self.opening.number)
        return allowance._replace(spent=allowance.spent - before, total=allowance.total - before)

    def requests(self, allowance: Allowance) -> Requests:
        return self.race.requests(self.survivors, self.own(allowance)) if self.survivors else {}

    def decide(self, round: Round, allowance: Allowance, passed_over_as: str) -> Decision:
        """Live candidates that did not enter leave with the given reason."""
        history, entrants = self.race.history, self.opening.entrants
        live = history.field(round)
        field = [each for each in entrants if each in live] or live
        decision = self.race.judge(field, round, self.own(allowance), len(entrants))
        leader = field[0] if decision.leader is None else decision.leader
        passed_over = tuple(
            Elimination(each, round.number, passed_over_as, leader, history.losses.count(each), {})
            for each in live
            if each not in field
        )
        return replace(decision, eliminations=passed_over + decision.eliminations, leader=leader)


@dataclass(frozen=True)
class FinalRace:
    """It gets this `share` of the budget.

    If it `reopens`, the finalists are chosen again whenever its results put a new config first.
    """

    history: History
    race: Race
    model: Model
    allocator: SearchAllocator
    share: float
    reopens: bool

    def room_to_search(self, allowance: Allowance) -> int:
        """The evaluations that the search may still plan."""
        history, allocator, share = self.history, self.allocator, self._share(allowance)
        if final := self._final():
            worth = 1.5 * share if final.requests(allowance) else _NEGLIGIBLE_SHARE
            least = max(SMALLEST_START, 3 * len(history.live) * (self._front_size(allowance) > 1))
            is_worth_it = (
                allocator.room(allowance, worth) > 0 and allocator.room(allowance, 0) >= least
            )
            if history.open_rounds or not is_worth_it:
                return 0
        last = max((round.number for round in history.rounds if round.stage == "final"), default=0)
        since_a_final = 1 - allocator.progress(allowance, through=last) if last else 1.0
        return allocator.room(allowance, min(share, since_a_final / 3))

    def has_left_much(self, allowance: Allowance) -> bool:
        return self.room_to_search(allowance) > SMALLEST_START

    def plan(self, state: SearchState) -> list[Candidate | Round]:
        history, final = self.history, self._final()
        allowance, cap = self.allocator.for_full_runs(state)
        if not final and (history.open_rounds or not history.losses.columns):
            return []
        entrants = self._entrants(final, allowance)
        field = entrants or (final.survivors if final else [])
        requests = self._on_suspect_blocks(field, allowance)
        rest = allowance._replace(left=allowance.left - len(requests))
        if entrants:
            requests |= self.race.allocator.paired(entrants, rest)
        elif final:
            requests |= final.requests(rest)
        is_new = bool(entrants and not final)
        requests = {cell: cap for cell in requests if history.may_plan(cell, cap or math.inf)}
        round = round_of(history, "final", requests, entrants)
        return [round] if requests or is_new else []

    def decide(self, round: Round, state: SearchState) -> Decision:
        final = self._final()
        assert final is not None
        return final.decide(
            round, self.allocator.for_full_runs(state)[0], passed_over_as="screened"
        )

    def challenger(self, leader: int, allowance: Allowance) -> int | None:
        """A finalist that has left, if later results make it better than the leader."""
        history = self.history
        finals = (round for round in history.rounds if round.stage == "final")
        gone = {each for round in finals for each in round.entrants} - history.live.keys()
        table = self.race.table(sorted(history.live), allowance)
        others = sorted(gone - history.rejected - {leader})
        return next(iter(self.race.goal.reconsider(table, leader, others)), None)

    def _entrants(self, final: SubRace | None, allowance: Allowance) -> list[int]:
        """The finalists, if a race among them is to begin now."""
        history, affordable = self.history, allowance.affordable
        if final and (history.open_rounds or not self.reopens):
            return []
        eligible = self.model.predictions(filter(history.may_return, history.losses.columns))
        if not eligible.field:
            return [] if final else list(history.live)
        count = min(max(affordable // _BLOCKS_A_FINALIST, 2), _MOST_FINALISTS)
        finalists = self.race.goal.finalists(eligible, count, self._front_size(allowance))
        if not final:
            return finalists
        if (rival := self.challenger(finalists[0], allowance)) is not None:
            finalists = list(dict.fromkeys([rival, *finalists]))
        depth = min(map(history.losses.depth, final.survivors), default=0)
        missing = sum(max(depth + 1 - history.losses.depth(each), 0) for each in finalists)
        return finalists if finalists[0] not in history.live and missing <= affordable else []

    def _on_suspect_blocks(self, field: Sequence[int], allowance: Allowance) -> Requests:
        """The finalists meet the blocks on which they or their relatives had disasters."""
        history, requests = self.history, Requests()
        affordable = allowance.affordable
        for block in (
            suspect_blocks(history, self.model, field)[:_MOST_SUSPECTS] if field[1:] else ()
        ):
            row = [(each, block) for each in field if history.may_plan((each, block))]
            if len(requests) + len(row) <= affordable // 2:
                requests |= dict.fromkeys(row)
        return requests

    def _share(self, allowance: Allowance) -> float:
        """A front needs a block for each member. With a single block there is nothing to race."""
        if self.history.block_limit == 1:
            return 0.0
        return max(self.share, (self._front_size(allowance) - 1) / allowance.total)

    def _front_size(self, allowance: Allowance) -> int:
        most, affordable = self.race.front_size(allowance), int(SHARE_FOR_A_FRONT * allowance.total)
        return most if self.history.block_limit == 1 else min(most, max(affordable, 4))

    def _final(self) -> SubRace | None:
        """The final race, if the search has not gone on since."""
        for round in reversed(self.history.rounds):
            if round.stage == "search":
                return None
            if round.stage == "final" and round.entrants:
                return SubRace(self.race, round)
        return None
