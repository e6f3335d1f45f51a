"""A real `racing serve` on a free port, and a solver that a test can hold and let go."""

import json
import os
import subprocess
import sys
from contextlib import suppress

import httpx
import psutil
import yaml

from tests.scenes import lines_of, wait_until

TOKEN = "a-token-for-tests"

SOLVER = """
import os, pathlib, random, time

with open("importers", "a") as file:
    print(os.getpid(), file=file)

def solve(config, instance, seed):
    '''An instance is NAME-NUMBER. The file NAME.hold says after how many calls to stand still.'''
    name = instance.rpartition("-")[0]
    calls, hold = pathlib.Path(f"{name}.calls"), pathlib.Path(f"{name}.hold")
    calls.touch()
    if os.path.exists(f"{name}.down"):
        raise ConnectionError("no licence")
    try:
        while len(calls.read_text().splitlines()) >= int(hold.read_text() or 0):
            time.sleep(0.02)
    except FileNotFoundError:
        pass
    with calls.open("a") as file:
        print(sorted(config.items()), instance, seed, file=file)
    if config["x"] > 0.9:
        print("<img src=x onerror=alert(1)> said the solver")
        raise ValueError("<script>alert(2)</script>")
    return (config["x"] - 0.3) ** 2 + random.Random(f"{config} {instance} {seed}").gauss(0, 0.05)

def measure(config, instance, seed):
    x, noise = config["x"], random.Random(f"{config} {instance} {seed}").gauss(0, 0.01)
    return {"size": x + config["waste"] + noise, "<i>gain": x + noise, "memory": 10 * x}
"""


def race_spec(name, **keys):
    """Its candidates are so alike that it spends all of its budget."""
    return {
        "target": {"python": "solver.py:solve"},
        "instances": [f"{name}-{number}" for number in range(8)],
        "candidates": {"a": {"x": 0.29}, "b": {"x": 0.3}, "c": {"x": 0.31}},
        "rule": {"name": "t-race", "alpha": 1e-6},
        "budget": 60,
    } | keys


class Server:
    def __init__(self, root, *flags, token=TOKEN):
        self.root = root
        if not (root / "solver.py").exists():
            (root / "solver.py").write_text(SOLVER)
        self.errors = root.with_name(f"{root.name}.errors")
        command = [sys.executable, "-m", "racing", "serve", root, "--port", "0", "--workers", "1"]
        with self.errors.open("a") as errors:
            self.process = subprocess.Popen(
                [*command, *flags],
                env=os.environ | {"RACING_TOKEN": token},
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
            )
        self.link = self.process.stdout.readline().strip()
        assert self.link, self.errors.read_text()
        self.url, _, printed = self.link.partition("/#token=")
        self.url, self.token = self.url.rstrip("/"), token or printed
        self.stranger = httpx.Client(base_url=self.url, timeout=90, trust_env=False)
        self.client = httpx.Client(base_url=self.url, timeout=90, trust_env=False)
        self.client.headers["Authorization"] = f"Bearer {self.token}"
        self.get, self.post = self.client.get, self.client.post

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.client.close()
        self.stranger.close()
        with self.process:
            self.process.terminate()
        assert "Traceback" not in self.errors.read_text(), self.errors.read_text()

    def submit(self, name, spec=None):
        body = yaml.safe_dump(spec or race_spec(name), sort_keys=False)
        response = self.post_yaml(body, name=name)
        assert response.status_code == 201, response.text
        return response.json()

    def post_yaml(self, body, **query):
        headers = {"Content-Type": "application/yaml"}
        return self.post("/api/runs", content=body, params=query, headers=headers)

    def run(self, id):
        return self.get(f"/api/runs/{id}").raise_for_status().json()

    def states(self):
        return {run["id"]: run["state"] for run in self.get("/api/runs").json()}

    def wait_for(self, id, state):
        wait_until(lambda: self.states()[id] not in {"queued", "running"} - {state})
        run = self.run(id)
        assert run["state"] == state, run["error"]
        return run

    def wait_for_count(self, id, count):
        path = f"/api/runs/{id}/evaluations"
        wait_until(lambda: self.get(path).json().get("total") == count)

    def hold(self, name, after):
        (self.root / f"{name}.hold").write_text(str(after))

    def release(self, name):
        (self.root / f"{name}.hold").unlink()

    def calls(self, name):
        return lines_of(self.root / f"{name}.calls")

    def writer(self, id):
        """The process that has the run's folder."""
        return psutil.Process(int((self.root / id / "run.lock").read_text().split()[1]))

    def kill(self, *, with_its_runs):
        children = psutil.Process(self.process.pid).children() if with_its_runs else []
        self.process.kill()
        self.process.wait()
        for child in children:
            with suppress(psutil.NoSuchProcess):
                child.kill()


def events_of(response):
    """The data of each `run` event."""
    name = None
    for line in response.iter_lines():
        if line.startswith("event: "):
            name = line.removeprefix("event: ")
        elif line.startswith("data: ") and name == "run":
            yield json.loads(line.removeprefix("data: "))
