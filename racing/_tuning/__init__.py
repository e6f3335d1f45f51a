"""Strategies over a space: they propose configs, and spend the budget on telling them apart."""

from racing._tuning.iterated import IteratedRacing
from racing._tuning.strategy import TuningStrategy

__all__ = ["IteratedRacing", "TuningStrategy"]
