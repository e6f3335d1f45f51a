"""The stage after the verdict that finds which of the winner's changes gave the gain."""

from racing._ablation.hybrids import hybrid_configs
from racing._ablation.stage import Ablator

__all__ = ["Ablator", "hybrid_configs"]
