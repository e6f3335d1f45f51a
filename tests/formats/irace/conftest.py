import re
import shutil
import subprocess
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def irace_home():
    """Where the R package is installed."""
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    ask = ["Rscript", "--default-packages=NULL", "-e", 'cat(system.file(package = "irace"))']
    home = subprocess.run(ask, capture_output=True, text=True).stdout
    if not home:
        pytest.skip("irace is not installed")
    return Path(home)


@pytest.fixture(scope="session")
def irace_major(irace_home):
    return int(re.search(r"^Version: (\d+)", (irace_home / "DESCRIPTION").read_text(), re.M)[1])
