"""Choosing the strategy of a run, which the engine then drives without knowing it."""

from racing._engine import Engine, Strategy
from racing._engine.planning import entrants
from racing._history import History, Plan
from racing._race import CappedRace, RaceStrategy
from racing._race.rules import Rule
from racing._spec import Spec
from racing._tuning import IteratedRacing, TuningStrategy


def build_engine(spec: Spec, plan: Plan, rule: Rule, history: History) -> Engine:
    field = entrants(spec, plan)
    race = RaceStrategy(field, rule, history, spec, plan.width)
    strategy: Strategy = race
    if plan.searches and spec.search == "iterated":
        strategy = IteratedRacing(spec, race, history)
    elif plan.searches:
        strategy = TuningStrategy(spec, plan, race, history)
    elif spec.capping:
        strategy = CappedRace(field, race, history, spec, plan.width)
    return Engine(spec, plan, strategy, history)
