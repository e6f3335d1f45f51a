from itertools import pairwise

import numpy as np
import pytest

from racing._ablation.gains import Gains
from racing._ablation.hybrids import Hybrids
from racing._ablation.path import simplest_hybrid, stations
from racing._spec.space import parse_space

SWITCH = {"choices": [False, True], "default": False}
TANGLED = parse_space(
    {
        "kind": {"choices": ["a", "b", "c"], "default": "a"},
        "of_a": {"range": [0, 1], "default": 1, "when": 'kind == "a"'},
        "of_b": {"range": [0, 1], "when": 'kind == "b"'},
        "deep": SWITCH | {"when": 'kind != "a"'},
        "deeper": {"range": [0, 1], "default": 0, "when": "deep == true"},
        "size": {"range": [1, 20], "type": "int", "default": 10},
        "part": {"range": [1, "size"], "type": "int", "default": 8},
        "left": SWITCH,
        "right": SWITCH,
    },
    ["left != right", 'kind == "c" and size > 9'],
)


@pytest.mark.parametrize("seed", range(12))
def test_every_station_is_valid_whatever_the_hints(seed):
    rng, default = np.random.default_rng(seed), TANGLED.complete({})
    winner = TANGLED.sample(1, rng).config(0)
    hybrids = Hybrids(TANGLED, default, winner)
    gains = Gains(hybrids, {name: rng.normal(0.3, 0.3) for name in hybrids.changes}, {}, 1)
    simplest = simplest_hybrid(hybrids, gains)
    path = stations(hybrids, gains, simplest, most=2 + seed)
    configs = [hybrids.config(each) for each in path]
    assert (configs[0], configs[-1]) == (default, winner)
    assert simplest in path
    assert len(path) <= 3 + seed
    assert all(before < after for before, after in pairwise(path))
    for hybrid, config in zip(path, configs, strict=True):
        assert TANGLED.complete(config) == config
        assert all(config[name] == winner[name] for name in hybrid)


def test_a_change_brings_only_what_it_needs():
    given = {"kind": "c", "deep": True, "deeper": 0, "size": 5, "part": 2}
    winner = TANGLED.complete(given | {"left": True, "right": True})
    hybrids = Hybrids(TANGLED, TANGLED.complete({}), winner)
    assert hybrids.closures == [
        {"kind", "size", "part"},
        {"deep", "kind", "size", "part"},
        {"size", "part"},
        {"part"},
        {"left", "right"},
    ]


@pytest.mark.parametrize(
    ("gain", "expected"),
    [
        (lambda has: float({"a", "b", "c"} <= has), {"a", "b", "c"}),
        (lambda has: 1 if "a" in has else len(has & {"b", "c"}) / 2, {"a"}),
        (lambda has: 0.95 * ("a" in has) + 0.05 * ("b" in has), {"a"}),
        (lambda has: 0.85 * ("a" in has) + 0.15 * ("b" in has) - 0.01 * ("c" in has), {"a", "b"}),
        (lambda has: -len(has), set()),
    ],
)
def test_the_simplest_has_the_fewest_changes_that_keep_enough(gain, expected):
    space = parse_space(dict.fromkeys("abcde", SWITCH), [])
    hybrids = Hybrids(space, space.complete({}), dict.fromkeys("abcde", True))
    every = [frozenset(n for at, n in enumerate("abcde") if bits >> at & 1) for bits in range(32)]
    losses = {(each, block): -gain(each) for each in every for block in range(3)}
    gains = Gains(hybrids, dict.fromkeys("abcde", 0.2), losses, 1)
    assert simplest_hybrid(hybrids, gains) == expected
