"""The keys that `objectives` and `constraints` rule out, each with the reason."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from racing._errors import Mistake
from racing._evaluation import COST

if TYPE_CHECKING:
    from racing._spec.spec import Spec

ONLY_ONE_NUMBER = "Remove this key, or keep one objective and no `constraints`."
_RULE_NAMES = ("bayesian", "t-race")
_RULE_KEYS = {"name", "alpha", "first_test", "pacing"}


def conflicts_with_goals(spec: "Spec") -> Iterator[Mistake]:
    if spec.goals.is_named:
        yield from _with_any_metric(spec)
    if not spec.goals.is_one_number:
        yield from _with_several_metrics(spec)
    if spec.goals.has_several:
        yield from _with_several_objectives(spec)


def _with_any_metric(spec: "Spec") -> Iterator[Mistake]:
    target, metrics = spec.target, spec.goals.metrics
    if target.table is not None and (metrics != (COST,) or spec.goals.bounds):
        yield Mistake(
            ("target", "table"),
            "a cell has one number, so a table has no metrics for `objectives` or `constraints`. "
            "Replay several tables with a Python target that returns a mapping.",
        )
    if target.cost_is_time and metrics[0] != COST:
        yield Mistake(
            ("target", "cost"),
            f"`{target.cost}` makes time the metric `cost`, which must then be the first of the "
            "`objectives`. Or remove this key, and name the metric `seconds`.",
        )
    elif target.cost not in ("last-number", "cost-and-time") and COST not in metrics:
        yield Mistake(
            ("target", "cost"),
            "this reads the metric `cost`, which no objective or constraint names. Put a pattern "
            "for each metric under `metrics`.",
        )
    if spec.capping and spec.goals.is_one_number and metrics != (COST,):
        yield Mistake(
            ("capping",),
            f"a cap is a limit on the `cost`, and the objective is `{metrics[0]}`. Remove "
            "`objectives`, and make that metric the target's cost.",
        )


def _with_several_metrics(spec: "Spec") -> Iterator[Mistake]:
    reasons = {
        "capping": spec.capping and "a run that is stopped at its cap gives no other metric",
        "search": spec.search != "model" and f"`{spec.search}` ranks configs by a single cost",
    }
    for key, reason in reasons.items():
        if reason:
            yield Mistake((key,), f"{reason}. {ONLY_ONE_NUMBER}")
    if spec.rule.name not in _RULE_NAMES:
        yield Mistake(
            ("rule",),
            f"`{spec.rule.name}` compares a single cost, and several metrics have tests of their "
            "own. Remove the rule's name, or write `t-race` to compare arithmetic means.",
        )
        return
    for key in spec.rule.model_dump(exclude_defaults=True, exclude=_RULE_KEYS):
        yield Mistake(
            ("rule", key),
            "this applies to a single cost. With several metrics, the rule takes only `alpha`, "
            "`first_test` and `pacing`.",
        )


def _with_several_objectives(spec: "Spec") -> Iterator[Mistake]:
    priced = "this prices a single cost. With several objectives, a failure is worst in each"
    reasons = {
        ("target", "par"): spec.target.par and priced,
        ("target", "on_failure"): hasattr(spec.target.on_failure, "penalty") and priced,
        ("budget", "total_cost"): spec.budget.total_cost
        and "this adds up a single cost. With several objectives, limit `evaluations` or time",
    }
    for path, reason in reasons.items():
        if reason:
            yield Mistake(path, f"{reason}. Remove this key.")
