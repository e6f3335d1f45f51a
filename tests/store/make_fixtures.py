"""Store the runs of a new format: `python -m tests.store.make_fixtures`.

First write a project for each, without its run, in the folder of the new format. A fixture stands
for what users have on their disks, so it is never made again or edited.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from racing._run_folder import STORE_NAME
from racing._store.format import VERSION

FOLDER = Path(__file__).with_name("formats") / str(VERSION)
FAULTS = {"LICENSED_CALLS": "40"}


def store(project):
    """Run a copy of the project. Only its store and its export are kept."""

    def racing(*arguments):
        command = [sys.executable, "-B", "-m", "racing", *arguments]
        done = subprocess.run(command, cwd=scratch, env=os.environ | FAULTS, stdout=subprocess.PIPE)
        return done.stdout

    (project / "run").mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(project, scratch, dirs_exist_ok=True)
        racing("run", "spec.yaml", "--out=run", "--workers=0")
        (project / "evaluations.csv").write_bytes(racing("export", "run"))
        shutil.copy(Path(scratch, "run", STORE_NAME), project / "run")


if __name__ == "__main__":
    for project in sorted(FOLDER.iterdir()):
        store(project)
