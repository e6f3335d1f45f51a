"""How quick the service is with many runs, and what watchers cost: python -m benchmarks.service"""

import asyncio
import json
import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import httpx
import psutil

import racing

RUNS = 200
LARGE = 100_000
WATCHERS = 20
PAIRS = 10
WINDOW_SECONDS = 2.5
TOKEN = "benchmark"

BUSY_SOLVER = """
import random

def solve(config, instance, seed):
    sum(range(100_000))
    return random.random()
"""


class DropsNobody:
    def decide(self, view: racing.RaceView) -> list[racing.Drop]:
        return []


def store_run(folder: Path, candidates: int, budget: int) -> None:
    racing.race(
        lambda config, instance, seed: config["x"] + random.random(),
        {f"c{number}": {"x": number / 100} for number in range(candidates)},
        range(100),
        budget=budget,
        rule=DropsNobody(),
        workers=0,
        progress=False,
        out=folder,
    )


@contextmanager
def serving(root: Path) -> Iterator[tuple[httpx.Client, psutil.Process]]:
    command = [sys.executable, "-m", "racing", "serve", str(root), "--port", "0"]
    environment = os.environ | {"RACING_TOKEN": TOKEN}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            url, headers = process.stdout.readline().strip(), {"Authorization": f"Bearer {TOKEN}"}
            with httpx.Client(base_url=url, headers=headers, timeout=60, trust_env=False) as client:
                yield client, psutil.Process(process.pid)
        finally:
            process.terminate()


def time_get(client: httpx.Client, path: str) -> float:
    """The page's stream is read up to its first drawing."""
    start = time.perf_counter()
    with client.stream("GET", path) as response:
        for line in response.raise_for_status().iter_lines():
            if line.startswith('data: {"verdict"'):
                break
    return time.perf_counter() - start


def measure_reading(client: httpx.Client, root: Path) -> None:
    """Each is the first such request since the service started."""
    for label, path in {
        f"list {RUNS} runs": "/api/runs",
        "open the large run": "/api/runs/large",
        "open its page": "/page/runs/large",
        "its last 100 evaluations": f"/api/runs/large/evaluations?offset={LARGE - 100}",
        "its report": "/api/runs/large/report",
    }.items():
        print(f"{label:28}{time_get(client, path):6.3f} s (under 0.5 wanted)")
    assert len(client.get("/api/runs").json()) == RUNS
    assert client.get("/api/runs/large").json()["result"]["evaluation_count"] == LARGE
    shutil.copytree(root / "large", root / "unread")
    print(f"{'open one not yet read ahead':28}{time_get(client, '/api/runs/unread'):6.3f} s")


async def watch(url: httpx.URL, seconds: float) -> None:
    """As the page does. Bare sockets, since the watchers' own work is not the service's."""
    reader, writer = await asyncio.open_connection(url.host, url.port)
    head = f"GET /page/runs/active HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {TOKEN}\r\n\r\n"
    writer.write(head.encode())
    events = 0
    try:
        async with asyncio.timeout(seconds):
            while chunk := await reader.read(1 << 20):
                events += chunk.count(b"event: run")
    except TimeoutError:
        assert events, "a watcher saw nothing"
    finally:
        writer.close()


async def watch_together(url: httpx.URL, watchers: int) -> None:
    watching = (watch(url, WINDOW_SECONDS) for _ in range(watchers))
    await asyncio.gather(asyncio.sleep(WINDOW_SECONDS), *watching)


def measure_watching(client: httpx.Client, service: psutil.Process, root: Path) -> None:
    """One run that keeps every processor busy, in turns with and without watchers."""

    def progress() -> dict:
        with client.stream("GET", "/api/runs/active/events") as response:
            data = next(line for line in response.iter_lines() if line.startswith("data: "))
        run = json.loads(data.removeprefix("data: "))
        assert run["state"] in ("queued", "running"), run
        return run["progress"]

    def window(watchers: int) -> tuple[float, float]:
        """Evaluations a second, and the service's share of a processor."""
        before, used = progress(), sum(service.cpu_times()[:2])
        asyncio.run(watch_together(client.base_url, watchers))
        used, after = sum(service.cpu_times()[:2]) - used, progress()
        count, seconds = (after[key] - before[key] for key in ("evaluation_count", "seconds"))
        return count / seconds, used / WINDOW_SECONDS

    (root / "solver.py").write_text(BUSY_SOLVER)
    spec = {
        "target": {"python": "solver.py:solve"},
        "instances": list(range(100)),
        "candidates": {f"c{number}": {"x": number} for number in range(20)},
        "rule": {"name": "t-race", "alpha": 1e-9},
        "budget": 10**6,
    }
    client.post("/api/runs?name=active", json=spec).raise_for_status()
    while progress()["evaluation_count"] < 2_000:
        time.sleep(0.5)
    orders = [(0, WATCHERS), (WATCHERS, 0)] * (PAIRS // 2)
    pairs = [{watchers: window(watchers) for watchers in order} for order in orders]
    for watchers in (0, WATCHERS):
        rate, share = (statistics.mean(pair[watchers][at] for pair in pairs) for at in (0, 1))
        print(
            f"{watchers:2} watchers: {rate:5.0f} evaluations/s, service {share:.1%} of a processor"
        )
    losses = [1 - pair[WATCHERS][0] / pair[0][0] for pair in pairs]
    error = statistics.stdev(losses) / PAIRS**0.5
    print(f"slowdown: {statistics.mean(losses):.1%}, standard error {error:.1%} (under 10% wanted)")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        store_run(root / "large", candidates=50, budget=LARGE)
        store_run(root / "small-1", candidates=10, budget=1_000)
        for number in range(2, RUNS):
            shutil.copytree(root / "small-1", root / f"small-{number}")
        start = time.perf_counter()
        with serving(root) as (client, service):
            print(f"{'start the service':28}{time.perf_counter() - start:6.3f} s")
            measure_reading(client, root)
            measure_watching(client, service, root)
    print(f"{os.cpu_count()} processors, load {os.getloadavg()[0]:.1f}")


if __name__ == "__main__":
    main()
