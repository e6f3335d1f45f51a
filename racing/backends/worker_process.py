"""The program that a worker process runs. It loads neither NumPy nor our `stats`."""

import os
import pickle
import sys
import threading
import traceback
from multiprocessing.connection import Connection

from racing.errors import InputError
from racing.evaluation import Task
from racing.targets.process_tree import kill_tree


def serve(channel: int, lifeline: int, mark: str) -> None:
    """Load the workload, say so, then answer each task with its attempt."""
    for descriptor in (channel, lifeline):
        os.set_inheritable(descriptor, False)
    threading.Thread(target=_die_with_parent, args=(lifeline, mark), daemon=True).start()
    connection = Connection(channel)
    try:
        sys.path[:] = connection.recv()
        problem = None
        try:
            workload = pickle.loads(connection.recv_bytes())
            workload.target.prepare()
        except InputError as error:
            problem = str(error)
        except Exception:
            problem = f"A worker could not load the target:\n{traceback.format_exc()}"
        connection.send(problem)
        while True:
            task = Task(*pickle.loads(connection.recv_bytes()))
            _forget_output()
            connection.send_bytes(pickle.dumps(tuple(workload.evaluate(task))))
    except (EOFError, ConnectionError):
        kill_tree(os.getpid(), mark)


def _die_with_parent(lifeline: int, mark: str) -> None:
    """The parent never writes to this pipe, so the read ends only when the parent does."""
    os.read(lifeline, 1)
    kill_tree(os.getpid(), mark)


def _forget_output() -> None:
    """Empty the log, so that a failure shows only the output of its own evaluation."""
    try:
        if os.lseek(1, 0, os.SEEK_CUR):
            os.ftruncate(1, 0)
            os.lseek(1, 0, os.SEEK_SET)
    except OSError:  # the target has put something else in its place
        pass
