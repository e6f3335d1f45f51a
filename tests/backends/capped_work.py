"""A solver that spends its time in several ways, and tasks with caps for it."""

import sys

from racing._evaluation import Task
from racing._targets.command import CommandTarget
from racing._targets.command_line import CommandLine
from racing._targets.limits import Limits
from racing._targets.python import PythonTarget
from racing._targets.reference import Reference

WALL, CPU = Limits(200, 200, "time", True), Limits(200, 200, "cpu-time", True)

WORK = """
    import os, sys, time

    def burn(seconds):
        end = time.process_time() + seconds
        while time.process_time() < end:
            pass

    def fork(action):
        if not (pid := os.fork()):
            action()
            os._exit(0)
        return pid

    def work(how):
        if how == "sleep":
            time.sleep(0.7)
        if how == "hang":
            time.sleep(600)
        if how == "family":  # 0.2 s each in itself, a child and a grandchild
            child = fork(lambda: (burn(0.2), os.waitpid(fork(lambda: burn(0.2)), 0)))
            burn(0.2)
            os.waitpid(child, 0)
        if how == "orphan":  # nobody waits for the grandchild, which ends first
            reader, writer = os.pipe()
            os.waitpid(fork(lambda: fork(lambda: (burn(0.6), time.sleep(0.4)))), 0)
            os.close(writer)
            os.read(reader, 1)
        if how == "endless child":
            os.waitpid(fork(lambda: burn(600)), 0)

    def solve(config, instance, seed):
        work(config["path"])

    if __name__ == "__main__":
        work(sys.argv[1])
"""


def target_of(kind, script, limits):
    if kind == "python":
        return PythonTarget(Reference.parse(f"{script.name}:solve", script.parent), limits)
    line = CommandLine([sys.executable, "-S", str(script), "{config.path}"])
    return CommandTarget(line, script.parent, limits)


def capped(*jobs):
    return [Task(0, n, 1, "c", {"path": word}, 0, n, cap) for n, (word, cap) in enumerate(jobs)]
