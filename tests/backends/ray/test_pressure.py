from racing._backends.ray.pressure import Pressure, is_to_blame


def test_only_an_evaluation_above_its_share_of_the_node_is_to_blame():
    assert [is_to_blame(held, memory=64, slots=32) for held in (0, 2, 3)] == [False, False, True]
    assert [is_to_blame(held, memory=64, slots=1) for held in (16, 17)] == [False, True]


def test_a_pause_doubles_up_to_a_minute_and_is_short_again_once_the_node_has_recovered():
    now, pauses = 0.0, []
    pressure = Pressure(lambda: now)
    for _ in range(7):
        pauses.append(pressure.pause("full"))
        assert (pressure.pause("full"), pressure.avoided) == (None, {"full"})
        now += pauses[-1]
        assert not pressure.avoided
    now += 61
    assert [*pauses, pressure.pause("full")] == [2, 4, 8, 16, 32, 60, 60, 2]
