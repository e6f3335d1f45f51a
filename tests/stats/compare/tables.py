"""Seeded tables of each shape."""

import numpy as np
import pandas as pd

import stats


def noisy(n, shifts, seed=0):
    rng = np.random.default_rng(seed)
    scores = rng.normal(size=(n, 1)) + rng.normal(size=(n, len(shifts))) + shifts
    return pd.DataFrame(scores, columns=list("DCBAEFGH")[: len(shifts)])


def indexed(shifts, **levels):
    index = pd.MultiIndex.from_product(levels.values(), names=list(levels))
    return noisy(len(index), shifts).set_axis(index)


def cross_validated(problems):
    return indexed([0, 1.5], problem=problems, run=range(3), fold=range(5))


def compare(table, direction="minimize", **options):
    return stats.compare(table, direction=direction, **options)
