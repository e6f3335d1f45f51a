"""The records of a run, the state that follows from them, and what an evaluation counts as."""

from racing._history.costs import Cost, Mean, Pricing
from racing._history.history import History
from racing._history.plan import Plan
from racing._history.stored_spec import StoredSpec

__all__ = ["Cost", "History", "Mean", "Plan", "Pricing", "StoredSpec"]
