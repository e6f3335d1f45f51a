"""The command that repeats or extends a run."""

import shlex

from racing._spec import Budget
from racing._store import Header


def command_of(header: Header, budget: Budget) -> str | None:
    """None if the run was not started from a file."""
    if not header.source:
        return None
    spec = header.spec
    flags = {
        "seed": spec.seed,
        "budget": _budget_flag(budget),
        "schedule": "eager" if header.plan.is_eager else None,
        "width": spec.width,
        "search": None if spec.search == "model" else spec.search,
        "ablation": spec.ablation or None,
    }
    given = [f"--{flag} {value}" for flag, value in flags.items() if value is not None]
    irace = [shlex.quote(f"{flag}={value}") for flag, value in header.irace_flags.items()]
    return " ".join(["racing run", shlex.quote(header.source), *irace, *given])


def _budget_flag(budget: Budget) -> int | str | None:
    """A time given as --budget replaces every other limit."""
    if budget.wall_seconds and not (
        budget.evaluations or budget.target_seconds or budget.total_cost
    ):
        return f"{budget.wall_seconds:f}".rstrip("0").rstrip(".") + "s"
    return budget.evaluations
