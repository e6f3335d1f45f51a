import numpy as np
import pytest

from examples import differential_evolution as example


@pytest.mark.parametrize("name", example.FUNCTIONS)
def test_a_function_is_zero_at_its_shift_and_positive_elsewhere(name):
    function, dimension = example.load(f"{name}-6-3")
    shift, _ = example.placement(6, 3)
    assert function(shift[None]) == pytest.approx(0, abs=1e-12)
    assert function(np.random.default_rng(0).uniform(-5, 5, (100, dimension))).min() > 0


def test_the_seed_decides_the_cost():
    first, again, other = (example.evaluate({}, "ackley-5-1", seed) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("popsize", [2, 7, 40])
def test_every_population_gets_nearly_all_of_the_calls_and_no_more(monkeypatch, popsize):
    batches = []

    def counted(z):
        batches.append(len(z))
        return example.rastrigin(z)

    monkeypatch.setitem(example.FUNCTIONS, "counted", counted)
    example.evaluate({"popsize": popsize, "strategy": "rand2"}, "counted-5-1", 1)
    assert 1000 - 5 * popsize < sum(batches) <= 1000
