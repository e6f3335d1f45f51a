"""What dropping indistinguishable candidates saves, and how often it is wrong."""

from collections.abc import Iterator

from .fields import duplicates
from .markdown import table
from .methods import race
from .trials import Setting, Trials

# In the last, some twins are just too far apart to count as indistinguishable.
_SETTINGS = [
    Setting("exact", duplicates(4, 0.2, differ=0, gap=0), 1000),
    Setting("differ on 5% of blocks", duplicates(4, 0.2, differ=0.05, gap=0.5), 1000),
    Setting("differ on 15% of blocks", duplicates(4, 0.2, differ=0.15, gap=1), 1000),
]


def weigh_likeness(trials: Trials, count: int = 100) -> Iterator[str]:
    rows = []
    for setting in _SETTINGS:
        on = trials.run("likeness", setting, "bayesian", race("bayesian"), count)
        blind = race({"name": "bayesian", "epsilon": 0})
        off = trials.run("likeness", setting, "bayesian, epsilon 0", blind, count)
        rows.append(
            [
                setting.name,
                f"{on.evaluations.mean():.0f} ({off.evaluations.mean():.0f})",
                f"{100 * on.regret.mean():.2f} ({100 * off.regret.mean():.2f})",
                f"{on.alike.mean():.1f}",
                f"{on.wrongly_alike.sum():.0f} of {on.alike.sum():.0f}",
            ]
        )
    header = ["Twins", "Evaluations", "Cost regret, in hundredths", "Drops a race", "Wrong drops"]
    yield table(header, rows)
    yield "In brackets, the same races with `epsilon: 0`."
