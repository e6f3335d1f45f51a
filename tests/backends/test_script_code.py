"""A target that hands the functions and classes of its own script to `multiprocessing`."""

import subprocess
import sys

SCRIPT = """
    import multiprocessing, threading
    from concurrent.futures import ProcessPoolExecutor
    from dataclasses import dataclass

    import racing

    @dataclass
    class Point:
        x: int

    def begin(value):
        global offset
        offset = value

    def shifted(point):
        return Point(point.x + offset)

    def doubled(x):
        return 2 * x

    def target(config, instance, seed):
        global lock
        lock = threading.Lock()  # so that the target itself can no longer be pickled
        context = multiprocessing.get_context(config["start"])
        with context.Pool(1, begin, [10]) as pool:
            total = sum(each.x for each in pool.map(shifted, [Point(1), Point(2)]))
        with ProcessPoolExecutor(1, context) as pool:
            return pool.submit(config["last"], total).result()

    candidates = {start: {"start": start, "last": doubled} for start in ("fork", "spawn")}
    result = racing.race(target, candidates, [1], budget=2, workers=1, timeout=60)
    print(result.evaluations.cost.tolist(), *result.warnings)
"""


def test_pools_work_in_a_worker_whether_they_fork_or_spawn(project):
    done = subprocess.run([sys.executable, project("a.py", SCRIPT)], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("[46.0, 46.0]\n", "")
