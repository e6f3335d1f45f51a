"""What a model is shown of a run's history, and of the evaluations that are still running."""

import math
from collections import defaultdict
from collections.abc import Mapping
from statistics import median

import numpy as np

from racing._engine.blocks import Blocks
from racing._history import History
from racing._history.losses import LossTable
from racing._history.records import Cell, Evaluation
from racing._model.protocol import Observations
from racing._space import Space

_MOST_BLOCKS = 3_000
"""The model's cost is cubic in them. Only the final race of a huge run has more, and its rule
still sees them all."""


def observe(
    history: History, table: LossTable, space: Space, points: np.ndarray, overdue: list[Evaluation]
) -> Observations:
    """`points` are the candidates'. `overdue` runs count as having been stopped just now."""
    runs = [history.revealed[each, at] for each, own in table.columns.items() for at in own]
    losses = [loss for own in table.columns.values() for loss in own.values()]
    is_resource = table is history.resource_losses
    if is_resource:
        runs, losses = runs + overdue, losses + [run.seconds for run in overdue]
    candidates, blocks, _, instances = np.array([run[:4] for run in runs]).T
    is_capped = np.array([run.status == "capped" for run in runs])
    cutoff = (is_resource and history.resource.cutoff) or math.inf
    has_copies = table.block_limit and blocks.max() >= table.block_limit
    data = Observations(
        space,
        points if history.late else points[: candidates.max() + 1],
        candidates,
        blocks,
        instances,
        instances if has_copies or history.resource.cutoff else blocks,
        np.array(losses),
        np.array([run[:2] in table.failed for run in runs]),
        np.array([run.cap or cutoff for run in runs])
        if is_resource
        else np.full(len(runs), np.inf),
        table.block_limit,
        _awaited(history, len(points)),
    )
    if has_copies:  # the target turned out to ignore its seed, so one full run an instance is all
        order = np.argsort(is_capped, kind="stable")
        pairs = np.c_[candidates, instances][order]
        return data.take(order[np.unique(pairs, axis=0, return_index=True)[1]])
    return data if history.resource.cutoff else data.take(blocks < _MOST_BLOCKS)


def _awaited(history: History, size: int) -> np.ndarray | None:
    return np.bincount([each for each, _ in history.late], minlength=size) if history.late else None


def overdue_runs(
    history: History, blocks: Blocks, running: Mapping[Cell, float]
) -> list[Evaluation]:
    """Where the cost is time, the runs that have already taken longer than their instance's median.

    Without them, a slow config would be judged on its few quick runs. Younger runs tell little.
    """
    times = defaultdict[int, list[float]](list)
    for run in history.revealed.values() if running else ():
        times[run.instance].append(history.resource.loss_of(run))
    usual = {instance: median(each) for instance, each in times.items()}
    runs = (
        Evaluation(*cell, history.late[cell], *blocks[cell[1]], "capped", None, age, None, age)
        for cell, age in running.items()
        if cell in history.late and cell not in history.revealed
    )
    return [run for run in runs if run.seconds > usual.get(run.instance, np.inf)]
