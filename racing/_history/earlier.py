"""What a source of a warm start holds, before any of it is chosen as evidence."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from racing._errors import InputError
from racing._evaluation import COST, Config
from racing._history.records import Evidence
from racing._spec import Goals

MOST_ROWS = 200_000
"""More would take long to read, and a model has no use for them."""
ON_FRESH_DATA = "from its verdict"
"""Why rows are skipped: the new run's verdict may use the same blocks, and needs them fresh."""
THROUGH = " < "
"""Joins the name of a run and that of a source which it was started from."""


@dataclass(frozen=True)
class Earlier:
    """The `rows` of one config share one object. A value of None may stand for an empty cell.

    A row's cost is the first of the `objectives`. Its `direction` is None if the source does not
    say. `skipped` counts other rows by their reason.
    """

    name: str
    rows: list[Evidence]
    direction: str | None
    skipped: Counter[str] = field(default_factory=Counter)
    notes: tuple[str, ...] = ()
    objectives: tuple[str, ...] = (COST,)

    @classmethod
    def of_run(cls, name: str, rows: list[Evidence], goals: Goals) -> "Earlier":
        objectives = tuple(each.metric for each in goals.objectives)
        return cls(name, rows, goals.objectives[0].direction, objectives=objectives)


def inherited(evidence: Iterable[Evidence], goals: Goals) -> list[Earlier]:
    """The sources that a stored run was itself started from."""
    sources: dict[str, list[Evidence]] = {}
    configs: dict[str, Config] = {}
    for each in evidence:
        config = configs.setdefault(repr(each.config), each.config)
        sources.setdefault(each.source, []).append(each._replace(config=config))
    return [Earlier.of_run(name, rows, goals) for name, rows in sources.items()]


def check_row_count(count: int, name: str) -> None:
    if count > MOST_ROWS:
        raise InputError(
            f"{name} has more than {MOST_ROWS:,} rows, which is the limit. Give a table of fewer, "
            "such as the latest 10,000."
        )
