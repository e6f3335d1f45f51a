"""Any results DataFrame as one score to a row."""

from typing import Any

import numpy as np
import pandas as pd

from stats._input import algorithm_names, as_numbers

KEYS = ("problem", "run", "seed", "fold")
_ALL_KEYS = (*KEYS, "checkpoint")


def as_long(data: Any) -> pd.DataFrame:
    """The columns problem, algorithm and score, and whichever other keys it has."""
    table = data if isinstance(data, pd.DataFrame) else pd.DataFrame(data)
    algorithm_names(table, table.shape[1])
    levels = [name for name in table.index.names if name in (*_ALL_KEYS, "algorithm")]
    table = table.reset_index([name for name in levels if name not in table.columns] or [])
    keys = [key for key in _ALL_KEYS if key in table.columns]
    is_long = "algorithm" in table.columns and "score" in table.columns
    rest = table.drop(columns=keys + ["algorithm", "score"] * is_long)
    labels = {key: table[key].to_numpy() for key in keys}
    if "problem" not in labels:
        texts = [name for name in rest.columns if pd.api.types.is_string_dtype(rest[name])]
        if len(texts) == 1:
            labels["problem"] = rest.pop(texts[0]).to_numpy()
        elif table.index.name is None and table.index.nlevels == 1 and (keys or is_long):
            labels["problem"] = np.full(len(table), "all")
        else:
            labels["problem"] = table.index.to_flat_index().to_numpy()

    if is_long:
        scores = as_numbers(table["score"], "The column 'score'")
        long = pd.DataFrame({**labels, "algorithm": table["algorithm"].to_numpy(), "score": scores})
    else:
        long = pd.DataFrame({key: np.tile(each, rest.shape[1]) for key, each in labels.items()})
        long["algorithm"] = rest.columns.to_flat_index().to_numpy().repeat(len(rest))
        long["score"] = as_numbers(rest, "The table").T.ravel()
    for key in long.columns.drop("score"):
        if long[key].isna().any():
            raise ValueError(
                f"Some row has no {key}. If one is named NA, read it with keep_default_na=False."
            )
    if "checkpoint" in long:
        long["checkpoint"] = as_numbers(long["checkpoint"], "The column 'checkpoint'")
    return long


def run_numbers(long: pd.DataFrame) -> pd.Series:
    """A number for each run, which all of its checkpoints share."""
    keys = [key for key in (*KEYS, "algorithm") if key in long]
    return long.groupby(keys, sort=False).ngroup()


def final_scores(long: pd.DataFrame) -> pd.DataFrame:
    """Each run at the last checkpoint where it has a score."""
    if "checkpoint" not in long:
        return long
    points = long["checkpoint"].where(long["score"].notna(), -np.inf)
    is_last = points == points.groupby(run_numbers(long)).transform("max")
    return long[is_last].drop(columns="checkpoint")
