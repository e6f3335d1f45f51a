"""The strategies over fixed candidates, and the rules that drop them. They know no spaces."""

from racing._race.capped import CappedRace
from racing._race.strategy import RaceStrategy

__all__ = ["CappedRace", "RaceStrategy"]
