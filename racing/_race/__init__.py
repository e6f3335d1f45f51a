"""The strategy over fixed candidates, and the rules that drop them. It knows nothing of spaces."""

from racing._race.strategy import RaceStrategy

__all__ = ["RaceStrategy"]
