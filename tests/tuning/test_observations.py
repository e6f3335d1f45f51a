from racing._api.setups import setup_from_arguments
from racing._history.records import Candidate, Decision, Evaluation, Round
from racing._model.observations import observe
from tests.scenes import bowl, cube


def test_the_model_is_spared_the_blocks_of_a_huge_final_race():
    setup = setup_from_arguments(bowl, {"parameters": cube(1), "instances": [1], "budget": 100})
    history, space, blocks = setup.new_run().history, setup.spec.space, range(4_000)
    runs = [Evaluation(0, at, 1, 0, at, "ok", float(at), 0.0, None) for at in blocks]
    round = Round(1, "final", tuple((0, at) for at in blocks), (0,))
    for record in (Candidate("c1", {"x0": 0.5}), round, *runs, Decision(1)):
        history.apply(record)
    seen = observe(history, history.losses, space, space.locate({"x0": 0.5})[None], [])
    assert seen.losses.tolist() == seen.blocks.tolist() == list(range(3_000))
