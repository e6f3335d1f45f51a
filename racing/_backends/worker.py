"""A worker process, seen from outside: started on demand, timed, and killed with all it started."""

import contextlib
import math
import os
import pickle
import select
import socket
import subprocess
import threading
import time
from multiprocessing.connection import Connection

from racing._backends.environment import worker_import_path, worker_variables
from racing._backends.guard import post_guard, python_running
from racing._backends.mirror import Mirror
from racing._backends.packing import PackedTask, pack_task
from racing._errors import InputError
from racing._evaluation import Attempt, Task
from racing._targets.limits import Deadline, Limits
from racing._targets.memory import held_by, peak_of_running
from racing._targets.output import TAIL_BYTES, Capture, describe_exit
from racing._targets.process_tree import kill_command_of, kill_tree, new_mark
from racing._targets.tree_clock import TreeClock, all_processes

_PROGRAM = "from racing._backends.worker_process import serve; serve(int(sys.argv[2]))"
_LIVENESS_CHECK_SECONDS = 0.5
_UNPACKING_SECONDS = 120
_GRACE_SECONDS = 0.4
"""A function is interrupted at its cap. If it still runs this much later, its worker is killed."""


class Worker:
    """One thread calls `run`. Any other may call `close`, `kill_command` and `weigh`.

    It has a `mirror` if it runs on a node of Ray.
    """

    def __init__(
        self, workload: bytes, limits: Limits, cpus: float, mirror: Mirror | None = None
    ) -> None:
        self._workload, self._limits, self._cpus = workload, limits, cpus
        self._mirror = mirror
        self._process: _Process | None = None
        self._lock = threading.Lock()
        self.is_closed = False
        self.ready_at = self.start_seconds = 0.0
        """When its process had loaded the target, or 0 until then, and how long that took."""
        self.last_seconds = 0.0
        """How long the last evaluation really took, whatever seconds its target reported."""

    def run(self, task: Task) -> Attempt:
        return self.run_packed(pack_task(task))

    def run_packed(self, task: PackedTask) -> Attempt:
        cap, message = task
        start = time.perf_counter()
        try:
            process = self._process or self._timed_start()
            process.log.take()  # so that a failure shows only the output of its own evaluation
            start = time.perf_counter()
            process.connection.send_bytes(message)
            has_begun = not self._limits.is_timed or process.begins()
            if self._limits.clock == "cpu-time":
                process.tree.restart()
            start = time.perf_counter()
            tree = process.tree
            deadline = Deadline(self._limits, cap, tree.seconds, _GRACE_SECONDS, tree.members)
            if has_begun and process.answers_by(deadline):
                if self._limits.memory:  # it may have passed the limit between two looks
                    deadline.note_memory(peak_of_running(process.pid))
                if not deadline.has_held_too_much:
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

    def kill(self) -> None:
        """After `release`, the next task gets a new process."""
        with self._lock:
            if self._process:
                self._process.kill()

    def kill_command(self) -> None:
        with self._lock:
            if self._process:
                self._process.kill_command()

    def weigh(self) -> int:
        """The memory that the worker holds just now, with all that it has started."""
        process = self._process
        return process.weigh() if process else 0

    def release(self) -> None:
        """Free the descriptors of a closed worker, once no thread is in `run`."""
        self._stop()

    def _timed_start(self) -> "_Process":
        self.ready_at, began = 0.0, time.perf_counter()
        process = self._start()
        self.ready_at = time.perf_counter()
        self.start_seconds = self.ready_at - began
        return process

    def _answer_of(self, process: "_Process") -> Attempt:
        """The worker is replaced if an interrupted function has left threads or processes."""
        self.last_seconds, threads, *fields = pickle.loads(process.connection.recv_bytes())
        attempt = process.with_output(Attempt(*fields))
        was_interrupted = self._limits.clock and attempt.status in ("capped", "timeout")
        if was_interrupted and (threads or process.tree.others()):
            self._stop()
        return attempt

    def _start(self) -> "_Process":
        variables = worker_variables(self._cpus, is_on_ray=self._mirror is not None)
        with self._lock:
            if self.is_closed:
                raise EOFError
            process = self._process = _Process(variables)
        process.connection.send(worker_import_path())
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
    def __init__(self, variables: dict[str, str]) -> None:
        self._mark = new_mark()
        environment = variables | {self._mark: "1"}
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
        self.pid, strangers = self._popen.pid, all_processes()
        self.tree = TreeClock(self.pid, self._mark, strangers)
        self._weighed = TreeClock(self.pid, self._mark, strangers)  # another thread reads this one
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

    def begins(self) -> bool:
        """Wait until the worker has unpacked its task. False if it hangs instead."""
        if not self.answers_by(Deadline(Limits(_UNPACKING_SECONDS), None, self.tree.seconds)):
            return False
        self.connection.recv_bytes()
        return True

    def weigh(self) -> int:
        return held_by(self._weighed.members())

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
