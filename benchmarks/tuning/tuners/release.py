"""Release 1.0 of racing, taken from git and run in a process that asks for costs over a pipe."""

import io
import json
import subprocess
import sys
import tarfile
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..problem import Problem, Target
from ..space import Config

COMMIT = "2a4e83a"
DRIVER = """
import json, racing

def target(config, instance, seed):
    print(json.dumps([dict(config), instance, seed]), flush=True)
    return racing.Outcome(**json.loads(input()))

result = racing.tune(target, **json.loads(input()), validation=0, workers=0)
print(json.dumps([dict(result.best.config)]))
"""


def unpack(folder: str) -> None:
    command = ["git", "archive", COMMIT, "racing", "stats"]
    archive = subprocess.check_output(command, cwd=Path(__file__).parents[3])
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")


def run_release(arguments: dict[str, Any], outcome: Callable[[Config, int, int], dict]) -> Config:
    """The winner of `racing.tune(**arguments)`. `outcome` gives the fields of an `Outcome`."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with TemporaryDirectory() as folder:
        unpack(folder)
        with subprocess.Popen([sys.executable, "-c", DRIVER], cwd=folder, **pipes) as release:
            print(json.dumps(arguments), file=release.stdin, flush=True)
            while len(request := json.loads(release.stdout.readline())) > 1:
                print(json.dumps(outcome(*request)), file=release.stdin, flush=True)
    return request[0]


def tune(
    problem: Problem, target: Target, budget: int, seed: int, **options: Any
) -> Iterator[Config]:
    arguments = {"parameters": problem.parameters_with_default, "budget": budget, "seed": seed}
    arguments |= {"instances": list(problem.instances)} | options
    yield run_release(arguments, lambda *request: {"cost": target.unpriced(*request)})
