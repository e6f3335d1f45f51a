"""Store the runs of a new format: `python -m tests.store.make_fixtures`.

First copy the projects of the last format, without their runs, to the folder of the new one. A
fixture stands for what users have on their disks, so it is never made again or edited.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from racing._run_folder import SPEC_NAME, STORE_NAME
from racing._service.tickets import Ticket, write_ticket
from racing._store.format import VERSION

FOLDER = Path(__file__).with_name("formats") / str(VERSION)
BUDGETS = {
    "finished-race": [[], ["--budget", "150"]],
    "interrupted-tuning": [[]],
    "failures": [[]],
    "capped-race": [[]],
    "front-tuning": [[]],
}
FAULTS = {"INTERRUPT_AFTER": "83", "SLOW_FAULTS": "1"}
RUN = ("run", "spec.yaml", "--out=run", "--json")


@contextmanager
def scratch_copy(project):
    """Gives a function that runs `racing` in a copy of the project. Only the store is kept."""

    def racing(*arguments):
        command = [sys.executable, "-B", "-m", "racing", *arguments]
        done = subprocess.run(command, cwd=scratch, env=os.environ | FAULTS, stdout=subprocess.PIPE)
        return done.stdout

    (project / "run").mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(project, scratch, dirs_exist_ok=True)
        yield racing
        shutil.copy(Path(scratch, "run", STORE_NAME), project / "run")


def store(project, sittings):
    workers = "2" if project.name in ("finished-race", "failures") else "0"
    with scratch_copy(project) as racing:
        for flags in sittings:
            result = racing(*RUN, "--workers", workers, *flags)
        (project / "result.json").write_bytes(result)
        (project / "evaluations.csv").write_bytes(racing("export", "run"))


def interrupt_eagerly(project):
    """With evaluations still running, some that came late, and evidence from an earlier run."""
    shutil.copy(FOLDER / "interrupted-tuning/evaluations.csv", project / "earlier.csv")
    with scratch_copy(project) as racing:
        (project / "stored.json").write_bytes(racing(*RUN, "--workers=0"))
    (project / "earlier.csv").unlink()


def submit(project):
    (project / "run").mkdir()
    shutil.copy(project / "spec.yaml", project / "run" / SPEC_NAME)
    write_ticket(project / "run", Ticket("queued", 1_800_000_000.0, {"evaluations": 6}))


if __name__ == "__main__":
    for name, sittings in BUDGETS.items():
        store(FOLDER / name, sittings)
    interrupt_eagerly(FOLDER / "eager-warm-tuning")
    submit(FOLDER / "submitted")
