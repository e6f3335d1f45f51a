"""Ways to spend a budget on a field: our engine under a rule, and two baselines."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

import stats
from racing._controller.strategies import build_engine
from racing._engine import make_plan
from racing._evaluation import Attempt
from racing._goals.rules import Drop, RaceView, Rule, build_rule
from racing._history import History, Pricing
from racing._history.records import Elimination
from racing._spec import parse_spec

from .fields import Field

PAPER_ROUNDS, PAPER_STEP = 300, 5


@dataclass(frozen=True)
class Choice:
    """`survivors` start with the winner, and have met `blocks` blocks."""

    survivors: list[int]
    evaluations: int
    blocks: int
    eliminations: list[Elimination] = field(default_factory=list)


Method = Callable[[Field, int], Choice]


def race(rule: str | dict[str, Any], **options: Any) -> Method:
    return lambda field, budget: _drive(field, {"rule": rule, "budget": budget, **options})


def paper_race(rule: str | dict[str, Any]) -> Method:
    """300 rounds of five blocks, whatever their cost. The survivor with the best mean wins."""

    def run(field: Field, budget: int) -> Choice:
        blocks = replace(field, costs=field.costs[: PAPER_ROUNDS * PAPER_STEP], is_finite=True)
        options = {"rule": rule, "budget": 10**9, "width": 2 * PAPER_STEP, "lookahead": 0}
        choice = _drive(blocks, options, _EveryFifthBlock)
        means = field.costs[: choice.blocks].mean(axis=0)
        return replace(choice, survivors=sorted(choice.survivors, key=means.__getitem__))

    return run


@dataclass
class _EveryFifthBlock:
    """Shows a rule whole steps of five blocks, each once. It has state, so it cannot be resumed."""

    rule: Rule
    seen: int = 0

    def decide(self, view: RaceView) -> Iterable[Drop]:
        blocks = len(view.costs) // PAPER_STEP * PAPER_STEP
        if blocks == self.seen:
            return []
        self.seen = blocks
        costs = view.costs[:blocks]
        return self.rule.decide(replace(view, costs=costs, finite_costs=costs))


def _drive(
    field: Field, options: dict[str, Any], wrap: Callable[[Rule], Rule] = lambda rule: rule
) -> Choice:
    blocks, count = field.costs.shape
    target = {"python": "drawn", "deterministic": field.is_finite}
    candidates = [{} for _ in range(count)]
    spec = parse_spec({"target": target, "candidates": candidates, "validation": 0, **options})
    plan = make_plan(spec, blocks if field.is_finite else 50, 0)
    history = History(Pricing(), len(plan.race_instances), spec.target.repeats_itself)
    engine = build_engine(spec, plan, wrap(build_rule(spec.rule)), history)
    while not engine.done:
        engine.advance()
        for task in engine.ask():
            engine.tell(task, Attempt("ok", field.costs.item(task.block, task.candidate), 0.0))
    assert history.ending is not None
    survivors = list(history.ending.ranking)
    depth = history.losses.depth(survivors[0])
    return Choice(survivors, len(history.evaluations), depth, list(history.dropped.values()))


def mean_costs(costs: np.ndarray) -> np.ndarray:
    return costs.mean(axis=0)


def _best_first(field: Field, live: list[int], blocks: int, score: Callable) -> list[int]:
    costs = field.costs[:blocks, live]
    return [live[column] for column in np.lexsort([mean_costs(costs), score(costs)])]


def halving(score: Callable = stats.mean_ranks) -> Method:
    """Successive halving: equal stages, each keeping the better half on all evidence so far."""

    def run(field: Field, budget: int) -> Choice:
        limit, count = field.costs.shape
        live, blocks, spent = list(range(count)), 0, 0
        for stages in range(math.ceil(math.log2(count)), 0, -1):
            more = min(max((budget - spent) // stages // len(live), 1), limit - blocks)
            blocks, spent = blocks + more, spent + more * len(live)
            live = _best_first(field, live, blocks, score)[: max(math.ceil(len(live) / 2), 2)]
        return Choice(live, spent, blocks)

    return run


def even_split(field: Field, budget: int) -> Choice:
    limit, count = field.costs.shape
    blocks = min(budget // count, limit)
    order = _best_first(field, list(range(count)), blocks, stats.mean_ranks)
    return Choice(order, blocks * count, blocks)
