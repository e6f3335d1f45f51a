"""What a margin of 1% saves, and how often its winner is within 1% of the best."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.verdict import verdict_of
from racing._evaluation import Attempt, Task

from . import fields
from .markdown import table
from .methods import race
from .trials import Setting, Trials

_BUDGET, _MARGIN = 2000, 0.01
_RULE = {"margin": f"{_MARGIN:%}"}
_VERDICT_GAPS, _VERDICT_NOISES = (0, 0.5, 1), (0.25, 0.9, 2)
_NEAR = (0.02, 0.05, 0.1, 0.2)
_MIXED = (0.1, 0.2, 0.5, 0.8, 1.1, 1.3, 1.6, 2.0)
_JUST_OUTSIDE = (1.1,) * 8
_FIELDS = [
    *(("near-duplicates", _NEAR, noise, 1) for noise in (0.1, 0.5, 0.9, 2, 4)),
    *(("both sides of the margin", _MIXED, noise, 1) for noise in (0.5, 0.9, 2, 4, 8)),
    *(("just outside the margin", _JUST_OUTSIDE, noise, 1) for noise in (0.5, 0.9, 2, 4)),
    ("a gain on one block in five", (2.0,) * 4, 0.5, 0.2),
    ("a gain on one block in twenty", (2.0,) * 4, 0.5, 0.05),
]


def weigh_margin(trials: Trials, count: int = 200, tables: Path | None = None) -> Iterator[str]:
    draws = [
        (name, f"{noise}%", fields.near_duplicates(gaps, noise, rare=rare))
        for name, gaps, noise, rare in _FIELDS
    ]
    if tables:
        draws.append(("Weka", "none", fields.table(tables / "openml-weka-accuracy.csv", -1)))
    rows, fewer = [], max(count // 4, 2)  # races without a margin take far longer
    for name, noise, draw in draws:
        setting = Setting(f"{name}, noise {noise}", draw, _BUDGET)
        on = trials.run("margin", setting, "margin", race(_RULE), count)
        off = trials.run("margin", setting, "bayesian", race("bayesian"), fewer)
        rows.append(
            [
                name,
                noise,
                f"{on.evaluations.mean():,.0f} ({off.evaluations.mean():,.0f})",
                f"{on.evaluations.mean() / off.evaluations.mean():.2f}",
                f"{(on.regret <= _MARGIN).mean():.1%} ({(off.regret <= _MARGIN).mean():.0%})",
            ]
        )
    yield table(["Top of the field", "Noise", "Evaluations", "Ratio", "Within the margin"], rows)
    yield f"In brackets, the first {fewer} of the same races without `margin`."
    yield 'Verdicts of "equivalent"'
    yield table(
        ["True gap", *(f"Noise {noise}%" for noise in _VERDICT_NOISES)],
        (
            [f"{gap}%", *(_equivalent(gap, noise, count, trials.seed) for noise in _VERDICT_NOISES)]
            for gap in _VERDICT_GAPS
        ),
    )


def _equivalent(gap: float, noise: float, count: int, seed: int) -> str:
    """The share of runs in which a winner that is `gap` per cent ahead is called equivalent."""
    rng = np.random.default_rng([seed, round(100 * gap), round(100 * noise)])

    def attempt(task: Task) -> Attempt:
        cost = 1000 ** (task.instance / 20) * (1 + gap / 100 * (task.name == "default"))
        # On the race's one instance there is no noise, so the challenger always wins.
        luck = rng.lognormal(0, noise / 100) if task.instance else 1 + (task.name == "default")
        return Attempt("ok", cost * luck, 1.0)

    options = {"instances": [0], "test_instances": range(1, 21), "budget": 2, "validation": 20}
    findings = [verdict_of(attempt, rule=_RULE, **options).finding for _ in range(count)]
    return f"{findings.count('equivalent') / count:.1%}"
