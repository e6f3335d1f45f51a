"""What a search does differently when the cost is time or work, and runs can be capped."""

from racing._tuning.capped.allocator import CappedAllocator
from racing._tuning.capped.final_race import CappedFinalRace

__all__ = ["CappedAllocator", "CappedFinalRace"]
