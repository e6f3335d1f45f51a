"""What the Bayesian race does under a `margin`. The method is in docs/internals/rules.md."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

import stats
from racing._goals.rules.protocol import Drop, RaceView
from racing._spec.margin import Margin

# The leader is one of so many best-ranked candidates, which keeps a decision linear in time.
_SHORTLIST = 10
# No tie is declared until a difference on this share of all blocks has had its chance to show.
_RAREST_DIFFERENCE = 0.2


def leader_first(view: RaceView, order: Sequence[int], margin: Margin) -> list[int]:
    """The leader has the best record beyond the margin. Smaller differences only break ties."""
    best = view.costs[:, order[:_SHORTLIST]]
    leader = order[_leads(best[:, :, None], best[:, None, :], margin).sum(axis=(0, 2)).argmax()]
    return [leader, *(column for column in order if column != leader)]


def with_ties(view: RaceView, leader: int, margin: Margin) -> RaceView:
    """The view in which each cost within the margin of the leader's equals it."""
    own = view.costs[:, leader, None]
    return replace(view, costs=np.where(_leads(own, view.costs, margin), view.costs, own))


def equivalent(view: RaceView, order: Sequence[int], margin: Margin, alpha: float) -> list[Drop]:
    """Drop whoever looks as good as the leader, once shown not to beat it by more than the margin.

    That is a sign test of non-inferiority. Equal costs are left out of it: they often come from an
    instance that is too easy or too hard for both, and say nothing of the other instances.
    """
    if (1 - _RAREST_DIFFERENCE) ** len(view.costs) > alpha:
        return []
    leader, *rivals = order
    own, others = view.costs[:, leader, None], view.costs[:, rivals]
    leads = _leads(own, others, margin)
    wins, losses = (leads < 0).sum(axis=0), (leads > 0).sum(axis=0)
    close = ((leads == 0) & (own != others)).sum(axis=0)
    factors = stats.sign_e_value(close + losses, wins)
    # A rival that is mostly far behind is left for the test that can call it worse.
    looks_as_good = (wins <= losses) & (losses <= close + wins)
    fails_as_often = np.isposinf(others).sum(axis=0) == np.isposinf(own).sum()
    return [
        Drop(
            view.names[rivals[at]],
            rival=view.names[leader],
            reason="indistinguishable",
            evidence={
                "margin": margin.written,
                "bayes_factor": factors[at],
                "wins": wins[at],
                "ties": len(own) - wins[at] - losses[at],
                "losses": losses[at],
            },
        )
        for at in np.flatnonzero((factors >= 1 / alpha) & looks_as_good & fails_as_often)
    ]


def _leads(own: np.ndarray, other: np.ndarray, margin: Margin) -> np.ndarray:
    """1 where `own` is lower by more than the margin, -1 where it is higher, and 0 on a tie."""
    with np.errstate(invalid="ignore", over="ignore"):
        gaps = np.abs(own - other)
        is_tie = np.isfinite(gaps) & (gaps <= margin.at(np.minimum(np.abs(own), np.abs(other))))
    return np.where(is_tie, 0, (own < other).astype(np.int8) - (own > other))
