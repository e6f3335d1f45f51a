"""A worker process, seen from outside: started on demand, timed, and killed with all it started."""

import contextlib
import math
import os
import pickle
import select
import socket
import subprocess
import sys
import threading
import time
from multiprocessing.connection import Connection

from racing._backends.guard import post_guard, python_running
from racing._backends.mirror import Mirror
from racing._backends.packing import PackedTask, pack_task
from racing._errors import InputError
from racing._evaluation import Attempt, Task
from racing._targets.limits import Deadline, Limits
from racing._targets.output import TAIL_BYTES, Capture, describe_exit
from racing._targets.process_tree import kill_command_of, kill_tree, new_mark
from racing._targets.tree_clock import TreeClock, all_processes

_PROGRAM = "from racing._backends.worker_process import serve; serve(int(sys.argv[2]))"
_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
)
_LIVENESS_CHECK_SECONDS = 0.5
_GRACE_SECONDS = 0.4
"""A function is interrupted at its cap. If it still runs this much later, its worker is killed."""


class Worker:
    """One thread calls `run`. Any other may call `close` and `kill_command`."""

    def __init__(
        self, workload: bytes, limits: Limits, cpus: float, mirror: Mirror | None = None
    ) -> None:
        self._workload, self._limits, self._cpus = workload, limits, cpus
        self._mirror = mirror
        self._process: _Process | None = None
        self._lock = threading.Lock()
        self.is_closed = False
        self.last_seconds = 0.0
        """How long the last evaluation really took, whatever seconds its target reported."""

    def run(self, task: Task) -> Attempt:
        return self.run_packed(pack_task(task))

    def run_packed(self, task: PackedTask) -> Attempt:
        cap, message = task
        start = time.perf_counter()
        try:
            process = self._process or self._start()
            process.log.take()  # so that a failure shows only the output of its own evaluation
            if self._limits.clock == "cpu-time":
                process.tree.restart()
            start = time.perf_counter()
            deadline = Deadline(self._limits, cap, process.tree.seconds, _GRACE_SECONDS)
            process.connection.send_bytes(message)
            if process.answers_by(deadline):
                return self._answer_of(process)
        except (EOFError, OSError):
            if self._process is None and not self.is_closed:
                raise
            self.last_seconds = seconds = time.perf_counter() - start
            status, output = self._stop(patience=1.0)
            error = f"The worker process {describe_exit(status)}."
            return Attempt.failure("crashed", seconds, error, exit_status=status, output=output)
        self.last_seconds = seconds = time.perf_counter() - start
        return deadline.missed(seconds, output=self._stop()[1])

    def close(self) -> None:
        with self._lock:
            self.is_closed = True
            if self._process:
                self._process.kill()

    def kill_command(self) -> None:
        with self._lock:
            if self._process:
                self._process.kill_command()

    def release(self) -> None:
        """Free the descriptors of a closed worker, once no thread is in `run`."""
        self._stop()

    def _answer_of(self, process: "_Process") -> Attempt:
        """The worker is replaced if an interrupted function has left threads or processes."""
        self.last_seconds, threads, *fields = pickle.loads(process.connection.recv_bytes())
        attempt = process.with_output(Attempt(*fields))
        was_interrupted = self._limits.clock and attempt.status in ("capped", "timeout")
        if was_interrupted and (threads or process.tree.others()):
            self._stop()
        return attempt

    def _start(self) -> "_Process":
        with self._lock:
            if self.is_closed:
                raise EOFError
            process = self._process = _Process(self._cpus)
        process.connection.send([os.path.abspath(entry) for entry in sys.path])  # noqa: PTH100
        process.connection.send(self._mirror)
        process.connection.send_bytes(self._workload)
        process.answers_by(None)
        if problem := process.connection.recv():
            self._stop()
            raise InputError(problem)
        return process

    def _stop(self, patience: float = 0.0) -> tuple[int, str]:
        with self._lock:
            process, self._process = self._process, None
        return process.finish(patience) if process else (-9, "")


class _Process:
    def __init__(self, cpus: float) -> None:
        self._mark = new_mark()
        threads = dict.fromkeys(_THREAD_LIMITS, str(max(int(cpus), 1)))
        if any(name in os.environ for name in _THREAD_LIMITS):
            threads = {}
        environment = threads | dict(os.environ) | {self._mark: "1"}
        ours, theirs = socket.socketpair()
        # If a start fails, closing the sockets ends the worker.
        with ours, theirs, Capture(TAIL_BYTES) as self.log:
            self._popen = subprocess.Popen(
                python_running(_PROGRAM, theirs.fileno()),
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=self.log.inlet,
                stderr=self.log.inlet,
                pass_fds=[theirs.fileno()],
                start_new_session=True,
            )
            self._lifeline = post_guard(self._popen.pid, self._mark, environment)
            ours.setblocking(True)
            self.connection = Connection(ours.detach())
        self.tree = TreeClock(self._popen.pid, self._mark, strangers=all_processes())
        self._poll = select.poll()
        self._poll.register(self.connection, select.POLLIN)
        self._killed = False

    def answers_by(self, deadline: Deadline | None) -> bool:
        """A forked child may hold the socket open, so this looks at the process too."""
        while left := deadline.pause() if deadline else math.inf:
            if self._poll.poll(1000 * min(left, _LIVENESS_CHECK_SECONDS)):
                return True
            if self._popen.poll() is not None:
                raise EOFError
        return False

    def with_output(self, attempt: Attempt) -> Attempt:
        """Add what a failed Python target printed, before its traceback."""
        if attempt.extras is None or attempt.status == "ok" or not (printed := self.log.take()):
            return attempt
        output = f"{printed}{attempt.extras.get('output', '')}"
        return attempt._replace(extras=attempt.extras | {"output": output})

    def kill(self) -> None:
        if not self._killed:
            kill_tree(self._popen.pid, self._mark)
            self._killed = True

    def kill_command(self) -> None:
        if self._popen.returncode is None:
            kill_command_of(self._popen.pid)

    def finish(self, patience: float) -> tuple[int, str]:
        """Kill whatever is left, and give the exit status and the end of the output."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._popen.wait(patience)
        self.kill()
        status, output = self._popen.wait(), self.log.finish()
        self.connection.close()
        os.close(self._lifeline)
        return status, output
