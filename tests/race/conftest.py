import numpy as np
import pytest

from racing import RaceView
from racing._goals.rules import build_rule
from racing._history.losses import LossTable
from racing._spec import RuleSpec


@pytest.fixture(scope="session")
def decide():
    """A rule's drops on a table, by column number. By default the budget is no concern."""

    def call(rule, costs, **fields):
        costs = np.array(costs, dtype=float)
        losses = LossTable()
        for (block, column), cost in np.ndenumerate(costs):
            losses.add(column, block, float(cost))
        view = {
            "names": tuple(map(str, range(costs.shape[1]))),
            "costs": costs,
            "finite_costs": losses.with_stand_ins(costs, np.arange(len(costs))[:, None]),
            "entrant_count": costs.shape[1],
            "spent": costs.size,
            "budget": 10**9,
            "rng": np.random.default_rng(0),
        }
        drops = list(build_rule(RuleSpec.model_validate(rule)).decide(RaceView(**view | fields)))
        by_column = {int(drop.candidate): drop for drop in drops}
        assert len(by_column) == len(drops)
        return by_column

    return call
