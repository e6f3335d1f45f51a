"""Time `stats` against its targets, and against scikit-posthocs and baycomp in the same run.

Run it from the repository's root, as a module, since this file's name hides the standard library's
`statistics` from a script in this folder:

    pip install scikit-posthocs baycomp
    OMP_NUM_THREADS=1 python -m benchmarks.statistics

Times are CPU seconds, the best of several calls, with the caches of `stats` emptied before each.
The exit status is 1 if a target is missed, a peer is faster, or the peers are not installed.
"""

import sys
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

import stats

Call = Callable[[], object]


def scores(k: int, n: int) -> np.ndarray:
    """n problems by k algorithms whose means spread over one standard deviation."""
    return np.random.default_rng(1).normal(size=(n, k)) + np.linspace(0, 1, k)


def seconds(*calls: Call) -> list[float]:
    """The calls take turns, so that a busy moment of the machine slows all alike."""
    caches = [
        value
        for name, module in list(sys.modules.items())
        if name.startswith("stats.")
        for value in vars(module).values()
        if hasattr(value, "cache_clear")
    ]
    rounds: list[list[float]] = []
    while len(rounds) < 3 or (len(rounds) < 200 and np.sum(rounds) < 0.5):
        rounds.append([])
        for call in calls:
            for cache in caches:
                cache.cache_clear()
            start = time.process_time()
            call()
            rounds[-1].append(time.process_time() - start)
    return np.min(rounds, axis=0).tolist()


def bayesian_decision(table: np.ndarray) -> None:
    stats.bayesian_friedman(table)
    stats.joint_comparisons(table, control=int(stats.mean_ranks(table).argmin()))
    stats.indistinguishability(table)


def refused(call: Call) -> None:
    try:
        call()
    except ValueError:
        return
    raise AssertionError("The call was not refused.")


def targets() -> Iterator[tuple[str, Call, float]]:
    def pairs(k: int, n: int, **options: str) -> Call:
        return partial(stats.all_pairs, scores(k, n), **options)

    yield "Bergmann-Hommel, k = 9", pairs(9, 30, adjust="bergmann-hommel"), 0.2
    yield "Bergmann-Hommel, k = 12", pairs(12, 30, adjust="bergmann-hommel"), 10
    yield "Bergmann-Hommel, k = 15", pairs(15, 30, adjust="bergmann-hommel"), 10
    yield "Refusing it at k = 16", partial(refused, pairs(16, 30, adjust="bergmann-hommel")), 0.01
    yield "Shaffer, k = 100", pairs(100, 100, adjust="shaffer"), 1
    yield "Exact p for all pairs, 100 × 100", pairs(100, 100, test="exact"), 0.5
    signed_rank = partial(stats.bayesian_signed_rank, *scores(2, 10_000).T, margin=1)
    yield "Bayesian signed-rank test, n = 10,000", signed_rank, 0.5
    for name, table in {
        "1,000 × 100": scores(1000, 100),
        "1,000 × 100 with ties": (scores(1000, 100) * np.linspace(0.2, 2, 1000)).round(),
        "30 × 5,000": scores(30, 5000),
    }.items():
        yield f"The three Bayesian steps of a race, {name}", partial(bayesian_decision, table), 0.5


def shared_tests(k: int, n: int) -> Iterator[tuple[str, Call, Call]]:
    import baycomp
    import scikit_posthocs as posthocs

    table = pd.DataFrame(scores(k, n), columns=[f"a{i}" for i in range(k)])
    long = table.melt()
    a, b = table["a0"].to_numpy(), table["a1"].to_numpy()
    pairs = partial(stats.all_pairs, table, adjust="none")
    yield "Friedman", lambda: stats.friedman(table), lambda: posthocs.test_durbin(table)
    yield "Page", lambda: stats.page_trend(table), lambda: posthocs.test_page(table)
    yield "Nemenyi", lambda: stats.nemenyi(table), lambda: posthocs.posthoc_nemenyi_friedman(table)
    yield "Conover", lambda: pairs(test="conover"), lambda: posthocs.posthoc_conover_friedman(table)
    yield "Quade's t", lambda: pairs(test="quade-t"), lambda: posthocs.posthoc_quade(table)
    for method, theirs in {
        "bonferroni": "bonferroni",
        "holm": "holm",
        "holland": "holm-sidak",
        "hochberg": "simes-hochberg",
        "hommel": "hommel",
    }.items():
        yield (
            f"z tests, {method}",
            partial(pairs, adjust=method),
            partial(posthocs.posthoc_siegel_friedman, table, p_adjust=theirs),
        )
    yield (
        "z tests with a control",
        lambda: stats.against_control(table, "a0", adjust="none"),
        lambda: posthocs.posthoc_demsar(table, control="a0"),
    )
    yield (
        "Pairwise Wilcoxon",
        lambda: pairs(test="wilcoxon"),
        lambda: posthocs.posthoc_wilcoxon(long, "value", "variable"),
    )
    if k <= 10:  # The peer's Tukey test takes minutes for 100 algorithms.
        yield (
            "Tukey (the peer's is unpaired)",
            lambda: stats.tukey(table),
            lambda: posthocs.posthoc_tukey(long, "value", "variable"),
        )
        yield (
            "Dunnett (the peer's is unpaired)",
            lambda: stats.dunnett(table, "a0"),
            lambda: posthocs.posthoc_dunnett(long, "value", "variable", control="a0"),
        )
    yield (
        "Bayesian correlated t",
        lambda: stats.bayesian_correlated_t(a, b, folds=10),
        lambda: baycomp.two_on_single(a, b, runs=n // 10),
    )
    yield (
        "Bayesian sign test",
        lambda: stats.bayesian_sign_test(a, b),
        lambda: baycomp.SignTest.probs(a, b),
    )
    yield (
        "Bayesian signed-rank test",
        lambda: stats.bayesian_signed_rank(a, b, margin=0.5),
        lambda: baycomp.SignedRankTest.probs(a, b, rope=0.5),
    )


def signed_rank_errors() -> Iterator[float]:
    """How far each probability is from baycomp's, in standard errors of the two samplings."""
    import baycomp

    rng, draws = np.random.default_rng(1), 20_000
    for n in (5, 30, 100, 200):
        for margin in (0, 0.5):
            # Near the margin the answer is in doubt, so that an error would show.
            a, b = np.zeros(n), rng.normal(margin, 1, n)
            for x, y in ((a, b), ((4 * b).round() / 4, a)):
                ours = stats.bayesian_signed_rank(x, y, margin=margin, draws=draws, seed=rng)
                seed = int(rng.integers(2**32))
                peer = baycomp.SignedRankTest(x, y, margin, nsamples=draws, random_state=seed)
                for p, q in zip((ours.left, ours.rope, ours.right), peer.probs(), strict=True):
                    if 0.001 < (mean := (p + q) / 2) < 0.999:
                        yield abs(p - q) / np.sqrt(2 * mean * (1 - mean) / draws)


def main() -> int:
    missed = []
    print("| Task | Seconds | Target |\n|---|---|---|")
    for name, call, target in targets():
        (taken,) = seconds(call)
        print(f"| {name} | {taken:.2g} | {target} |", flush=True)
        if taken >= target:
            missed.append(name)
    for k, n in ((5, 30), (100, 100)):
        print(f"\n| {k} × {n} | Ours, ms | Peer, ms | Peer / ours |\n|---|---|---|---|")
        try:
            for name, our_call, peer_call in shared_tests(k, n):
                ours, peer = seconds(our_call, peer_call)
                print(f"| {name} | {ours * 1e3:.2f} | {peer * 1e3:.2f} | {peer / ours:.1f} |")
                if ours > peer:
                    missed.append(f"{name} at {k} × {n}")
        except ModuleNotFoundError as error:
            sys.exit(f"{error}. Install the peers: pip install scikit-posthocs baycomp")
    errors = list(signed_rank_errors())
    print(f"\nOf {len(errors)} signed-rank probabilities, the furthest from baycomp's is", end=" ")
    print(f"{max(errors):.1f} standard errors away.")
    if max(errors) > 4:
        missed.append("agreement with baycomp")
    print(f"\nMissed: {'; '.join(missed) or 'nothing'}")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
