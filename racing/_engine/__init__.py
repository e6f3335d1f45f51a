"""The loop of a run, and its budget. It has no clock, file, model or test in it."""

from racing._engine.engine import Engine
from racing._engine.planning import make_plan
from racing._engine.schedule import Schedule, Workers
from racing._engine.strategy import Allowance, Strategy

__all__ = ["Allowance", "Engine", "Schedule", "Strategy", "Workers", "make_plan"]
