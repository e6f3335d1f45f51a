"""The state machine of a run. It has no clock, file, process or Ray in it."""

from racing.engine.engine import Engine
from racing.engine.history import History
from racing.engine.plan import Plan, make_plan

__all__ = ["Engine", "History", "Plan", "make_plan"]
