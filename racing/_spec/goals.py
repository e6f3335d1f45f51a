"""`objectives` and `constraints`: which of an evaluation's metrics count, and how."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from racing._errors import InputError, blame
from racing._evaluation import COST, SECONDS
from racing._space.bounds import Bound, bounds_in

MOST_OBJECTIVES = 4
"""With more, nearly every config is on the front, and no budget can tell much about it."""
MOST_BOUNDS = 8
_SIGNS = {"minimize": 1, "maximize": -1}


class Objective(NamedTuple):
    """`sign` turns the metric into a loss, of which less is better."""

    metric: str
    sign: int

    @property
    def direction(self) -> str:
        return "minimize" if self.sign > 0 else "maximize"


@dataclass(frozen=True)
class Goals:
    """A spec without either key has one objective, the `cost`, and is not `is_named`."""

    objectives: tuple[Objective, ...] = (Objective(COST, 1),)
    bounds: tuple[Bound, ...] = ()
    is_named: bool = False

    @classmethod
    def of(
        cls, objectives: Mapping[str, str], constraints: Sequence[str], direction: str
    ) -> "Goals":
        bounds: list[Bound] = []
        for at, source in enumerate(constraints):
            with blame("constraints", at):
                bounds += bounds_in(source)
        with blame("constraints"):
            _check(bounds)
        named = (objectives or {COST: direction}).items()
        return cls(
            tuple(Objective(metric, _SIGNS[each]) for metric, each in named),
            tuple(dict.fromkeys(bounds)),
            is_named=bool(objectives or constraints),
        )

    @cached_property
    def measures(self) -> tuple[Objective | Bound, ...]:
        """Each has a table of losses. The first is the evaluation's cost."""
        return self.objectives + self.bounds

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Of all that counts, each once. The first is that of the cost."""
        return tuple(dict.fromkeys(each.metric for each in self.measures))

    @property
    def metrics(self) -> tuple[str, ...]:
        """Those that each evaluation must give. Empty if it gives just a cost."""
        return self.names if self.is_named else ()

    def resource(self, capping: bool) -> str:
        """The metric that caps, `par` and `total_cost` count.

        >>> goals = Goals.of({"gap": "minimize"}, ["seconds <= 9"], "minimize")
        >>> goals.resource(capping=True), goals.resource(capping=False)
        ('seconds', 'gap')
        """
        if not capping and not self.has_several:
            return self.names[0]
        return COST if COST in self.names else SECONDS

    @property
    def has_several(self) -> bool:
        """Whether there are several objectives."""
        return len(self.objectives) > 1

    @property
    def is_one_number(self) -> bool:
        """Whether the cost alone decides."""
        return len(self.measures) == 1


def _check(bounds: Sequence[Bound]) -> None:
    if len(bounds) > MOST_BOUNDS:
        raise InputError(f"there may be at most {MOST_BOUNDS} limits, got {len(bounds):,}.")
    for upper in (each for each in bounds if each.sign > 0):
        for lower in (each for each in bounds if each.sign < 0 and each.metric == upper.metric):
            if not (upper.holds(lower.limit) and lower.holds(upper.limit)):
                raise InputError(f"no mean can meet both `{lower}` and `{upper}`.")
