import shutil
from pathlib import Path

import pytest

import racing

CONFIGS = sorted((Path(__file__).parents[2] / "configs").glob("*.yaml"))


@pytest.mark.parametrize("config", CONFIGS, ids=lambda path: path.name)
def test_every_example_spec_is_valid_and_its_solver_works(config, cli):
    if "minisat" in config.name and not shutil.which("minisat"):
        pytest.skip("minisat is not installed")
    done = cli("check", config)
    assert (done.status, "It works" in done.out) == (0, True)


def test_the_front_of_the_tsp_solver_has_both_objectives():
    spec = CONFIGS[0].with_name("tsp-front.yaml")
    steps = {"steps": {"choices": [10, 20_000], "default": 10}}
    result = racing.run(spec, parameters=steps, budget=10, validation=0, workers=0)
    shortest = result.front[0]
    assert shortest.config == {"steps": 20_000}
    assert shortest.costs["length"] > 10_000 > shortest.costs["seconds"] > 0
