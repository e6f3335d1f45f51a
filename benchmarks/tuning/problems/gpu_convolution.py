"""A convolution kernel on six GPUs, measured by Willemsen, van Nieuwpoort and van Werkhoven.

Over half of the space fails: the kernel does not compile or run, or the source rules it out. A seed
draws a time from the measured mean and deviation. The score is taken on the same six GPUs.
"""

import csv
import gzip
import math
from functools import cache
from random import Random
from statistics import fmean

from ..problem import Problem
from ..space import Config
from .shared_tables import table_folder

GPUS = ("A100", "A4000", "A6000", "MI250X", "W6600", "W7800")
SWITCHES = ("read_only", "use_padding", "use_shmem")
PENALTY = 9.0  # log2 of 512 ms. The slowest run took 311 ms.
PARAMETERS = {
    "sixteens_x": {"range": [1, 16], "type": "int"},
    "log2_y": {"range": [0, 4], "type": "int"},
    "tile_x": {"range": [1, 4], "type": "int"},
    "tile_y": {"range": [1, 4], "type": "int"},
} | {name: {"choices": ["no", "yes"]} for name in SWITCHES}


@cache
def table() -> dict[tuple[str, ...], tuple[float, float]]:
    with gzip.open(table_folder("gpu-convolution") / "runs.csv.gz", "rt") as file:
        rows = [row for row in csv.reader(file) if row[-1] == "ok"]
    return {tuple(row[:8]): (float(row[8]), float(row[9])) for row in rows}


def log_time(config: Config, gpu: int, deviations: float) -> float:
    sizes = 16 * config["sixteens_x"], 2 ** config["log2_y"], config["tile_x"], config["tile_y"]
    switches = (int(config[name] == "yes") for name in SWITCHES)
    mean, deviation = table().get((*map(str, [*sizes, *switches]), GPUS[gpu]), (math.inf, 0.0))
    return math.log2(mean) + deviations * deviation / mean / math.log(2)


PROBLEM = Problem(
    "gpu-convolution",
    "log2 of the time in ms",
    PARAMETERS,
    lambda config, gpu, seed: log_time(config, gpu, Random(seed).gauss()),
    test_blocks=len(GPUS),
    instances=range(len(GPUS)),
    penalty=PENALTY,
    expected=lambda config: fmean(
        min(log_time(config, gpu, 0), PENALTY) for gpu in range(len(GPUS))
    ),
)
