"""Choosing the strategy and the schedule of a run, which the engine drives without knowing them."""

from racing._engine import Engine, Strategy
from racing._engine.budget import Purse
from racing._engine.eager import Eager
from racing._engine.planning import entrants
from racing._engine.schedule import Rounds, Schedule
from racing._history import History, Plan
from racing._race import CappedRace, RaceStrategy
from racing._race.rules import Rule
from racing._spec import Spec
from racing._tuning import IteratedRacing, TuningStrategy


def build_engine(spec: Spec, plan: Plan, rule: Rule, history: History) -> Engine:
    purse = Purse(spec, plan, history)
    schedule = Eager(spec, plan, history, purse) if plan.is_eager else Rounds(plan, history, purse)
    return Engine(
        spec, plan, history, purse, schedule, _strategy(spec, plan, rule, history, schedule)
    )


def _strategy(spec: Spec, plan: Plan, rule: Rule, history: History, schedule: Schedule) -> Strategy:
    field = entrants(spec, plan)
    if not spec.goals.is_one_number:
        from racing._race.front.strategy import FrontRace  # these load moocore and SciPy
        from racing._tuning.front.strategy import FrontTuning

        front = FrontRace(field, rule, history, spec, schedule, plan)
        return FrontTuning(spec, plan, front, history) if plan.searches else front
    race = RaceStrategy(field, rule, history, spec, schedule)
    if plan.searches and spec.search == "iterated":
        return IteratedRacing(spec, race, history)
    if plan.searches:
        return TuningStrategy(spec, plan, race, history)
    return CappedRace(field, race, history, spec) if spec.capping else race
