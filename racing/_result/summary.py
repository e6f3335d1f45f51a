"""What a finished or unfinished run has found."""

import textwrap
from dataclasses import asdict, dataclass, fields
from functools import cached_property
from itertools import takewhile
from typing import TYPE_CHECKING, Any

from racing._evaluation import Config, copy_config
from racing._history import History
from racing._plain import plain
from racing._result.ablation import COLUMNS, Ablation, ablation_of
from racing._result.ablation_text import ablation_lines, config_lines
from racing._result.evaluations import EvaluationTable
from racing._result.front.member import Front, Member
from racing._result.front.table import front_lines
from racing._result.judge import judge
from racing._result.snapshot import Snapshot
from racing._result.standings import best_so_far, mean_of, survivors
from racing._result.verdict import Answer, Verdict
from racing._result.warnings import warnings_for
from racing._store import Run

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Best:
    """A named config: the winner, the leader of an unfinished run, or the one to use.

    `cost` is its mean in the standings, so without the verdict's evaluations. It is None if none
    of its evaluations has a cost.
    """

    name: str
    config: Config
    cost: float | None


@dataclass(frozen=True)
class Eliminated:
    """Who left, after which round and how many blocks, why, and because of whom."""

    candidate: str
    round: int
    reason: str
    rival: str | None
    blocks: int
    evidence: dict[str, Any]


@dataclass(frozen=True, init=False, repr=False, eq=False)
class _Parts:
    """Programs may pass a result to `dataclasses.asdict`, `fields` or `replace`."""

    best: Best | None
    criterion: str
    verdict: Verdict
    evaluation_count: int
    finished: bool
    stop_reason: str
    survivors: list[str]
    eliminations: list[Eliminated]
    warnings: list[str]
    recommended: Best | None
    _snapshot: Snapshot


_PARTS = [each.name for each in fields(_Parts) if each.name != "_snapshot"]


class Summary(_Parts):
    """It describes the run as it was when the summary was made, even if the run goes on.

    A lazy one works each part out when it is first read, so making it costs next to nothing.
    """

    def __init__(self, run: Run | None = None, *, is_lazy: bool = False, **parts: Any) -> None:
        """`dataclasses.replace` gives `parts` in place of a run."""
        vars(self).update(parts)
        if run is not None:
            vars(self)["_snapshot"] = Snapshot(run)
        if not is_lazy:
            self._parts()

    @property
    def _run(self) -> Run:
        return self._snapshot.run()

    @cached_property
    def best(self) -> Best | None:
        """The winner of the race or search. None if no configs have been compared yet."""
        return self._named(best_so_far(self._run.history))

    @cached_property
    def recommended(self) -> Best | None:
        """The config to use: `best`, or the baseline where the evidence is against `best`."""
        return self._named(self._answer.recommended)

    def _named(self, candidate: int | None) -> Best | None:
        if candidate is None:
            return None
        history = self._run.history
        name, config = history.candidates[candidate].name, history.candidates[candidate].config
        return Best(name, copy_config(config), mean_of(history, candidate).value)

    @cached_property
    def criterion(self) -> str:
        """What "best" meant."""
        ending = self._run.history.ending
        return ending.criterion if ending else "the standings so far"

    @cached_property
    def verdict(self) -> Verdict:
        return self._answer.verdict

    @cached_property
    def _answer(self) -> Answer:
        return judge(self._run)

    @cached_property
    def front(self) -> list[Member]:
        """The configs that nothing dominates, from the best to the worst in the first objective.

        It is empty unless the spec has `objectives` or `constraints`.
        """
        return list(self._front.members) if self._front else []

    @property
    def _front(self) -> Front | None:
        return self._answer.front if self._run.header.spec.goals.is_named else None

    @cached_property
    def survivors(self) -> list[str]:
        """The names of the candidates that were not dropped, the best first."""
        history = self._run.history
        return [history.candidates[each].name for each in survivors(history)]

    @cached_property
    def eliminations(self) -> list[Eliminated]:
        history = self._run.history
        names = [candidate.name for candidate in history.candidates]
        return [
            Eliminated(
                names[each.candidate],
                each.round,
                each.reason,
                None if each.rival is None else names[each.rival],
                each.blocks,
                each.evidence,
            )
            for each in history.dropped.values()
        ]

    @cached_property
    def evaluation_count(self) -> int:
        return self._run.history.evaluation_count

    @cached_property
    def finished(self) -> bool:
        return self._run.is_finished

    @cached_property
    def stop_reason(self) -> str:
        return _stop_reason(self._run)

    @cached_property
    def warnings(self) -> list[str]:
        run = self._run
        return [*run.warnings, *warnings_for(run.history, run.header.spec)]

    @cached_property
    def evaluations(self) -> "pd.DataFrame":
        """A row for each evaluation. Parameters are in columns named `config.NAME`."""
        import pandas as pd

        header, rows = EvaluationTable.of(self._run).header_and_rows()
        numbers = dict.fromkeys(("cost", "counted_cost", "cap"), float)
        return pd.DataFrame(rows, columns=header).astype(numbers)

    @cached_property
    def importance(self) -> "pd.DataFrame":
        """Each parameter's `share`, the largest first, and whether it `matters` beyond doubt.

        With several objectives, each has its own rows, and the column `objective` names it.
        """
        import pandas as pd

        kinds = {"parameter": object, "share": float, "matters": bool}
        kinds |= {"objective": object} if self._run.header.spec.goals.has_several else {}
        return pd.DataFrame(self._importance_rows(), columns=[*kinds]).astype(kinds)

    def _importance_rows(self) -> list[dict[str, Any]]:
        from racing._result.explain.explanation import importance_rows  # it loads SciPy

        return importance_rows(self._run)

    @cached_property
    def ablation(self) -> "pd.DataFrame | None":
        """A row for each change on the path from the default to the winner. It takes `ablation`."""
        import pandas as pd

        if self._ablation is None:
            return None
        metrics = self._ablation.metric_columns
        table = pd.DataFrame(self._ablation.rows(), columns=[*COLUMNS, *metrics], dtype=object)
        kinds = {"cost": float, "share": float, "step": int, "failures": int, "in_simplest": bool}
        return table.astype(kinds | dict.fromkeys(metrics, float))

    @cached_property
    def simplest(self) -> Config | None:
        """The config with the fewest changes that keeps 90% of the gain. It takes `ablation`."""
        return self._ablation.simplest if self._ablation else None

    @cached_property
    def _ablation(self) -> Ablation | None:
        return ablation_of(self._run)

    def to_dict(self) -> dict[str, Any]:
        """What `racing run --json` prints. It has no timings, so a second run gives the same."""
        named = {"recommended": self.recommended, "best": self.best}
        data = named | self._parts()
        data |= {key: x and {"name": x.name, "config": x.config} for key, x in named.items()}
        data |= {
            "verdict": asdict(self.verdict),
            "eliminations": [vars(each) for each in self.eliminations],
            "front": [asdict(each) for each in self.front],
            "ablation": self._ablation and self._ablation.rows(),
            "ablation_check": self._ablation and self._ablation.check(),
            "simplest": self.simplest,
            "importance": self._importance_rows(),
        }
        return plain(data, finite=True)

    def _parts(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _PARTS}

    def __eq__(self, other: object) -> bool:
        return self._parts() == other._parts() if isinstance(other, Summary) else NotImplemented

    def __repr__(self) -> str:
        parts = (f"{name}={getattr(self, name)!r}" for name in _PARTS if name != "eliminations")
        return f"{type(self).__name__}({', '.join(parts)})"

    def __str__(self) -> str:
        lines = self._opening()
        paragraphs = [
            self.verdict.text,
            f"Stopped after {self.evaluation_count:,} evaluations: {self.stop_reason}.",
            *(f"Warning: {warning}" for warning in self.warnings),
        ]
        has_several = self._run.header.spec.goals.has_several
        if len(self.survivors) > 1 and not has_several:
            more = f" and {len(self.survivors) - 8:,} more" if len(self.survivors) > 8 else ""
            paragraphs.insert(2, f"Survivors: {', '.join(self.survivors[:8])}{more}.")
        wrapper = textwrap.TextWrapper(100, break_long_words=False, break_on_hyphens=False)
        lines += front_lines(self._front, wrapper.fill) if has_several and self._front else []
        lines += ["", *map(wrapper.fill, paragraphs)]
        if self._run.header.spec.parameters:
            from racing._result.explain.summary_lines import explanation_lines

            lines += explanation_lines(self._run, self.verdict, wrapper.fill)
        return "\n".join([*lines, *ablation_lines(self._run, self._ablation, wrapper.fill)])

    def _opening(self) -> list[str]:
        best, recommended = self.best, self.recommended
        if not best or not recommended:
            return ["Recommended: none yet."]
        config = config_lines(self._run, recommended.config)
        if recommended.name != best.name:
            passed_over = f"The evidence is against {best.name}, the best by {self.criterion}."
            return [f"Recommended: {recommended.name}", *config, passed_over]
        if self.verdict.finding == "infeasible":
            return [f"Nothing can be recommended. The nearest is {best.name}:", *config]
        return [f"Recommended: {best.name}, the best by {self.criterion}", *config]


def summarize(run: Run) -> Summary:
    return Summary(run)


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
    cancelled = len(history.cancelled_calls())
    unspent = (budget or 0) - history.evaluation_count - cancelled + on_top
    verb = "was" if unspent == 1 else "were"
    rest = f", so {unspent:,} of the {budget:,} evaluations {verb} not used" if unspent > 0 else ""
    if cancelled:
        rest += f"; {cancelled:,} that could no longer matter were stopped early"
    if unspent > 0 and not on_top and _reuses_fresh_blocks(history):
        return f"{history.ending.stop_reason}, and the verdict reused earlier runs{rest}"
    tests = f"; {on_top:,} on test instances came on top" if on_top else ""
    return history.ending.stop_reason + rest + tests
