"""The `rule` section."""

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from racing._errors import SpecError
from racing._spec.margin import Margin
from racing._spec.section import Number, Section, Whole

_F_RACES = ("f-race", "f-race-sign", "f-race-mean-rank")
_APPLIES_TO = {
    "margin": ("bayesian",),
    "epsilon": ("bayesian",),
    "cautious": ("bayesian",),
    "pacing": ("bayesian", "t-race"),
    "pairs": ("bayesian",),
    "omnibus": _F_RACES,
    "adjust": _F_RACES,
    "exact": ("f-race-mean-rank",),
}

RuleName = Literal["bayesian", "f-race", "f-race-sign", "f-race-mean-rank", "t-race", "anytime"]
Adjustment = Literal[
    "none", "bonferroni", "holm", "holland", "finner", "hochberg", "hommel", "rom", "li"
]


class RuleSpec(Section):
    name: RuleName = "bayesian"
    alpha: Number = Field(0.05, gt=0, lt=1)
    first_test: Whole = Field(5, ge=2)
    margin: float | str | None = None
    epsilon: Number = Field(0.05, ge=0, lt=0.5)
    cautious: bool = True
    pacing: bool = True
    pairs: Literal["leader", "all"] = "leader"
    omnibus: Literal["friedman", "iman-davenport", "aligned", "quade"] = "friedman"
    adjust: Adjustment = "none"
    exact: bool = False

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"name": data} if isinstance(data, str) else data

    @field_validator("margin", mode="before")
    @classmethod
    def _read_margin(cls, written: Any) -> float | str | None:
        margin = Margin.of(written)
        return margin.written if margin else None

    @model_validator(mode="after")
    def _options_apply(self) -> Self:
        if self.alpha >= 0.5 and self.name in ("bayesian", "anytime"):
            raise SpecError.at(
                ("alpha",), f"must be less than 0.5 for {self.name}, got {self.alpha}."
            )
        for key, names in _APPLIES_TO.items():
            if (
                self.name not in names
                and getattr(self, key) != type(self).model_fields[key].default
            ):
                raise SpecError.at((key,), f"this applies to {', '.join(names)}, not {self.name}.")
        if self.margin and self.pairs == "all":
            raise SpecError.at(
                ("pairs",), "`margin` compares each candidate with the leader. Remove `pairs: all`."
            )
        return self
