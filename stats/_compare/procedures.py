"""Every procedure of the SCI2S programs CONTROLTEST and MULTIPLETEST, side by side.

Sources: García and Herrera (2008), and García, Fernández, Luengo and Herrera (2010).
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, get_args

import numpy as np
import pandas as pd

from stats._adjust import Adjustment, adjust, check_adjustment, rom_multipliers
from stats._compare.question import Question, Ranking
from stats._compare.result import Comparison, Procedures
from stats._contrast import contrast_estimation
from stats._families import Pairs, every_pair, pairs_with
from stats._input import Floats
from stats._logical import shaffer_multipliers
from stats._omnibus import aligned_ranks, friedman, iman_davenport, quade
from stats._posthoc import PairTest, pair_tests
from stats._ranks import mean_ranks

FAMILIES: dict[str, tuple[Adjustment, ...]] = {
    "control": ("bonferroni", "holm", "hochberg", "hommel", "holland", "rom", "finner", "li"),
    "all-pairs": ("bonferroni", "holm", "shaffer", "bergmann-hommel"),
}
_PUBLISHED: dict[Ranking, PairTest] = {
    "friedman": "friedman",
    "aligned": "aligned-published",
    "quade": "quade-published",
}
_OMNIBUS = {
    "Friedman": friedman,
    "Iman-Davenport": iman_davenport,
    "Friedman aligned-ranks": aligned_ranks,
    "Quade": quade,
}
_USUAL_LEVELS = (0.05, 0.1)
_MOST_ALGORITHMS_FOR_ALL_PAIRS = 200
_DO_NOT_PICK = (
    "Choose the ranking and the procedure before you see the results. Picking the one that "
    "rejects the most makes its p-values invalid. The answer above follows Friedman's ranks."
)
_CHOSEN_CONTROL = (
    "No control was named, so the best of each ranking is the control, as in the SCI2S programs. "
    "That choice flatters it. Name a control, or use the tables of all pairs."
)


def with_procedures(result: Comparison, question: Question) -> Comparison:
    scores = question.table.scores
    k = scores.shape[1]
    warnings = [_DO_NOT_PICK, *([_CHOSEN_CONTROL] if question.control is None else [])]
    rankings = pd.DataFrame(
        {r: mean_ranks(scores, direction=question.direction, ranking=r) for r in get_args(Ranking)},
        scores.columns.rename("algorithm"),
    )
    families = {"control": FAMILIES["control"]}
    contrasts = None
    if k > _MOST_ALGORITHMS_FOR_ALL_PAIRS:
        warnings.append(
            "All pairs and the contrasts are left out. They take up to "
            f"{_MOST_ALGORITHMS_FOR_ALL_PAIRS} algorithms, got {k:,}."
        )
    else:
        families["all-pairs"] = _within_limits(FAMILIES["all-pairs"], k, warnings)
        contrasts = _contrasts(question, warnings)

    alphas = sorted({question.alpha, *_USUAL_LEVELS})
    hypotheses, rejections = [], []
    for family, procedures in families.items():
        for ranking in get_args(Ranking):
            control = rankings[ranking].idxmin() if question.control is None else question.control
            pairs = pairs_with(control, scores, k) if family == "control" else every_pair(scores, k)
            table = _hypotheses(question, pairs, ranking, procedures)
            keys = {"family": family, "ranking": ranking}
            hypotheses.append(pd.DataFrame(keys, table.index).join(table))
            rejections += [keys | row for row in _rejections(table, procedures, alphas)]
    found = Procedures(
        rankings=rankings,
        omnibus={name: test(scores, tie_correction=False) for name, test in _OMNIBUS.items()},
        contrasts=contrasts,
        hypotheses=pd.concat(hypotheses, ignore_index=True),
        rejections=pd.DataFrame(rejections),
        levels=pd.concat([_levels(f, k, a) for f in families for a in alphas], ignore_index=True),
    )
    return replace(result, warnings=(*warnings, *result.warnings), procedures=found)


def _within_limits(
    procedures: tuple[Adjustment, ...], k: int, warnings: list[str]
) -> tuple[Adjustment, ...]:
    kept = []
    for procedure in procedures:
        try:
            check_adjustment(procedure, k * (k - 1) // 2)
        except ValueError as error:
            warnings.append(f"{procedure.title()}'s procedure is left out: {error}")
        else:
            kept.append(procedure)
    return tuple(kept)


def _contrasts(question: Question, warnings: list[str]) -> pd.DataFrame | None:
    try:
        return contrast_estimation(question.table.measured)
    except ValueError as error:
        warnings.append(f"Contrast estimation is left out. {error}")
        return None


def _hypotheses(
    question: Question, pairs: Pairs, ranking: Ranking, procedures: tuple[Adjustment, ...]
) -> pd.DataFrame:
    values = question.table.scores.to_numpy()
    z, p_values = pair_tests(values, pairs.a, pairs.b, ranking, "two-sided")
    published = pair_tests(values, pairs.a, pairs.b, _PUBLISHED[ranking], "two-sided")[1]
    adjusted = {name: adjust(p_values, name, alpha=question.alpha) for name in procedures}
    lead = z if question.direction == "maximize" else -z
    table = pairs.frame(z=lead, p_value=p_values, published_p_value=published, **adjusted)
    table = table.sort_values("p_value", kind="stable", ignore_index=True)
    table.insert(0, "number", table.index + 1)
    return table


def _rejections(
    table: pd.DataFrame, procedures: tuple[Adjustment, ...], alphas: list[float]
) -> Iterator[dict[str, Any]]:
    for name in procedures:
        for alpha in alphas:
            # Rom's adjusted p-values hold only at the level that they were made for.
            adjusted = adjust(table["p_value"], name, alpha=alpha) if name == "rom" else table[name]
            rejected = table["number"][adjusted <= alpha].tolist()
            yield {"procedure": name, "alpha": alpha, "rejected": rejected}


def _levels(family: str, k: int, alpha: float) -> pd.DataFrame:
    """Hochberg's are Holm's. Those of Hommel, Li, and Bergmann and Hommel depend on the data."""
    m = k - 1 if family == "control" else k * (k - 1) // 2
    number = np.arange(1, m + 1)
    levels: dict[str, Floats] = {"bonferroni": np.full(m, alpha / m), "holm": alpha / number[::-1]}
    if family == "control":
        levels["holland"] = 1 - (1 - alpha) ** (1 / number[::-1])
        levels["rom"] = alpha / rom_multipliers(m, alpha=alpha)[::-1]
        levels["finner"] = 1 - (1 - alpha) ** (number / m)
    else:
        levels["shaffer"] = alpha / shaffer_multipliers(m)
    return pd.DataFrame({"family": family, "alpha": alpha, "number": number, **levels})
