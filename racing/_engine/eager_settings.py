"""The constants of `schedule: eager`, each with its reason."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    most_share_in_flight: float = 0.25
    """More of the budget at once would leave too few steps in which to learn."""
    most_share_hidden: float = 0.2
    """While a slow evaluation holds a rule up, at most this share of the budget is run ahead of it.
    Without a limit, a slow candidate would make a race spend its budget before the first drop."""
    first_in_flight: int = 20
    """Under a budget of the target's time or work, it is unknown at first what a run costs. So
    many start, and two more for each that has ended."""
    thinking_margin: float = 1.5
    """The queue lasts so many times the longest decision so far, since decisions grow longer."""
    most_queued_a_slot: int = 2
    most_queued_share: float = 0.05
    """The queue is at most the larger of these two, the second a share of the evaluations spent.
    Evaluations that empty a longer one are quicker than the decisions, so it would go stale."""
    first_queued_a_slot: float = 0.25
    """Until an evaluation has been timed."""
    news_share: float = 0.25
    """With nothing to plan, a model is fitted again once so many have ended for each running."""


EAGER = Settings()
