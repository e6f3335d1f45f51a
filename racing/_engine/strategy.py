"""The part of the engine that differs between a race and a tuning."""

from typing import NamedTuple, Protocol

from racing._history.records import Candidate, Decision, Ending, Round


class Allowance(NamedTuple):
    """The evaluations for choosing a winner, that is without the verdict's.

    `left` is a hard cap. `total` is for pacing, and under a time budget only an estimate.

    `charged` and `funds` are `spent` and `total` in `History.currency`, or None if the budget has
    only a number of evaluations. `charged` covers the revealed rounds, and not the open ones.
    """

    spent: int
    left: int
    total: int
    charged: float | None = None
    funds: float | None = None

    @property
    def affordable(self) -> int:
        """The evaluations that are left, or under a time budget are expected to be."""
        return max(min(self.left, self.total - self.spent), 0)

    @property
    def in_evaluations(self) -> "Allowance":
        """The budget's number of evaluations alone, which may be endless."""
        return Allowance(self.spent, self.left, self.spent + self.left)

    @property
    def progress(self) -> float:
        """The share that is gone of the limit that is nearest."""
        counted = self.spent / max(self.spent + self.left, 1)
        return max(counted, (self.charged or 0) / self.funds) if self.funds else counted


class Strategy(Protocol):
    """Its answers follow from the history, the spec and the seed alone."""

    def plan(self, allowance: Allowance) -> list[Candidate | Round]:
        """The next round, after any new candidates in it. Empty if there is none to plan now."""

    def decide(self, round: Round, allowance: Allowance) -> Decision: ...

    def conclude(self, allowance: Allowance) -> Ending: ...

    def is_foregone(self) -> bool:
        """Whether the running evaluations can no longer change the winner.

        It is asked only under eager, when a noisy race has no budget left to plan with.
        """
