"""What a run found, worked out from its stored rows alone."""

from racing._result.summary import Eliminated, Summary, summarize
from racing._result.verdict import Verdict

__all__ = ["Eliminated", "Summary", "Verdict", "summarize"]
