"""The state machine of a run. It has no clock, file, process or Ray in it."""

from racing._engine.engine import Engine
from racing._engine.plan import Plan, make_plan

__all__ = ["Engine", "Plan", "make_plan"]
