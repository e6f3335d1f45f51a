"""Successive halving in small steps, by the mean cost, under caps that rise as the field falls."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from racing._engine.strategy import Allowance
from racing._errors import RunError
from racing._evaluation import Config
from racing._history import History
from racing._history.records import Candidate, Decision, Elimination, Ending, Round
from racing._race.capped.planner import Planner, share_spent
from racing._race.capped.scoreboard import Scoreboard
from racing._race.capped.settings import SETTINGS
from racing._race.strategy import RaceStrategy
from racing._spec import Spec


class CappedRace:
    """`race` lends its rule, which may drop a candidate before the budget does."""

    def __init__(
        self,
        entrants: Mapping[str, Config],
        race: RaceStrategy,
        history: History,
        spec: Spec,
    ) -> None:
        self._entrants, self._race, self._history = entrants, race, history
        self._spec = spec

    def plan(self, allowance: Allowance) -> list[Candidate | Round]:
        history = self._history
        new = [] if history.candidates else [Candidate(*each) for each in self._entrants.items()]
        entrants = tuple(range(len(new))) or self._returners(allowance)
        field = (*history.live, *entrants)
        if len(field) < 2 and not new:
            return []
        width = self._race.schedule.race_width
        caps = Planner(history, self._spec, width, field, allowance).caps()
        round = Round(len(history.rounds) + 1, "race", tuple(caps), entrants, tuple(caps.values()))
        return [*new, round] if caps else []

    def decide(self, round: Round, allowance: Allowance) -> Decision:
        history = self._history
        board = Scoreboard(history, history.field(round))
        order = board.order()
        leader = self._veterans(order)[0]
        if not history.losses.count(leader):
            return Decision(round.number)
        out = self._by_the_rule(board, leader, round.number, allowance)

        def drop(candidate: int, reason: str, **evidence: object) -> None:
            blocks = history.losses.count(candidate)
            out[candidate] = Elimination(candidate, round.number, reason, leader, blocks, evidence)

        rivals = [each for each in order if each != leader and each not in out]
        for each in rivals:
            if not self._is_settled(each) and board.cannot_catch_up(each, leader):
                drop(each, "worse", test="total cost over all instances")
        kept = self._field_size(allowance)
        running = [each for each in rivals if each not in out and not self._is_settled(each)]
        for place, each in enumerate(running[kept - 1 :], kept + 1):
            drop(each, "budget", place=place, kept=kept)
        return Decision(round.number, tuple(out.values()), leader)

    def conclude(self, allowance: Allowance) -> Ending:
        history = self._history
        if not history.revealed:
            raise RunError(
                "The budget ended before any evaluation had, so no candidate can be named the "
                "best. Run again with a larger budget."
            )
        ranking = self._veterans(Scoreboard(history, list(history.live)).order())
        has_capped_runs = any(each in ranking for each, _ in history.losses.capped)
        criterion = "mean cost under caps" if has_capped_runs else "mean cost"
        return Ending(tuple(ranking), criterion, self._race.stop_reason(allowance))

    def is_foregone(self) -> bool:
        return False

    def _by_the_rule(
        self, board: Scoreboard, leader: int, round: int, allowance: Allowance
    ) -> dict[int, Elimination]:
        """The rule sees a capped run at its cap, so a drop stands only if the rival has none."""
        history, blocks = self._history, board.telling_blocks()
        if len(board.field) < 2 or len(blocks) < self._spec.rule.first_test:
            return {}
        view = self._race.view(board.field, round, allowance, len(history.candidates))
        view = replace(view, costs=board.losses[blocks], finite_costs=board.bounds[blocks])
        shallowest = min(map(history.losses.reach, board.field))
        out = {}
        for each, why in self._race.ask_the_rule(view, board.field, round).items():
            # Nobody is judged on a part of their evidence, while the others are catching up.
            is_judged_in_full = shallowest >= min(history.losses.reach(each), history.judged_depth)
            if each == leader or why.reason == "budget" or not is_judged_in_full:
                continue
            rival = leader if why.rival is None else why.rival
            is_tie = self._spec.rule.margin and why.reason == "indistinguishable"
            is_spare = is_tie and board.is_no_cheaper(each, rival, blocks)
            if is_spare or board.is_clearly_behind(each, rival, blocks):
                out[each] = _noting_capped_runs(why, board.capped_runs(each, blocks))
        return out

    def _field_size(self, allowance: Allowance) -> int:
        least, everyone = SETTINGS.finalists, len(self._history.candidates)
        to_go = max(1 - share_spent(self._history, allowance) / SETTINGS.finalists_from, 0)
        return max(round(least * (everyone / least) ** to_go), least)

    def _returners(self, allowance: Allowance) -> tuple[int, ...]:
        """The last to be dropped for the budget's sake, if it was raised or would go unused."""
        history = self._history
        running = [each for each in history.live if not self._is_settled(each)]
        is_idle = not history.open_rounds and (len(history.live) == 1 or not running)
        if history.leader is None or not (history.just_extended or is_idle):
            return ()
        drops = [why for why in history.dropped.values() if why.reason == "budget"]
        drops.sort(key=lambda why: (-why.round, why.evidence.get("place", 0)))
        waiting = [why.candidate for why in drops if not self._is_settled(why.candidate)]
        board = Scoreboard(history, [history.leader, *waiting])
        hopeful = [each for each in waiting if not board.cannot_catch_up(each, history.leader)]
        room = self._field_size(allowance) - len({history.leader, *running})
        return tuple(hopeful[: max(room, 0)])

    def _is_settled(self, candidate: int) -> bool:
        """Whether it has run every block that there is to the end, so that it costs no more."""
        return self._history.losses.depth(candidate) == self._history.block_limit

    def _veterans(self, field: Sequence[int]) -> list[int]:
        """All but those that came back and have yet to catch up, or were never run."""
        reaches = [self._history.losses.reach(each) for each in field]
        front = min(max(self._history.judged_depth, 1), max(reaches))
        return [each for each, reach in zip(field, reaches, strict=True) if reach >= front]


def _noting_capped_runs(why: Elimination, count: int) -> Elimination:
    """A difference of means that has caps in it is no figure to show."""
    if not count:
        return why
    evidence = {key: value for key, value in why.evidence.items() if key != "mean_difference"}
    return replace(why, evidence=evidence | {"capped_runs": count})
