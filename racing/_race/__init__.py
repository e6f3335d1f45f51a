"""The race: candidates meet the same blocks, and the losers leave. It knows nothing of spaces."""

from racing._race.race import Race

__all__ = ["Race"]
