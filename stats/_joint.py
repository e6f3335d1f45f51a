"""The Bayesian multiple comparisons of Benavoli, Mangili, Corani and Zaffalon (2015)."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from stats._bayesian_sign import chance_of_no_lead, win_counts
from stats._input import (
    Direction,
    Floats,
    Integers,
    algorithm_names,
    as_costs,
    as_table,
    check_between,
    check_count,
    control_position,
)

MAX_ALGORITHMS_FOR_ALL_PAIRS = 300
_CELLS_AT_ONCE = 2_000_000
# A statement with less doubt than this would fail in no draw, so none is spent on it.
_NEGLIGIBLE = 1e-12


@dataclass(frozen=True, slots=True)
class Statement:
    """The claim that `a` beats `b` on most problems: column labels, or positions in an array.

    `probability` is its own posterior, and `joint_probability` that of it and all earlier
    statements together. The latter is None where the statement could not be accepted even alone.
    """

    a: Hashable
    b: Hashable
    probability: float
    joint_probability: float | None
    accepted: bool
    wins: int
    losses: int


@dataclass(frozen=True)
class JointComparisons:
    """All statements, the most probable first."""

    statements: tuple[Statement, ...]

    @property
    def accepted(self) -> tuple[Statement, ...]:
        """The statements that hold together with posterior probability above 1 - alpha."""
        return tuple(statement for statement in self.statements if statement.accepted)

    def __str__(self) -> str:
        return "\n".join(
            f"{s.a} beats {s.b}: probability {s.probability:.4f}"
            + ("" if s.joint_probability is None else f", joint {s.joint_probability:.4f}")
            + (", accepted" if s.accepted else "")
            for s in self.statements
        )


def joint_comparisons(
    table: ArrayLike,
    *,
    control: Hashable | None = None,
    alpha: float = 0.05,
    direction: Direction = "minimize",
    strength: float = 1.0,
    draws: int = 4_000,
    seed: int | np.random.Generator = 0,
    min_untied: int = 0,
) -> JointComparisons:
    """Accept the longest run of "a beats b" statements whose joint posterior exceeds 1 - alpha.

    There is one statement for each pair, in its more probable direction; with a `control`, only
    "control beats X" for each X. One that rests on fewer than `min_untied` untied problems is
    never accepted and stays out of the joint. Single posteriors are exact, and joint ones come
    from `draws` samples. The prior is a tie, so its `strength` changes neither (Theorem 2).
    Source: Benavoli et al. (2015), section 5.3.

    >>> print(joint_comparisons([[1, 2, 3]] * 5 + [[1, 3, 2]] * 3, control=1))
    1 beats 2: probability 0.7734
    1 beats 0: probability 0.0000
    """
    check_between("alpha", alpha)
    check_between("strength", strength, 0, math.inf)
    check_count("draws", draws, 1)
    check_count("min_untied", min_untied, 0)
    costs = as_costs(as_table(table, min_problems=1), direction)
    names = algorithm_names(table, costs.shape[1])
    if control is None:
        claims = _claims_on_all_pairs(costs)
    else:
        claims = _claims_of_control(costs, control_position(control, names))
    a, b, wins, losses = claims
    doubt = chance_of_no_lead(wins, losses)
    order = np.lexsort((losses - wins, doubt))
    run = order[((doubt < alpha) & (wins + losses >= min_untied))[order]]
    estimates = _joint_posteriors(costs, a[run], b[run], doubt[run], draws, seed)
    joint = dict(zip(run.tolist(), estimates.tolist(), strict=True))
    rows = zip(order.tolist(), *claims[:, order].tolist(), (1 - doubt[order]).tolist(), strict=True)
    return JointComparisons(
        tuple(
            Statement(names[x], names[y], own, joint.get(i), joint.get(i, 0) > 1 - alpha, won, lost)
            for i, x, y, won, lost, own in rows
        )
    )


def _claims_on_all_pairs(costs: Floats) -> Integers:
    """Rows of winners, losers, wins and losses."""
    k = costs.shape[1]
    if k > MAX_ALGORITHMS_FOR_ALL_PAIRS:
        raise ValueError(
            f"Joint comparisons of all pairs take up to {MAX_ALGORITHMS_FOR_ALL_PAIRS:,} "
            f"algorithms, got {k:,}. Pass a control."
        )
    wins = win_counts(costs)
    left, right = np.triu_indices(k, 1)
    a, b = np.where(wins[left, right] >= wins[right, left], [left, right], [right, left])
    return np.array([a, b, wins[a, b], wins[b, a]], dtype=np.intp)


def _claims_of_control(costs: Floats, control: int) -> Integers:
    k = costs.shape[1]
    own, columns = costs[:, control, None], np.arange(k)
    claims = [np.full(k, control), columns, (own < costs).sum(axis=0), (own > costs).sum(axis=0)]
    return np.array(claims)[:, columns != control]


def _joint_posteriors(
    costs: Floats,
    a: Integers,
    b: Integers,
    doubt: Floats,
    draws: int,
    seed: int | np.random.Generator,
) -> Floats:
    """The posterior of the first statement, of the first two together, and so on."""
    joint = 1 - doubt
    first = int(np.count_nonzero(doubt < _NEGLIGIBLE))
    if len(doubt) - first < 2:
        return joint
    a, b = a[first:], b[first:]
    signs = (costs[:, a] < costs[:, b]).astype(np.float32) - (costs[:, a] > costs[:, b])
    run_lengths = np.zeros(len(a) + 1, dtype=np.intp)
    for leads in _draw_leads(signs, draws, np.random.default_rng(seed)):
        fails = leads <= 0
        lengths = np.where(fails.any(axis=1), fails.argmax(axis=1), len(a))
        run_lengths += np.bincount(lengths, minlength=len(a) + 1)
    holding = draws - run_lengths.cumsum()[:-1]
    # The exact single posteriors anchor the first estimate and bound the others on both sides.
    estimates = joint[first] * (holding / max(holding[0], 1))
    joint[first:] = np.clip(estimates, 1 - doubt[first:].cumsum(), joint[first:])
    return joint


def _draw_leads(signs: np.ndarray, draws: int, rng: np.random.Generator) -> Iterator[np.ndarray]:
    """Batches of posterior draws of each statement's weight of wins less weight of losses.

    Only the sign matters, so the Dirichlet weights are left unnormalised and the prior's is left
    out. Where few patterns of signs are possible, equal problems share one gamma weight.
    """
    n, statements = signs.shape
    counts = None
    if statements < 12 and 2**statements < n / 4:
        codes = signs @ 3 ** np.arange(statements)
        _, examples, counts = np.unique(codes, return_index=True, return_counts=True)
        signs = signs[examples]
    step = max(_CELLS_AT_ONCE // max(signs.shape), 1)
    for start in range(0, draws, step):
        shape = (min(step, draws - start), len(signs))
        if counts is None:
            yield rng.standard_exponential(shape, dtype=np.float32) @ signs
        else:
            yield rng.standard_gamma(counts, shape) @ signs
