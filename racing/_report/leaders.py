"""The standings for Python and the live displays: whole as a DataFrame, or their top as text."""

from collections.abc import Collection
from typing import TYPE_CHECKING, NamedTuple

from racing._evaluation import Config
from racing._history import History
from racing._plain import plain
from racing._report.run_time import gap_bound, gap_text
from racing._result.standings import Standing, chosen_front, is_infeasible, standings
from racing._result.wording import clip, mean_cost
from racing._spec import Goals

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = {
    "candidate": str,
    "state": str,
    "blocks": int,
    "cost": float,
    "gap": float,
    "mean_rank": float,
    "failures": int,
    "is_lower_bound": bool,
}
GAP = "Gap to the best"
_ROWS = 8
_MOST_NAME_CHARACTERS, _MOST_CONFIG_CHARACTERS = 40, 300
_MOST_METRICS_WITH_GAPS = 2
"""With more, the table would not fit a terminal."""


class Leader(NamedTuple):
    name: str
    blocks: str
    figures: list[str]
    state: str
    config: str

    @property
    def has_left(self) -> bool:
        return self.state not in ("best", "nearest", "front", "live", "survivor")


def leaders(history: History, front: Collection[str] | None = None) -> list[Leader]:
    """Without the candidates of which nothing is known yet. `front` replaces the chosen one."""
    if front is None:
        front = {history.candidates[each].name for each in chosen_front(history)}
    return [
        Leader(
            clip(row.name, _MOST_NAME_CHARACTERS),
            f"{row.blocks:,}",
            figures_of(history, row, is_short=True),
            state_text(history, row, front),
            _in_short(history.candidates[row.candidate].config),
        )
        for row in standings(history, _ROWS)
        if row.blocks
    ]


def figure_headings(goals: Goals, mean: str, gap: str, *, is_short: bool) -> list[str]:
    """For `figures_of`, with the words that the table uses for a mean and a gap."""
    return _in_a_row([(f"{mean} {clip(each, 24)}", gap) for each in goals.names], is_short)


def page_headings(goals: Goals, *, is_short: bool) -> list[str]:
    return figure_headings(goals, "Mean", GAP, is_short=is_short)


def figures_of(history: History, row: Standing, *, is_short: bool) -> list[str]:
    """Each metric's mean, and its gap to the best."""
    pairs = [(mean_cost(row.mean), gap_text(history, row.candidate, row.gap))]
    pairs += [
        (mean_cost(mean), gap_text(history, row.candidate, gap, metric))
        for metric, (mean, gap) in row.others.items()
    ]
    if is_short and row.state == "best":
        pairs = [(mean, "") for mean, _ in pairs]
    return _in_a_row(pairs, is_short)


def _in_a_row(pairs: list[tuple[str, str]], is_short: bool) -> list[str]:
    if is_short and len(pairs) > _MOST_METRICS_WITH_GAPS:
        return [mean for mean, _ in pairs]
    return [cell for pair in pairs for cell in pair]


def state_text(history: History, row: Standing, front: Collection[str]) -> str:
    if row.state == "best":
        return "nearest" if is_infeasible(history) else "best"
    is_member = history.metrics.goals.has_several and row.name in front
    return "front" if is_member else _state(history, row)


def standings_frame(history: History, front: Collection[str]) -> "pd.DataFrame":
    import pandas as pd

    goals, table = history.metrics.goals, standings(history)
    names = list({name: None for each in history.candidates for name in each.config})
    rows = [
        [
            row.name,
            _state(history, row),
            row.blocks,
            row.mean.value,
            row.gap if _has_a_gap(history, row) else None,
            row.mean_rank,
            row.mean.failures,
            row.mean.is_lower_bound,
            *map(history.candidates[row.candidate].config.get, names),
        ]
        for row in table
    ]
    columns = [*_COLUMNS, *(f"config.{name}" for name in names)]
    frame = pd.DataFrame(rows, columns=columns).astype(_COLUMNS)
    if goals.has_several:
        frame["on_front"] = frame["candidate"].isin(front)
    for metric in goals.metrics:
        figures = [row.others.get(metric, (row.mean, row.gap)) for row in table]
        frame[f"metrics.{metric}"] = pd.Series([mean.value for mean, _ in figures], dtype=float)
        other = None if metric == goals.names[0] else metric
        gaps = pd.Series([gap for _, gap in figures], dtype=float)
        frame[f"gap.{metric}"] = gaps.where([_has_a_gap(history, row, other) for row in table])
    return frame


def _has_a_gap(history: History, row: Standing, metric: str | None = None) -> bool:
    """Where both sides were capped, the difference of their caps is no figure to show."""
    best = history.leader
    return best is not None and gap_bound(history, row.candidate, best, metric) is not None


def _state(history: History, row: Standing) -> str:
    return "survivor" if row.state == "live" and history.ending else row.state


def _in_short(config: Config) -> str:
    """
    >>> _in_short({"alpha": 0.123456789, "ants": 123456, "local": "2-opt"})
    'alpha=0.1235 ants=123456 local=2-opt'
    """
    words = (
        f"{name}={value:.4g}" if isinstance(value, float) else f"{name}={value}"
        for name, value in plain(config).items()
    )
    return clip(" ".join(words), _MOST_CONFIG_CHARACTERS)
