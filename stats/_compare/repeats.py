"""The table of a paper on metaheuristics: mean and spread, with a test on each problem."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from stats._compare.on_runs import unpaired_test
from stats._compare.result import Comparison, Method, Repeats
from stats._compare.table import Prepared
from stats._compare.words import counted, subject_and_rivals
from stats._input import Floats, Integers
from stats._tails import binary_scale

# Problems times algorithms. Nobody reads a larger table, and it would take many seconds.
_MOST_CELLS = 100_000
_MARKS = {"wins": "+", "ties": "=", "losses": "-"}


def with_repeats(result: Comparison, table: Prepared) -> Comparison:
    """A few rows that stand twice are no repeated runs: at least half of the cells need some."""
    problems, algorithms = table.scores.index, table.scores.columns
    rows = problems.get_indexer(table.runs["problem"])
    cell_of = rows * len(algorithms) + algorithms.get_indexer(table.runs["algorithm"])
    sizes = np.bincount(cell_of, minlength=table.scores.size)
    if 2 * np.count_nonzero(sizes > 1) < np.count_nonzero(sizes):
        return result
    if table.scores.size > _MOST_CELLS:
        warning = (
            f"The table of runs by problem is left out. It takes up to {_MOST_CELLS:,} cells, "
            f"got {table.scores.size:,}."
        )
        return replace(result, warnings=(*result.warnings, warning))

    reference, rivals = subject_and_rivals(result)
    scores = table.runs["score"].to_numpy()[cell_of.argsort(kind="stable")]
    samples = np.split(scores, sizes.cumsum()[:-1])
    z, p_values = _against(samples, len(algorithms), algorithms.get_loc(reference), result.method)
    is_better = (z > 0) == (result.direction == "maximize")
    marks = np.where(p_values > result.alpha, "=", np.where(is_better, "+", "-"))
    worst = np.inf if result.direction == "minimize" else -np.inf
    cells = pd.DataFrame(
        {
            "problem": problems.repeat(len(algorithms)),
            "algorithm": algorithms[np.arange(len(sizes)) % len(algorithms)],
            "runs": sizes,
            "failures": np.bincount(cell_of[table.runs["score"] == worst], minlength=len(sizes)),
            "mean": table.scores.mask(np.isinf(table.measured)).to_numpy().ravel(),
            "std": list(map(_spread, samples)),
            "p_value": p_values,
            "mark": np.where(np.isnan(p_values), "", marks),
        }
    )
    by_algorithm = cells["mark"].to_numpy().reshape(table.scores.shape)
    counts = {name: (by_algorithm == mark).sum(axis=0) for name, mark in _MARKS.items()}
    totals = pd.DataFrame(counts, algorithms.rename("algorithm"))
    totals = totals[np.arange(len(algorithms)) != algorithms.get_loc(reference)]
    repeats = Repeats(reference=reference, cells=cells[sizes > 0], totals=totals)
    wins, ties, losses = totals.iloc[totals.index.get_loc(rivals[0])]
    sentence = (
        f"Tested on each problem's runs, {reference} is better than {rivals[0]} on "
        f"{counted(losses, 'problem')} and worse on {wins:,}, with no difference shown on {ties:,}."
    )
    answer = (*result.answer, sentence) if len(problems) > 1 else result.answer
    return replace(result, answer=answer, repeats=repeats)


def _against(
    samples: list[Floats], k: int, reference: int, method: Method
) -> tuple[Floats, Floats]:
    """Each cell against the reference's on its problem. Tests of one shape are run together."""
    shapes = defaultdict(list)
    for cell, sample in enumerate(samples):
        other = cell - cell % k + reference
        if cell != other and len(sample) and len(samples[other]):
            shapes[len(sample), len(samples[other])].append((cell, other))
    z, p_values = np.full((2, len(samples)), np.nan)
    for pairs in shapes.values():
        cells: Integers = np.array(pairs).T
        own, others = (np.array([samples[cell] for cell in side]) for side in cells)
        z[cells[0]], p_values[cells[0]] = unpaired_test(method).rows(own, others)
    return z, p_values


def _spread(sample: Floats) -> float:
    if len(sample) < 2 or np.isinf(sample).any():
        return np.nan
    scale = binary_scale(sample)
    return float(((sample - sample[0]) / scale).std(ddof=1) * scale)
