"""Contrast estimation based on medians."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from stats._input import algorithm_names, as_table
from stats._ranks import differences

if TYPE_CHECKING:
    import pandas as pd


def contrast_estimation(table: ArrayLike) -> pd.DataFrame:
    """Robust estimates of the row's score less the column's, for all pairs of algorithms.

    Each algorithm's effect is the mean of its median differences from all algorithms, so the
    estimates add up: (A - B) + (B - C) = A - C. Source: García et al. (2010), with the median
    difference changing sign when a pair is reversed.

    >>> contrast_estimation([[1, 2, 4], [2, 3, 5], [3, 9, 6]])
         0    1    2
    0  0.0 -1.0 -3.0
    1  1.0  0.0 -2.0
    2  3.0  2.0  0.0
    """
    import pandas as pd

    values = as_table(table, min_problems=1)
    names = algorithm_names(table, values.shape[1])
    with np.errstate(invalid="ignore", over="ignore"):
        medians = np.array([np.median(differences(x[:, None], values), axis=0) for x in values.T])
    if not np.isfinite(medians).all():
        a, b = np.argwhere(~np.isfinite(medians))[0]
        raise ValueError(
            f"The median difference between '{names[a]}' and '{names[b]}' is not finite. "
            "Replace infinite scores with a finite penalty."
        )
    effects = (medians / len(names)).sum(axis=1)
    return pd.DataFrame(effects[:, None] - effects, index=names, columns=names)
