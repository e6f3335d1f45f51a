"""Where the user pays for the mean: the runs that find out whether a config has disasters."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from racing._history import History
from racing._history.records import Cell, Evaluation
from racing._model.model import Model

_FIRST_CONFIGS = 12
"""The first configs of a search are unlike each other, and unlike those that it settles on."""
_MOST_UNLIKE_CONFIGS = 2
_SUSPICION = 0.1
"""In scores. A config that would gain less by being cleared is not worth a run."""
_FAR_BEYOND = 1.5
"""An instance looks too hard once a run is capped at this multiple of the leaders' dearest."""


def checks(model: Model) -> list[Cell]:
    """The extra runs of a search's next round."""
    history = model.history
    if not history.losses.columns:
        return []
    return [*_unlike_config(history, model.points), *_recheck_of_a_suspect(history, model)]


def _recheck_of_a_suspect(history: History, model: Model) -> list[Cell]:
    """A run of the config that would lead if it were cleared, where its relatives failed."""
    beliefs = model.beliefs()
    belief = next((each for each in beliefs.objectives if each.risk), None)
    if belief is None or belief.risk is None:
        return []
    barred = np.zeros(len(belief.means))
    for limit in beliefs.limits:
        barred[limit.belief.means > limit.threshold] = np.inf
    risks = belief.risk_weight * belief.risk.at_best(belief.data.points)
    if_cleared = belief.posterior.means + risks + barred
    if_cleared[belief.risk.disasters[:, 0]] = np.inf
    suspect = int(if_cleared.argmin())
    would_lead = if_cleared[suspect] < (belief.means + barred).min()
    if not would_lead or belief.means[suspect] - if_cleared[suspect] < _SUSPICION:
        return []
    if not history.may_return(suspect):
        return []
    met = {history.revealed[suspect, at].instance for at in history.losses.columns[suspect]}
    for block in suspect_blocks(history, model, [suspect]):
        instance = next(run.instance for run in history.revealed.values() if run.block == block)
        if instance not in met and history.may_plan((suspect, block)):
            return [(suspect, block)]
    return []


def _unlike_config(history: History, points: np.ndarray) -> list[Cell]:
    """A run of an unlike config, on an instance on which every config so far has failed.

    A search tries similar configs. If they all fail on an instance, it looks too hard for any, and
    nobody is blamed. The default is tried first, and then the most unlike of the first configs.
    """
    table, runs = history.resource_losses, defaultdict[int, list[Evaluation]](list)
    if not table.failed and not table.capped:
        return []
    solved: dict[int, float] = {}
    for cell, run in history.revealed.items():
        if run.block >= 0:
            runs[run.instance].append(run)
            if cell not in table.failed and cell not in table.capped:
                loss = table.columns[run.candidate][run.block]
                solved[run.instance] = min(loss, solved.get(run.instance, np.inf))
    dearest = _FAR_BEYOND * max(solved.values(), default=np.inf)
    waiting = {block for _, block in history.pending}
    firsts = [each for each in range(min(_FIRST_CONFIGS, len(points))) if history.has_worked(each)]
    firsts = [each for each in firsts if history.may_return(each)]
    for instance, own in runs.items():
        lost = [run for run in own if run[:2] in table.failed or (run.cap or 0) > dearest]
        tried = {run.candidate for run in lost}
        untried = [each for each in firsts if each not in tried]
        if instance in solved or not lost or lost[-1].block in waiting or not untried:
            continue
        if len(tried.intersection(firsts)) < _MOST_UNLIKE_CONFIGS:
            distances = _distances(points[untried], points[sorted(tried)])
            farthest = untried[int(distances.argmax())]
            cell = (history.default if history.default in untried else farthest, lost[-1].block)
            if history.may_plan(cell):
                return [cell]
    return []


def suspect_blocks(history: History, model: Model, field: Sequence[int]) -> list[int]:
    """A block of each instance on which a config had a disaster while others had none.

    Those of the field come first, and then those of its nearest relatives.
    """
    risks = [each.risk for each in model.beliefs().objectives if each.risk]
    if not risks:
        return []
    cells = np.vstack([each.disasters for each in risks])
    distances = _distances(model.points[cells[:, 0]], model.points[list(field)])
    blocks: dict[int, int] = {}
    for candidate, block in cells[np.argsort(distances, kind="stable")].tolist():
        if run := history.revealed.get((candidate, block)):
            blocks.setdefault(run.instance, block)
    return list(blocks.values())


def _distances(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    """From each point to the nearest of the others."""
    offsets = np.nan_to_num(points, nan=0.5)[:, None] - np.nan_to_num(others, nan=0.5)
    return np.abs(offsets).sum(axis=2).min(axis=1)
