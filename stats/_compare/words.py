"""A comparison's finding, in plain sentences."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from typing import Any

from stats._compare.result import Comparison

_MOST_NAMES = 6
# These judge each pair alone. A test of the whole table would add a second chance of a false
# difference, and on ranks it assumes equal spreads, which they do not.
_PAIR_BY_PAIR = (
    "wilcoxon",
    "pairwise-wilcoxon",
    "westfall-young",
    "paired-t",
    "sign",
    "poisson",
    "unpaired",
)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def joined(names: Iterable[Hashable]) -> str:
    words = [str(name) for name in names]
    if len(words) > _MOST_NAMES:
        words[_MOST_NAMES - 1 :] = [f"{len(words) - _MOST_NAMES + 1:,} others"]
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else words[0]


def p_text(p_value: float) -> str:
    if p_value < 0.0001:
        return "p < 0.0001"
    # Rounding must not carry a value across the usual level.
    return f"p = {p_value:.{4 if 0.0495 <= p_value < 0.0505 else 2}g}"


def best_first(result: Comparison) -> list[Hashable]:
    ascending = result.ranked_by == "mean_rank" or result.direction == "minimize"
    order = result.algorithms[result.ranked_by].sort_values(ascending=ascending, kind="stable")
    return [result.best, *(name for name in order.index if name != result.best)]


def subject_and_rivals(result: Comparison) -> tuple[Hashable, list[Hashable]]:
    """The control, or else the best, and the others from the strongest down."""
    subject = result.best if result.control is None else result.control
    return subject, [name for name in best_first(result) if name != subject]


def answer(result: Comparison, asides: Iterable[str] = ()) -> tuple[str, ...]:
    """`asides` qualify the finding, and stand before the size of the effect."""
    scores = result.scores
    if not result.pairs[["wins", "losses"]].any(axis=None) and scores.nunique(axis=1).max() == 1:
        unit = "run" if result.unit.startswith("run") else "problem"
        return (f"No difference was shown: all algorithms have the same score on every {unit}.",)
    subject, rivals = subject_and_rivals(result)
    if len(rivals) == 1:
        finding = [_of_two(result)]
    elif result.control is None:
        finding = _of_all_pairs(result, rivals)
    else:
        finding = _with_control(result, rivals)
    leader, other = (subject, rivals[0]) if result.best == subject else (rivals[0], subject)
    return (*finding, *asides, *_omnibus(result), *_effect(result, leader, other))


def _of_two(result: Comparison) -> str:
    pair = next(result.pairs.itertuples())
    p_value = pair.adjusted_p_value
    evidence = result.test if math.isnan(p_value) else f"{result.test}, {p_text(p_value)}"
    if pair.better is None:
        return f"No difference was shown between {pair.a} and {pair.b} ({evidence})."
    return (
        f"{pair.better} is better than {pair.b if pair.better == pair.a else pair.a} ({evidence})."
    )


def _of_all_pairs(result: Comparison, rivals: list[Hashable]) -> list[str]:
    different = int(result.pairs["better"].notna().sum())
    measure = result.ranked_by.replace("_", " ")
    values = result.algorithms[result.ranked_by]
    leaders = values.index[values == values[result.best]]
    verb = "has" if len(leaders) == 1 else "share"
    lead = f"{joined(leaders)} {verb} the best {measure} ({values[result.best]:.4g})"
    if not different:
        return [
            f"No difference was shown between any two of the {len(rivals) + 1} algorithms.",
            f"{lead}, but that may be chance.",
        ]
    ahead, behind, level = _split(result, result.best, rivals)
    if len(behind) == len(rivals):
        sentences = [f"{result.best} is better than every other algorithm."]
    else:
        subject = "It" if len(leaders) == 1 else result.best
        sentences = [f"{lead}."]
        sentences += [f"{subject} is better than {joined(behind)}."] if behind else []
        sentences += [f"{subject} is worse than {joined(ahead)}."] if ahead else []
        if level:
            sentences += [f"No difference from {result.best} was shown for {joined(level)}."]
    verb = "differs" if different == 1 else "differ"
    return [*sentences, f"In all, {different:,} of {len(result.pairs):,} pairs {verb}."]


def _with_control(result: Comparison, rivals: list[Hashable]) -> list[str]:
    ahead, behind, level = _split(result, result.control, rivals)
    control = f"the control, {result.control}"
    sentences = [
        f"{_are(ahead)} better than {control}."
        if ahead
        else f"No algorithm was shown to be better than {control}."
    ]
    sentences += [f"{_are(behind)} worse than the control."] if behind else []
    sentences += [f"No difference from it was shown for {joined(level)}."] if level else []
    return sentences


def _are(names: list[Hashable]) -> str:
    return f"{joined(names)} {'is' if len(names) == 1 else 'are'}"


def _split(
    result: Comparison, subject: Hashable, rivals: list[Hashable]
) -> tuple[list[Hashable], list[Hashable], list[Hashable]]:
    """The rivals shown to be better than the subject, shown to be worse, and neither."""
    better = {rival: pair.better for rival, pair in meetings(result, subject).items()}
    return (
        [rival for rival in rivals if better[rival] == rival],
        [rival for rival in rivals if better[rival] == subject],
        [rival for rival in rivals if better[rival] is None],
    )


def meetings(result: Comparison, subject: Hashable) -> dict[Hashable, Any]:
    """The row of `pairs` in which each rival meets the subject."""
    return {
        pair.b if pair.a == subject else pair.a: pair
        for pair in result.pairs.itertuples()
        if subject in (pair.a, pair.b)
    }


def _omnibus(result: Comparison) -> list[str]:
    """Mention the test that all are alike where it seems to contradict the pairs."""
    if not result.omnibus or result.method in _PAIR_BY_PAIR:
        return []
    name, test = next(iter(result.omnibus.items()))
    evidence = f"{name}, {p_text(test.p_value)}"
    any_pair = result.pairs["better"].notna().any()
    if test.p_value <= result.alpha and not any_pair:
        return [f"Taken together they are not all alike ({evidence}), but no pair tested shows it."]
    if test.p_value > result.alpha and any_pair:
        return [f"The evidence is slight: a test of all at once finds nothing ({evidence})."]
    return []


def _effect(result: Comparison, leader: Hashable, other: Hashable) -> list[str]:
    pair = meetings(result, leader)[other]
    count = pair.wins + pair.ties + pair.losses
    if count < 2:
        return []
    wins, losses = (pair.wins, pair.losses) if pair.a == leader else (pair.losses, pair.wins)
    tally = (
        f"Against {other}, {leader} wins on {wins:,} of {counted(count, result.unit)} and loses on "
        f"{losses:,}"
    )
    if math.isnan(pair.low):
        return [f"{tally}."]
    higher = (pair.mean_difference >= 0) == (pair.a == leader)
    sign = 1 if pair.mean_difference >= 0 else -1
    low, high = sorted((sign * pair.low, sign * pair.high))
    is_worse = pair.mean_difference and higher == (result.direction == "minimize")
    aside = ", which is worse," if is_worse else ""
    return [
        f"{tally}, and its score is {_size(abs(pair.mean_difference))} "
        f"{'higher' if higher else 'lower'}{aside} on average "
        f"({100 * (1 - result.alpha):g}% interval {_size(low)} to {_size(high)})."
    ]


def _size(value: float) -> str:
    return f"{value:,.0f}" if 100 <= abs(value) < 1e9 else f"{value + 0.0:.3g}"
