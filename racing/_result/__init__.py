"""What a run found, worked out from its stored rows alone."""

from racing._result.result import Eliminated, Result, summarize
from racing._result.verdict import Verdict

__all__ = ["Eliminated", "Result", "Verdict", "summarize"]
