"""The part of the engine that differs between a race and a tuning."""

from typing import NamedTuple, Protocol

from racing._history.records import Candidate, Decision, Ending, Round


class Allowance(NamedTuple):
    """The evaluations for choosing a winner, that is without the verdict's.

    `left` is a hard cap. `total` is for pacing, and under a time budget only an estimate.
    """

    spent: int
    left: int
    total: int


class Strategy(Protocol):
    """Its answers follow from the history, the spec and the seed alone."""

    def plan(self, allowance: Allowance) -> list[Candidate | Round]:
        """The next round, after any new candidates in it. Empty if there is none to plan now."""

    def decide(self, round: Round, allowance: Allowance) -> Decision: ...

    def conclude(self, allowance: Allowance) -> Ending: ...
