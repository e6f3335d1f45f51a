"""A race for run time: the field is screened under caps, and the finalists get the cut-off."""

from racing._race.capped.strategy import CappedRace

__all__ = ["CappedRace"]
