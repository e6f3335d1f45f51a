"""crace, the continuous racing of Xiao, Pérez Cáceres, López-Ibáñez and Stützle, on one worker.

It has the settings of its own example for solution cost, ACOTSP: an elitist race, with t-tests from
the third instance on. Its guide also recommends the t-test where the best mean cost is wanted.
With its defaults it did worse, in one run on each of three development problems.

Its target runner is a shell script that asks this process for each cost over two named pipes.
crace has no mode for deterministic targets.
"""

import os
import select
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO

from ..problem import Problem, Target
from ..space import Config
from .crace_scenario import read_config, read_instance, write_scenario

TIME_LIMIT = 3600  # seconds, after which crace ends even if this process is gone
WINNER_HEADING = "# Description of the final best configuration"
# crace may cancel a runner that has asked already, so a reply names its config and block.
RUNNER = """#!/bin/sh
echo "$@" > requests
while read -r experiment cost; do
  [ "$experiment" = "$1-$2" ] && echo "$cost" && exit
done < replies
"""
# crace looks for a free worker once a second, and an evaluation takes milliseconds. We shorten
# that wait. With one worker the order of events, and so the search, stays the same.
DRIVER = """
import asyncio
from crace.scripts import crace_run

sleep = asyncio.sleep
asyncio.sleep = lambda seconds: sleep(min(seconds, 0.002))
crace_run()
"""


def named_pipe(path: Path) -> BinaryIO:
    """Open at both ends, so that it outlives each runner."""
    os.mkfifo(path)
    return path.open("r+b", buffering=0)


@contextmanager
def running_crace(folder: Path) -> Iterator[subprocess.Popen[bytes]]:
    """In a process group of its own, so that an error here can end its runners too."""
    command = ["timeout", "--signal=KILL", str(TIME_LIMIT), sys.executable, "-c", DRIVER]
    with (
        (folder / "output.txt").open("w") as output,
        subprocess.Popen(
            [*command, "--scenario", "scenario.txt"],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        ) as crace,
    ):
        try:
            yield crace
        finally:
            if crace.poll() is None:
                os.killpg(crace.pid, signal.SIGKILL)


def winner_words(output: str) -> list[str]:
    """crace's exit status is 1 after a success too, so only its output tells."""
    if WINNER_HEADING not in output:
        raise RuntimeError(f"crace named no winner. Its output ends:\n{output[-2000:]}")
    return output.rpartition(WINNER_HEADING)[2].splitlines()[1].split()


def tune(problem: Problem, target: Target, budget: int, seed: int) -> Iterator[Config]:
    space = problem.space
    with TemporaryDirectory() as name:
        folder = Path(name)
        write_scenario(problem, budget, seed, folder)
        (folder / "target-runner").write_text(RUNNER)
        (folder / "target-runner").chmod(0o700)
        with (
            named_pipe(folder / "requests") as requests,
            named_pipe(folder / "replies") as replies,
            running_crace(folder) as crace,
        ):
            while crace.poll() is None:
                if select.select([requests], [], [], 0.1)[0]:
                    line = requests.readline().decode()
                    config_id, block_id, block_seed, instance, *words = line.split()
                    config = read_config(space, words)
                    cost = target(config, read_instance(instance), int(block_seed))
                    replies.write(f"{config_id}-{block_id} {cost}\n".encode())
        output = (folder / "output.txt").read_text()
    yield read_config(space, winner_words(output))
