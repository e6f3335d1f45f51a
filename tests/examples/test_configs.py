import shutil
from pathlib import Path

import pytest

CONFIGS = sorted((Path(__file__).parents[2] / "configs").glob("*.yaml"))


@pytest.mark.parametrize("config", CONFIGS, ids=lambda path: path.name)
def test_every_example_spec_is_valid_and_its_solver_works(config, cli):
    if "minisat" in config.name and not shutil.which("minisat"):
        pytest.skip("minisat is not installed")
    done = cli("check", config)
    assert (done.status, "It works" in done.out) == (0, True)
