"""The result of a finished or unfinished run."""

import textwrap
from dataclasses import asdict, dataclass, field
from functools import cached_property
from itertools import takewhile
from typing import TYPE_CHECKING, Any

from racing._evaluation import copy_config
from racing._history import History
from racing._history.records import Candidate
from racing._plain import plain
from racing._result.evaluations import EvaluationTable
from racing._result.judge import judge
from racing._result.standings import best_so_far, survivors
from racing._result.verdict import Verdict
from racing._result.warnings import warnings_for
from racing._store import Run

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Eliminated:
    """Who left, after which round and how many blocks, why, and because of whom."""

    candidate: str
    round: int
    reason: str
    rival: str | None
    blocks: int
    evidence: dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Result:
    """`criterion` says what "best" meant. `best` is None if a run has no evidence yet."""

    best: Candidate | None
    criterion: str
    verdict: Verdict
    survivors: list[str]
    eliminations: list[Eliminated] = field(repr=False)
    evaluation_count: int
    finished: bool
    stop_reason: str
    warnings: list[str]
    _table: EvaluationTable = field(repr=False, compare=False)

    @cached_property
    def evaluations(self) -> "pd.DataFrame":
        """A row for each evaluation. Parameters are in columns named `config.NAME`."""
        import pandas as pd

        header, rows = self._table.header_and_rows()
        numbers = dict.fromkeys(("cost", "counted_cost", "cap"), float)
        return pd.DataFrame(rows, columns=header).astype(numbers)

    def to_dict(self) -> dict[str, Any]:
        """What `racing run --json` prints. It has no timings, so a second run gives the same."""
        data = {key: value for key, value in vars(self).items() if key in _JSON_KEYS}
        data |= {
            "best": self.best and vars(self.best),
            "verdict": asdict(self.verdict),
            "eliminations": [vars(each) for each in self.eliminations],
        }
        return plain({key: data[key] for key in _JSON_KEYS}, finite=True)

    def __str__(self) -> str:
        lines = ["Best: none yet."]
        if self.best:
            lines = [f"Best: {self.best.name}, by {self.criterion}"]
            lines += [f"  {name}: {plain(value)}" for name, value in self.best.config.items()]
        paragraphs = [
            self.verdict.text,
            f"Stopped after {self.evaluation_count:,} evaluations: {self.stop_reason}.",
            *(f"Warning: {warning}" for warning in self.warnings),
        ]
        if len(self.survivors) > 1:
            more = f" and {len(self.survivors) - 8:,} more" if len(self.survivors) > 8 else ""
            paragraphs.insert(2, f"Survivors: {', '.join(self.survivors[:8])}{more}.")
        wrapper = textwrap.TextWrapper(100, break_long_words=False, break_on_hyphens=False)
        return "\n".join([*lines, "", *map(wrapper.fill, paragraphs)])


_JSON_KEYS = (
    "best",
    "criterion",
    "verdict",
    "evaluation_count",
    "finished",
    "stop_reason",
    "survivors",
    "eliminations",
    "warnings",
)


def summarize(run: Run) -> Result:
    history = run.history
    names = [candidate.name for candidate in history.candidates]
    best = best_so_far(history)
    return Result(
        best=None
        if best is None
        else Candidate(names[best], copy_config(history.candidates[best].config)),
        criterion=history.ending.criterion if history.ending else "the standings so far",
        verdict=judge(run),
        survivors=[names[each] for each in survivors(history)],
        eliminations=[
            Eliminated(
                names[each.candidate],
                each.round,
                each.reason,
                None if each.rival is None else names[each.rival],
                each.blocks,
                each.evidence,
            )
            for each in history.dropped.values()
        ],
        evaluation_count=history.evaluation_count,
        finished=history.is_finished,
        stop_reason=_stop_reason(run),
        warnings=[*run.header.warnings, *warnings_for(history, run.header.spec)],
        _table=EvaluationTable.of(run),
    )


def _reuses_fresh_blocks(history: History) -> bool:
    """Whether an extension has come since an earlier verdict."""
    latest = takewhile(lambda round: round.stage == "validation", reversed(history.rounds))
    return history.validation_count > sum(len(round.cells) for round in latest)


def _stop_reason(run: Run) -> str:
    history, progress = run.history, run.progress
    if not history.is_finished or history.ending is None:
        if progress.state == "failed":
            headline = (progress.error or "").partition("\n")[0]
            return f"it failed: {headline.rstrip('.')}"
        return "interrupted" if progress.state == "interrupted" else "unfinished"
    budget = run.header.spec.budget.evaluations
    on_top = history.validation_count if run.header.plan.verdict_is_on_top else 0
    unspent = (budget or 0) - history.evaluation_count + on_top
    verb = "was" if unspent == 1 else "were"
    rest = f", so {unspent:,} of the {budget:,} evaluations {verb} not used" if unspent > 0 else ""
    if rest and not on_top and _reuses_fresh_blocks(history):
        return f"{history.ending.stop_reason}, and the verdict reused earlier runs{rest}"
    tests = f"; {on_top:,} on test instances came on top" if on_top else ""
    return history.ending.stop_reason + rest + tests
