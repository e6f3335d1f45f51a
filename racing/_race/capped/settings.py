"""The constants of a capped race. docs/internals/capped-races.md has what they achieve."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    """Shares are of the race's budget."""

    runs_each: int = 10
    """The highest cap lets every live candidate run into it this often. One run says too little."""
    slack: float = 2.0
    """A candidate that takes this many times as long as another is clearly behind it. So a cap is
    this multiple of the block's best cost, and a capped run is guessed to need this multiple."""
    growth: float = 3.0
    """A capped run starts from scratch, so it is repeated only under a cap this much higher."""
    final_from: float = 2 / 3
    """From this share on there are no caps, since only full runs show the rare time-outs."""
    finalists: int = 2
    finalists_from: float = 0.85
    """The field shrinks geometrically, and is down to the `finalists` at this share."""
    round_share: float = 0.03
    """The size of a round, if `width` asks for no more. The field shrinks by about a sixth."""
    most_round_share: float = 0.15
    """No `width` makes a round dearer, or a small budget would be gone before the first drop."""
    round_growth: float = 1.5
    """A round multiplies the blocks by at most this, so that the rule can end a race early."""


SETTINGS = Settings()
