"""Choosing the strategy and the schedule of a run, which the engine drives without knowing them."""

from racing._engine import Engine
from racing._engine.budget import BudgetTracker
from racing._engine.eager import Eager
from racing._engine.schedule import Rounds
from racing._goals.rules import Rule
from racing._history import History, Plan
from racing._spec import Spec
from racing._tuning import assemble


def build_engine(spec: Spec, plan: Plan, rule: Rule, history: History) -> Engine:
    budget = BudgetTracker(spec, plan, history)
    schedule = (
        Eager(spec, plan, history, budget) if plan.is_eager else Rounds(plan, history, budget)
    )
    strategy = assemble(spec, plan, rule, history, schedule)
    return Engine(spec, plan, history, budget, schedule, strategy)
