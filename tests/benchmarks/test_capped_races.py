import numpy as np

from benchmarks.capped_races import DEVELOPMENT, RunTimes, summary


def test_a_race_is_scored_by_par10_and_charged_up_to_its_caps():
    """One cheap block in two is all that this budget sees, and there the second config leads."""
    seconds = np.array([[2.0, 90.0] * 9, [1.0, 100.0] * 9])
    times = RunTimes(seconds, cutoff=100.0)
    assert times.race(50, 0, capping=True).ratio == 1
    assert times.race(0.2, 0, capping=True, validation=0).ratio == (1 + 1000) / (2 + 90)
    assert np.isnan(times.race(0.001, 0).ratio)


def test_the_summary_is_a_geometric_mean():
    trials = np.array([[[1, 0.9], [4, 1]], [[8, 1], [8, 1.1]]])
    assert summary(trials) == ["2.00", "8.00", "4.000 ± 1.386", "90% to 110%"]


def test_six_tenths_of_a_block_find_a_config_near_the_best(shared):
    tables = [RunTimes.read(name) for name in DEVELOPMENT]
    ratios = [each.race(0.6, seed, capping=True).ratio for each in tables for seed in range(4)]
    assert np.exp(np.log(ratios).mean()) < 1.45
