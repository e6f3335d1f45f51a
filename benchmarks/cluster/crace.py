"""crace on the tuning scenario, with the settings and the shorter wait of the tuning benchmark.

Its target runner is a shell script that asks this process, which sleeps and answers.
"""

import select
import threading
import time
from pathlib import Path
from socketserver import StreamRequestHandler, ThreadingTCPServer
from tempfile import TemporaryDirectory
from types import SimpleNamespace
from typing import Any

from ..tuning.space import read_space
from ..tuning.tuners.crace import running_crace, winner_words
from ..tuning.tuners.crace_scenario import read_config, read_instance, write_scenario
from .runs import Outcome
from .scenarios import INSTANCES, PARAMETERS, Scenario

_RUNNER = """#!/bin/bash
exec 3<>/dev/tcp/127.0.0.1/{port}
echo "$@" >&3
read -r cost <&3
echo "$cost"
"""


def run_crace(scenario: Scenario, slots: int, seed: int) -> Outcome:
    space, finished = read_space(PARAMETERS), []

    class Target(StreamRequestHandler):
        def handle(self) -> None:
            _, _, block_seed, instance, *words = self.rfile.readline().decode().split()
            config = read_config(space, words)
            cost, seconds = scenario.draw(config, read_instance(instance), int(block_seed))
            was_cancelled = select.select([self.connection], [], [], seconds)[0]
            if not was_cancelled:
                finished.append(seconds)
                self.wfile.write(f"{cost}\n".encode())

    class Server(ThreadingTCPServer):
        request_queue_size = 4 * slots

    problem: Any = SimpleNamespace(space=space, instances=INSTANCES, default=None)
    with TemporaryDirectory() as name, Server(("127.0.0.1", 0), Target) as server:
        folder = Path(name)
        write_scenario(problem, scenario.budget, seed, folder)
        with (folder / "scenario.txt").open("a") as file:
            print(f"parallel = {slots}", file=file)
        (folder / "target-runner").write_text(_RUNNER.format(port=server.server_address[1]))
        (folder / "target-runner").chmod(0o700)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        start = time.perf_counter()
        with running_crace(folder) as crace:
            crace.wait()
        seconds = time.perf_counter() - start
        server.shutdown()
        winner = read_config(space, winner_words((folder / "output.txt").read_text()))
    return Outcome(seconds, sum(finished), len(finished), scenario.true_cost(winner))
