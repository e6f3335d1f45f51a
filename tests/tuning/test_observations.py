from racing._tuning.observations import observe

from racing._api.setups import setup_from_arguments
from racing._history.records import Candidate
from tests.scenes import bowl, cube


def test_the_model_is_spared_the_blocks_of_a_huge_final_race():
    setup = setup_from_arguments(bowl, {"parameters": cube(1), "instances": [1], "budget": 100})
    history = setup.new_run().history
    history.apply(Candidate("c1", {"x0": 0.5}))
    for block in range(20_000):
        history.losses.add(0, block, float(block))
    seen = observe(setup.spec, history, setup.spec.space.locate({"x0": 0.5})[None], False, [])
    assert seen.losses.tolist() == seen.blocks.tolist() == list(range(3_000))
