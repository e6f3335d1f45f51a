"""A typed view of the spec that a run stored."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar, cast

from racing._history.costs import Pricing
from racing._history.ledger import Currency, currency_of
from racing._spec import Budget, Goals, TargetSpec
from racing._spec.margin import Margin
from racing._spec.section import Section
from racing._spec.target import Par, Penalty

S = TypeVar("S", bound=Section)


@dataclass(frozen=True)
class StoredSpec:
    """`data` is never validated again, so that stricter checks cannot lock an old run out.

    A key that the run's release did not have reads as its default.
    """

    data: dict[str, Any]

    def changed(self, **sections: Any) -> "StoredSpec":
        return StoredSpec(self.data | sections)

    @cached_property
    def target(self) -> TargetSpec:
        data = dict(self.data["target"])
        for key, section in (("par", Par), ("on_failure", Penalty)):
            if isinstance(data.get(key), Mapping):
                data[key] = _unchecked(section, data[key])
        return _unchecked(TargetSpec, data)

    @cached_property
    def budget(self) -> Budget:
        return _unchecked(Budget, self.data["budget"])

    @cached_property
    def pricing(self) -> Pricing:
        """Of the first objective."""
        return self.pricings[0]

    @cached_property
    def pricings(self) -> list[Pricing]:
        """Of each of the goals' measures."""
        return [self._pricing(each.metric, each.sign) for each in self.goals.measures]

    @cached_property
    def resource(self) -> Pricing:
        """Of the metric that caps, `par` and `total_cost` count."""
        if self.pricing.is_resource:
            return self.pricing
        return self._pricing(self.goals.resource(self.capping), 1)

    @cached_property
    def goals(self) -> Goals:
        data = self.data
        return Goals.of(data.get("objectives", {}), data.get("constraints", ()), self.direction)

    @property
    def direction(self) -> str:
        return self.data.get("direction", "minimize")

    @property
    def parameters(self) -> dict[str, dict[str, Any]]:
        return self.data.get("parameters", {})

    @property
    def candidates(self) -> dict[str, dict[str, Any]]:
        return self.data.get("candidates", {})

    @property
    def search(self) -> str:
        return self.data.get("search", "model")

    @property
    def capping(self) -> bool:
        return self.data.get("capping", False)

    @property
    def currency(self) -> Currency:
        return currency_of(self.budget, self.capping)

    @property
    def margin(self) -> Margin | None:
        return Margin.of(self.data.get("rule", {}).get("margin"))

    @property
    def validation(self) -> int | None:
        return self.data.get("validation")

    @property
    def ablation(self) -> int:
        return self.data.get("ablation") or 0

    @property
    def width(self) -> int | None:
        return self.data.get("width")

    @property
    def seed(self) -> int:
        return self.data.get("seed", 0)

    def _pricing(self, metric: str, sign: int) -> Pricing:
        return Pricing.of(self.target, self.goals, self.capping, metric, sign)


def _unchecked(section: type[S], data: Mapping[str, Any]) -> S:
    known = {key: data[key] for key in data.keys() & section.model_fields}
    return cast(S, section.model_construct(**known))
