"""Every rule beside successive halving and an even split, at equal budgets on the same draws."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

import stats

from . import fields
from .markdown import table, with_error
from .methods import even_split, halving, mean_costs, race
from .trials import Measures, Setting, Trials

_METHODS = {
    "bayesian": race("bayesian"),
    "plain bayesian": race({"name": "bayesian", "cautious": False, "pacing": False}),
    "f-race-sign": race("f-race-sign"),
    "f-race-mean-rank": race("f-race-mean-rank"),
    "f-race": race("f-race"),
    "t-race": race("t-race"),
    "anytime": race("anytime"),
    "halving by rank": halving(),
    "halving by mean": halving(mean_costs),
    "even split": even_split,
}
_SYNTHETIC = [
    Setting("normal 30", fields.normal(30, 1), 3000),
    Setting("normal 100", fields.normal(100, 0.5), 4000),
    Setting("heavy tails", fields.heavy_tails(30, 0.5), 1000),
    Setting("scales", fields.scales(30, 0.5), 1000),
    Setting("ties", fields.ties(30, 0.5), 1000),
    Setting("near duplicates", fields.duplicates(10, 0.5, differ=0.2, gap=0.5), 1000),
    Setting("tight", fields.normal(100, 0.5), 1000),
    Setting("few", fields.normal(5, 1), 250),
    Setting("easy", fields.near_tie(30, 2), 3000),
]
_TABLES = [
    ("SAT", "sat12-industrial-par10.csv", 1, 2000),
    ("Weka", "openml-weka-accuracy.csv", -1, 1000),
]

Runs = dict[str, dict[str, Measures]]


def compare(trials: Trials, count: int = 200, tables: Path | None = None) -> Iterator[str]:
    settings = _SYNTHETIC + [
        Setting(name, fields.table(tables / file, sign), budget)
        for name, file, sign, budget in _TABLES
        if tables
    ]
    counts = [count if each in _SYNTHETIC else max(count // 4, 2) for each in settings]
    runs = {
        setting.name: {
            name: trials.run("comparison", setting, name, method, races)
            for name, method in _METHODS.items()
        }
        for setting, races in zip(settings, counts, strict=True)
    }
    yield from _measure("Places from the best", runs, lambda m: f"{m.places.mean():.2f}")
    yield from _measure(
        "Cost regret, in hundredths", runs, lambda m: f"{100 * m.regret.mean():.1f}"
    )
    yield from _measure(
        "Best dropped (and called worse), in % of races",
        runs,
        lambda m: f"{100 * m.best_dropped.mean():.0f} ({100 * m.best_called_worse.mean():.0f})",
    )
    yield from _measure("Evaluations used", runs, lambda m: f"{m.evaluations.mean():,.0f}")
    yield "Places of each method less those of bayesian, over the synthetic settings"
    yield _against_bayesian({setting.name: runs[setting.name] for setting in _SYNTHETIC})
    if not tables:
        yield "The solver tables were left out. Pass their folder as --tables."


def _measure(title: str, runs: Runs, cell: Callable[[Measures], str]) -> Iterator[str]:
    yield title
    rows = ([name, *(cell(run[name]) for run in runs.values())] for name in _METHODS)
    yield table(["", *runs], rows)


def _against_bayesian(runs: Runs) -> str:
    """Paired t-tests, with Holm's adjustment over the settings for each method."""
    rows = []
    for name in list(_METHODS)[1:]:
        gaps = np.array([run[name].places - run["bayesian"].places for run in runs.values()])
        p_values = [stats.paired_t(gap, np.zeros_like(gap)).p_value for gap in gaps]
        signs = np.sign(gaps.mean(axis=1)) * (stats.adjust(p_values, "holm") < 0.05)
        better, worse = (", ".join(np.array(list(runs))[signs == sign]) for sign in (1, -1))
        rows.append([name, with_error(gaps.mean(axis=0)), better or "none", worse or "none"])
    return table(["", "Mean difference", "bayesian is better in", "bayesian is worse in"], rows)


def widen(trials: Trials, count: int = 200) -> Iterator[str]:
    """What wide rounds and lookahead cost a paced race."""
    rows = []
    for width, lookahead in ((30, 0), (250, 0), (250, 1)):
        method = race("bayesian", width=width, lookahead=lookahead)
        name = "bayesian" if width == 30 and not lookahead else f"bayesian {width} {lookahead}"
        places = trials.run("comparison", _SYNTHETIC[0], name, method, count).places
        rows.append([str(width), str(lookahead), with_error(places)])
    yield table(["Width", "Lookahead", "Places from the best"], rows)
