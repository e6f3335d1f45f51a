"""What earlier runs tell a search. docs/internals/warm-starts.md has the method."""

from racing._tuning.warm.guide import Guide

__all__ = ["Guide"]
