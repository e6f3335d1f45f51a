"""The standings for Python and the live displays: whole as a DataFrame, or their top as text."""

from typing import TYPE_CHECKING, NamedTuple

from racing._evaluation import Config
from racing._history import History
from racing._plain import plain
from racing._report.run_time import gap_bound, gap_text
from racing._result.standings import Standing, standings
from racing._result.wording import clip, mean_cost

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
_ROWS = 8
_MOST_NAME_CHARACTERS, _MOST_CONFIG_CHARACTERS = 40, 300


class Leader(NamedTuple):
    name: str
    blocks: str
    cost: str
    gap: str
    state: str
    config: str

    @property
    def has_left(self) -> bool:
        return self.state not in ("best", "live", "survivor")


def leaders(history: History) -> list[Leader]:
    """Without the candidates of which nothing is known yet."""
    return [
        Leader(
            clip(row.name, _MOST_NAME_CHARACTERS),
            f"{row.blocks:,}",
            mean_cost(row.mean),
            "" if row.state == "best" else gap_text(history, row.candidate, row.gap),
            _state(history, row),
            _in_short(history.candidates[row.candidate].config),
        )
        for row in standings(history, _ROWS)
        if row.blocks
    ]


def standings_frame(history: History) -> "pd.DataFrame":
    import pandas as pd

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
        for row in standings(history)
    ]
    columns = [*_COLUMNS, *(f"config.{name}" for name in names)]
    return pd.DataFrame(rows, columns=columns).astype(_COLUMNS)


def _has_a_gap(history: History, row: Standing) -> bool:
    """Where both sides were capped, the difference of their caps is no figure to show."""
    best = history.leader
    return best is not None and gap_bound(history, row.candidate, best) is not None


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
