"""The records of a run, the state that follows from them, and what an evaluation counts as."""

from racing._history.history import History

__all__ = ["History"]
