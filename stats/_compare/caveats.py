"""What limits a comparison's finding, in plain sentences."""

from stats._compare.result import Comparison
from stats._compare.words import best_first, counted, joined, meetings

_ON_SIGNS = ("wilcoxon", "pairwise-wilcoxon", "westfall-young", "sign")


def caveats(result: Comparison) -> list[str]:
    return [*_too_few(result), *_gaps(result), *_other_bests(result)]


def failing_winners(result: Comparison) -> list[str]:
    """Ranks count a failure as one loss among others, so a quick algorithm can afford some."""
    failures = result.algorithms["failures"].to_dict()
    places = {name: place for place, name in enumerate(best_first(result))}
    shown = result.pairs.dropna(subset="better").itertuples()
    duels = [(pair.better, pair.b if pair.better == pair.a else pair.a) for pair in shown]
    doubtful = [(winner, loser) for winner, loser in duels if failures[winner] > failures[loser]]
    if not doubtful:
        return []
    winner, loser = min(doubtful, key=lambda duel: (places[duel[0]], failures[duel[1]]))
    more = f" The same holds for {counted(len(doubtful) - 1, 'more pair')}." * (len(doubtful) > 1)
    return [
        f"The test calls {winner} better than {loser}, but {winner} fails more often "
        f"({failures[winner]:,} runs against {failures[loser]:,}).{more}"
    ]


def _too_few(result: Comparison) -> list[str]:
    n, k = result.scores.shape
    family = len(result.pairs) if "Holm" in result.test else 1
    if result.ranked_by == "mean_rank" and result.critical_difference:
        hopeless = result.critical_difference > k - 1
    else:
        hopeless = result.method in _ON_SIGNS and family * 2.0 ** (1 - n) > result.alpha
    few, pairs = f"With only {n} {result.unit}s", result.pairs
    if hopeless:
        return [f"{few}, no scores at all could have shown a difference. Add more."]
    is_sweep = (pairs["wins"] == n) | (pairs["losses"] == n)
    if result.method != "westfall-young" or pairs["better"][is_sweep].notna().all():
        return []
    return [
        f"{few} for {len(pairs):,} pairs, even winning on all of them shows no difference. Add "
        f"{result.unit}s, or compare fewer pairs. If the algorithms are equally noisy, the method "
        '"friedman" has more power here.'
    ]


def _gaps(result: Comparison) -> list[str]:
    if not result.scores.isna().any(axis=None):
        return []
    sentences = [
        f"Each mean and median is over that algorithm's own {result.unit}s. Compare pairs."
    ]
    if strangers := int((result.pairs[["wins", "ties", "losses"]].sum(axis=1) < 2).sum()):
        sentences.append(f"Fewer than 2 {result.unit}s are shared by {counted(strangers, 'pair')}.")
    return sentences


def _other_bests(result: Comparison) -> list[str]:
    """Rank, mean and head-to-head wins can each name another algorithm."""
    sentences = []
    ranks = result.algorithms["mean_rank"]
    means = result.algorithms["mean"] * (1 if result.direction == "minimize" else -1)
    agree = ((ranks == ranks.min()) & (means == means.min())).any()
    if not agree and means.notna().all() and result.scores.notna().all(axis=None):
        place = int((means < means[ranks.idxmin()]).sum()) + 1
        sentences.append(
            f"Rank and mean disagree: {ranks.idxmin()} has the best mean rank but is number "
            f"{place} by mean, where {means.idxmin()} is best. Ranks reward winning often, and "
            "means reward winning by much."
        )
    if result.control is None and len(ranks) > 2 and result.method != "correlated-t":
        ahead = [
            rival
            for rival, pair in meetings(result, result.best).items()
            if (pair.losses - pair.wins) * (1 if pair.a == result.best else -1) > 0
        ]
        if ahead:
            sentences.append(
                f"Head to head, {result.best} loses more {result.unit}s than it wins against "
                f"{joined(ahead)}."
            )
    return sentences
