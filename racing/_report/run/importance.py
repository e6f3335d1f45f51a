"""Which parameters of a tuning mattered."""

import numpy as np

from racing._history import History
from racing._plain import plain
from racing._report.run.main_effects import AdditiveFit, fit_main_effects
from racing._report.run.subject import Subject, Values
from racing._tuning.model.effects import candidate_effects
from racing._tuning.model.scores import rank_scores

_MOST_CONFIGS = 2_000
_MOST_BLOCKS = 300
_MOST_SHOWN = 30


def parameters(subject: Subject) -> Values | None:
    history = subject.history
    if not subject.plan.searches or not history.losses.columns:
        return None
    groups = _groups(subject)
    tried = sorted(
        each for each, met in history.losses.columns.items() if any(at in groups for at in met)
    )
    tried = tried[:: -(-len(tried) // _MOST_CONFIGS)]
    scale, fit = _best_fit(subject, tried, groups) or (None, None)
    effects = fit.effects if fit else []
    return {
        "fit": fit,
        "scale": scale,
        "effects": [(each, sureness(each.p_value)) for each in effects[:_MOST_SHOWN]],
        "unshown": len(effects[_MOST_SHOWN:]),
        "unvaried": sorted(subject.spec.parameters.keys() - {each.name for each in effects}),
        "count": len(tried),
    }


def sureness(p_value: float) -> str:
    return "clear" if p_value < 0.001 else "likely" if p_value < 0.05 else "not shown"


def _groups(subject: Subject) -> dict[int, int]:
    """Runs are compared within a block. A search with capping shares few seeds, so there all the
    blocks of an instance are one group."""
    history = subject.history
    groups = {
        run.block: run.instance if subject.spec.capping else run.block
        for run in history.revealed.values()
        if run.block >= 0
    }
    kept = set([*dict.fromkeys(groups[block] for block in sorted(groups))][:_MOST_BLOCKS])
    return {block: group for block, group in groups.items() if group in kept}


def _best_fit(
    subject: Subject, tried: list[int], groups: dict[int, int]
) -> tuple[str, AdditiveFit] | None:
    """On the scale that suits the model best: ranks resist outliers, but blur large effects."""
    configs = [plain(subject.history.candidates[each].config) for each in tried]
    fits = {}
    for scale, scores in _scores(subject.history, tried, groups).items():
        if fit := fit_main_effects(subject.spec.parameters, configs, scores):
            fits[scale] = fit
    return max(fits.items(), key=lambda each: each[1].explained, default=None)


def _scores(history: History, tried: list[int], groups: dict[int, int]) -> dict[str, np.ndarray]:
    """On each scale, a score for each config that allows for which blocks it met.

    A capped run has no cost, so it ranks last in its block, and only ranks are used.
    """
    cells = [
        (row, groups[block], np.inf if (candidate, block) in history.losses.capped else loss)
        for row, candidate in enumerate(tried)
        for block, loss in history.losses.columns[candidate].items()
        if block in groups
    ]
    rows, blocks, losses = map(np.array, zip(*cells, strict=True))
    costs = history.sign * losses
    blocks = np.unique(blocks, return_inverse=True)[1]
    scores = {"ranks": candidate_effects(rows, blocks, rank_scores(losses, blocks))}
    if np.isfinite(costs).all() and np.ptp(scores["ranks"]) > 1e-9:
        scores["costs"] = candidate_effects(rows, blocks, costs / np.abs(costs).max())
        if costs.min() > 0:
            scores["log costs"] = candidate_effects(rows, blocks, np.log(costs))
    return scores
