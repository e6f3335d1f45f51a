"""Targets: the user's algorithm, behind one call. Workers import these, so they stay light."""

from racing._targets.protocol import Target

__all__ = ["Target"]
