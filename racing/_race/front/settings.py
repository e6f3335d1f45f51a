"""The constants of choosing by several metrics. docs/internals/fronts.md has the method."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    most_weight: float = 2.0
    """A block with a wide spread adds more to a mean, so it counts more, up to this factor."""

    # Constraints
    confidence: float = 0.95
    """A config is safe if it meets the constraints with this chance. We promise only 90%, since
    the best of those that pass is often one that was lucky."""
    equal_chances: float = 0.04
    """If none is safe, those whose chances are within this of the best one's take their place."""
    certainty: float = 0.99999
    """A config with this chance may put safer ones out. The race looks after every round, and a
    sample that lacks the few large instances has both too low a mean and too small an error."""
    hopeless: float = 0.001
    """A config with this chance is dropped as infeasible."""
    doubt_of_errors: float = 2.0
    """For the same reason, the pacing takes a constrained mean's error to be this much larger."""
    fewest_to_be_certain: int = 10
    """Blocks. Fewer often miss the large instances that decide a mean."""
    fewest_in_a_sample: int = 25
    """So many instances stand for others, on which the constraints must hold too."""

    # The front
    reach: float = 0.1
    """The hypervolume's reference point lies this share of the front's range beyond its ends."""
    least_reach: float = 0.05
    """The same in scores, for a front that is hardly more than a point."""
    clear_difference: float = 3.5
    """In standard errors. The ends of a front are the luckiest of many, so less is often noise."""
    least_share: float = 0.001
    """A search tries many near-copies. One that adds less of the hypervolume is left out."""

    # The race
    finalists_a_member: float = 2.0
    """The budget leaves more than the front to the end, since its members still change."""
    first_share: float = 0.3
    """Before the budget drops anybody, all meet up to `first_test` blocks for this share of it."""
    most_rivals: int = 40
    draws: int = 64
    """Of the means, to tell who may still add to the front."""
    unknown_noise: float = 0.3
    """The deviation of one score, until a second block tells it."""
    fewest_ties: int = 10
    """After so many blocks of equal metrics, one of two candidates is enough."""


SETTINGS = Settings()
