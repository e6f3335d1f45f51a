"""The few features that do not combine, each with the reason. None depends on the budget."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from racing._errors import Mistake
from racing._evaluation import COST

if TYPE_CHECKING:
    from racing._spec.spec import Spec

_RULES_FOR_A_FRONT = ("bayesian", "t-race")
_OPTIONS_FOR_A_FRONT = {"name", "alpha", "first_test", "pacing"}


def conflicts(spec: "Spec") -> Iterator[Mistake]:
    """Those within the spec."""
    if spec.goals.is_named:
        yield from _with_named_metrics(spec)
    if spec.goals.has_several:
        yield from _with_several_objectives(spec)
    yield from _with_the_resource(spec)


def conflicts_with_objects(
    spec: "Spec", *, has_own_rule: bool, has_warm_start: bool
) -> Iterator[Mistake]:
    """Those with the keys that hold Python objects, which a spec does not keep."""
    if has_own_rule and spec.goals.has_several:
        yield Mistake(
            ("rule",),
            "a rule of your own sees a single cost. Remove it, or turn all objectives but one into "
            "`constraints`.",
        )
    if has_warm_start and not spec.parameters:
        yield Mistake(
            ("warm_start",),
            "earlier runs guide a search, and a race of fixed candidates has none. Remove this "
            "key, or give `parameters` to tune.",
        )


def _with_named_metrics(spec: "Spec") -> Iterator[Mistake]:
    target, metrics = spec.target, spec.goals.metrics
    if target.table is not None and (metrics != (COST,) or spec.goals.bounds):
        yield Mistake(
            ("target", "table"),
            "a cell has one number, so a table has no metrics for `objectives` or `constraints`. "
            "Replay several tables with a Python target that returns a mapping.",
        )
    if target.cost_is_time and COST not in metrics:
        yield Mistake(
            ("target", "cost"),
            f"`{target.cost}` makes time the metric `cost`, which no objective or constraint "
            "names. Name it, or remove this key and name the metric `seconds`.",
        )
    elif target.cost not in ("last-number", "cost-and-time") and COST not in metrics:
        yield Mistake(
            ("target", "cost"),
            "this reads the metric `cost`, which no objective or constraint names. Put a pattern "
            "for each metric under `metrics`.",
        )


def _with_several_objectives(spec: "Spec") -> Iterator[Mistake]:
    if spec.rule.name not in _RULES_FOR_A_FRONT:
        yield Mistake(
            ("rule",),
            f"`{spec.rule.name}` compares a single cost, and several objectives have tests of "
            "their own. Remove the rule's name, or write `t-race` to compare arithmetic means.",
        )
        return
    for key in spec.rule.model_dump(exclude_defaults=True, exclude=_OPTIONS_FOR_A_FRONT):
        yield Mistake(
            ("rule", key),
            "this applies to a single cost. With several objectives, the rule takes only `alpha`, "
            "`first_test` and `pacing`.",
        )


def _with_the_resource(spec: "Spec") -> Iterator[Mistake]:
    """Caps and `total_cost` both need a metric that grows while the target runs."""
    goals, metric = spec.goals, spec.goals.resource(spec.capping)
    own = [each for each in goals.measures if each.metric == metric]
    is_maximized = bool(own) and own[0].sign < 0
    if is_maximized and spec.budget.total_cost:
        yield Mistake(
            ("budget", "total_cost"),
            f"this adds up costs that are time or work, and `{metric}` is maximized. Use "
            "`evaluations` or `target_seconds`.",
        )
    if not spec.capping:
        return
    if is_maximized:
        problem = (
            f"a run is stopped when its `{metric}` reaches a cap, so that must be time or work "
            "that you minimize. Remove this key, or `direction: maximize`."
        )
    elif not own:
        problem = (
            "a cap is a limit on the metric `cost` or `seconds`, and no objective or constraint "
            "names either. Name one, or remove this key."
        )
    elif spec.target.cutoff is None:
        problem = (
            "this needs a cut-off, which is the largest cap. Under `target`, set `timeout` if "
            "the cost is seconds, or `max_cap` or `par` for a count of work."
        )
    elif spec.rule.name == "anytime" and not spec.parameters:
        yield Mistake(
            ("rule",),
            "`anytime` bounds the chance of losing the best candidate, and a capped race cannot "
            "keep that promise: it drops slow candidates before any test has beaten them. Remove "
            "`capping`, or choose another rule.",
        )
        return
    else:
        return
    yield Mistake(("capping",), problem)
