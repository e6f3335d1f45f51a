"""The constants of choosing by several metrics. docs/internals/fronts.md has the method."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    # Constraints
    confidence: float = 0.96
    """A config meets the constraints if it does so with this chance. We promise 90%, and the best
    of those that pass is often one that was lucky."""
    certainty: float = 0.999
    """A drop that rests on a constraint needs this much, since the race looks after every round."""
    fewest_to_be_certain: int = 10
    """Blocks. Fewer often miss the large instances that decide a mean."""
    fewest_in_a_sample: int = 25
    """So many instances stand for others, on which the constraints must hold too."""

    # The front
    reach: float = 0.1
    """The hypervolume's reference point lies this share of the front's range beyond its ends."""
    least_reach: float = 0.05
    """The same in scores, for a front that is hardly more than a point."""
    doubtful_lead: float = 0.5
    clear_deficit: float = 4.0
    """A config is on the front by luck if it leads another by less than the first many standard
    errors, and trails it by more than the second in some objective."""
    most_to_compare: int = 200

    # The race
    most_rivals: int = 40
    draws: int = 64
    """Of the means, to tell who may still add to the front."""
    unknown_noise: float = 0.3
    """The deviation of one score, until a second block tells it."""
    fewest_ties: int = 10
    """After so many blocks of equal metrics, one of two candidates is enough."""


SETTINGS = Settings()
