"""The result that users get."""

from racing._result import Summary


class Result(Summary):
    """What a finished or unfinished run has found, and the ways to show it."""
