"""Choosing the strategy and the schedule of a run, which the engine drives without knowing them."""

from racing._engine import Engine, Strategy
from racing._engine.budget import Purse
from racing._engine.eager import Eager
from racing._engine.planning import entrants
from racing._engine.schedule import Rounds
from racing._history import History, Plan
from racing._race import CappedRace, RaceStrategy
from racing._race.rules import Rule
from racing._spec import Spec
from racing._tuning import IteratedRacing, TuningStrategy


def build_engine(spec: Spec, plan: Plan, rule: Rule, history: History) -> Engine:
    field = entrants(spec, plan)
    purse = Purse(spec, plan, history)
    schedule = Eager(spec, plan, history, purse) if plan.is_eager else Rounds(plan, history, purse)
    race = RaceStrategy(field, rule, history, spec, schedule)
    strategy: Strategy = race
    if plan.searches and spec.search == "iterated":
        strategy = IteratedRacing(spec, race, history)
    elif plan.searches:
        strategy = TuningStrategy(spec, plan, race, history)
    elif spec.capping:
        strategy = CappedRace(field, race, history, spec)
    return Engine(spec, plan, history, purse, schedule, strategy)
