"""The program that a worker process runs. It loads neither NumPy nor our `stats`."""

import os
import pickle
import sys
import threading
import time
import traceback
from multiprocessing.connection import Connection

from racing._backends.mirror import Mirror
from racing._backends.protocol import Workload
from racing._errors import InputError
from racing._evaluation import Task


def serve(channel: int) -> None:
    """Load the workload, say so, then answer each task.

    An answer is the time taken, the number of threads that are left running, and the attempt.
    Under a time limit an empty message comes first, once the task is unpacked. That may import
    modules, which must not count against the limit.
    """
    os.set_inheritable(channel, False)
    connection = Connection(channel)
    try:
        import_path, mirror = connection.recv(), connection.recv()
        sys.path[:] = import_path
        problem = None
        try:
            workload = _load(connection.recv_bytes(), mirror)
            workload.target.prepare()
        except InputError as error:
            problem = str(error)
        except Exception:
            problem = f"A worker could not load the target:\n{traceback.format_exc()}"
        connection.send(problem)
        while True:
            task = Task(*pickle.loads(connection.recv_bytes()))
            if workload.target.worker_limits.is_timed:
                connection.send_bytes(b"")
            start = time.perf_counter()
            attempt = workload.evaluate(task)
            answer = (time.perf_counter() - start, threading.active_count() - 1, *attempt)
            connection.send_bytes(pickle.dumps(answer))
    except (EOFError, ConnectionError):
        os._exit(0)


def _load(packed: bytes, mirror: Mirror | None) -> Workload:
    if mirror is None:
        return pickle.loads(packed)
    mirror.enter()
    return mirror.relocate(pickle.loads(packed))
