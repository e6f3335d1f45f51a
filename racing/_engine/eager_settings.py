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
    queued_a_slot: tuple[float, float] = (0.25, 2.0)
    """Its least length, since several workers may come free at once, and its greatest. Evaluations
    that empty a longer one are quicker than the decisions, so it would only go stale."""
    most_queued_share: float = 0.05
    """A long run may queue this share of the evaluations spent, as its decisions take longer."""
    news_share: float = 0.25
    """With nothing to plan, a model is fitted again once so many have ended for each running."""


EAGER = Settings()
