"""A results file as one number for each problem and algorithm, for a race to replay."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from racing._formats.tables.failures import TIME_OUT
from racing._formats.tables.options import TableOptions
from racing._formats.tables.results import read_results

if TYPE_CHECKING:
    import pandas as pd


def read_means(
    path: Path, notes: list[str] | None = None, time_outs: set[tuple[str, str]] | None = None
) -> pd.DataFrame:
    """A row for each problem and a column for each algorithm, in the file's order.

    Repeated runs are averaged, each at its last checkpoint. A cell without any score, or with a
    run that failed, is NaN. `time_outs` gains the problem and algorithm of each run that timed
    out, and `notes` what the user should know of how the file was read.
    """
    results = read_results(path, TableOptions())
    # Stored runs replay an export as the mean of its finished evaluations.
    runs = results.scores.assign(failure="" if results.is_export else results.failures)
    if "checkpoint" in runs:
        keys = [key for key in ("problem", "algorithm", "run", "fold") if key in runs]
        runs = runs[runs["checkpoint"] == runs.groupby(keys)["checkpoint"].transform("max")]
    if notes is not None:
        notes += [f"{path.name}: {note}" for note in results.notes]
    if time_outs is not None:
        stopped = runs[runs["failure"] == TIME_OUT]
        time_outs.update(zip(stopped["problem"], stopped["algorithm"], strict=True))
    cells = runs.assign(failed=runs["failure"] != "").groupby(["problem", "algorithm"])
    means = cells["score"].mean().mask(cells["failed"].any()).unstack()
    means = means.loc[runs["problem"].unique(), runs["algorithm"].unique()]
    return means.rename_axis(index="problem", columns=None)
