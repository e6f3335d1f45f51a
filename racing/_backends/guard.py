"""A guard: a process that kills a worker's whole tree once the worker's parent is gone.

A thread in the worker would not do, since the target may hold the interpreter's lock.
"""

import os
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

# Ray kills the children of its workers without warning, so a go-between leaves the guard an orphan.
_GO_BETWEEN = "import os, sys; os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ)"
_GUARD = (
    "sys.stdin.buffer.read(); from racing._targets.process_tree import kill_tree; "
    "kill_tree(int(sys.argv[2]), sys.argv[3])"
)


def post_guard(worker: int, mark: str, environment: Mapping[str, str]) -> int:
    """The guard's lifeline. Nothing is written to it, so it closes only when this process ends.

    The environment holds the mark, so whoever kills the tree sooner kills the guard with it.
    """
    watched, lifeline = os.pipe()
    try:
        subprocess.run(
            [sys.executable, "-I", "-S", "-c", _GO_BETWEEN, *python_running(_GUARD, worker, mark)],
            env=environment,
            stdin=watched,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            check=True,
        )
    except (OSError, subprocess.CalledProcessError) as error:
        os.close(lifeline)
        raise OSError(getattr(error, "strerror", "its guard did not start")) from None
    finally:
        os.close(watched)
    return lifeline


def python_running(code: str, *arguments: object) -> list[str]:
    """A fresh interpreter that can import racing. The arguments start at `sys.argv[2]`.

    Forking is unsafe beside threads, and `multiprocessing` would run the user's script again. -P
    keeps a user's own random.py or select.py from hiding Python's while we start.
    """
    program = f"import sys; sys.path.append(sys.argv[1]); {code}"
    home = Path(__file__).parents[2]
    return [sys.executable, "-P", "-u", "-c", program, *map(str, (home, *arguments))]
