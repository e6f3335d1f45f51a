"""The differences that mean ranks hide.

A pair's gap in mean rank depends on where the other algorithms fall, and its standard error grows
with their number (Benavoli, Corani and Mangili 2016). Wilcoxon's test sees the pair alone.
"""

import numpy as np

from stats._adjust import adjust
from stats._compare.on_pairs import on_shared_rows
from stats._compare.question import Question
from stats._compare.result import Comparison
from stats._compare.words import best_first, counted, joined, p_text
from stats._input import Integers

# Pairs times problems. This many take under a second.
_MOST_DIFFERENCES = 5_000_000
_MOST_NAMED = 5


def hidden_differences(result: Comparison, question: Question) -> tuple[list[str], list[str]]:
    """Sentences on the pairs that differ head to head but not so by mean rank, and warnings.

    In a large table, only the undecided pairs of the strongest algorithms are tested. The others
    get a p-value of 1, which makes Holm's adjustment stricter.
    """
    pairs, family = result.pairs, question.pairs
    if len(family.names) == 2:
        return [], []
    places = {name: place for place, name in enumerate(best_first(result))}
    ends = np.array([places[name] for name in family.names])[[family.a, family.b]]
    order = np.lexsort((ends.max(axis=0), ends.min(axis=0)))
    most, warnings = max(_MOST_DIFFERENCES // len(result.scores), 1), []
    if len(order) > most:
        order = order[pairs["better"].isna().to_numpy()[order]]
    if len(order) > most:
        warnings.append(
            f"At this size, only {most:,} of the {len(order):,} undecided pairs were checked for "
            "differences that mean ranks hide."
        )
    return _sentences(result, question, order[:most]) if len(order) else [], warnings


def _sentences(result: Comparison, question: Question, rows: Integers) -> list[str]:
    pairs, family = result.pairs, question.pairs
    z, p_values = np.zeros(len(pairs)), np.ones(len(pairs))
    z[rows], p_values[rows] = on_shared_rows(
        result.scores.to_numpy(), family.a[rows], family.b[rows], "wilcoxon"
    )
    a_leads = (z > 0) == (result.direction == "maximize")
    duels = pairs.assign(
        winner=pairs["a"].where(a_leads, pairs["b"]),
        loser=pairs["b"].where(a_leads, pairs["a"]),
        won=pairs["wins"].where(a_leads, pairs["losses"]),
        lost=pairs["losses"].where(a_leads, pairs["wins"]),
        p=adjust(p_values, "holm"),
    )
    hidden = [
        duel
        for duel in duels.iloc[rows].itertuples()
        if duel.p <= result.alpha and duel.better != duel.winner
    ]
    if not hidden:
        return []
    first, *others = hidden
    sentences = [
        f"Head to head, though, {first.winner} and {first.loser} differ: {first.winner} wins on "
        f"{counted(first.won, result.unit)} and loses on {first.lost:,} (Wilcoxon signed-rank "
        f"test, Holm's adjustment, {p_text(first.p)})."
    ]
    if len(others) > _MOST_NAMED:
        sentences.append(f"That test separates {len(others):,} more pairs that mean ranks do not.")
    elif others:
        names = joined(f"{duel.winner} over {duel.loser}" for duel in others)
        sentences.append(f"That test also puts {names}.")
    return [
        *sentences,
        "Mean ranks hide this, because they depend on the other algorithms in the table, and "
        'need a wider gap the more there are. The method "pairwise-wilcoxon" judges each pair '
        "alone.",
    ]
