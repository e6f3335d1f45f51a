"""How often `anytime` drops a candidate that beats each rival on most blocks."""

from collections.abc import Iterator

from . import fields
from .markdown import table
from .methods import race
from .trials import Setting, Trials

_SETTINGS = [
    Setting("near-tie of 2", fields.near_tie(2, 0.001), 300),
    Setting("near-tie of 5", fields.near_tie(5, 0.001), 300),
    Setting("near-tie of 3 on 10 repeated instances", fields.repeated_instances(3, 10), 200),
    Setting("normal 5", fields.normal(5, 1), 100),
    Setting("heavy tails 5", fields.heavy_tails(5, 0.5), 100),
    Setting("scales 5", fields.scales(5, 0.5), 100),
    Setting("ties 5", fields.ties(5, 0.5), 100),
    Setting("near duplicates 6", fields.duplicates(2, 0.5, differ=0.2, gap=0.5), 100),
]


def check_guarantee(trials: Trials, count: int = 2000) -> Iterator[str]:
    rows = []
    for setting in _SETTINGS:
        dropped = trials.run("guarantee", setting, "anytime", race("anytime"), count).best_dropped
        share = f"{dropped.sum():.0f} of {count:,} ({dropped.mean():.1%})"
        rows.append([setting.name, str(setting.budget), share])
    yield table(["Setting", "Budget", "Best dropped"], rows)
