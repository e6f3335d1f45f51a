"""The Bayesian methods, which decide by posterior probabilities and have no p-values."""

import numpy as np
import pandas as pd

from stats._bayesian_friedman import bayesian_friedman
from stats._compare.margin import MOST_PAIRS, probabilities
from stats._compare.question import Analysis, Question
from stats._input import Floats
from stats._joint import joint_comparisons

# Until each side has won once the posterior is 1, which fewer wins than this do not justify.
_LEAST_UNTIED = 6
_MOST_ALGORITHMS = 200


def joint(question: Question) -> Analysis:
    """Benavoli et al. (2015). With a control too, the statements are chosen among all pairs."""
    values, pairs, alpha = question.table.scores.to_numpy(), question.pairs, question.alpha
    if values.shape[1] > _MOST_ALGORITHMS:
        raise ValueError(f'The method "bayesian" takes up to {_MOST_ALGORITHMS} algorithms.')
    found = joint_comparisons(values, alpha=alpha, direction="maximize", min_untied=_LEAST_UNTIED)
    statements = {frozenset((each.a, each.b)): each for each in found.statements}
    chosen = [statements[frozenset(pair)] for pair in zip(pairs.a, pairs.b, strict=True)]
    leads = [
        (s.wins - s.losses) * (1 if s.a == a else -1) for s, a in zip(chosen, pairs.a, strict=True)
    ]
    overall = bayesian_friedman(values, alpha=alpha)
    outcome = "rejects" if overall.rejected else "does not reject"
    return Analysis(
        method="bayesian",
        test="joint Bayesian sign test",
        tests=_decisions(np.array(leads, dtype=float), [each.accepted for each in chosen]),
        reasons=[
            f"The Bayesian Friedman test {outcome} that all are alike."
            if overall.applicable
            else f"The Bayesian Friedman test does not apply: {overall.reason}.",
            "The differences shown hold all together with a posterior probability above "
            f"{100 * (1 - alpha):g}%, and each rests on at least {_LEAST_UNTIED} untied "
            f"{question.table.unit}s.",
        ],
    )


def signed_rank(question: Question) -> Analysis:
    pairs = question.pairs
    if len(pairs.a) > MOST_PAIRS:
        raise ValueError(
            f'The method "bayesian-signed-rank" takes up to {MOST_PAIRS} pairs, got '
            f"{len(pairs.a):,}. Name a control, or keep the most promising algorithms only."
        )
    chances = probabilities(question, range(len(pairs.a)))
    better, _, worse = chances.to_numpy().T
    lead = better - worse if question.direction == "maximize" else worse - better
    shown = np.maximum(better, worse) > 1 - question.alpha
    return Analysis(
        method="bayesian-signed-rank",
        test="Bayesian signed-rank test",
        tests=_decisions(lead, shown.tolist()).join(chances),
        reasons=[
            "An algorithm is called better if it leads by more than the margin with a posterior "
            f"probability above {100 * (1 - question.alpha):g}%. Each pair stands alone."
        ],
    )


def _decisions(statistics: Floats, shown: list[bool]) -> pd.DataFrame:
    return pd.DataFrame(
        {"p_value": np.nan, "adjusted_p_value": np.nan, "statistic": statistics, "shown": shown}
    )
