import numpy as np
import pandas as pd
import pytest

import stats

AWKWARD_NAMES = [
    "<b>a_1 & 50%",
    "=1+1",
    r"$x^2$ \input{b} ~#|",
    "[a]*--b",
    "(μ+λ) Größe 遗传",
    "W" * 45 + "(population=200,mutation=0.05,crossover=uniform)" * 3,
]


@pytest.fixture(scope="session")
def compared():
    """A comparison of k algorithms, the first of which have names that are hard to print."""

    def compare(k, *, n=20, control=None, method=None):
        names = [*AWKWARD_NAMES, *(f"solver_{number}" for number in range(k))][:k]
        scores = np.random.default_rng(0).normal(size=(n, k)) + np.linspace(0, 3, k)
        return stats.compare(
            pd.DataFrame(scores, columns=names),
            direction="minimize",
            control=control,
            method=method,
        )

    return compare
