"""Small targets and observations that tests in several folders share."""

import math
import random
import time

import numpy as np
import psutil

import racing
from racing._model.protocol import Observations


class DropsNobody:
    def decide(self, view):
        return []


def noisy(config, instance, seed):
    """The config's `level`, plus noise that differs between configs on one block."""
    return config["level"] + random.Random(f"{config} {instance} {seed}").gauss(0, 1)


def bowl(config, instance, seed):
    """Least where every number is 0.3."""
    distance = sum((value - 0.3) ** 2 for value in config.values() if isinstance(value, float))
    return distance + random.Random(f"{config} {instance} {seed}").gauss(0, 0.02)


def field(count, gap=0.2):
    return {f"l{place}": {"level": place * gap} for place in range(count)}


def cube(count):
    return {f"x{axis}": {"range": [0.0, 1.0]} for axis in range(count)}


def work(config, instance, seed):
    """A count of work. Instances 0 to 9 differ a thousandfold, and `level` 1 triples it."""
    level = config.get("level", 0) + 8 * sum((config[x] - 0.3) ** 2 for x in config if x[0] == "x")
    luck = random.Random(f"{config} {instance} {seed}").lognormvariate(0, 0.3)
    return round(10 * 1000 ** (instance % 10 / 9) * 3**level * luck)


def play_capped(run, target=work, rng=None):
    """Ask and tell with a solver that stops at its cap, and takes a second for each unit of cost.

    Jobs finish in order, or with `rng` in any order.
    """
    waiting = []
    while not run.done:
        waiting += run.ask()
        job = waiting.pop(rng.randrange(len(waiting)) if rng else 0)
        cost = min(target(job.config, job.instance, job.seed), job.cap or math.inf)
        run.tell(job, racing.Outcome(cost, seconds=abs(cost)))
    return run.result()


def outcome_of(result):
    """All that must not depend on the backend, the workers or a kill."""
    table = result.evaluations.drop(columns="seconds")
    return result.to_dict(), table.to_csv()


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return value


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def lines_of(path):
    return path.read_text().split("\n")[:-1] if path.exists() else []


STUBBORN_TREE = """
    import os, signal, sys, time

    def linger(path):
        '''Ignore SIGTERM, with a child, and a grandchild that has left for a session of its own.'''
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        print("working", flush=True)
        if os.fork() == 0 and os.fork() == 0:
            if os.fork():
                os._exit(0)
            os.setsid()
        with open(path, "a") as file:
            print(os.getpid(), file=file)
        time.sleep(600)

    def solve(config, instance, seed):
        linger(config["path"])

    if __name__ == "__main__":
        linger(sys.argv[1])
"""


def observed(space, points, candidates, blocks, losses, caps=None):
    """What a model is shown, if each block is an instance of its own and nothing failed."""
    caps = np.full(len(losses), np.inf) if caps is None else caps
    failed = np.zeros(len(losses), dtype=bool)
    return Observations(space, points, candidates, blocks, blocks, blocks, losses, failed, caps)
