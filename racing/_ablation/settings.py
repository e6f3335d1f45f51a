"""The constants of an ablation. docs/internals/ablation.md has the method and its benchmark."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    """Shares and doubts are of the whole gain. A doubt is a prior standard deviation."""

    choosing_share: float = 0.6
    """This share of the evaluations chooses the path, and the rest measures it."""
    choosing_rounds: int = 4
    """Each round learns from the last, but also makes the workers wait for its slowest run."""
    block_size: int = 6
    """The hybrids on one block. With fewer, more goes to its level. With more, fewer are met."""
    offers: int = 36
    """So many hybrids are drawn for a block, and the most informative of them are run."""
    leaders: int = 8
    """Only so many changes, the largest, are examined for interactions."""
    chance_of_a_leader: float = 0.65
    """Above a half, so that changes which need each other often meet."""
    chances_of_the_rest: tuple[float, ...] = (0.1, 0.5, 0.9)
    """The small changes are drawn mostly off or mostly on, which shows what they add up to."""

    least_doubt: float = 0.02
    """Of a change that the search's model thinks idle. Dozens must not outweigh the rest."""
    doubt_of_few: float = 0.3
    """Divided by the number of changes, it adds to that: one of three is seldom idle."""
    doubt_of_hints: float = 0.6
    """As a share of the hint. The model chose the winner, so it overrates the winner's changes."""
    doubt_of_pairs: float = 0.04
    """Small, since there are many pairs and few interact."""

    most_together: int = 3
    """The most changes that are tried as one step. A condition or rule may add more."""
    least_part_alone: float = 0.6
    """Changes form one step only if none gives, on its own, this share of their gain for each."""
    least_step: float = 0.03
    """Beyond the simplest config, changes with a smaller share all go into the last step."""
    fewest_blocks: int = 8
    """Steps are merged until each can be measured on so many blocks."""
    suspect_share: float = 0.2
    """At most this share of the measuring goes to blocks on which other configs have failed."""


SETTINGS = Settings()
