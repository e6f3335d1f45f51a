"""The output size and CPU time of 201 configs of x264 on 1,397 videos, replayed from a table.

The configs are a sample and not a grid, so every tuner gets them as one choice among 201.

The table is `config-tables/x264` under RACING_SHARED. Luc Lesoil, Mathieu Acher, Arnaud Blouin and
Jean-Marc Jézéquel measured it: `data/x264/` in github.com/llesoil/input_sensitivity, commit
aec6b95, under the MIT licence.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from ...tuning.problems.shared_tables import table_folder
from ...tuning.space import Config
from ..problem import Bound, Costs, Front, Metrics, Problem, mean_costs

FILES = {"bytes": "size", "seconds": "cputime"}
CONFIGS, VIDEOS = 201, 1397
SHUFFLED = np.random.default_rng(0).permutation(VIDEOS).tolist()
SEEN, UNSEEN = SHUFFLED[: VIDEOS // 2], SHUFFLED[VIDEOS // 2 :]
SECONDS = 30.0  # the middle of the front, whose mean times run from 15 to 43


@cache
def table(metric: str) -> np.ndarray:
    path = table_folder("x264") / f"{FILES[metric]}.csv.gz"
    return pd.read_csv(path, index_col=0).to_numpy(float)


def evaluate(config: Config, instance: int, seed: int) -> Metrics:
    row = int(config["config"].removeprefix("c")) - 1
    return {metric: float(table(metric)[row, instance]) for metric in FILES}


def problem(seen: Sequence[int], unseen: Sequence[int], objectives: tuple[str, ...]) -> Problem:
    def truth(config: Config) -> Costs:
        return mean_costs([evaluate(config, video, 0) for video in unseen], objectives)

    parameters = {"config": {"choices": [f"c{row + 1}" for row in range(CONFIGS)]}}
    return Problem(parameters, evaluate, seen, truth, objectives, objectives, deterministic=True)


def front(seen: Sequence[int] = SEEN, unseen: Sequence[int] = UNSEEN) -> Problem:
    points = np.transpose([np.log(table(metric)[:, unseen]).mean(axis=1) for metric in FILES])
    return replace(problem(seen, unseen, tuple(FILES)), front=Front.of(points))


def whole() -> Problem:
    """For a race: it may use any video, and the truth is all of them."""
    return front(range(VIDEOS), range(VIDEOS))


def bounded() -> Problem:
    return replace(problem(SEEN, UNSEEN, ("bytes",)), bound=Bound("seconds", SECONDS))
