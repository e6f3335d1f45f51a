"""A run's plan, progress and eliminations, as a reader is shown them."""

import shlex

from racing._evaluation import COST
from racing._history import StoredSpec
from racing._history.plan import least_budget_for_a_verdict
from racing._history.records import Elimination
from racing._result.wording import counted, listed
from racing._spec import Goals
from racing._store import Run

_MOST_CREDIBLE_SHARE = 1.05


def describe_plan(run: Run) -> dict[str, str]:
    """A short text under each label."""
    spec, plan = run.header.spec, run.header.plan
    kind, shown = describe_target(spec)
    count = len(run.history.candidates)
    if plan.searches:
        job = f"tune {counted(len(spec.parameters), 'parameter')}"
    else:
        job = f"race {counted(count, 'candidate')}" + (
            ", the whole space" if spec.parameters else ""
        )
    fresh = f"on {len(plan.fresh_instances):,} {plan.fresh_data}"
    if plan.fresh_data == "new seeds":
        fresh = "with new seeds on the same instances"
    if spec.validation == 0 or not plan.fresh_instances:
        fresh = "not validated"
    elif shortfall := describe_too_small_a_budget(run):
        fresh = f"not validated: {shortfall}"
    sources = " ".join(f"{name}: {account}" for name, account in plan.warm_start.items())
    ablation = f"{spec.ablation:,} evaluations on top" if spec.ablation else ""
    optional = {"Warm start": sources, "Ablation": ablation}
    rounds = "eager" if plan.is_eager else f"width {plan.width}, lookahead {plan.lookahead}"
    return {
        "Job": f"{job}, to {_describe_goals(spec.goals)}",
        "Target": f"{shown} ({kind})",
        "Instances": f"{len(plan.race_instances):,}",
        "Budget": str(spec.budget),
        "Rule": _describe_rule(run),
        "Rounds": f"{rounds}, seed {spec.seed}",
        "Verdict": fresh,
    } | {label: text for label, text in optional.items() if text}


def describe_job(run: Run) -> str:
    """As a title. The names of metrics keep their case."""
    job = describe_plan(run)["Job"]
    return job[0].upper() + job[1:]


def _describe_goals(goals: Goals) -> str:
    """As in "minimize size and maximize quality, with memory <= 2000 on average"."""
    aims = (
        f"{each.direction} {'the cost' if each.metric == COST else each.metric}"
        for each in goals.objectives
    )
    limits = f", with {listed(map(str, goals.bounds))} on average" if goals.bounds else ""
    return listed(aims) + limits


def _describe_rule(run: Run) -> str:
    spec = run.header.spec
    if spec.goals.has_several:
        return "paired t-tests of dominance"
    return run.header.rule + (f", with a margin of {spec.margin}" if spec.margin else "")


def describe_too_small_a_budget(run: Run) -> str | None:
    """None if the budget pays for a verdict, or need not."""
    spec = run.header.spec
    budget, least = (
        spec.budget.evaluations,
        least_budget_for_a_verdict(len(spec.candidates)),
    )
    if (
        spec.validation is not None
        or run.header.plan.verdict_is_on_top
        or (budget or least) >= least
    ):
        return None
    return f"that takes a budget of {least:,}, or else `validation` or `test_instances`"


def describe_target(spec: StoredSpec) -> tuple[str, str]:
    """Its kind, and its function, command or file."""
    kinds = {kind: getattr(spec.target, kind) for kind in ("python", "command", "table")}
    kind, named = next(each for each in kinds.items() if each[1] is not None)
    return kind, shlex.join(named) if isinstance(named, list) else named


def busy_share(target_seconds: float, slot_seconds: float) -> float | None:
    """None where the target reports seconds of its own that cannot be the workers'."""
    is_credible = 0 < target_seconds <= _MOST_CREDIBLE_SHARE * slot_seconds
    return min(target_seconds / slot_seconds, 1) if is_credible else None


def describe_elimination(run: Run, elimination: Elimination) -> str:
    """As in "worse than fast after 10 blocks"."""
    blocks = counted(elimination.blocks, "block")
    if elimination.reason == "screened":  # by its place among all, and not against the rival
        place = "top few" if elimination.evidence else "final race"
        return f"not in the {place} after {blocks}"
    rival = None if elimination.rival is None else run.history.candidates[elimination.rival].name
    if elimination.reason == "budget" and not run.header.spec.goals.is_one_number:
        return f"out of budget after {blocks}"  # it may well be ahead of its rival in some metric
    link = {
        "worse": "worse than",
        "dominated": "dominated by",
        "indistinguishable": "indistinguishable from",
        "budget": "out of budget, behind",
    }.get(elimination.reason, f"{elimination.reason}, against")
    cause = f"{link} {rival}" if rival else elimination.reason
    return f"{cause} after {blocks}"


def describe_evidence(elimination: Elimination) -> str:
    return ", ".join(
        f"{key.replace('_', ' ')} {value:.4g}"
        if isinstance(value, float)
        else f"{key.replace('_', ' ')} {value}"
        for key, value in elimination.evidence.items()
    )


def describe_duration(seconds: float) -> str:
    """
    >>> describe_duration(4.2), describe_duration(3725)
    ('4 s', '1 h 2 min')
    """
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60:,} h {minutes % 60} min"
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"
