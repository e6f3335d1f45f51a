"""The curves of a cactus plot and of a performance profile, from each run's time."""

import numpy as np
import pandas as pd

from racing._report.figures.curves import Curve, Floats


def cactus(name: object, runs: pd.DataFrame) -> Curve:
    times, solved = _cumulated(runs["time"], runs["weight"])
    return Curve(str(name), np.append(0, solved), np.append(0, times))


def cacti(runs: pd.DataFrame, names: pd.Index) -> list[Curve]:
    return [cactus(names[place], own) for place, own in _by_algorithm(runs, names)]


def profiles(runs: pd.DataFrame, names: pd.Index) -> list[Curve]:
    """A time of 0 counts as the shortest time that was measured, so that ratios exist."""
    times = runs["time"].clip(lower=runs["time"][runs["time"].between(0, np.inf, "neither")].min())
    times = times.replace(0, 1)
    ratios = times / times.groupby(runs["problem"], sort=False).transform("min")
    end = 1.2 * ratios[np.isfinite(ratios)].to_numpy().max(initial=1.5)
    curves = []
    for place, own in _by_algorithm(runs.assign(ratio=ratios), names):
        x, solved = _cumulated(own["ratio"], own["weight"])
        y = np.append(0, solved) / own["weight"].sum()
        x, y = np.concatenate([[1], x, [end]]), np.append(y, y[-1])
        is_last = np.append(x[:-1] < x[1:], True)
        curves.append(Curve(str(names[place]), x[is_last], y[is_last]))
    return curves


def _by_algorithm(runs: pd.DataFrame, names: pd.Index) -> list[tuple[int, pd.DataFrame]]:
    return list(runs.groupby(names.get_indexer(runs["algorithm"])))


def _cumulated(values: pd.Series, weights: pd.Series) -> tuple[Floats, Floats]:
    """The finite values in order, and the weight up to each."""
    finite = values[np.isfinite(values)].sort_values()
    return finite.to_numpy(), weights[finite.index].cumsum().to_numpy()
