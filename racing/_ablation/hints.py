"""What the search's model expects of each change, before the ablation has run anything."""

import numpy as np

from racing._ablation.hybrids import Hybrid, Hybrids
from racing._history import History, Plan
from racing._model.protocol import one_thread
from racing._spec import Spec
from racing._tuning.assemble import model_of_the_mean


def hinted_shares(spec: Spec, plan: Plan, history: History, hybrids: Hybrids) -> dict[str, float]:
    """Each change's share of the gain. Whatever chose the winner, the default model is asked.

    A change's effect is the mean of two: of making it first, and of undoing it last.
    """
    if not history.losses.columns:  # a time budget ended before any evaluation did
        return dict.fromkeys(hybrids.changes, 0.0)
    model = model_of_the_mean(spec, plan, history)
    pairs: list[Hybrid] = []
    for unit, closure in zip(hybrids.units, hybrids.closures, strict=True):
        undone = hybrids.completed(hybrids.without(hybrids.winner, unit))
        pairs += [hybrids.completed(closure - unit), closure, undone]
        pairs.append(hybrids.completed(undone | closure))
    points = np.array([model.space.locate(hybrids.config(each) or {}) for each in pairs])
    with one_thread():
        scores = model.beliefs().objectives[0].predict(points)[0].reshape(-1, 2, 2)
    effects = (scores[:, :, 0] - scores[:, :, 1]).mean(axis=1)
    shares = effects / (np.abs(effects).sum() or 1)
    return {
        name: round(float(share) / len(unit), 6)
        for unit, share in zip(hybrids.units, shares, strict=True)
        for name in hybrids.in_order(unit)
    }
