"""Which parameters of a tuning mattered."""

import numpy as np

from racing.plain import plain
from racing.report.run.main_effects import AdditiveFit, fit_main_effects
from racing.report.run.subject import Subject, Values

_MOST_CONFIGS = 2_000
_MOST_BLOCKS = 300
_MOST_SHOWN = 30


def parameters(subject: Subject) -> Values | None:
    history = subject.history
    if not subject.plan.searches or not history.losses.columns:
        return None
    tried = sorted(each for each, met in history.losses.columns.items() if min(met) < _MOST_BLOCKS)
    tried = tried[:: -(-len(tried) // _MOST_CONFIGS)]
    fit = _fit(subject, tried)
    effects = fit.effects if fit else []
    return {
        "fit": fit,
        "effects": [(each, sureness(each.p_value)) for each in effects[:_MOST_SHOWN]],
        "unshown": len(effects[_MOST_SHOWN:]),
        "unvaried": sorted(subject.spec["parameters"].keys() - {each.name for each in effects}),
        "count": len(tried),
    }


def sureness(p_value: float) -> str:
    return "clear" if p_value < 0.001 else "likely" if p_value < 0.05 else "not shown"


def _fit(subject: Subject, tried: list[int]) -> AdditiveFit | None:
    """Scores come from ranks within blocks, so no instance's scale or outlier dominates."""
    from racing.search import Evidence
    from racing.search.effects import estimate_effects

    history = subject.history
    cells = [
        (row, block, loss)
        for row, candidate in enumerate(tried)
        for block, loss in history.losses.columns[candidate].items()
        if block < _MOST_BLOCKS
    ]
    rows, blocks, losses = map(np.array, zip(*cells, strict=True))
    evidence = Evidence(
        points=np.empty((len(tried), 0)),
        candidates=rows,
        blocks=blocks,
        losses=losses,
        by_mean=False,
        block_limit=None,
    )
    configs = [plain(history.candidates[each].config) for each in tried]
    return fit_main_effects(subject.spec["parameters"], configs, estimate_effects(evidence).values)
