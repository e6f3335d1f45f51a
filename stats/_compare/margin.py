"""The probabilities that an algorithm is better, equivalent or worse, given a margin."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from stats._bayesian_rank_sum import shares_of_pairings
from stats._bayesian_signed_rank import bayesian_signed_rank
from stats._compare.question import Question
from stats._compare.result import Comparison, Triangle
from stats._compare.solvers import TESTED_FACTOR
from stats._compare.words import counted, joined, meetings, subject_and_rivals
from stats._cross_validation import bayesian_correlated_t
from stats._input import Floats, as_costs
from stats._tails import binary_scale, ratio

CHANCES = ["probability_better", "probability_equivalent", "probability_worse"]
# A pair takes about a tenth of a second. This is all pairs of 15 algorithms.
MOST_PAIRS = 105
_MOST_RIVALS = 50
_MOST_TRIANGLES = 6
_POINTS = 5_000
_DRAWS = 20_000


def checked_margin(margin: float | str) -> float | str:
    """A number in the unit of the scores, or a percentage as text.

    >>> checked_margin("0.5"), checked_margin(" 1.0 %")
    (0.5, '1%')
    """
    text = str(margin).strip()
    try:
        size = float(text.removesuffix("%"))
    except ValueError:
        size = math.nan
    if not 0 <= size < math.inf:
        raise ValueError(
            "margin must be a difference of scores, such as 0.5, or a percentage, such as 1%, "
            f"and not negative, got {margin!r}."
        )
    if text.endswith("%"):
        return f"{size:.12g}%"
    return int(size) if size.is_integer() and size < 1e9 else size


def with_margin(result: Comparison, question: Question) -> Comparison:
    subject, rivals = subject_and_rivals(result)
    rows = {rival: pair.Index for rival, pair in meetings(result, subject).items()}
    pairs, warnings = result.pairs, result.warnings
    if CHANCES[0] not in pairs:
        chosen: Iterable[int] = range(len(pairs))
        if len(pairs) > MOST_PAIRS:
            chosen = [rows[rival] for rival in rivals[:_MOST_RIVALS]]
            warnings += (
                f"With over {MOST_PAIRS} pairs, the margin is applied only to {subject} and its "
                f"{min(len(rivals), _MOST_RIVALS)} strongest rivals.",
            )
        chances, withheld = _with_unsolved(question, probabilities(question, chosen))
        pairs, warnings = pairs.join(chances), (*warnings, *withheld)
    result = replace(result, pairs=pairs, warnings=warnings, margin=question.margin)
    judged = [rival for rival in rivals if pairs[CHANCES[0]].notna()[rows[rival]]]
    on_folds = len(question.table.folds) == 1
    test = "correlated t-test" if on_folds else "signed-rank test"
    if question.table.is_runs_of_one_problem:
        test = "bootstrap of the Mann-Whitney test"
    drawn = [] if on_folds else judged[:_MOST_TRIANGLES]
    reasons = [f"The Bayesian {test} applies the margin to each pair."]
    if question.cutoff and not on_folds and result.method != "bayesian-signed-rank":
        reasons.append("Two algorithms are equivalent only if their mean PAR10 is within it too.")
    return replace(
        result,
        answer=(*result.answer, *_sentences(result, question, subject, judged)),
        reasons=(*result.reasons, *reasons),
        triangles=tuple(_triangle(question, subject, rival) for rival in drawn),
    )


def probabilities(question: Question, rows: Iterable[int]) -> pd.DataFrame:
    """For these rows of the pairs, that a is better than b, equivalent to it, and worse."""
    costs = _Costs(question)
    found, margin = {}, costs.margin
    for row in rows:
        a, b = costs.of(question.pairs.a[row], question.pairs.b[row])
        if question.table.is_runs_of_one_problem:
            shares = shares_of_pairings(a, b, margin, _DRAWS)
            if not np.isnan(shares).any():
                found[row] = tuple(np.bincount(shares.argmax(axis=1), minlength=3) / _DRAWS)
        elif len(question.table.folds) == 1:
            t = bayesian_correlated_t(a, b, folds=question.table.folds[0].count)
            within = t.probability_between(-margin, margin)
            sides = [
                t.probability_between(-math.inf, -margin),
                t.probability_between(margin, math.inf),
            ]
            # Without any spread, a difference on the margin would count twice.
            found[row] = (min(sides[0], 1 - within), within, min(sides[1], 1 - within))
        elif len(a):
            ranks = bayesian_signed_rank(a, b, margin=margin)
            found[row] = (ranks.right, ranks.rope, ranks.left)
    return pd.DataFrame(list(found.values()), list(found), CHANCES, float).reindex(
        range(len(question.pairs.a))
    )


def _with_unsolved(question: Question, chances: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The chances once rare time-outs and failures count, and why any are withheld.

    Tests on ranks call two algorithms equivalent if most scores are close, whatever the rest are.
    With a cutoff, that probability is shared out by the posterior of the mean PAR10. Without one a
    failure has no price, so nothing says whether it is within the margin.
    """
    costs, values = _Costs(question), chances.to_numpy(copy=True)
    too_few, failing = [], []
    for row in np.flatnonzero(chances.notna().all(axis=1)):
        a, b = question.pairs.a[row], question.pairs.b[row]
        pair = f"{question.pairs.names[a]} against {question.pairs.names[b]}"
        if costs.are_too_few(a, b):
            too_few.append(pair)
            values[row] = np.nan
        elif question.cutoff and len(question.table.folds) != 1:
            values[row] = values[row] * [1, 0, 1] + values[row, 1] * costs.chances_of_means(a, b)
        elif costs.fail_differently(a, b) and values[row].argmax() == 1:
            failing.append(pair)
            values[row] = np.nan
    warnings = []
    if too_few:
        unit = "run" if question.table.is_runs_of_one_problem else question.table.unit
        warnings.append(
            f"The margin is not applied to {joined(too_few)}. That takes at least "
            f"{counted(costs.least, unit)}, besides any that both fail on."
        )
    if failing:
        warnings.append(
            f"The margin is not applied to {joined(failing)}. Most scores are close, but the "
            "failures differ, and a failure has no price. If these are run times, give a cutoff."
        )
    return pd.DataFrame(values, chances.index, CHANCES), warnings


class _Costs:
    """The scores, so that lower is better and the `margin` is a difference."""

    def __init__(self, question: Question) -> None:
        self._table = table = question.table
        margin = question.margin or 0.0
        values = table.folds[0].scores if len(table.folds) == 1 else table.measured.to_numpy()
        if table.is_runs_of_one_problem:
            values = table.runs["score"].to_numpy()
        self._penalty = TESTED_FACTOR * (question.cutoff or math.inf)
        if question.cutoff and len(table.folds) != 1:
            values = np.where(np.isclose(values, self._penalty, rtol=1e-12, atol=0), np.inf, values)
        self._is_relative = isinstance(margin, str)
        self._sign = 1 if question.direction == "minimize" else -1
        if isinstance(margin, str):
            values, margin = _logs(values, margin), math.log1p(float(margin[:-1]) / 100)
        self._costs, self.margin = as_costs(values, question.direction), margin
        # Even if only half of all scores are close, n of them in a row are with chance 2^-n.
        self.least = max(math.ceil(-math.log2(question.alpha)), 2)

    def are_too_few(self, a: int, b: int) -> bool:
        """The t-test on the folds of one problem allows for their number itself."""
        return len(self._table.folds) != 1 and min(map(len, self.of(a, b))) < self.least

    def fail_differently(self, a: int, b: int) -> bool:
        if not self._table.has_infinities:
            return False
        return bool((np.abs(self._failure_shares[:, a] - self._failure_shares[:, b]) > 0).any())

    def chances_of_means(self, a: int, b: int) -> Floats:
        """That a's mean is lower than b's by more than the margin, within it, and higher.

        The posterior is Student's t, as under a flat prior.
        """
        first, second = (self._scores(costs) for costs in self.of(a, b))
        factor, shift = (math.exp(self.margin), 0) if self._is_relative else (1, self.margin)
        lower = self._chance_above(second, factor * first + shift)
        higher = self._chance_above(first, factor * second + shift)
        return np.array([lower, max(1 - lower - higher, 0), higher])

    def have_close_means(self, a: int, b: int) -> bool:
        if self.fail_differently(a, b):
            return False
        first, second = (self._scores(costs) for costs in self.of(a, b))
        means = np.array([each[np.isfinite(each)].mean() for each in (first, second)])
        return bool(np.ptp(np.log(means) if self._is_relative else means) <= self.margin)

    def _scores(self, costs: Floats) -> Floats:
        """Back in the unit of the table, with PAR10 for an unsolved problem."""
        scores = np.exp(self._sign * costs) if self._is_relative else self._sign * costs
        return np.where(np.isposinf(costs), self._penalty, scores)

    def _chance_above(self, high: Floats, low: Floats) -> float:
        samples = [high, low] if self._table.is_runs_of_one_problem else [high - low]
        scale = binary_scale(np.concatenate(samples))
        error = scale * math.sqrt(sum((x / scale).var(ddof=1) / len(x) for x in samples))
        df = min(map(len, samples)) - 1
        gap = high.mean() - low.mean()
        return float(special.stdtr(df, ratio(gap, error))) if error else float(gap > 0)

    def of(self, a: int, b: int) -> tuple[Floats, Floats]:
        """Where both have failed runs, the one with fewer wins. With as many, nothing is known."""
        if self._table.is_runs_of_one_problem:
            places = self._table.scores.columns.get_indexer(self._table.runs["algorithm"])
            return self._costs[places == a], self._costs[places == b]
        both = self._costs[:, [a, b]]
        if (failed := np.isposinf(both).all(axis=1)).any():
            shares = self._failure_shares[failed][:, [a, b]]
            leads = shares - shares[:, ::-1]
            both[failed] = np.select([leads < 0, leads > 0], [0.0, np.inf], np.nan)
        first, second = both[~np.isnan(both).any(axis=1)].T
        return first, second

    @cached_property
    def _failure_shares(self) -> Floats:
        runs, scores = self._table.runs, self._table.scores
        shares = np.isinf(runs["score"]).groupby([runs["problem"], runs["algorithm"]], sort=False)
        return shares.mean().unstack().reindex(scores.index, columns=scores.columns).to_numpy()


def _logs(values: Floats, margin: str) -> Floats:
    finite = np.isfinite(values)
    if (values[finite] <= 0).any():
        raise ValueError(
            f"A margin of {margin} needs scores above 0, got {values[finite].min():g}. "
            "Give the margin in the unit of the scores."
        )
    return np.log(values, out=values.astype(float), where=finite)


def _triangle(question: Question, a: Hashable, b: Hashable) -> Triangle:
    costs = _Costs(question)
    first, second = costs.of(*map(question.pairs.names.index, (a, b)))
    if question.table.is_runs_of_one_problem:
        return Triangle(a=a, b=b, points=shares_of_pairings(first, second, costs.margin, _POINTS))
    posterior = bayesian_signed_rank(first, second, margin=costs.margin, draws=1)
    return Triangle(a=a, b=b, points=posterior.sample(_POINTS)[:, ::-1])


def chances_of(result: Comparison, subject: Hashable) -> dict[Hashable, list[float]]:
    """That the subject is better than each rival, equivalent to it, and worse."""
    return {
        rival: [getattr(pair, name) for name in CHANCES][:: 1 if pair.a == subject else -1]
        for rival, pair in meetings(result, subject).items()
    }


def _sentences(
    result: Comparison, question: Question, subject: Hashable, rivals: list[Hashable]
) -> list[str]:
    if not rivals:
        return []
    chances = chances_of(result, subject)
    better, equivalent, worse = map(_percent, chances[rivals[0]])
    sentences = [
        f"If differences within {result.margin} do not matter, {subject} is better than "
        f"{rivals[0]} with probability {better}, equivalent with {equivalent}, and worse with "
        f"{worse}."
    ]
    costs, place = _Costs(question), question.pairs.names.index
    close = [
        rival
        for rival in rivals
        if chances[rival][1] > 1 - result.alpha
        and not costs.are_too_few(place(subject), place(rival))
    ]
    if alike := [rival for rival in close if costs.have_close_means(place(subject), place(rival))]:
        sentences.append(f"{subject} is practically equivalent to {joined(alike)}.")
    if apart := [rival for rival in close if rival not in alike]:
        sentences.append(
            f"{subject} is close to {joined(apart)} on most {result.unit}s, but not equivalent: "
            "the rest put the means more than the margin apart."
        )
    return sentences


def _percent(chance: float) -> str:
    return "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else f"{chance:.0%}"
