"""What a model is shown of a run's history, and of the evaluations that are still running."""

from collections import defaultdict
from collections.abc import Mapping
from statistics import median

import numpy as np

from racing._engine.blocks import Blocks
from racing._history import History
from racing._history.records import Cell, Evaluation
from racing._spec import Spec
from racing._tuning.model import Observations

_MOST_BLOCKS = 3_000
"""The model's cost is cubic in them. Only the final race of a huge run has more, and its rule
still sees them all."""


def observe(
    spec: Spec,
    history: History,
    known: np.ndarray,
    by_mean: bool,
    overdue: list[Evaluation],
    measure: int = 0,
) -> Observations:
    """`known` has the candidates' points. `overdue` runs count as having ended just now."""
    table = history.tables[measure]
    columns = table.columns.values()
    candidates = np.repeat(list(table.columns), [len(column) for column in columns])
    blocks = np.array([block for column in columns for block in column])
    losses = np.array([loss for column in columns for loss in column.values()])
    if overdue:
        candidates = np.r_[candidates, [run.candidate for run in overdue]]
        blocks = np.r_[blocks, [run.block for run in overdue]]
        losses = np.r_[losses, [run.seconds for run in overdue]]
    kept, caps = np.arange(len(losses)), None
    if by_mean and not spec.capping:
        losses = table.with_stand_ins(losses, blocks)
    # If the target turned out to ignore its seed, a block is no more than its instance.
    has_copies = table.block_limit and blocks.max() >= table.block_limit
    if has_copies or spec.capping:
        runs = [history.revealed[each, at] for each in table.columns for at in table.columns[each]]
        runs += overdue
        blocks = np.array([run.instance for run in runs])
        if has_copies:
            order = np.argsort([run.status == "capped" for run in runs], kind="stable")
            pairs = np.c_[candidates, blocks][order]
            kept = order[np.unique(pairs, axis=0, return_index=True)[1]]
        if spec.capping:
            caps = np.array([run.cap or spec.target.cutoff for run in runs])[kept]
    else:
        kept = np.flatnonzero(blocks < _MOST_BLOCKS)
    points, awaited = known[: candidates.max() + 1], None
    if history.late:
        points = known
        awaited = np.bincount([each for each, _ in history.late], minlength=len(known))
    return Observations(
        points,
        candidates[kept],
        blocks[kept],
        losses[kept],
        by_mean,
        table.block_limit,
        caps,
        awaited,
    )


def overdue_runs(
    history: History, blocks: Blocks, running: Mapping[Cell, float]
) -> list[Evaluation]:
    """Where the cost is time, the runs that have already taken longer than their instance's median.

    Without them, a slow config would be judged on its few quick runs. Younger runs tell little.
    """
    times = defaultdict[int, list[float]](list)
    for run in history.revealed.values() if running else ():
        times[run.instance].append(history.loss(run))
    usual = {instance: median(each) for instance, each in times.items()}
    runs = (
        Evaluation(*cell, history.late[cell], *blocks[cell[1]], "capped", None, age, None, age)
        for cell, age in running.items()
        if cell in history.late and cell not in history.revealed
    )
    return [run for run in runs if run.seconds > usual.get(run.instance, np.inf)]
