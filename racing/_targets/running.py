"""Running one command to its end, or to its deadline."""

import os
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from racing._targets.background import Background
from racing._targets.limits import Deadline, Limits, Watch
from racing._targets.memory import peak_of_ended
from racing._targets.output import SEARCHED_BYTES, TAIL_BYTES, Capture
from racing._targets.process_tree import kill_tree, new_mark
from racing._targets.tree_clock import TreeClock, all_processes


class Ran(NamedTuple):
    """`spent` is the CPU time under `cost: cpu-time`, and otherwise the `seconds` on the wall.

    `stdout` and `stderr` are the ends of the outputs. All that the command started has its `mark`.
    """

    status: int
    seconds: float
    spent: float
    stdout: str
    stderr: str
    mark: str
    deadline: Deadline
    was_killed: bool


def run_command(
    words: Sequence[str], cwd: Path, limits: Limits, cap: float | None, background: Background
) -> Ran:
    mark, counts_cpu = new_mark(), limits.clock == "cpu-time"
    strangers = all_processes() if counts_cpu or limits.memory else ()
    with (
        Capture(TAIL_BYTES if limits.measures_the_cost else SEARCHED_BYTES) as stdout,
        Capture(TAIL_BYTES) as stderr,
    ):
        deadline = Deadline(limits, cap, lambda: tree.seconds(), processes=lambda: tree.members())
        process = subprocess.Popen(
            words,
            cwd=cwd,
            env=os.environ | {mark: str(os.getpid()), background.mark: "run"},
            stdin=subprocess.DEVNULL,
            stdout=stdout.inlet,
            stderr=stderr.inlet,
            start_new_session=True,
        )
    tree = TreeClock(process.pid, mark, strangers)
    watch = Watch(deadline, lambda: kill_tree(process.pid, mark))
    try:
        watch.start()
        status, cpu, maxrss = _wait_for(process)
        seconds = deadline.elapsed
    except BaseException:
        kill_tree(process.pid, mark)
        process.wait()
        raise
    finally:
        watch.end()
    if limits.memory:  # it may have passed the limit between two looks
        deadline.note_memory(peak_of_ended(maxrss))
    spent = tree.seconds(root_total=cpu) if counts_cpu else seconds
    printed = stdout.finish(), stderr.finish()
    if not watch.has_struck:
        background.adopt(process.pid, mark, (stdout, stderr))
    return Ran(status, seconds, spent, *printed, mark, deadline, watch.has_struck)


def _wait_for(process: subprocess.Popen) -> tuple[int, float, int]:
    """The exit status, CPU time and `ru_maxrss` of the process with all that it has waited for."""
    try:
        _, status, usage = os.wait4(process.pid, 0)
    except ChildProcessError:  # this process ignores SIGCHLD, so the system has kept nothing
        return process.wait(), 0.0, 0
    process.returncode = os.waitstatus_to_exitcode(status)
    return process.returncode, usage.ru_utime + usage.ru_stime, usage.ru_maxrss
