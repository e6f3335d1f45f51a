"""The search over a space, and `assemble`, which builds any run's strategy from its parts."""

from racing._tuning.assemble import assemble

__all__ = ["assemble"]
